// Which files a change may have broken, the likeliest first.
import { posix } from "node:path";
import { groupBy } from "../../base/group-by.ts";
import { grepWords } from "../../git/grep.ts";
import type { Repository } from "../../git/repository.ts";
import { listTree } from "../../git/tree.ts";
import { isLockFile } from "../../review/changes/generated.ts";
import { type ChangedDeclaration, changedDeclarations } from "../../review/impact/changed-declarations.ts";
import { familyOf, isCode } from "../../review/impact/languages.ts";
import { type LineMap, mapLines } from "../../review/lines/line-map.ts";
import type { Changes } from "../../review/model/pull-request.ts";
import { textOf } from "../compare/targets.ts";
import type { Contents } from "../content/contents.ts";

export interface FileToCheck {
  path: string;
  /** Its name on each side that has it. */
  names: { base?: string; head?: string };
  /** Absent for a file that the change leaves alone. */
  map?: LineMap;
}

const NO_LINES: string[] = [];

/** The changed files, then all others in their languages. A change to settings alone may break code in any language. */
export async function filesToCheck(
  repository: Repository,
  contents: Contents,
  changes: Changes,
  signal?: AbortSignal,
): Promise<{ files: FileToCheck[]; declarations: ChangedDeclaration[] }> {
  const changed: FileToCheck[] = [];
  const declarations: ChangedDeclaration[] = [];
  for (const file of changes.files) {
    const { path, oldPath = path, status, note } = file;
    if (note === "binary" || note === "submodule" || note === "symlink" || isLockFile(path)) continue;
    signal?.throwIfAborted();
    const [{ lines: before = NO_LINES }, { lines: after = NO_LINES }] = await Promise.all([
      textOf(contents, changes, file, "LEFT"),
      textOf(contents, changes, file, "RIGHT"),
    ]);
    const names = { base: status === "added" ? undefined : oldPath, head: status === "deleted" ? undefined : path };
    changed.push({ path, names, map: mapLines(before, after) });
    if (isCode(path)) declarations.push(...changedDeclarations({ path, before, after }));
  }
  const changedCode = changed.flatMap(({ path, names }) => [path, names.base ?? path]).filter(isCode);
  const families = new Set(changedCode.map(familyOf));
  const touched = new Set(changes.files.map(({ path }) => path));
  const untouched = (await listTree(repository, changes.head))
    .flatMap(({ path, isLink }) => (isLink || touched.has(path) || !isCode(path) ? [] : path))
    .filter((path) => families.size === 0 || families.has(familyOf(path)));

  const names = declarations.flatMap(({ name, change }) => (change === "added" ? [] : name));
  const words = new Set([...names, ...changedCode.map((path) => posix.parse(path).name)]);
  const likelihood = await mentionsOf(repository, changes.head, words, signal);
  untouched.sort((one, other) => (likelihood.get(other) ?? 0) - (likelihood.get(one) ?? 0));
  return {
    files: [...changed, ...untouched.map((path) => ({ path, names: { base: path, head: path } }))],
    declarations,
  };
}

/** Scores each file by the words that it holds. A word that few files hold counts for more. */
async function mentionsOf(
  { git }: Repository,
  tree: string,
  words: Set<string>,
  signal?: AbortSignal,
): Promise<Map<string, number>> {
  const mentions = (await grepWords(git, tree, [...words], signal)).flatMap(({ path, text }) =>
    text.split(/[^\p{L}\p{N}_$-]+/u).flatMap((word) => (words.has(word) ? { word, path } : [])),
  );
  const scores = new Map<string, number>();
  for (const ofWord of groupBy(mentions, ({ word }) => word).values()) {
    const paths = new Set(ofWord.map(({ path }) => path));
    for (const path of paths) scores.set(path, (scores.get(path) ?? 0) + 1 / paths.size);
  }
  return scores;
}
