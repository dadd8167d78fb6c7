import type { Progress } from "../../base/progress.ts";
import type { WatchOptions } from "../../session/merging/watch.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { type FeedbackItem, pointIds } from "../collect/item.ts";
import { ClaimChecker, holds } from "../fix/claims.ts";
import { separableFixes } from "../fix/find-fixes.ts";
import { outcomeFor, type UnclearFailure } from "../fix/validation.ts";
import { withFeedbackLock } from "../journal.ts";
import { decisionOn } from "../plan/decision.ts";
import { type ResumedRound, resumeRound } from "../resume.ts";
import { Round } from "../round.ts";
import { Answering } from "./answering.ts";
import { checksOfPush, readChecks } from "./checks.ts";
import { Posts, requireNoPendingReview } from "./posts.ts";
import { NOTHING_OUTGOING, type Outgoing, outgoing, publish } from "./publish.ts";
import { type LeftOpen, type Replies, type ShownAnswer, shownAnswer } from "./replies.ts";
import { type RoundSummary, roundReport } from "./report.ts";
import { NOTHING_SENT, type Sent, stepsFor } from "./send.ts";

export interface FinishPreview extends Outgoing {
  /** Changed, and not to be committed. */
  uncommitted_files: string[];
  answers: ShownAnswer[];
  /** How many replies and resolutions are still to be made. */
  replies: number;
  resolutions: number;
  left_open: LeftOpen[];
  /** How many items of feedback arrived after the plan was made. */
  unplanned: number;
  /** Set when `approve` is called again, to ask whether to go on although validation fails. */
  failing?: UnclearFailure;
}

export interface FinishReport extends FinishPreview, RoundSummary, Sent {
  ran: boolean;
  report_id?: string;
}

interface FinishOptions extends Progress {
  validate?: string;
  /** Also posts the summary, as a numbered round. */
  report?: boolean;
  /** Waits for the checks of the push, or with nothing to send for those of the PR's head. */
  watch?: WatchOptions;
  /** Asked before anything is committed, pushed or posted, and again about a validation that is unclear. */
  approve(preview: FinishPreview): Promise<boolean>;
}

/** Commits the fixes, pushes, and only then replies and resolves. Run again, it does only what is left. */
export async function finishFeedback(source: GitHubSource, options: FinishOptions): Promise<FinishReport> {
  const { round, plan, sent } = await withFeedbackLock(source, async (journal) => {
    const resumed = await resumeRound(source, journal);
    return { ...resumed, sent: await pushAndReply(resumed, options) };
  });
  const { isDeclined, ...report } = sent;
  if (isDeclined || !(report.ran || options.watch)) return report;

  // Waiting can take an hour, so it holds no lock.
  const { head } = report.ran ? round.state : source.snapshot.pr;
  const { signal, onProgress } = options;
  const watch = options.watch && { signal, onProgress, ...options.watch };
  const result = { ...report, ...(await checksOfPush(source, head, { before: round.state.base, watch })) };
  if (!report.ran) return result;
  return withFeedbackLock(source, async (journal) => {
    const now = Round.open(source);
    const body = roundReport(source.snapshot, result);
    const canReport = options.report && report.problems.length === 0 && report.answers.length > 0;
    const posts = new Posts(source, journal, now.state.id);
    const report_id = canReport ? await posts.post(reportKey({ round, plan }), { kind: "comment", body }) : undefined;
    now.save({ isSending: false });
    return { ...result, report_id };
  });
}

async function pushAndReply(
  resumed: ResumedRound,
  options: FinishOptions,
): Promise<FinishReport & { isDeclined?: true }> {
  const { round, posts, plan, checkout, drift } = resumed;
  const { source, state } = round;
  const { head } = source.snapshot.pr;
  requireNoPendingReview(source);
  const fixes = await separableFixes(round, plan, checkout);
  const job = checkout.repository && fixes.unsent.length > 0 ? { ...resumed, checkout, fixes } : undefined;
  const afterPush = job ? { head: checkout.head, tree: fixes.tree } : { head, tree: head };
  const answering = new Answering(round, plan, posts, (items, version) =>
    new ClaimChecker(source, state, plan).check(items, version),
  );
  const approved = await answering.claimsAt(afterPush, fixes.claims);
  const planned = answering.repliesFor(approved);
  const steps = stepsFor(posts, planned.answers);
  const summaryOf = async ({ answers, left_open }: Replies, version?: string) => {
    const commit = Object.values(state.pushed).at(-1);
    return {
      answers: answers.map(shownAnswer),
      left_open,
      commit,
      validation: await outcomeFor(round, version ?? commit),
    };
  };
  const preview: FinishReport = {
    ...(job ? await outgoing(job) : NOTHING_OUTGOING),
    ...(await summaryOf(planned, job?.fixes.tree)),
    ...(afterPush.tree !== head ? { ci: "pending", checks: [] } : await readChecks(source, head)),
    uncommitted_files: fixes.kept.map(({ path }) => path),
    unplanned: drift.unplanned,
    replies: steps.filter(({ kind }) => kind === "reply").length,
    resolutions: steps.filter(({ kind }) => kind === "resolve").length,
    ...NOTHING_SENT,
    ran: false,
  };
  const hasSent = preview.commit || planned.answers.some(({ item }) => posts.hasBegun(item));
  const mustReport = options.report && hasSent && planned.answers.length > 0 && !posts.made(reportKey(resumed));
  if (!(job || steps.length > 0 || mustReport)) return preview;
  if (!(await options.approve(preview))) return { ...preview, isDeclined: true };

  const allowFailing = (failing: UnclearFailure): Promise<boolean> => options.approve({ ...preview, failing });
  const pushed = job ? await publish(job, { ...options, allowFailing }) : head;
  if (!pushed) return { ...preview, isDeclined: true };
  round.save({ head: pushed, isSending: true });

  const claims = await answering.recheck(approved, pushed);
  for (const id of fixes.unsent.flatMap(pointIds)) if (holds(claims, id)) state.pushed[id] ??= pushed;
  round.save();
  const replies = answering.repliesFor(claims);
  const sent = await answering.send(replies, options);
  return { ...preview, ...(await summaryOf(replies)), ...sent, diff: undefined, ran: true };
}

/** The key depends only on the plan and what was pushed, so that a change on the PR alone causes no second report. */
function reportKey({ round: { state }, plan }: Pick<ResumedRound, "round" | "plan">): string {
  const pushes = (item: FeedbackItem) => [...new Set(pointIds(item).flatMap((id) => state.pushed[id] ?? []))];
  return `report ${state.items.map((item) => [decisionOn(plan, item).section, pushes(item)])}`;
}
