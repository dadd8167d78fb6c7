import { fields, type Git, objectId } from "./git.ts";
import { runRemote } from "./remote.ts";
import type { Repository } from "./repository.ts";

const LITERAL = { env: { GIT_LITERAL_PATHSPECS: "1" } };

export async function isBranchName(git: Git, name: string): Promise<boolean> {
  if (/^(-|HEAD$|@$)/.test(name)) return false;
  return (await git.ask(["check-ref-format", "--normalize", `refs/heads/${name}`])) === `refs/heads/${name}`;
}

/** Starts a branch at HEAD and moves onto it. The work tree and the index stay as they are. */
export async function startBranch(git: Git, name: string): Promise<void> {
  await git.run(["switch", "--no-track", `--create=${name}`]);
}

/** Where a branch is on the remote right now. */
export async function remoteTip(
  repository: Repository,
  { remote, branch }: { remote: string; branch: string },
  signal?: AbortSignal,
): Promise<string | undefined> {
  const ref = `refs/heads/${branch}`;
  const listed = await runRemote(repository, ["ls-remote", "--", remote, ref], signal);
  const rows = listed.split("\n").map((line) => line.split("\t"));
  return rows.find(([, name]) => name === ref)?.[0];
}

/** Files that differ from HEAD, untracked ones included; only those at or under `paths`, if any are given. */
export async function uncommittedFiles(git: Git, paths: string[] = []): Promise<{ path: string; staged: boolean }[]> {
  const flags = ["--porcelain", "-z", "--branch", "--no-ahead-behind", "--no-renames", "--untracked-files=all"];
  const [, ...entries] = fields(await git.run(["status", ...flags, "--", ...paths], LITERAL));
  return entries.map((entry) => ({ path: entry.slice(3), staged: !" ?".includes(entry.charAt(0)) }));
}

/** Whether a path is, or ever was, committed on this branch. */
export async function wasCommitted(git: Git, path: string): Promise<boolean> {
  return (await git.run(["rev-list", "--count", "-1", "HEAD", "--", path], LITERAL)).trim() === "1";
}

/** The tree of the user's index, or of the one that `options` name. */
export async function stagedTree(git: Git, options?: { env: Record<string, string> }): Promise<string> {
  return (await git.run(["write-tree"], options)).trim();
}

/** Lines changed in each file, by commit. Merges have none. */
export async function linesByCommit(git: Git, commits: string[]): Promise<Map<string, Map<string, number>>> {
  // With no input to give, git's stdin would be left open.
  if (commits.length === 0) return new Map();
  const args = ["diff-tree", "--stdin", "-r", "-M", "--numstat", "--no-ext-diff", "--no-textconv"];
  const output = await git.run(args, { input: commits.map((sha) => `${objectId(sha)}\n`).join("") });
  const sizes = new Map<string, Map<string, number>>();
  let files = new Map<string, number>();
  for (const line of output.split("\n")) {
    const [first = "", deleted, path] = line.split("\t");
    if (path) files.set(path, Number(first) + Number(deleted) || 1);
    else {
      files = new Map();
      sizes.set(first, files);
    }
  }
  return sizes;
}

/** The titles of a branch's recent commits. For a PR's merge commit this is the PR's title, from the commit's body. */
export async function landedTitles(git: Git, tip: string): Promise<string[]> {
  const output = await git.run(["rev-list", "--first-parent", "-30", "--format=%x00%s%x00%b%x00", objectId(tip), "--"]);
  return [...output.matchAll(/\0([^\0]*)\0([^\0\n]*)(?:\n[^\0]*)?\0/g)]
    .map(([, subject = "", title = ""]) => (subject.startsWith("Merge pull request") ? title : subject))
    .filter((title) => title && !title.startsWith("Merge "));
}

/** The messages of the last commits that people wrote, newest first. */
export async function recentMessages(git: Git, tip: string): Promise<string[]> {
  const output = await git.run(["rev-list", "--no-merges", "-40", "--format=%x00%an%x00%B%x00", objectId(tip), "--"]);
  return [...output.matchAll(/\0([^\0]*)\0([^\0]*)\0/g)]
    .flatMap(([, author = "", message = ""]) => (author.endsWith("[bot]") ? [] : message.trim()))
    .slice(0, 20);
}

/** The full ref names of the local and remote-tracking branches, most recently updated first. */
export async function recentBranches(git: Git, filters: string[] = []): Promise<string[]> {
  const flags = ["--format=%(refname)", "--sort=-committerdate", ...filters];
  const refs = await git.run(["for-each-ref", ...flags, "refs/heads", "refs/remotes"]);
  return refs.split("\n").filter((ref) => ref && !ref.endsWith("/HEAD"));
}

/** Those of them that contain a commit. */
export function branchesHolding(git: Git, commit: string): Promise<string[]> {
  return recentBranches(git, [`--contains=${objectId(commit)}`]);
}
