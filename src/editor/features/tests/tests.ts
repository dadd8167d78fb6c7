import { Failure } from "../../../base/failure.ts";
import { plainLine } from "../../../base/plain-text.ts";
import { openRepository } from "../../../git/repository.ts";
import { findingsOf, summaryLine } from "../../../review/tests/findings.ts";
import type { TestResults } from "../../../review/tests/results.ts";
import { Comparison } from "../../../session/compare/comparison.ts";
import { planTests, testCommand } from "../../../session/tests/plan.ts";
import { runTests, type TestOptions } from "../../../session/tests/run-tests.ts";
import { keptTestResults } from "../../../store/test-results.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import { agreesToRunCode } from "../../core/consent.ts";
import type { Action, Editor } from "../../core/editor.ts";
import type { Context } from "../../rpc/context.ts";
import type { QuickfixItem } from "../../rpc/frames.ts";
import { WorkTreeLines } from "../lsp/work-tree-lines.ts";
import { cancel, changeAtHead, progressNotices, runAlone } from "../problems/search.ts";

const TYPES = { bad: "E", doubtful: "W", unknown: "I", good: undefined };

const newRunState = (): { running?: AbortController } => ({});

export const proveTests: Action = async (editor, { arg, bang, context }) => {
  const review = await editor.review();
  const state = review.stateFor(newRunState);
  if (bang) return cancel(editor, state);
  const options = optionsIn(arg);
  await runAlone(editor, review, state, "Tests", (signal) => prove(editor, review, { ...options, signal }, context));
};

/** `--run` takes the rest of the line, as typed. */
function optionsIn(arg: string): Partial<TestOptions> {
  const run = /(?:^|\s)--run[\s=]/.exec(arg);
  const typed = run ? arg.slice(run.index + run[0].length).trim() : undefined;
  // Someone who is used to the shell will quote it.
  const options: Partial<TestOptions> = { command: typed?.replace(/^'([^']*)'$|^"([^"]*)"$/, "$1$2") };
  const words = arg.slice(0, run?.index).match(/[^\s=]+/g) ?? [];
  for (let word = words.shift(); word; word = words.shift()) {
    const seconds = /^[1-9]\d{0,8}$/.test(words[0] ?? "") ? Number(words.shift()) : undefined;
    if (word === "--each" && !seconds) options.each = true;
    else if (word === "--budget" && seconds) Object.assign(options, { each: true, budget: seconds });
    else if (word === "--timeout" && seconds) options.timeout = seconds;
    else throw new Failure("usage", "Give --each, --budget SECONDS, --timeout SECONDS or, last, --run COMMAND.");
  }
  return options;
}

async function prove(editor: Editor, review: ActiveReview, options: Partial<TestOptions>, context: Context) {
  // The user may have set the command since the review began.
  const repository = await openRepository(review.repository.root);
  const command = testCommand(repository, options.command);
  const comparison = Comparison.of(await changeAtHead(editor, review));
  const plan = await planTests({ repository, contents: review.session.source.contents, comparison });
  if (plan.tests.length > 0 && !(await agreesToRunCode(editor, review, "Your test command"))) return;
  editor.notify("Running the tests; :FudeReviewTests! cancels.");
  const onProgress = progressNotices(editor, "Tests");
  const results = await runTests(plan, { ...options, command, onProgress });
  if (review.isStopped) return;
  if (review.whole?.to === comparison.to) await list(editor, review, comparison.to, results, context);
  else editor.host.notifyAbout(review, `Before the last edits: ${summaryLine(results)}.`);
}

export const listTestResults: Action = async (editor, { context }) => {
  const review = await editor.review();
  const comparison = Comparison.of(await changeAtHead(editor, review));
  const results = keptTestResults(comparison);
  if (!results) throw new Failure("usage", "The tests have not run on this head; use :FudeReviewTests.");
  await list(editor, review, comparison.to, results, context);
};

async function list(editor: Editor, review: ActiveReview, head: string, results: TestResults, context: Context) {
  const findings = findingsOf(results);
  const texts = await WorkTreeLines.withBuffers(editor.shim, review, head);
  const items: QuickfixItem[] = [];
  for (const { path, range, deletedAt, level, name, text } of findings) {
    const entry = await texts.entryAt({ path, line: deletedAt ?? range?.start ?? 1 }, () => 0);
    items.push({ ...entry, type: TYPES[level], text: plainLine(name ? `${text} (${name})` : text) });
  }
  const { current, isInFile } = context;
  const title = summaryLine(results);
  await editor.render();
  await editor.shim.call("results.list", {
    title,
    items: [...items, ...results.notes.map((text) => ({ text, valid: false }))],
    ...(isInFile && { win: current?.win, line: current?.line }),
  });
  // Not a warning: a long one would stop the user at a prompt, wherever they are by now.
  editor.host.notifyAbout(review, [`${title}.`, ...results.notes].join(" "));
}
