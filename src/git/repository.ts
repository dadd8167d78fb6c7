import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { Failure, messageOf } from "../base/failure.ts";
import { fields, Git, type GitResult } from "./git.ts";

export interface Head {
  /** Absent before the first commit. */
  sha?: string;
  /** Absent on a detached HEAD. */
  branch?: string;
}

/** A work tree, with what was read from it when it was opened. */
export interface Repository {
  git: Git;
  root: string;
  /** This work tree's own git folder. */
  gitDir: string;
  /** The git folder that all its work trees share. */
  commonDir: string;
  isShallow: boolean;
  head: Head;
  /** Keys as git prints them: section and name in lower case. */
  config: Map<string, string>;
  /** Fetch URLs, with `insteadOf` applied. */
  remotes: { name: string; url: string }[];
}

const LAYOUT = ["--show-toplevel", "--absolute-git-dir", "--git-common-dir", "--is-shallow-repository"];
/** The git commands that open a repository. */
export const OPENING_COMMANDS = [
  ["rev-parse", ...LAYOUT, "HEAD", "--symbolic-full-name", "HEAD", "--"],
  ["config", "-z", "--list"],
] as const;

/**
 * Opens the repository that holds a folder, which need not exist yet. `outputs` are those of the opening commands, if
 * they have just succeeded there.
 */
export async function openRepository(folder: string, outputs: string[] = []): Promise<Repository> {
  let cwd = resolve(folder);
  while (!existsSync(cwd)) cwd = dirname(cwd);
  const run = (at: 0 | 1): GitResult | Promise<GitResult> =>
    outputs[at] === undefined
      ? new Git(cwd).attempt([...OPENING_COMMANDS[at]])
      : { stdout: Buffer.from(outputs[at]), stderr: "", exitCode: 0 };
  const [found, config] = await Promise.all([run(0), run(1)]);
  const [root, gitDir, commonDir, shallow, sha, ref] = found.stdout.toString().split("\n");
  if (!root || !gitDir || !commonDir) {
    if (/not a git repository|work tree/.test(found.stderr)) {
      throw new Failure("not-found", "Not in a git repository; open a file of a clone, or cd into one.");
    }
    throw new Failure("refused", `git cannot open this repository: ${messageOf(found.stderr)}`);
  }
  const atRoot = new Git(root);
  const settings = fields(config.stdout.toString()).map((entry): [string, string] => {
    const [key = "", ...value] = entry.split("\n");
    return [key, value.join("\n")];
  });
  return {
    git: atRoot,
    root,
    gitDir,
    commonDir: resolve(cwd, commonDir),
    isShallow: shallow === "true",
    head: found.exitCode === 0 ? { sha, branch: branchOf(ref) } : await readHead(atRoot),
    config: new Map(settings),
    remotes: remotesIn(settings),
  };
}

/** Lists the remotes as `git remote -v` would. Reading the settings saves a process before the first paint. */
function remotesIn(settings: [key: string, value: string][]): Repository["remotes"] {
  const named = (pattern: RegExp): [name: string, value: string][] =>
    settings.flatMap(([key, value]) => {
      const name = pattern.exec(key)?.[1];
      return name === undefined ? [] : [[name, value]];
    });
  const rewrites = named(/^url\.(.*)\.insteadof$/s).sort(([, one], [, other]) => other.length - one.length);
  // Reversed, because a remote with several URLs is fetched from the first.
  return [...new Map(named(/^remote\.(.+)\.url$/s).reverse())]
    .sort(([one], [other]) => (one < other ? -1 : 1))
    .map(([name, url]) => {
      const [base = "", prefix = ""] = rewrites.find(([, start]) => url.startsWith(start)) ?? [];
      return { name, url: base + url.slice(prefix.length) };
    });
}

export async function readHead(git: Git): Promise<Head> {
  const [sha, ref] = await Promise.all([resolveCommit(git, "HEAD"), git.ask(["symbolic-ref", "HEAD"])]);
  return { sha, branch: branchOf(ref) };
}

function branchOf(ref: string | undefined): string | undefined {
  return ref?.startsWith("refs/heads/") ? ref.slice("refs/heads/".length) : undefined;
}

export function resolveCommit(git: Git, revision: string): Promise<string | undefined> {
  return git.ask(["rev-parse", "--verify", "--end-of-options", `${revision}^{commit}`]);
}

/** The branch that work is merged into: the remote's default, else the first usual name that exists. */
export async function defaultBranch(
  { git, remotes }: Repository,
  preferred?: string,
): Promise<{ name: string; ref: string } | undefined> {
  const remote =
    preferred ?? ["upstream", "origin"].find((name) => remotes.some((one) => one.name === name)) ?? remotes[0]?.name;
  const prefixes = [...(remote ? [`refs/remotes/${remote}/`] : []), "refs/heads/"];
  const pointed = remote && (await git.ask(["symbolic-ref", `refs/remotes/${remote}/HEAD`]));
  const names = [...(pointed ? [pointed.slice(prefixes[0]?.length)] : []), "main", "master", "develop", "trunk"];
  const candidates = names.flatMap((name) => prefixes.map((prefix) => ({ name, ref: prefix + name })));
  const existing = await git.run(["for-each-ref", "--format=%(refname)", ...candidates.map(({ ref }) => ref)]);
  return candidates.find(({ ref }) => existing.split("\n").includes(ref));
}
