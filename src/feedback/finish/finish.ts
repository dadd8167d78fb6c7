import type { Progress } from "../../base/progress.ts";
import { treePatch } from "../../git/diff.ts";
import { COPILOT } from "../../github/details.ts";
import type { Snapshot } from "../../review/model/pull-request.ts";
import type { Lease } from "../../session/checkout/lease.ts";
import type { WatchOptions } from "../../session/merging/watch.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { digest } from "../../store/files.ts";
import { type FeedbackItem, pointIds } from "../collect/item.ts";
import { outcomeFor, type UnclearFailure } from "../fix/validation.ts";
import { ClaimChecker, holds } from "../links/claims.ts";
import { type Accepting, type Fixes, findFixes, recordLinks } from "../links/fixes.ts";
import { type ShownProposal, shownProposals } from "../links/shown.ts";
import { decisionOn } from "../round/decision.ts";
import { withFeedbackLock } from "../round/journal.ts";
import { Posts } from "../round/posts.ts";
import { type ResumedRound, resumeRound } from "../round/resume.ts";
import { Round } from "../round/round.ts";
import { Answering } from "./answering.ts";
import { checksOfPush, readChecks } from "./checks.ts";
import { type CommitOptions, type CommitStep, gitSteps, missingFiles, type PushStep } from "./outgoing.ts";
import { publish } from "./publish.ts";
import { type LeftOpen, type Replies, type ShownAnswer, shownAnswer } from "./replies.ts";
import { type RoundSummary, roundReport } from "./report.ts";
import { hasOurReview, requireNoPendingReview } from "./review.ts";
import { type AnswerStep, NOTHING_SENT, type RequestStep, type Sent, send, stepsFor } from "./send.ts";

/** What the user approves, and what is then run. After the push, replies that are no longer true drop out. */
export type Step = CommitStep | PushStep | AnswerStep | RequestStep | { kind: "report" };

export interface FinishPreview {
  /** To be committed, and exactly how. */
  files: string[];
  commits: { message: string; files: string[] }[];
  diff?: string;
  /** A short digest of the diff and the proposals, which `--accept` takes. */
  version?: string;
  proposals: ShownProposal[];
  /** Those of `files` with proposed changes that are on no commented lines. */
  unexplained_files: string[];
  /** With changes that are not to be committed, although the fixes seem to need them. */
  missing_files: string[];
  /** The user's own commits that the push takes along. */
  other_commits: string[];
  force_push?: Lease;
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

export interface FinishOptions extends Progress, CommitOptions {
  validate?: string;
  /** By default, approving accepts all proposals. */
  accepting?: Accepting;
  /** Pushes a rewritten branch even if it has no fix. */
  forceWithLease?: boolean;
  /** Also posts the summary, as a numbered round. */
  report?: boolean;
  requestReview?: boolean;
  /** Waits for the checks of the push, or with nothing to send for those of the PR's head. */
  watch?: WatchOptions;
  /** Asked before anything is committed, pushed or posted, and again about a validation that is unclear. */
  approve(preview: FinishPreview, steps: Step[]): Promise<boolean>;
  /** Is given what the preview was made from, so that single proposals can be accepted as they were shown. */
  onFound?(fixes: Fixes): void;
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

/** Those who have reviewed. Of the bots, only Copilot can be asked. */
function reviewersOf({ reviews, pr, viewer }: Snapshot): string[] {
  const submitted = reviews.filter(({ state, isBot, author }) => state !== "PENDING" && (!isBot || author === COPILOT));
  return [...new Set(submitted.map(({ author }) => author))].filter(
    (one) => ![pr.author, viewer, "ghost"].includes(one),
  );
}

async function pushAndReply(
  resumed: ResumedRound,
  options: FinishOptions,
): Promise<FinishReport & { isDeclined?: true }> {
  const { round, posts, plan, checkout, drift } = resumed;
  const { source, state } = round;
  const { head } = source.snapshot.pr;
  const { accepting = "all" } = options;
  requireNoPendingReview(source, posts);
  const fixes = await findFixes(round, plan, checkout, accepting);
  const { candidates } = fixes;
  options.onFound?.(fixes);
  const hasWork = checkout.repository && (fixes.unsent.length > 0 || (checkout.isRewritten && options.forceWithLease));
  const job = hasWork && candidates ? { ...resumed, checkout, fixes, candidates } : undefined;
  const outgoing = job ? await gitSteps(job, options) : [];
  const answering = new Answering(round, plan, posts, (items, version) =>
    new ClaimChecker(source, state, plan, version).check(items, fixes.byPoint),
  );
  const approved = await answering.claimsAt(job ? { head: checkout.head, tree: fixes.tree } : { head, tree: head });
  const planned = answering.repliesFor(approved);
  const requestsAt = (commit: string): RequestStep[] =>
    (options.requestReview ? reviewersOf(source.snapshot) : [])
      .map((login) => ({ kind: "request-review" as const, login, key: `request ${login} ${commit}` }))
      .filter(({ key }) => !posts.made(key));
  const summaryOf = async ({ answers, left_open }: Replies, version?: string) => {
    const commit = Object.values(state.pushed).at(-1) ?? state.ownPush;
    const validation = await outcomeFor(round, version ?? commit);
    return {
      answers: answers.map(shownAnswer),
      left_open,
      commit,
      pushed: commit ? commit === state.ownPush : undefined,
      validation,
    };
  };
  const summary = await summaryOf(planned, job?.fixes.tree);
  const hasSent = summary.commit || planned.answers.some(({ item }) => posts.hasBegun(item));
  const writes = [...stepsFor(posts, planned.answers), ...requestsAt(outgoing.length > 0 ? "" : head)];
  const mayReport = options.report && planned.answers.length > 0;
  const reports = mayReport && (job || writes.length > 0 || (hasSent && !posts.made(reportKey(resumed))));
  const steps: Step[] = [...outgoing, ...writes, ...(reports ? [{ kind: "report" as const }] : [])];

  const git = checkout.repository?.git;
  const commits = outgoing.filter((step) => step.kind === "commit");
  const push = outgoing.find((step) => step.kind === "push");
  const diff = git && commits.length > 0 ? await treePatch(git, checkout.head, fixes.tree) : undefined;
  const needed =
    job && git && fixes.kept.length > 0 ? missingFiles(job, await treePatch(git, state.base, fixes.tree)) : [];
  const missing_files = [...new Set([...needed, ...(accepting === "none" ? [] : fixes.keptBeside)])];
  const proposals = await shownProposals(round, fixes);
  const unexplained = accepting === "all" ? [...fixes.proposals.values()].flatMap((one) => one.unexplained) : [];
  const doubts = [diff ?? [], missing_files, proposals.map((one) => JSON.stringify(one))].flat();
  const preview: FinishReport = {
    files: Object.keys(job ? fixes.entries : {}),
    commits: commits.map(({ message, files }) => ({ message, files })),
    diff,
    version: doubts.length > 0 ? digest(doubts.join("\0")).slice(0, 12) : undefined,
    proposals,
    unexplained_files: [...new Set(unexplained)],
    missing_files,
    other_commits: push?.commits ?? [],
    force_push: push?.lease,
    ...summary,
    ...(push ? { ci: "pending", checks: [] } : await readChecks(source, head)),
    uncommitted_files: fixes.kept.map(({ path }) => path),
    unplanned: drift.unplanned,
    replies: steps.filter(({ kind }) => kind === "reply").length,
    resolutions: steps.filter(({ kind }) => kind === "resolve").length,
    ...NOTHING_SENT,
    ran: false,
  };
  if (steps.length === 0 && !job && !hasOurReview(source, posts)) return preview;
  if (!(await options.approve(preview, steps))) return { ...preview, isDeclined: true };

  const accepted = [...fixes.proposals].flatMap(([id, { kind }]) =>
    accepting === "all" && kind === "other" ? id : [],
  );
  const marked = recordLinks(round, fixes, accepted);
  const fixCommits = [...approved.values()].flatMap((claim) => (claim.status !== "held" && claim.commit) || []);
  const allowFailing = (failing: UnclearFailure) => options.approve({ ...preview, failing }, steps);
  const pushed = job
    ? await publish({ ...job, plan: marked }, outgoing, { ...options, accepting, fixCommits, allowFailing })
    : head;
  if (!pushed) return { ...preview, isDeclined: true };
  round.save({ head: pushed, isSending: true });

  const claims = await answering.recheck(approved, pushed);
  for (const id of fixes.unsent.flatMap(pointIds)) if (holds(claims, id)) state.pushed[id] = pushed;
  round.save();
  const replies = answering.repliesFor(claims);
  const sent = await send(source, posts, [...stepsFor(posts, replies.answers), ...requestsAt(pushed)], options);
  const open = proposals.filter(({ accepted }) => !accepted);
  return { ...preview, ...(await summaryOf(replies)), ...sent, proposals: open, diff: undefined, ran: true };
}

/** The key depends only on the plan and what was pushed, so that a change on the PR alone causes no second report. */
function reportKey({ round: { state }, plan }: Pick<ResumedRound, "round" | "plan">): string {
  const pushes = (item: FeedbackItem) => [...new Set(pointIds(item).flatMap((id) => state.pushed[id] ?? []))];
  return `report ${state.items.map((item) => [decisionOn(plan, item).section, pushes(item)])}`;
}
