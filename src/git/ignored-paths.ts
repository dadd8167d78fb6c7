import { entriesInTree } from "./entries.ts";
import { fields, type Git } from "./git.ts";

/** Keeps a command line short enough for Windows. */
const PATHS_AT_ONCE = 100;

/** Those of the paths that git's rules ignore, unless `tree` has a file at or below them. */
export async function ignoredAmong(git: Git, tree: string, paths: string[]): Promise<string[]> {
  if (paths.length === 0) return [];
  // `./` keeps a leading colon from being read as magic. With the index, each path would cost a pass over all of it.
  const input = paths.map((path) => `./${path}\0`).join("");
  const { stdout } = await git.attempt(["check-ignore", "--no-index", "-z", "--stdin"], { input });
  const matched = fields(stdout.toString()).map((path) => path.slice(2));
  const ignored: string[] = [];
  for (let at = 0; at < matched.length; at += PATHS_AT_ONCE) {
    const some = matched.slice(at, at + PATHS_AT_ONCE);
    const tracked = new Set(Object.keys(await entriesInTree(git, tree, some)).flatMap(withFolders));
    ignored.push(...some.filter((path) => !tracked.has(path)));
  }
  return ignored;
}

/** A path, and each folder that it is in. */
export function withFolders(path: string): string[] {
  return path.split("/").map((_, depth, names) => names.slice(0, depth + 1).join("/"));
}
