// What there is to run for a change, worked out without running anything.
import { posix } from "node:path";
import { Failure } from "../../base/failure.ts";
import { type Entries, treeWith } from "../../git/entries.ts";
import { grepWords } from "../../git/grep.ts";
import { readEntry } from "../../git/objects.ts";
import type { Repository } from "../../git/repository.ts";
import type { FileDiff } from "../../review/changes/file-diff.ts";
import type { ChangedFile } from "../../review/model/pull-request.ts";
import { roleOfPath } from "../../review/order/role.ts";
import { isTestFile } from "../../review/tests/test-files.ts";
import { loadDiff } from "../changes/load-diff.ts";
import type { Comparison } from "../compare/comparison.ts";
import type { Contents } from "../content/contents.ts";

const MOST_USERS = 10;

export interface TestedChange {
  repository: Repository;
  contents: Contents;
  comparison: Comparison;
}

export interface TestPlan extends TestedChange {
  /** The test files that the change adds or edits. */
  tests: FileDiff[];
  /** The tree of the base, with the head's tests and their helpers and data. */
  baseWithTests: string;
}

/** The user's own: the one given, or `git config fude.test`. No file of the change has a say. */
export function testCommand({ config }: Repository, given?: string): string {
  const command = (given ?? config.get("fude.test"))?.trim();
  if (command) return command;
  throw new Failure("usage", "No test command; give --run, or set one: git config fude.test 'node --test {}'");
}

export async function planTests(change: TestedChange): Promise<TestPlan> {
  const { repository, contents, comparison } = change;
  const { from, to, files } = comparison;
  if (!(await contents.obtain(to)) || !(await contents.obtain(from)))
    throw new Failure("not-found", "The change's commits could not be fetched; check that `git fetch` works here.");
  const isForTests = (path: string): boolean => roleOfPath(path) === "test";
  const entries: Entries = {};
  for (const path of files.flatMap(({ path, oldPath }) => [oldPath ?? path, path]).filter(isForTests))
    entries[path] = await readEntry(repository.git, { commit: to, path });
  const edited = files.filter((file) => isForTests(file.path) && hasNewText(file));
  const diffs = await Promise.all(edited.map((file) => loadDiff(contents, comparison, file)));
  const tests = diffs.filter(({ file, after }) => isTestFile(file.path, after));
  return { ...change, tests, baseWithTests: await treeWith(repository.git, from, entries) };
}

/** The test files that name a shared suite, other than those that are run anyway. */
export async function usersOf({ repository, comparison, tests }: TestPlan, suite: string): Promise<string[]> {
  const mentions = await grepWords(repository.git, comparison.to, [posix.parse(suite).name]);
  const paths = new Set(mentions.map(({ path }) => path));
  for (const { file } of tests) paths.delete(file.path);
  return [...paths].filter((path) => isTestFile(path, [])).slice(0, MOST_USERS);
}

function hasNewText({ status, additions, deletions }: ChangedFile): boolean {
  return status === "added" || (status !== "deleted" && additions + deletions > 0);
}
