import { setTimeout as sleep } from "node:timers/promises";
import { Failure, orElse } from "../../../base/failure.ts";
import { counted } from "../../../base/plain-text.ts";
import { checkedOutCommit } from "../../../git/jj.ts";
import { shortSha } from "../../../review/lines/anchor.ts";
import { pendingReview, type Verdict } from "../../../review/model/pull-request.ts";
import { VERDICT_LABELS } from "../../../review/writes/write.ts";
import { changesSince, SINCE_REVIEW } from "../../../session/compare/scopes.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Action, Editor, Invocation } from "../../core/editor.ts";
import { commitsBehind } from "../../core/notices.ts";
import { startedTracker } from "../progress/state.ts";
import { compose } from "./composer.ts";

const ANALYSIS_WAIT_MS = 1000;

/** The head that a verdict or merge is about. If it has changes that the user has not read, they are asked. */
export async function confirmHead(editor: Editor, review: ActiveReview, verb: string): Promise<string | undefined> {
  await review.session.loaded();
  const { head } = review.state.pr;
  const behind = await commitsBehind(review);
  const { seenHead = head } = review;
  const hasUnreadSince = async (earlier?: string): Promise<boolean> =>
    !earlier || !(await hasReadSince(editor, review, earlier).catch(orElse(false)));
  let doubt: string | undefined;
  if (head !== seenHead && (await hasUnreadSince(seenHead)))
    doubt = `The PR moved from ${shortSha(seenHead)} to ${shortSha(head)} during your review.`;
  else if (
    behind > 0 &&
    (await hasUnreadSince(review.parts.checkout.origin?.sha ?? (await checkedOutCommit(review.repository.git))))
  )
    doubt = `Your checkout lacks ${counted(behind, "commit")} of the PR.`;
  if (doubt && !(await editor.confirm(doubt, `${verb} ${shortSha(head)} anyway`))) return undefined;
  review.seenHead = head;
  return head;
}

/** Whether the user has read each file that the author changed after an earlier head. */
async function hasReadSince({ host }: Editor, review: ActiveReview, earlier: string): Promise<boolean> {
  const { trackerOf } = await import("../progress/tracking.ts");
  const whole = await review.wholeDiff();
  const { comparison, warning } = await changesSince({ head: earlier, at: Date.now() }, whole, review.session.source);
  const tracker = trackerOf(host, review);
  const readings = [await tracker.whole(), ...(review.scope?.kind === SINCE_REVIEW ? [await tracker.analysed()] : [])];
  const isRead = ({ path }: { path: string }): boolean =>
    readings.some((reading) => {
      const file = reading.comparison.to === whole.head ? reading.file(path) : undefined;
      // A file with no lines to show, such as an image, is read once it is marked viewed.
      return file && (file.parts.length > 0 ? file.unreadLines === 0 : review.state.viewed.includes(path));
    });
  return !warning && comparison.files.every(isRead);
}

export const submit: Action = async (editor, call) => {
  const review = await editor.review();
  if (!review.pullRequest) return submitRound(editor, review, call);
  const asked = await confirmHead(editor, review, "Review");
  if (!asked) return;
  // The refresh runs while the user picks the verdict.
  const refreshed = review.refresh();
  const { pr, viewer, outbox } = review.state;
  const earlier = outbox.findLast(({ write }) => write.kind === "submit");
  if (earlier && !earlier.refusal)
    throw new Failure("usage", "Your review is already on its way; see :FudeReviewOutbox.");
  const verdicts = Object.entries(VERDICT_LABELS).map(([verdict, label]) => [label, verdict as Verdict] as const);
  // GitHub takes no other verdict from the author.
  const verdict =
    pr.author === viewer ? "COMMENT" : await editor.select(`Submit your review of ${review.name}`, verdicts);
  await refreshed;
  if (!verdict) return;
  const head = review.state.pr.head === asked ? asked : await confirmHead(editor, review, "Review");
  if (!head) return;
  const { state } = review.requirePullRequest();
  if (state !== "OPEN" && !(await editor.confirm(`${review.name} is ${state.toLowerCase()}.`, "Review it anyway")))
    return;
  const unread = verdict === "APPROVE" ? await unreadNotice(review) : undefined;
  const initial = earlier?.write.kind === "submit" ? earlier.write.body : pendingReview(review.state)?.body;
  await compose(editor, review, {
    target: { kind: "submit" },
    initial,
    review: { verdict, head, whileOpen: state === "OPEN" || undefined },
    replaces: earlier?.id,
    unread,
  });
  if (unread) editor.notify(unread, "WARN");
};

async function submitRound(editor: Editor, review: ActiveReview, { bang, context }: Invocation): Promise<void> {
  const { previewRound, sendRound, treeOnScreen } = await import("../rounds/send.ts");
  const head = treeOnScreen(review, context);
  const target = { kind: "submit" } as const;
  // A summary that was begun and kept must not be left behind by the quick way.
  if (bang && !review.session.drafts.find(target)) return sendRound(editor, review, head, "");
  await compose(editor, review, { target, round: { head, ...(await previewRound(review)) } });
}

/** A verdict does not wait long for the analysis. Without it, every line of a file that is not viewed may be unread. */
async function unreadNotice(review: ActiveReview): Promise<string | undefined> {
  const analysed = startedTracker(review)
    ?.whole()
    .catch(() => undefined);
  const whole = await Promise.race([analysed, sleep(ANALYSIS_WAIT_MS, undefined, { ref: false })]);
  if (whole) {
    const { read, total } = whole.progress;
    return read < total ? `${total - read} of ${counted(total, "line")} unread.` : undefined;
  }
  const unviewed = review.whole?.files.filter(({ path }) => !review.state.viewed.includes(path)) ?? [];
  const lines = unviewed.reduce((sum, { additions, deletions }) => sum + additions + deletions, 0);
  return lines > 0 ? `Up to ${counted(lines, "line")} unread.` : undefined;
}
