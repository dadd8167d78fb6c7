import { fields, type Git, objectId } from "./git.ts";
import type { Repository } from "./repository.ts";

export interface TreeEntry {
  path: string;
  isLink: boolean;
  /** A partial clone has not fetched its content. Reading it would cost a request. */
  isRemote: boolean;
}

export async function treeOf(git: Git, treeOrCommit: string): Promise<string> {
  return (await git.run(["rev-parse", "--verify", `${objectId(treeOrCommit)}^{tree}`])).trim();
}

/** The files of a commit or a tree. Submodules are left out. */
export async function listTree({ git, config }: Repository, commit: string): Promise<TreeEntry[]> {
  const isPartial = [...config.keys()].some((key) => key.endsWith(".promisor") || key === "extensions.partialclone");
  const listed = await git.run(["ls-tree", "-r", "-z", "--full-tree", objectId(commit)]);
  const objects = isPartial ? await git.run(["rev-list", "--objects", "--missing=print", `${commit}^{tree}`]) : "";
  const missing = new Set(objects.match(/^\?\w+/gm));
  return fields(listed).flatMap((entry) => {
    const tab = entry.indexOf("\t");
    const [mode, type, id] = entry.slice(0, tab).split(" ");
    if (type !== "blob") return [];
    return { path: entry.slice(tab + 1), isLink: mode === "120000", isRemote: missing.has(`?${id}`) };
  });
}
