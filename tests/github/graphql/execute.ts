import { BAD_GATEWAY } from "../http/faults.ts";
import { checkField, UNLIMITED } from "../state/permissions.ts";
import { Refusal, refuse, TOKEN_DENIED } from "../state/refusal.ts";
import { commentResolvers } from "./comments.ts";
import { paginate } from "./connection.ts";
import { measure } from "./cost.ts";
import { readDocument, undefinedField } from "./document.ts";
import { mutations } from "./mutations.ts";
import { objectResolvers } from "./objects.ts";
import { pullResolvers } from "./pulls.ts";
import { repositoryResolvers } from "./repositories.ts";
import { loadSchema } from "./schema.ts";

const HOURLY_POINTS = 5000;
const resolvers = { ...repositoryResolvers, ...objectResolvers, ...pullResolvers, ...commentResolvers };

function mutate(name: string, { input }, context) {
  if (!context.limits.write) refuse(TOKEN_DENIED, "FORBIDDEN");
  if (!mutations[name]) throw new Error(`The stand-in does not serve the mutation ${name}`);
  return { clientMutationId: input.clientMutationId, ...mutations[name](input, context) };
}

/** A field comes from its resolver, else from the property of that name. Features never set up read as empty. */
function compileField(typeName: string, name: string, type) {
  if (typeName === "Mutation") return (_source, args, context) => mutate(name, args, context);
  const read =
    resolvers[typeName]?.[name] ?? ((source) => (typeof source[name] === "function" ? source[name]() : source[name]));
  if (/Connection!?$/.test(String(type))) {
    const field = `${typeName}.${name}`;
    return (source, args, context) => {
      const list = read(source, args, context) ?? [];
      const page = paginate(
        Array.isArray(list) ? { items: list } : list,
        args,
        context.github.nullNodeFields.has(field),
      );
      context.nodes += page.size;
      return page;
    };
  }
  if (String(type) === "Boolean!") return (source, args, context) => read(source, args, context) ?? false;
  return read;
}

/** Puts the resolver on the schema's field, where later requests find it without coming here. */
function fieldResolver(source, args, context, { parentType, fieldName, returnType }) {
  const field = parentType.getFields()[fieldName];
  const [name, resolve] = [`${parentType.name}.${fieldName}`, compileField(parentType.name, fieldName, returnType)];
  field.resolve = (source, args, context) => {
    if (context.limits !== UNLIMITED) checkField(context.limits, name);
    return resolve(source, args, context);
  };
  return field.resolve(source, args, context);
}

function serverErrors(github, limits, selected: Set<string>) {
  const hidden = [...github.hiddenFields].filter((field) => selected.has(field));
  if (hidden.length > 0 || limits.readOrg) return hidden.map((field) => undefinedField(...field.split(".")));
  return [...selected]
    .filter((field) => /^Team\.(?!__)/.test(field))
    .map((field) => ({
      type: "INSUFFICIENT_SCOPES",
      message: `Your token has not been granted the required scopes to execute this query. The '${field.split(".")[1]}' field requires one of the following scopes: ['read:org'], but your token has only been granted the: ['repo'] scopes.`,
    }));
}

/** Counts the points. The hourly limit is not enforced, since a long simulation spends more; use the fault. */
function spend(github, login: string, cost: number, nodeCount: number) {
  github.spent.set(login, (github.spent.get(login) ?? 0) + cost);
  const used = github.spent.get(login) % HOURLY_POINTS;
  const reset = (Math.floor(Date.now() / 3_600_000) + 1) * 3600;
  return { cost, nodeCount, used, reset, limit: HOURLY_POINTS, remaining: HOURLY_POINTS - used };
}

function formatError(error) {
  const { originalError } = error;
  return { ...(originalError instanceof Refusal && { type: originalError.type }), ...error.toJSON() };
}

/** The GraphQL part of an entry in `github.requests`. */
export function describeGraphql({ query, variables, operationName }) {
  const { operation } = readDocument(query, operationName);
  const fields = operation?.selectionSet.selections.filter(({ kind }) => kind === "Field") ?? [];
  return {
    operation: operation?.name?.value ?? null,
    fields: fields.map((field) => field.name.value),
    keys: fields.map((field) => (field.alias ?? field.name).value),
    isWrite: operation?.operation === "mutation",
    query,
    variables: variables ?? {},
  };
}

export function executeGraphql(github, request) {
  const { graphql, schema } = loadSchema();
  const { query, variables, login, body } = request;
  const limits = github.limitsOf(login);
  const rejected = (errors) => ({ json: { errors } });

  const parsed = readDocument(query, body.operationName);
  const isAllowed = ({ message }) => github.allowsOverlap && /^Fields "\w+" conflict because/.test(message);
  const invalid = [
    ...parsed.errors.filter((error) => !isAllowed(error)),
    ...serverErrors(github, limits, parsed.selected),
  ];
  if (invalid.length > 0) return rejected(invalid);
  if (!parsed.operation) return rejected([{ message: "An operation name is required" }]);
  const values = graphql.getVariableValues(schema, parsed.operation.variableDefinitions, variables);
  if (values.errors) return rejected(values.errors);
  const { cost, nodeCount, errors: excesses } = measure(parsed, values.coerced);
  if (excesses.length > 0) return rejected(excesses);

  request.cost = cost;
  const rateLimit = spend(github, login, cost, nodeCount);
  const context = { github, registry: github.registry, viewer: login, limits, rateLimit, replies: 0, nodes: 0 };
  context.selected = parsed.selected;
  const { data, errors } = graphql.executeSync({
    schema,
    document: parsed.document,
    operationName: body.operationName,
    variableValues: variables,
    rootValue: {},
    contextValue: context,
    fieldResolver,
  });
  if (!request.isWrite && context.nodes > github.nodesInTime) return { ...BAD_GATEWAY, status: github.timeOutStatus };
  const headers = ["limit", "remaining", "used", "reset"].map((key) => [`x-ratelimit-${key}`, rateLimit[key]]);
  return { headers: Object.fromEntries(headers), json: { data, errors: errors?.map(formatError) } };
}
