import { fields, Git, objectId } from "./git.ts";
import { realPath } from "./paths.ts";
import { WITHOUT_HOOKS } from "./settings.ts";

export async function isAncestor(git: Git, older: string, newer: string): Promise<boolean> {
  return (await git.ask(["merge-base", objectId(older), objectId(newer)])) === older;
}

export async function createBranch(
  git: Git,
  name: string,
  sha: string,
  upstream: { remote: string; merge: string },
): Promise<void> {
  await git.run(["branch", "--no-track", "--", name, objectId(sha)], WITHOUT_HOOKS);
  for (const [key, value] of Object.entries(upstream)) await git.run(["config", "--", `branch.${name}.${key}`, value]);
}

export async function fastForward(folder: string, sha: string): Promise<void> {
  await new Git(folder).run(
    ["merge", "--ff-only", "--no-autostash", "--no-overwrite-ignore", objectId(sha)],
    WITHOUT_HOOKS,
  );
}

/** Points a branch that no work tree has at another commit. Its reflog keeps the old one. */
export async function moveBranch(git: Git, name: string, sha: string): Promise<void> {
  await git.run(["branch", "--force", "--no-track", "--", name, objectId(sha)], WITHOUT_HOOKS);
}

/** Makes a plain `git push` of a branch update one of another name, through a remote that is never fetched. */
export async function pushUnderName(
  git: Git,
  branch: string,
  to: { remote: string; url: string; branch: string },
): Promise<void> {
  const settings = {
    [`remote.${to.remote}.url`]: to.url,
    [`remote.${to.remote}.push`]: `refs/heads/${branch}:refs/heads/${to.branch}`,
    [`remote.${to.remote}.skipFetchAll`]: "true",
    [`branch.${branch}.pushRemote`]: to.remote,
  };
  for (const [key, value] of Object.entries(settings)) await git.run(["config", "--", key, value]);
}

/** The committers' addresses of the commits that `tip` has and `head` lacks. */
export async function committersOf(git: Git, tip: string, head: string): Promise<string[]> {
  return (await git.run(["log", "--format=%ce", objectId(tip), `^${objectId(head)}`, "--"]))
    .split("\n")
    .filter(Boolean);
}

/** The folder of each branch that is checked out. */
export async function workTrees(git: Git): Promise<Map<string, string>> {
  const folders = new Map<string, string>();
  let folder = "";
  const list = ["worktree", "list", "--porcelain"];
  // Before git 2.36 there is no -z, so a folder with a line break in its name is misread.
  const { stdout, exitCode } = await git.attempt([...list, "-z"]);
  for (const field of exitCode === 0 ? fields(stdout.toString()) : (await git.run(list)).split("\n")) {
    if (field.startsWith("worktree ")) folder = realPath(field.slice("worktree ".length));
    if (field.startsWith("branch refs/heads/")) folders.set(field.slice("branch refs/heads/".length), folder);
  }
  return folders;
}

export async function addWorkTree(git: Git, folder: string, branch: string): Promise<void> {
  await git.run(["worktree", "add", "--", folder, branch], WITHOUT_HOOKS);
}
