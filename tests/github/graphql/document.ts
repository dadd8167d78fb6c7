import { loadSchema } from "./schema.ts";

const MAX_CACHED = 2000;
const cache = new Map();

function analyse(query: string) {
  const { graphql, schema } = loadSchema();
  const selected = new Set<string>();
  try {
    const document = graphql.parse(query);
    const types = new graphql.TypeInfo(schema);
    const Field = (node) => void selected.add(`${types.getParentType()}.${node.name.value}`);
    graphql.visit(document, graphql.visitWithTypeInfo(types, { Field }));
    const definitions = document.definitions.filter(({ kind }) => kind === "FragmentDefinition");
    const fragments = new Map(definitions.map((fragment) => [fragment.name.value, fragment]));
    return { document, fragments, selected, errors: graphql.validate(schema, document).map(inGitHubsWords) };
  } catch (error) {
    return { selected, errors: [{ message: error.message }] };
  }
}

export function undefinedField(typeName: string, fieldName: string) {
  const message = `Field '${fieldName}' doesn't exist on type '${typeName}'`;
  return { message, extensions: { code: "undefinedField", typeName, fieldName } };
}

function inGitHubsWords(error) {
  const unknown = /^Cannot query field "(\w+)" on type "(\w+)"/.exec(error.message);
  return unknown ? undefinedField(unknown[2], unknown[1]) : error.toJSON();
}

/** A query parsed and validated, with every "Type.field" it selects. */
export function readDocument(query: string, operationName?: string) {
  if (cache.size > MAX_CACHED) cache.clear();
  if (!cache.has(query)) cache.set(query, analyse(query));
  const parsed = cache.get(query);
  return {
    ...parsed,
    operation: parsed.document && loadSchema().graphql.getOperationAST(parsed.document, operationName),
  };
}
