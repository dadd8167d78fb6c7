import { randomUUID } from "node:crypto";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { Failure, type FailureKind } from "../base/failure.ts";
import { stagedTree } from "./branch.ts";
import { fields, type GitResult, objectId } from "./git.ts";
import { HookGuard, unstaged } from "./hook-guard.ts";
import { remoteEnvironment } from "./remote.ts";
import { type Repository, resolveCommit } from "./repository.ts";

const LITERAL = { GIT_LITERAL_PATHSPECS: "1" };
const PATHS_ON_STDIN = ["--pathspec-from-file=-", "--pathspec-file-nul"];
const REASON_CHARACTERS = 300;
const UNFINISHED = {
  MERGE_HEAD: "merge",
  CHERRY_PICK_HEAD: "cherry-pick",
  REVERT_HEAD: "revert",
  "rebase-merge": "rebase",
  "rebase-apply": "rebase",
};

interface PathSource {
  from?: string;
  signal?: AbortSignal;
}

const nulTerminated = (paths: string[]): string => paths.map((path) => `${path}\0`).join("");

/** A stash that was popped leaves conflicts too, with no operation under way. */
export async function requireNothingUnfinished({ git, gitDir }: Repository): Promise<void> {
  const [, operation] = Object.entries(UNFINISHED).find(([file]) => existsSync(join(gitDir, file))) ?? [];
  if (operation) throw new Failure("refused", `A ${operation} is under way; conclude or abort it, then try again.`);
  const [unmerged] = fields(await git.run(["ls-files", "-z", "--unmerged"]));
  if (!unmerged) return;
  const path = unmerged.slice(unmerged.indexOf("\t") + 1);
  throw new Failure("refused", `${path} has a conflict; resolve it and \`git add\` it, then try again.`);
}

/**
 * Commits the named paths (relative to the root; new, changed or deleted) and nothing else, running the user's hooks.
 * They are taken from the work tree, or from the tree object `from`: `git write-tree` gives the staged versions.
 * Returns the commit, or undefined if the paths are as in HEAD. After a failure the index is as it was.
 * A hook may change what is committed, but not add changes that were left out.
 */
export async function commitPaths(
  repository: Repository,
  paths: string[],
  message: string,
  { from, signal }: PathSource = {},
): Promise<string | undefined> {
  const { git } = repository;
  if (paths.length === 0) return undefined;
  await requireNothingUnfinished(repository);
  return withStaged(repository, paths, { from, signal }, async (options) => {
    const staged = fields(await git.run(["diff", "--cached", "--name-only", "--no-renames", "-z"], options));
    if (staged.length === 0) return undefined;
    const [parent, guard] = await Promise.all([resolveCommit(git, "HEAD"), HookGuard.before(repository, options)]);
    // Hooks inherit the environment, and literal pathspecs would break their patterns.
    const env = { GIT_INDEX_FILE: options.env.GIT_INDEX_FILE };
    const result = await git.attempt(["commit", "--cleanup=whitespace", "--file=-"], { env, signal, input: message });
    const { added, sweptIn } = await guard.after(staged, result.exitCode === 0);
    if (result.exitCode !== 0) throw failureOf(repository, "commit", result);
    if (parent && sweptIn.length > 0) {
      await git.run(["update-ref", "-m", "fude: a hook took in other changes", "HEAD", parent]);
      throw new Failure(
        "refused",
        `A hook added your other changes in ${sweptIn.slice(0, 3).join(", ")} to the commit, so it was undone here; stash them or include them (with git add, or under Files in a plan), then try again.`,
      );
    }
    await markCommitted(repository, [...staged, ...added]);
    return resolveCommit(git, "HEAD");
  });
}

/** The tree that `commitPaths` would commit, before any hook. */
export function treeToCommit(repository: Repository, paths: string[], source: PathSource): Promise<string> {
  return withStaged(repository, paths, source, (options) => stagedTree(repository.git, options));
}

/** Calls `work` with the git options for a temporary index that holds HEAD and these paths. */
async function withStaged<T>(
  { git, gitDir }: Repository,
  paths: string[],
  { from, signal }: PathSource,
  work: (options: { env: { GIT_INDEX_FILE: string }; signal?: AbortSignal }) => Promise<T>,
): Promise<T> {
  const index = join(gitDir, `fude-index-${randomUUID()}`);
  const options = { env: { ...LITERAL, GIT_INDEX_FILE: index }, signal };
  try {
    const parent = await resolveCommit(git, "HEAD");
    // Starting from the user's index keeps its file times and sparse-checkout marks; only the copy is reset.
    await git.run(["read-tree", `--index-output=${index}`, ...(parent ? ["--reset", parent] : ["--empty"])]);
    const source = objectId(from ?? (await stagedTree(git)));
    await git.run(["reset", "--quiet", ...PATHS_ON_STDIN, source], { ...options, input: nulTerminated(paths) });
    // Like `git add`, this starts from what is staged, so an ignored file stays added or removed.
    const changed = from ? new Set() : await unstaged(git, options);
    const input = nulTerminated(paths.flatMap((path) => (changed.has(path) ? path.replace(/\/$/, "") : [])));
    if (input)
      await git.run(["update-index", "--add", "--remove", "--replace", "-z", "--stdin"], { ...options, input });
    return await work(options);
  } finally {
    rmSync(index, { force: true });
  }
}

/** Makes the index agree with HEAD for these paths. Safe to repeat. */
export async function markCommitted({ git }: Repository, paths: string[]): Promise<void> {
  if (paths.length === 0) return;
  await git.run(["reset", "--quiet", ...PATHS_ON_STDIN, "HEAD"], { env: LITERAL, input: nulTerminated(paths) });
}

/**
 * Pushes a local branch (or a commit id) to `target.branch`, and nothing else. `track` makes the target the local
 * branch's upstream. With `lease`, the push replaces exactly that commit; it is forced in no other way.
 */
export async function pushBranch(
  repository: Repository,
  source: string | { commit: string },
  target: { remote: string; branch: string },
  { track = false, lease, signal }: { track?: boolean; lease?: string; signal?: AbortSignal } = {},
): Promise<void> {
  const from = typeof source === "string" ? `refs/heads/${source}` : objectId(source.commit);
  const flags = ["--no-follow-tags", ...(track ? ["--set-upstream"] : [])];
  if (lease) flags.push(`--force-with-lease=refs/heads/${target.branch}:${objectId(lease)}`);
  const args = ["push", ...flags, "--", target.remote, `${from}:refs/heads/${target.branch}`];
  const result = await repository.git.attempt(args, { env: remoteEnvironment(repository), signal });
  if (result.exitCode === 0) return;
  const said = result.stderr;
  if (/^ ! \[rejected\].*\((fetch first|non-fast-forward|stale info)\)/m.test(said)) {
    const problem = `${target.branch} has commits on the remote that are not here; pull them, then try again.`;
    throw new Failure("refused", problem, { cause: said });
  }
  // Git prints this only after it has reached the remote, so any connection error in the output came from a hook.
  const kind = said.includes("failed to push some refs") ? "refused" : pushProblem(said);
  throw failureOf(repository, "push", result, kind);
}

function pushProblem(said: string): FailureKind {
  if (/Authentication failed|could not read Username|Permission denied|error: 40[13]/.test(said)) return "auth";
  const isOffline = /Could not resolve host|(Failed|Couldn't) (to )?connect|timed out|Empty reply|Connection re/i;
  return isOffline.test(said) ? "network" : "refused";
}

/** Hooks print on both streams, often at length. What does not fit the one line is kept whole in a file. */
function failureOf({ gitDir }: Repository, command: string, result: GitResult, kind: FailureKind = "refused"): Failure {
  const output = stripVTControlCharacters([result.stdout.toString(), result.stderr].filter(Boolean).join("\n"));
  const lines = output
    .split(/[\r\n]/)
    .map((line) => line.trim().replace(/^(fatal|error): /, ""))
    .filter((line) => line && !line.startsWith("hint:"));
  const all = lines.join(" ");
  if (all.length <= REASON_CHARACTERS) {
    return new Failure(kind, `git ${command} failed: ${all || "it gave no reason"}`, { cause: output });
  }
  const own = lines.filter((line) => !line.startsWith("failed to push some refs"));
  const reason = own.find((line) => /\b(error|fail(ed|ure)?|rejected)\b|[✖✗]/i.test(line)) ?? own.at(-1) ?? "";
  const file = join(gitDir, "fude-hook-output.log");
  try {
    writeFileSync(file, output, { mode: 0o600 });
  } catch {
    return new Failure(kind, `git ${command} failed: ${all}`, { cause: output });
  }
  const problem = `git ${command} failed: ${reason.slice(0, REASON_CHARACTERS)} … The full output is in ${file}`;
  return new Failure(kind, problem, { cause: output });
}
