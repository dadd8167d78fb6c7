import { fields, Git, objectId } from "./git.ts";

export async function isAncestor(git: Git, older: string, newer: string): Promise<boolean> {
  return (await git.ask(["merge-base", objectId(older), objectId(newer)])) === older;
}

export async function createBranch(
  git: Git,
  name: string,
  sha: string,
  upstream: { remote: string; merge: string },
): Promise<void> {
  await git.run(["branch", "--no-track", "--", name, objectId(sha)]);
  for (const [key, value] of Object.entries(upstream)) await git.run(["config", "--", `branch.${name}.${key}`, value]);
}

export async function fastForward(folder: string, sha: string): Promise<void> {
  await new Git(folder).run(["merge", "--ff-only", "--no-autostash", "--no-overwrite-ignore", objectId(sha)]);
}

/** The folder of each branch that is checked out. */
export async function workTrees(git: Git): Promise<Map<string, string>> {
  const folders = new Map<string, string>();
  let folder = "";
  for (const field of fields(await git.run(["worktree", "list", "--porcelain", "-z"]))) {
    if (field.startsWith("worktree ")) folder = field.slice("worktree ".length);
    if (field.startsWith("branch refs/heads/")) folders.set(field.slice("branch refs/heads/".length), folder);
  }
  return folders;
}

export async function addWorkTree(git: Git, folder: string, branch: string): Promise<void> {
  await git.run(["worktree", "add", "--", folder, branch]);
}
