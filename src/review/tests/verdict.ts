// Judges one run of one test file.
import { groupBy } from "../../base/group-by.ts";
import { type CommandRun, whyItCannotRun } from "./command-output.ts";
import type { ReportedTest } from "./report.ts";
import type { Result } from "./results.ts";

export interface FileRun {
  result: Result;
  /** The single tests by name. Tests that share a name count as one, which fails if any of them does. */
  cases: Map<string, ReportedTest>;
  hasReport: boolean;
  isTimedOut?: boolean;
}

export const NO_TEST_RAN = "no test ran";
const LONGEST_REASON = 200;
/** As in `TypeError: x`, `error[E0425]: x` and `a.ts(1,2): error TS2304: x`. */
const ERROR = /(?:[Ee]rror|Exception)(?: ?\[\w{1,40}\]| TS\d{1,6})?: \S/;

export function cannotRun(reason: string): FileRun {
  return { result: { outcome: "cannot-run", reason }, cases: new Map(), hasReport: false };
}

/** `wantsReport`: the command gave one on the head, so a run without one ended before it came to the tests. */
export function judgeRun(run: CommandRun, report: ReportedTest[] | undefined, wantsReport = false): FileRun {
  const named = groupBy(report?.filter(({ names }) => names.length > 0) ?? [], ({ names }) => names.join(" > "));
  const cases = new Map([...named].map(([name, tests]) => [name, shortened(worstOf(tests))]));
  const result = report || wantsReport ? fromReport(run, report, [...cases.values()]) : fromExitCode(run);
  return { result: shortened(result), cases, hasReport: report !== undefined };
}

function fromExitCode(run: CommandRun): Result {
  if (run.passed) return { outcome: "passes" };
  const why = whyItCannotRun(run);
  return why ? { outcome: "cannot-run", reason: why } : { outcome: "fails", reason: errorIn(run) ?? lastWords(run) };
}

function fromReport(run: CommandRun, report: ReportedTest[] | undefined, cases: ReportedTest[]): Result {
  const failed = cases.find(({ outcome }) => outcome === "fails");
  if (failed) return { outcome: "fails", reason: failed.reason };
  const file = report?.find(({ names, outcome }) => names.length === 0 && outcome === "fails");
  const hasPassed = (cases.length > 0 ? cases : (report ?? [])).some(({ outcome }) => outcome === "passes");
  if (run.passed && !file) return hasPassed ? { outcome: "passes" } : { outcome: "cannot-run", reason: NO_TEST_RAN };
  const reason = errorIn(run) ?? file?.reason ?? (report?.length === 0 ? NO_TEST_RAN : lastWords(run));
  // A plain script of assertions fails as a whole, just as one that does not load.
  return { outcome: hasPassed || reason.startsWith("AssertionError") ? "fails" : "cannot-run", reason };
}

/** The runs of several files as that of one. There must be at least one. */
export function joinRuns(runs: FileRun[]): FileRun {
  const results = runs.map(({ result }) => result);
  const named = groupBy(
    runs.flatMap(({ cases }) => [...cases]),
    ([name]) => name,
  );
  return {
    result:
      results.find(({ outcome }) => outcome === "fails") ??
      results.find(({ outcome }) => outcome === "cannot-run") ??
      (results[0] as Result),
    cases: new Map([...named].map(([name, entries]) => [name, worstOf(entries.map(([, test]) => test))])),
    hasReport: runs.every(({ hasReport }) => hasReport),
    isTimedOut: runs.some(({ isTimedOut }) => isTimedOut),
  };
}

function worstOf(tests: ReportedTest[]): ReportedTest {
  const worst = tests.find(({ outcome }) => outcome === "fails") ?? tests.find(({ outcome }) => outcome === "passes");
  return worst ?? (tests[0] as ReportedTest);
}

function errorIn({ output }: CommandRun): string | undefined {
  // TAP puts `#` before a test's output, and pytest `E` before an error.
  return output
    .split("\n")
    .find((line) => ERROR.test(line) && !line.includes("<failure"))
    ?.replace(/^(?:#|E) /, "")
    .trim();
}

function lastWords({ output, exitCode }: CommandRun): string {
  return output.slice(output.lastIndexOf("\n") + 1).trim() || `exit code ${exitCode ?? "none"}`;
}

function shortened<One extends Result>(result: One): One {
  const reason = result.reason?.slice(0, LONGEST_REASON).replace(/\s+/g, " ").trim();
  return { ...result, reason: reason || undefined };
}

/** How a single test did in a run, which may not have come to it. */
export function resultIn({ cases, result }: FileRun, name: string): Result {
  const missing = result.outcome === "cannot-run" ? result : cannotRun("the runner did not report it").result;
  const { outcome, reason } = cases.get(name) ?? missing;
  return { outcome, reason };
}

/** Whether anything passed that could fail without a change. */
export function hasPass({ result, cases }: FileRun): boolean {
  return [result, ...cases.values()].some(({ outcome }) => outcome === "passes");
}

/** What passed on the head and does not in another run. A test that fails on the head too shows nothing. */
export function setbackIn(head: FileRun, other: FileRun): Result | undefined {
  const passed = [...head.cases].filter(([, { outcome }]) => outcome === "passes");
  const now = [
    ...passed.map(([name]) => resultIn(other, name)),
    ...(head.result.outcome === "passes" ? [other.result] : []),
  ];
  return now.find(({ outcome }) => outcome === "fails") ?? now.find(({ outcome }) => outcome === "cannot-run");
}
