import { refuse } from "../state/refusal.ts";

export function commitNode(repo, oid: string | undefined) {
  return oid ? { __typename: "Commit", id: `C_${repo.databaseId}_${oid}`, repo, oid } : null;
}

export function refNode(repo, name: string) {
  const oid = repo?.branches.get(name);
  return oid
    ? { __typename: "Ref", id: `REF_${repo.databaseId}_${name}`, repo, name, oid, prefix: "refs/heads/" }
    : null;
}

/** The node with this id, which must be of one of `types` if any are given. */
export function findNode({ registry, viewer }, id: string, ...types: string[]) {
  const commit = /^C_(\d+)_(\w+)$/.exec(id);
  const node = commit ? commitNode(registry.find(Number(commit[1])), commit[2]) : registry.find(id, viewer);
  if (node && (types.length === 0 || types.includes(node.__typename))) return node;
  return refuse(`Could not resolve to a node with the global id of '${id}'`, "NOT_FOUND");
}

/** A resolver for a property that holds a login. */
export const actorIn =
  (key: string) =>
  (source, _args, { registry }) =>
    registry.actor(source[key]);
