// Rerunning, approving and watching a PR's checks: the keys that the overview and the list of checks share.
import { Failure, orElse } from "../../../base/failure.ts";
import { counted } from "../../../base/plain-text.ts";
import { shortSha } from "../../../review/lines/anchor.ts";
import { judgeMerge, mergeHeadline } from "../../../review/model/blockers.ts";
import type { MergeStatus } from "../../../review/model/merging.ts";
import type { Changes, Check } from "../../../review/model/pull-request.ts";
import { stackRefusal } from "../../../review/model/stack.ts";
import { numberedDiff } from "../../../session/compare/diff-text.ts";
import { approveRuns, needsRerun, rerunFailed } from "../../../session/merging/runs.ts";
import { watchChecks } from "../../../session/merging/watch.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import type { Key } from "../../ui/surfaces/frame.ts";
import { showLines } from "../../ui/surfaces/text-pane.ts";
import { checkCounts } from "./checks-view.ts";
import { freshStatus } from "./live-status.ts";

const WORKFLOW_FILE = /^\.github\/(workflows|actions)\//;
const newWatch = (): { stop?: AbortController } => ({});
const mayWrite = (status?: MergeStatus): boolean => status?.settings?.may.write ?? true;

/** Gives one notice when the checks have ended. */
function watch(editor: Editor, review: ActiveReview, before?: Check[]): void {
  const state = review.stateFor(newWatch);
  state.stop?.abort();
  const stop = new AbortController();
  state.stop = stop;
  const run = async (): Promise<void> => {
    const signal = AbortSignal.any([stop.signal, review.parts.stopped.signal]);
    const status = await watchChecks(review.github, review.requirePullRequest(), { signal, before });
    await review.session.reload().catch(orElse(undefined));
    if (signal.aborted || review.isStopped) return;
    const answer = judgeMerge(status, review.state.threads, stackRefusal(review.requirePullRequest()));
    const isGreen = status.checks.every(({ outcome }) => outcome === "passed" || outcome === "skipped");
    const text = `Checks of ${review.name}: ${checkCounts(status.checks) || "none"}. ${mergeHeadline(status, answer)}.`;
    editor.host.notifyAbout(review, text, isGreen ? "INFO" : "WARN");
  };
  run()
    .catch((error: unknown) => editor.fail(error))
    .finally(() => {
      if (state.stop === stop) state.stop = undefined;
      void editor.render();
    });
}

function toggleWatch(editor: Editor, review: ActiveReview): void {
  review.requirePullRequest();
  const state = review.stateFor(newWatch);
  editor.notify(state.stop ? "No longer watching the checks." : "Watching the checks; you will be told when they end.");
  if (!state.stop) return void watch(editor, review);
  state.stop.abort();
  state.stop = undefined;
}

/** The present status, for one who may run workflows and has the PR's head on screen. */
async function statusForRunning(editor: Editor, review: ActiveReview): Promise<MergeStatus> {
  const status = await freshStatus(editor, review);
  if (!mayWrite(status)) throw new Failure("usage", "Running workflows needs write access to the repository.");
  if (status.head !== review.state.pr.head) throw new Failure("usage", "The PR has new commits; R loads them.");
  return status;
}

async function rerun(editor: Editor, review: ActiveReview): Promise<void> {
  const { checks } = await statusForRunning(editor, review);
  if (!checks.some(needsRerun)) throw new Failure("usage", "No check has failed.");
  const { begun, problems } = await rerunFailed(review.github, checks);
  if (begun.length === 0) throw new Failure("usage", problems.join(" "));
  const names = begun.length > 3 ? counted(begun.length, "job") : begun.join(", ");
  editor.notify(
    [`Rerunning ${names}; you will be told the result.`, ...problems].join(" "),
    problems.length > 0 ? "WARN" : "INFO",
  );
  await review.session.reload().catch(orElse(undefined));
  watch(editor, review, checks);
}

async function workflowChanges(review: ActiveReview, changes: Changes): Promise<string[]> {
  const files = changes.files.filter(
    ({ path, oldPath = "" }) => WORKFLOW_FILE.test(path) || WORKFLOW_FILE.test(oldPath),
  );
  if (files.length === 0) return [" It changes no workflow file, but the workflows may run any of its code."];
  const diffs = files.map(async (file) => {
    const rows = await numberedDiff(review.session.source.contents, changes, file, 3);
    return [
      "",
      `@ ${file.path} (${file.status})`,
      ...(rows.length > 0 ? rows.map(({ text }) => text) : [" No text to show."]),
    ];
  });
  return [` It changes ${counted(files.length, "workflow file")}:`, ...(await Promise.all(diffs)).flat()];
}

async function approve(editor: Editor, review: ActiveReview): Promise<void> {
  const { waitingRuns, checks } = await statusForRunning(editor, review);
  if (waitingRuns.length === 0) throw new Failure("usage", "No run awaits approval.");
  const pr = review.requirePullRequest();
  const changes = await review.wholeDiff();
  if (changes.head !== pr.head)
    throw new Failure("usage", "The diff of the newest push has not loaded; R tries again.");
  const names = [...new Set(waitingRuns.map(({ name }) => name))].join(", ");
  const isApproved = await showLines(editor, {
    id: "approve-runs",
    title: `Run ${pr.author}'s code at ${shortSha(pr.head)}?`,
    lines: [` Awaiting approval: ${names}`, ...(await workflowChanges(review, changes))],
    approval: { does: "Approve the runs", hint: "approve" },
  });
  if (!isApproved) return;
  const { approved, problems } = await approveRuns(review.github, pr, waitingRuns);
  if (approved.length === 0) throw new Failure("refused", `${problems.join(" ")} Try the browser.`);
  const next = problems.length > 0 ? `. ${problems.join(" ")}` : "; you will be told the result.";
  editor.notify(`Approved ${approved.join(", ")}${next}`, problems.length > 0 ? "WARN" : "INFO");
  await review.session.reload().catch(orElse(undefined));
  watch(editor, review, checks);
}

/** The footer hints at a key only while it has something to do. */
export function checkKeys<Item>(editor: Editor, review: ActiveReview, status?: MergeStatus): Key<Item>[] {
  if (!review.pullRequest) return [];
  const { checks = [], waitingRuns = [] } = status ?? {};
  const isRunning = checks.some(({ outcome, absence }) => outcome === "pending" && !absence);
  const hint = (word: string, isDue: boolean): string | undefined => (isDue && mayWrite(status) ? word : undefined);
  return [
    {
      lhs: "F",
      does: "Rerun the failed jobs",
      hint: hint(
        "rerun",
        checks.some((check) => needsRerun(check) && check.runId),
      ),
      run: () => rerun(editor, review),
    },
    {
      lhs: "A",
      does: "Approve the runs that await it",
      hint: hint("approve runs", waitingRuns.length > 0),
      run: () => approve(editor, review),
    },
    {
      lhs: "W",
      does: "Watch the checks, or stop",
      hint: review.stateFor(newWatch).stop ? "stop watching" : isRunning ? "watch" : undefined,
      run: () => toggleWatch(editor, review),
    },
  ];
}
