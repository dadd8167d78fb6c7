// A clone that Jujutsu shares. There HEAD is detached at the parent of jj's working-copy commit, `@`, and jj takes any
// move of HEAD or of a branch for the user's own act. So fude only reads, and names the jj command for the rest.
import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { Failure } from "../base/failure.ts";
import { findProgram } from "../base/programs.ts";
import { type Git, objectId } from "./git.ts";
import { resolveCommit } from "./repository.ts";

const TIMEOUT_MS = 5000;
/** Without these, jj would snapshot the work tree and record an operation. */
const ONLY_READING = ["--ignore-working-copy", "--at-operation=@", "--no-pager", "--color=never"];
const BOOKMARKED = "((bookmarks() | remote_bookmarks()) ~ ::trunk())";

/** `git` must be at the root. A `.jj` that git tracks came with a commit, and its settings could name a program to run. */
export async function isJjClone(git: Git): Promise<boolean> {
  return existsSync(join(git.cwd, ".jj", "repo")) && (await git.run(["ls-files", "--", ":(icase).jj"])) === "";
}

/** `advice` follows the word "run". */
export async function refuseInJjClone(git: Git, advice: string): Promise<void> {
  if (await isJjClone(git)) throw new Failure("refused", `jj manages this clone; run ${advice}.`);
}

/** Undefined for an empty set, in any other clone, and where jj is missing or fails. */
async function firstCommitIn(git: Git, revset: string): Promise<string | undefined> {
  const program = (await isJjClone(git)) && findProgram("jj");
  if (!program) return undefined;
  const args = ["log", ...ONLY_READING, "--no-graph", "--limit=1", "--template=commit_id", "--revisions", revset];
  return new Promise((resolve) =>
    execFile(program, args, { cwd: git.cwd, timeout: TIMEOUT_MS, windowsHide: true }, (error, stdout) =>
      resolve(!error && /^[0-9a-f]+$/.test(stdout) ? stdout : undefined),
    ),
  );
}

/** The commit whose files are in the work tree. That is HEAD, except after `jj edit` of a branch's commit. */
export async function checkedOutCommit(git: Git): Promise<string | undefined> {
  return (await firstCommitIn(git, `@ & ::${BOOKMARKED}`)) ?? resolveCommit(git, "HEAD");
}

/** The branch that `@` is part of, or else stands on. One that only a remote has comes with that remote. */
export async function currentBookmark(git: Git): Promise<{ remote?: string; branch: string } | undefined> {
  const tip = await firstCommitIn(git, `coalesce(roots(@:: & ${BOOKMARKED}), heads(::@ & ${BOOKMARKED}))`);
  if (!tip) return undefined;
  const listing = ["for-each-ref", "--format=%(refname)", `--points-at=${objectId(tip)}`, "refs/heads", "refs/remotes"];
  const [, remote, branch] = /^refs\/(?:heads|remotes\/([^/]+))\/(.+)/.exec(await git.run(listing)) ?? [];
  return branch ? { remote, branch } : undefined;
}
