import { Failure } from "../../base/failure.ts";
import { counted, plainLine } from "../../base/plain-text.ts";
import { formatAnchor } from "../../review/lines/anchor.ts";
import { findingsOf, summaryLine } from "../../review/tests/findings.ts";
import type { ChangePlace, Result, TestResults } from "../../review/tests/results.ts";
import { Comparison } from "../../session/compare/comparison.ts";
import { LocalSource } from "../../session/sources/local-source.ts";
import { sourceChanges } from "../../session/tests/each-change.ts";
import { planTests, type TestedChange, testCommand } from "../../session/tests/plan.ts";
import { runTests, type TestOptions } from "../../session/tests/run-tests.ts";
import { openChange } from "../changes/range.ts";
import type { Call } from "../shell/command.ts";
import { confirm } from "../shell/input.ts";
import { note, print } from "../shell/output.ts";

export interface TestsFlags extends Pick<TestOptions, "each" | "budget" | "timeout"> {
  run?: string;
  local?: boolean;
  base?: string;
}

async function open(call: Call<TestsFlags>): Promise<TestedChange> {
  const { local, base } = call.flags;
  if (!local) {
    if (base) throw new Failure("usage", "A PR or a range has its own base; add --local, or leave out --base.");
    const { repository, ...change } = await openChange(call);
    if (repository) return { ...change, repository };
    throw new Failure("usage", "Tests need a clone of the repository; run this in one.");
  }
  if (call.args[0]) throw new Failure("usage", "--local tests the work tree; leave out the PR or range.");
  const source = await LocalSource.open(process.cwd(), { create: true, dryRun: true, quietLoads: true, base });
  const { changes, notices } = source.snapshot;
  if (!changes) throw new Failure("not-found", "The diff could not be read; try again.");
  for (const line of notices) note(line);
  return { repository: source.repository, contents: source.contents, comparison: Comparison.of(changes) };
}

export async function run(call: Call<TestsFlags>): Promise<void> {
  const { flags, signal } = call;
  const change = await open(call);
  const command = testCommand(change.repository, flags.run);
  const plan = await planTests(change);
  const paths = plan.tests.map(({ file }) => file.path);
  if (flags.dryRun) {
    const places = flags.each ? (await sourceChanges(plan, signal)).map(({ place }) => place) : undefined;
    const json = { dry_run: true, command, tests: paths.map((path) => ({ path })), changes: places?.map(placeJson) };
    const lines = [
      ...paths.map((path) => `Run ${path}`),
      ...(places ?? []).map((one) => `Take back ${formatAnchor(one)}`),
    ];
    return print(call, json, () => lines.map(plainLine).join("\n") || "There is nothing to run.");
  }
  if (paths.length > 0)
    await confirm(call, `Run \`${command}\` on ${counted(paths.length, "test file")}? That runs the change's code.`);

  const results = await runTests(plan, { ...flags, command, signal, onProgress: note }).finally(() => {
    if (signal.aborted) note("Interrupted; the tests were stopped and the spare work tree removed.");
  });
  for (const line of results.notes) note(line);
  print(call, resultsJson(results), () => readable(results));
  const [first] = results.tests;
  if (first && results.tests.every(({ head }) => head.outcome === "cannot-run"))
    throw new Failure("refused", `Nothing was checked, as no test could run on the head: ${first.head.reason}`);
}

function placeJson({ path, side, range }: ChangePlace) {
  return { path, side, start_line: range?.start, line: range?.end };
}

function outcomesJson({ head, base }: { head: Result; base: Result }) {
  return { head: head.outcome, base: base.outcome, head_reason: head.reason, base_reason: base.reason };
}

function resultsJson(results: TestResults) {
  const { command, tests, each, notes } = results;
  return {
    command,
    summary: summaryLine(results),
    tests: tests.map(({ path, cases, ...file }) => ({
      path,
      ...outcomesJson(file),
      cases:
        cases.length > 0
          ? cases.map((test) => ({ name: test.name, line: test.line, new: test.isNew, ...outcomesJson(test) }))
          : undefined,
    })),
    changes: each?.changes.map(({ noticedBy: by, ...place }) => ({
      ...placeJson(place),
      noticed: by !== undefined,
      by: by && { path: by.path, result: by.outcome, reason: by.reason },
    })),
    unreached: each?.unreached.map((place) => ({ ...placeJson(place), reason: place.reason })),
    budget_seconds: each?.budgetSeconds,
    notes: notes.length > 0 ? notes : undefined,
  };
}

const SIGNS = { bad: "✗", doubtful: "!", unknown: "?", good: "✓" };

function readable(results: TestResults): string {
  const lines = findingsOf(results).flatMap((finding) => [
    `${SIGNS[finding.level]} ${formatAnchor(finding)}  ${finding.name ?? ""}`.trimEnd(),
    `    ${finding.text}`,
  ]);
  return ["", ...lines, ...(lines.length > 0 ? [""] : []), summaryLine(results)].map(plainLine).join("\n");
}
