// Moving the work tree to another commit in order to read it.
import { lstatSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../base/failure.ts";
import { changedPaths } from "./diff.ts";
import { fields, type Git, objectId } from "./git.ts";
import { type Head, type Repository, readHead, resolveCommit } from "./repository.ts";
import { WITHOUT_HOOKS } from "./settings.ts";

/** Settings whose value is a command that git runs while it reads or writes the work tree. */
const COMMAND_SETTING = /^(filter\..*\.(clean|smudge|process)|diff\..*\.(textconv|command)|core\.fsmonitor)$/;

const LOCK_TRIES = 20;
const LOCK_PAUSE_MS = 100;

interface StatusEntry {
  path: string;
  /** The two letters of `git status`. */
  state: string;
}

/** Lists uncommitted files. Submodules are ignored: a switch does not update them, so they often differ afterwards. */
async function uncommitted(git: Git, untracked: "no" | "all"): Promise<StatusEntry[]> {
  const flags = ["--porcelain", "-z", "--no-renames", "--ignore-submodules=all"];
  const entries = fields(await git.run(["status", ...flags, `--untracked-files=${untracked}`]));
  return entries.map((entry) => ({ path: entry.slice(3), state: entry.slice(0, 2) }));
}

/**
 * Whether each file is what one of the commits holds, byte for byte or as a checkout converts it. Git calls such a file
 * modified when attributes would convert it, and modified or untracked when an editor wrote it again after a switch.
 */
async function areAllCommitted(git: Git, files: StatusEntry[], commits: string[]): Promise<boolean> {
  for (const { path, state } of files) {
    if (![" M", "??"].includes(state) || !lstatSync(join(git.cwd, path), { throwIfNoEntry: false })?.isFile())
      return false;
    const own = await Promise.all([["--no-filters"], []].map((how) => git.ask(["hash-object", ...how, "--", path])));
    const known = await Promise.all(commits.map((commit) => git.ask(["rev-parse", "--verify", `${commit}:${path}`])));
    if (!own.some((id) => id && known.includes(id))) return false;
  }
  return true;
}

/** Whether the user has changed no tracked file. Untracked files do not count: git itself never overwrites one. */
export async function isClean(git: Git): Promise<boolean> {
  return areAllCommitted(git, await uncommitted(git, "no"), ["HEAD"]);
}

async function pathsChangedBy(git: Git, commit: string): Promise<string[]> {
  return await changedPaths(git, "HEAD", commit);
}

/** Why a switch to this commit would run its code or stop half-way, if it would. */
export async function obstacleTo({ git, config }: Repository, commit: string): Promise<string | undefined> {
  const commands = [...config].flatMap(([key, value]) => (COMMAND_SETTING.test(key) ? value : []));
  if (commands.length === 0) return undefined;
  const paths = await pathsChangedBy(git, commit);
  const words = commands.flatMap((command) => command.split(/[\s"';|&]+/));
  const script = paths.find((path) => words.some((word) => word === path || word.endsWith(`/${path}`)));
  if (script) return `git would run this commit's ${script}`;
  if (paths.length === 0) return undefined;

  // Git deletes a file before it learns that a required filter fails, and switching back needs the filter too.
  const answers = fields(await git.run(["check-attr", "-z", "--stdin", "filter"], { input: `${paths.join("\0")}\0` }));
  for (const [at, path] of paths.entries()) {
    const filter = answers[3 * at + 2];
    if (config.get(`filter.${filter}.required`) !== "true") continue;
    for (const name of [`HEAD:${path}`, `${commit}:${path}`]) {
      const exists = await git.ask(["rev-parse", "--verify", name]);
      if (exists && (await git.attempt(["cat-file", "--filters", name])).exitCode !== 0)
        return `the ${filter} filter fails`;
    }
  }
  return undefined;
}

/**
 * Switches to a branch or commit without running hooks. It fails rather than overwrite a user's file, even an ignored
 * one.
 */
export async function checkOut(git: Git, { branch, sha = "" }: Head): Promise<void> {
  const target = branch ? ["--no-guess", "--end-of-options", branch] : ["--detach", objectId(sha)];
  const attempt = async (triesLeft = LOCK_TRIES): Promise<void> => {
    try {
      await git.run(["switch", "--no-overwrite-ignore", "--no-recurse-submodules", ...target], WITHOUT_HOOKS);
    } catch (error) {
      // Git can fail after it has moved HEAD.
      const head = await readHead(git);
      if (head.branch === branch && (branch || head.sha === sha)) return;
      // A status bar, a prompt or the user's own git command may hold the index for a moment.
      if (triesLeft <= 1 || !messageOf(error).includes("index.lock")) throw error;
      await sleep(LOCK_PAUSE_MS);
      await attempt(triesLeft - 1);
    }
  };
  try {
    await attempt();
  } catch (error) {
    const commit = branch ? await resolveCommit(git, `refs/heads/${branch}`) : sha;
    const changed = new Set(commit ? await pathsChangedBy(git, commit) : []);
    const inTheWay = (await uncommitted(git, "all")).filter(({ path }) => changed.has(path));
    if (!commit || inTheWay.length === 0 || !(await areAllCommitted(git, inTheWay, ["HEAD", commit]))) throw error;
    await withoutFiles(
      inTheWay.map(({ path }) => join(git.cwd, path)),
      attempt,
    );
  }
}

/** Removes the files for `work`, and puts them back if it fails. */
async function withoutFiles(files: string[], work: () => Promise<void>): Promise<void> {
  const kept = files.map((file) => ({ file, bytes: readFileSync(file), mode: lstatSync(file).mode }));
  for (const file of files) rmSync(file);
  try {
    await work();
  } catch (error) {
    for (const { file, bytes, mode } of kept) writeFileSync(file, bytes, { mode });
    throw error;
  }
}
