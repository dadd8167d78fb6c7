// Stores the work tree as a tree object, so that it can be diffed and read like a commit. The user's index is not touched.
import { randomUUID } from "node:crypto";
import { copyFileSync, existsSync, lstatSync, rmSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { FILE_SIZE_LIMIT } from "../review/lines/file-text.ts";
import { type Entries, entriesInIndex, entriesInTree, LITERAL_PATHS, stage, treeWith } from "./entries.ts";
import { fields } from "./git.ts";
import type { Repository } from "./repository.ts";
import { WITHOUT_HOOKS } from "./settings.ts";

export interface WorkTreeSnapshot {
  tree: string;
  /** Untracked files over the size limit, which are left out. */
  skipped: string[];
}

type IndexEnv = Record<string, string> & { GIT_INDEX_FILE: string };

/** Past these, a look at the whole work tree is quicker, since that hashes only the files that were touched. */
const MOST_PATHS = 200;
const MOST_FILES = 1000;

/** All of the work tree, untracked files included. */
export function snapshotWorkTree(repository: Repository): Promise<WorkTreeSnapshot> {
  return withOwnIndex(repository, async (env) => {
    const usersIndex = join(repository.gitDir, "index");
    if (existsSync(usersIndex)) {
      const { atime, mtime } = statSync(usersIndex);
      copyFileSync(usersIndex, env.GIT_INDEX_FILE);
      // Git uses the index's modification time to detect a file that was edited right after staging.
      utimesSync(env.GIT_INDEX_FILE, atime, mtime);
    }
    const skipped = await addFromDisk(repository, env, []);
    return { tree: (await repository.git.run(["write-tree"], { env })).trim(), skipped };
  });
}

/** Brings a snapshot up to date where only these files or folders have changed. It does not look at any other. */
export async function updateSnapshot(
  repository: Repository,
  old: WorkTreeSnapshot,
  paths: string[],
): Promise<WorkTreeSnapshot> {
  const { git, config } = repository;
  const changesRules = paths.some((path) => /(?:^|\/)\.git(?:ignore|attributes)$/.test(path));
  // Only the user's index says which files a sparse checkout leaves out.
  if (changesRules || paths.length > MOST_PATHS || config.get("core.sparsecheckout") === "true")
    return snapshotWorkTree(repository);
  const before = await entriesInTree(git, old.tree, paths);
  if (Object.keys(before).length > MOST_FILES) return snapshotWorkTree(repository);
  const { entries, skipped } = await entriesOnDisk(repository, before, paths);
  const changed = Object.keys({ ...before, ...entries }).filter((path) => before[path] !== entries[path]);
  const isUntouched = (file: string): boolean => !paths.some((path) => `${file}/`.startsWith(`${path}/`));
  return {
    tree: await treeWith(git, old.tree, Object.fromEntries(changed.map((path) => [path, entries[path] ?? ""]))),
    skipped: [...old.skipped.filter(isUntouched), ...skipped].sort(),
  };
}

/** The files at or below some paths as `git add` would store them, if `known` were the index. */
export function entriesOnDisk(
  repository: Repository,
  known: Entries,
  paths: string[],
): Promise<{ entries: Entries; skipped: string[] }> {
  return withOwnIndex(repository, async (env) => {
    await stage(repository.git, known, env);
    const skipped = await addFromDisk(repository, env, paths);
    return { entries: await entriesInIndex(repository.git, [], env), skipped };
  });
}

async function withOwnIndex<T>({ gitDir }: Repository, work: (env: IndexEnv) => Promise<T>): Promise<T> {
  const index = join(gitDir, `fude-index-${randomUUID()}`);
  try {
    return await work({ ...WITHOUT_HOOKS.env, ...LITERAL_PATHS, GIT_INDEX_FILE: index });
  } finally {
    rmSync(index, { force: true });
  }
}

/** Resolves to the files that were too large. With no `paths`, it adds all. */
async function addFromDisk({ git, root }: Repository, env: IndexEnv, paths: string[]): Promise<string[]> {
  const flags = ["-z", "-t", "--modified", "--others", "--exclude-standard"];
  const listed = fields(await git.run(["ls-files", ...flags, "--", ...paths], { env }));
  const isHuge = (entry: string): boolean =>
    entry[0] === "?" && (lstatSync(join(root, entry.slice(2)), { throwIfNoEntry: false })?.size ?? 0) > FILE_SIZE_LIMIT;
  const skipped = listed.filter(isHuge);
  // A name that ends in a slash is another repository.
  const wanted = listed.filter((entry) => !skipped.includes(entry) && !entry.endsWith("/"));
  // A file that a folder has replaced must go before that folder's files come.
  const input = [...wanted.filter((entry) => entry[0] !== "?"), ...wanted.filter((entry) => entry[0] === "?")]
    .map((entry) => `${entry.slice(2)}\0`)
    .join("");
  if (input)
    await git.run(["update-index", "--verbose", "--add", "--remove", "--replace", "-z", "--stdin"], { env, input });
  return skipped.map((entry) => entry.slice(2));
}
