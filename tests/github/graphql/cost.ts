import { loadSchema } from "./schema.ts";

const MAX_NODES = 500_000;

function pagingError(name: string, { first, last }, selections) {
  const size = first ?? last;
  const connection = `the \`${name}\` connection`;
  const bound = first == null ? "last" : "first";
  if (first != null && last != null) {
    return { message: `Passing both \`first\` and \`last\` to paginate ${connection} is not supported.` };
  }
  if (size > 100) {
    const message = `Requesting ${size} records on ${connection} exceeds the \`${bound}\` limit of 100 records.`;
    return { type: "EXCESSIVE_PAGINATION", message };
  }
  if (size != null && size < 1) return { message: `\`${bound}\` on ${connection} must be between 1 and 100.` };
  if (size == null && selections.some((each) => ["nodes", "edges", "pageInfo"].includes(each.name?.value))) {
    const message = `You must provide a \`first\` or \`last\` value to properly paginate ${connection}.`;
    return { type: "MISSING_PAGINATION_BOUNDARIES", message };
  }
  return null;
}

/** Points and possible nodes as GitHub counts them, assuming full pages, and any limit that is broken. */
export function measure({ operation, fragments }, variables) {
  const { graphql, schema } = loadSchema();
  const errors = [];
  let [fetches, nodeCount] = [0, 0];

  function walkField(node, parent, parents: number) {
    const field = parent.getFields?.()[node.name.value];
    if (!field) return;
    const type = graphql.getNamedType(field.type);
    if (!type.name.endsWith("Connection")) return walk(node, type, parents);
    const args = graphql.getArgumentValues(field, node, variables);
    const error = pagingError(field.name, args, node.selectionSet.selections);
    if (error) errors.push(error);
    const size = args.first ?? args.last ?? 0;
    if (size) fetches += parents;
    nodeCount += parents * size;
    walk(node, type, parents * size);
  }

  function walk({ selectionSet }, type, parents: number) {
    for (const node of selectionSet.selections) {
      const part = node.kind === "FragmentSpread" ? fragments.get(node.name.value) : node;
      if (!part.selectionSet || isSkipped(node)) continue;
      if (node.kind === "Field") walkField(node, type, parents);
      else walk(part, part.typeCondition ? schema.getType(part.typeCondition.name.value) : type, parents);
    }
  }

  function isSkipped(node) {
    const condition = (directive) => graphql.getDirectiveValues(directive, node, variables)?.if;
    return condition(graphql.GraphQLSkipDirective) === true || condition(graphql.GraphQLIncludeDirective) === false;
  }

  walk(operation, schema.getRootType(operation.operation), 1);
  if (nodeCount > MAX_NODES) {
    const message = `This query requests up to ${nodeCount.toLocaleString("en-US")} possible nodes which exceeds the maximum limit of 500,000.`;
    errors.push({ type: "MAX_NODE_LIMIT_EXCEEDED", message });
  }
  return { cost: Math.max(1, Math.round(fetches / 100)), nodeCount, errors };
}
