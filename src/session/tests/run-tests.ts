// Runs a change's tests with and without it.
import type { Progress } from "../../base/progress.ts";
import { treeWith } from "../../git/entries.ts";
import { resolveCommit } from "../../git/repository.ts";
import type { FileDiff } from "../../review/changes/file-diff.ts";
import { roleOfPath } from "../../review/order/role.ts";
import type { TestCase, TestFile, TestResults } from "../../review/tests/results.ts";
import { testFinder } from "../../review/tests/test-files.ts";
import { cannotRun, type FileRun, hasPass, NO_TEST_RAN, resultIn, setbackIn } from "../../review/tests/verdict.ts";
import { keepTestResults } from "../../store/test-results.ts";
import { withSpareTrees } from "../spare-trees/spare-trees.ts";
import { takeBackEach } from "./each-change.ts";
import { DEFAULT_BUDGET_SECONDS, DEFAULT_TIMEOUT_SECONDS, MOST_SECONDS } from "./limits.ts";
import { type TestPlan, usersOf } from "./plan.ts";
import { TestRunner } from "./runner.ts";

export interface TestOptions extends Progress {
  command: string;
  /** Also takes back each change to source. */
  each?: boolean;
  /** For all of `each`, in seconds. */
  budget?: number;
  /** For one run of one file, in seconds. */
  timeout?: number;
}

/** Keeps the results for the editor. If it is cancelled while it takes changes back, it resolves to what it has. */
export async function runTests(plan: TestPlan, options: TestOptions): Promise<TestResults> {
  const { repository, comparison } = plan;
  const { command, signal, onProgress } = options;
  const timeout = Math.min(options.timeout ?? DEFAULT_TIMEOUT_SECONDS, MOST_SECONDS);
  const budget = Math.min(options.budget ?? DEFAULT_BUDGET_SECONDS, MOST_SECONDS);
  const commit = await resolveCommit(repository.git, comparison.to);
  return withSpareTrees(repository, { head: commit, signal, onProgress }, async (use) => {
    const runner = new TestRunner(use, command, timeout);
    const runAll = async (tree: string, label: string, tests: FileDiff[], heads?: Runs): Promise<Runs> => {
      const runs: Runs = new Map();
      for (const [at, { file }] of tests.entries()) {
        onProgress?.(`Running ${file.path} ${label}${tests.length > 1 ? ` (${at + 1} of ${tests.length})` : ""}`);
        const path = tree === comparison.from ? (file.oldPath ?? file.path) : file.path;
        runs.set(file.path, await runner.run(tree, path, { head: heads?.get(file.path), signal }));
      }
      return runs;
    };
    const heads = await runAll(comparison.to, "on the head", plan.tests);
    for (const [path, { result }] of heads) {
      const users = result.reason === NO_TEST_RAN ? await usersOf(plan, path) : [];
      if (users.length === 0) continue;
      runner.runThrough.set(path, users);
      onProgress?.(`Running the files that load ${path} on the head`);
      heads.set(path, await runner.run(comparison.to, path, { signal }));
    }
    const headOf = ({ file }: FileDiff): FileRun => heads.get(file.path) as FileRun;
    const ended = plan.tests.filter((test) => !headOf(test).isTimedOut);
    const bases = await runAll(plan.baseWithTests, "on the base's code", ended, heads);
    const edited = ended.filter((test) => test.file.status !== "added" && headOf(test).cases.size > 0);
    const olds = await runAll(comparison.from, "as it was", edited, heads);

    const baseOf = ({ file }: FileDiff): FileRun => bases.get(file.path) ?? cannotRun("it did not end on the head");
    const tests = plan.tests.map((test) => testFile(test, headOf(test), baseOf(test), olds.get(test.file.path)));
    const passing = plan.tests.filter((test) => hasPass(headOf(test)));
    const notes = notesOn(plan, heads, tests);
    for (const [path, users] of runner.runThrough) notes.push(`${path} was run through ${users.join(", ")}.`);
    const sources = comparison.files.filter(
      ({ path, status }) => roleOfPath(path) === "source" && status !== "deleted",
    );
    if (sources.length > 0 && passing.length > 0 && !passing.some((test) => setbackIn(headOf(test), baseOf(test)))) {
      // Tests that load a stale build, or a package installed from the user's own work tree, never see our versions.
      const tree = await treeWith(
        repository.git,
        comparison.to,
        Object.fromEntries(sources.map(({ path }) => [path, ""])),
      );
      const blind = await runAll(tree, "with the changed source deleted", passing, heads);
      if (!passing.some((test) => setbackIn(headOf(test), blind.get(test.file.path) as FileRun)))
        notes.push(NEVER_LOADED);
    }

    const each = options.each ? await takeBackEach(plan, runner, heads, { budget, signal, onProgress }) : undefined;
    const results = { command, tests, each, notes };
    keepTestResults(comparison, results);
    return results;
  });
}

/** By the test file's path at the head. */
type Runs = Map<string, FileRun>;

const NEVER_LOADED =
  "The tests also pass with the changed source files deleted: they do not load them, or load a build or an installed copy.";

/** `old` is the run of the base's own version of the file. Its names tell a new row of a table from the old ones. */
function testFile({ file, after, edits }: FileDiff, head: FileRun, base: FileRun, old?: FileRun): TestFile {
  const lineOf = testFinder(after);
  const cases = [...head.cases].map(([name, { names }]): TestCase => {
    const line = lineOf(names);
    const isAdded = line === undefined || edits.some(({ newFrom, newTo }) => newFrom < line && line <= newTo);
    const isNew = old?.cases.size ? !old.cases.has(name) : isAdded;
    return { name, line, isNew, head: resultIn(head, name), base: resultIn(base, name) };
  });
  return { path: file.path, head: head.result, base: base.result, cases };
}

function notesOn({ comparison }: TestPlan, heads: Runs, tests: TestFile[]): string[] {
  const notes: string[] = [];
  if (tests.some(({ path, head }) => head.outcome !== "cannot-run" && !heads.get(path)?.hasReport))
    notes.push(
      "The command gave no TAP or JUnit XML, so files count as one test, and code that does not build as failing.",
    );
  if (tests.length > 0 && comparison.files.every(({ path }) => roleOfPath(path) === "test"))
    notes.push("The change touches only tests, so the base has the same code.");
  return notes;
}
