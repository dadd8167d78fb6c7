// Refs that keep a PR's old commits from garbage collection: refs/fude/HOST/PR_ID/OBJECT_ID. Git neither lists them as
// branches or tags, nor fetches, prunes or pushes them unless it is told to mirror. A local review's snapshots are kept
// alike, with a name for its work tree as the host.
import { type Git, objectId } from "./git.ts";
import { ObjectReader } from "./object-reader.ts";
import { WITHOUT_HOOKS } from "./settings.ts";

const prefixOf = (host: string): string => `refs/fude/${encodeURIComponent(host)}/`;

/** Keeps objects that the repository has. Starts no process for one that is kept already. */
export async function keepObjects(git: Git, host: string, pullId: string, ids: string[]): Promise<void> {
  const refOf = (id: string): string => `${prefixOf(host)}${encodeURIComponent(pullId)}/${objectId(id)}`;
  const wanted = [...new Set(ids)];
  const found = await Promise.all(wanted.map((id) => ObjectReader.of(git).info(refOf(id))));
  await updateRefs(
    git,
    wanted.filter((_, at) => !found[at]).map((id) => `update ${refOf(id)} ${id}`),
  );
}

/** The refs of a host's PRs, by the PR's id. */
export async function keptRefs(git: Git, host: string): Promise<Map<string, string[]>> {
  const prefix = prefixOf(host);
  const byPull = new Map<string, string[]>();
  for (const ref of (await git.run(["for-each-ref", "--format=%(refname)", prefix])).split("\n")) {
    const [encoded, id] = ref.slice(prefix.length).split("/");
    if (!encoded || !id) continue;
    const pullId = decodeURIComponent(encoded);
    byPull.set(pullId, [...(byPull.get(pullId) ?? []), ref]);
  }
  return byPull;
}

export function deleteRefs(git: Git, refs: string[]): Promise<void> {
  return updateRefs(
    git,
    refs.map((ref) => `delete ${ref}`),
  );
}

async function updateRefs(git: Git, commands: string[]): Promise<void> {
  if (commands.length === 0) return;
  await git.run(["update-ref", "--no-deref", "--stdin"], { env: WITHOUT_HOOKS.env, input: `${commands.join("\n")}\n` });
}
