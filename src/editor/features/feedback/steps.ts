import { findAgent, resolveAgent } from "../../../agent/resolve.ts";
import { Failure } from "../../../base/failure.ts";
import { plainLine } from "../../../base/plain-text.ts";
import type { Progress } from "../../../base/progress.ts";
import { checksOfPush, isGreen } from "../../../feedback/finish/checks.ts";
import { checksLine } from "../../../feedback/finish/report.ts";
import { sweepFeedback } from "../../../feedback/finish/sweep.ts";
import * as wording from "../../../feedback/finish/wording.ts";
import { fixFeedback } from "../../../feedback/fix/fix.ts";
import { planFeedback } from "../../../feedback/plan/plan.ts";
import { isInRepository, realPath } from "../../../git/paths.ts";
import { shortSha } from "../../../review/lines/anchor.ts";
import { GitHubSource } from "../../../session/sources/github-source.ts";
import { openWorkspace } from "../../../session/workspace.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import { nameFor } from "../../core/documents.ts";
import type { Editor } from "../../core/editor.ts";
import { showLines } from "../../ui/surfaces/text-pane.ts";

type Running = Progress & { signal: AbortSignal };

/** Runs a step on a fresh source, because the review's own may come from the cache or reload at any moment. */
export function withSource<T>(
  editor: Editor,
  review: ActiveReview,
  label: string,
  work: (source: GitHubSource, progress: Running) => Promise<T>,
): Promise<T> {
  const named = review.github.repository;
  return editor.task(label, async (signal) => {
    const workspace = await openWorkspace(review.repository.root, { named, signal });
    const source = await GitHubSource.open(workspace, { number: review.requirePullRequest().number, signal });
    return work(source, { signal, onProgress: (text) => editor.notify(`${text}…`) });
  });
}

export function showSummary(editor: Editor, title: string, lines: string[]): Promise<boolean> {
  return showLines(editor, { id: "feedback-summary", title, lines });
}

function askApproval(editor: Editor, title: string, lines: string[], signal: AbortSignal): Promise<boolean> {
  return showLines(editor, {
    id: "feedback-approval",
    title,
    lines,
    approval: { does: "Approve", hint: "approve", signal },
  });
}

/** The steps read the repository's files and the plan from disk. */
export async function requireSaved(editor: Editor, { repository }: ActiveReview, planFile: string): Promise<void> {
  const unsaved = (await editor.shim.call("documents.unsaved")) ?? [];
  const name = unsaved.find((one) => isInRepository(repository, one) || realPath(one) === realPath(planFile));
  if (name !== undefined) throw new Failure("usage", `${name} has unsaved changes; write or discard them first.`);
}

export async function judgePlan(editor: Editor, review: ActiveReview): Promise<void> {
  const agent = resolveAgent(editor.options.agent, process.env, editor.context.cwd);
  await withSource(editor, review, `Asking ${agent.name}`, (source, progress) =>
    planFeedback(source, { ...progress, agent }),
  );
  editor.notify(`${agent.name} has judged the undecided items.`);
}

export async function runFixes(editor: Editor, review: ActiveReview): Promise<void> {
  const agent = resolveAgent(editor.options.agent, process.env, editor.context.cwd);
  const report = await withSource(editor, review, "Checking the plan", (source, progress) =>
    fixFeedback(source, {
      ...progress,
      agent,
      approve: (preview) => editor.confirm(wording.fixQuestion(preview, agent.name), "Run"),
    }),
  ).finally(() => editor.shim.call("documents.reread"));
  if (!report.ran)
    return editor.notify(report.jobs.length > 0 ? "Nothing was run." : "Nothing under Fix is left to do.");
  const next = report.broken ?? "Look over the changes; S on the board sends them.";
  await showSummary(editor, "Fixes", [...wording.fixLines(report), "", next]);
}

/** Waits for the checks in the background. The result is a message, so that it does not interrupt the user. */
export async function runWatch(editor: Editor, review: ActiveReview, before?: string): Promise<void> {
  const { head, checks } = await withSource(editor, review, "Reading the checks", async (source, progress) => {
    const { head } = source.snapshot.pr;
    return { head, checks: await checksOfPush(source, head, { before, watch: progress }) };
  });
  const level = checks.ci === "failed" ? "ERROR" : isGreen(checks) ? "INFO" : "WARN";
  editor.notify(
    `${shortSha(head)} ${checksLine(checks)}${checks.ci === "failed" ? " R on the board takes it in." : ""}`,
    level,
  );
  await review.session.reload();
}

export async function runSweep(editor: Editor, review: ActiveReview): Promise<void> {
  const agent = findAgent(editor.options.agent, process.env, editor.context.cwd);
  const way = await editor.select<{ agent?: typeof agent; changed?: boolean }>("Count as addressed", [
    ["What the plan says, and suggestions that are in the code", {}],
    ["Also items whose lines changed", { changed: true }],
    ...(agent ? [[`What the plan says, and what ${agent.name} finds`, { agent }] as const] : []),
  ]);
  if (!way) return;
  const result = await withSource(editor, review, "Sweeping", (source, progress) =>
    sweepFeedback(source, {
      ...progress,
      ...way,
      approve: (addressed) =>
        askApproval(editor, wording.sweepQuestion(addressed), wording.answerLines(addressed), progress.signal),
    }),
  );
  const whyOpen = (id: string): string => {
    const left = result.left_open.find((one) => one.id === id);
    return left ? ` (${left.reason})` : "";
  };
  const changes = await review.compared();
  const items = result.tasks
    .flatMap((task) => task.items)
    .map(({ id, path, line, authors, title }) => ({
      filename: path && nameFor(review, changes, path),
      lnum: path ? (line ?? 1) : undefined,
      text: plainLine(`${authors.join(", ")}: ${title}${whyOpen(id)}`),
    }));
  editor.surfaces.closeTransient();
  if (items.length > 0) await editor.shim.call("ui.quickfix", { title: "Feedback", items });
  editor.notify(wording.sentLines(result).join(" "), result.problems.length > 0 ? "ERROR" : "INFO");
  if (result.ran) await review.session.reload();
}
