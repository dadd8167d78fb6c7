// Why a PR cannot merge. GitHub says only that it is blocked, so the reasons are derived from the rules.
import { counted } from "../../base/plain-text.ts";
import type { MergeStatus } from "./merging.ts";
import type { Check, Thread } from "./pull-request.ts";
import { mergedWith, type StackEntry } from "./stack.ts";

export interface Blocker {
  kind: "draft" | "conflict" | "behind" | "approvals" | "changes-requested" | "check" | "threads" | "unknown";
  message: string;
}

export interface MergeAnswer {
  canMerge: boolean;
  blockers: Blocker[];
  /** What speaks against a merge that no rule forbids. */
  warnings: Blocker[];
}

type Reason = Blocker & { blocks: boolean };

const CHECK_TROUBLE: Partial<Record<Check["outcome"], string>> = {
  failed: "failed",
  pending: "is running",
  cancelled: "was cancelled",
};
/** More optional checks than this with the same trouble are counted, not named. */
const NAMED_CHECKS = 3;

function reviewReasons({ rules, approvedBy, opposedBy, isReviewRequired, verdict }: MergeStatus): Reason[] {
  const needed = Math.max(0, ...rules.map(({ approvals = 0 }) => approvals));
  const isEnforced = verdict !== "mergeable";
  const reasons = opposedBy.map(
    (login): Reason => ({
      kind: "changes-requested",
      message: `${login} requested changes.`,
      blocks: needed > 0 || verdict === "blocked",
    }),
  );
  const lacking = (message: string): Reason[] => [{ kind: "approvals", message, blocks: true }, ...reasons];
  if (approvedBy.length < needed)
    return lacking(`It has ${approvedBy.length} of ${counted(needed, "required approval")}.`);
  if (!isReviewRequired || !isEnforced) return reasons;
  const whose = [
    rules.some(({ needsCodeOwner }) => needsCodeOwner) && "by a code owner",
    rules.some(({ needsLastPushApproved }) => needsLastPushApproved) && "of the last push",
  ].filter(Boolean);
  return lacking(`It needs an approval${whose.length > 0 ? ` ${whose.join(" or ")}` : ""}.`);
}

function checkReasons({ checks, rules, verdict, waitingRuns }: MergeStatus): Reason[] {
  // Where no rule could be read, any check may be the one that GitHub waits for.
  const mayBeRequired = verdict === "blocked" && rules.length === 0;
  const certain = checks.flatMap(({ name, outcome, absence, isRequired }): Reason[] => {
    const trouble = isRequired && (absence ?? CHECK_TROUBLE[outcome]);
    return trouble ? [{ kind: "check", message: `Required check ${name} ${trouble}.`, blocks: true }] : [];
  });
  // A run that awaits approval blocks only through a required check that it would report.
  const isAwaited = mayBeRequired || checks.some(({ absence }) => absence === "has not reported");
  const held = [...new Map(waitingRuns.map((run) => [run.name, run])).values()].map(
    ({ name, followsReview }): Reason => ({
      kind: "check",
      message: `Workflow ${name} awaits approval.`,
      blocks: verdict !== "mergeable" && isAwaited && !followsReview,
    }),
  );
  const optional = Object.entries(CHECK_TROUBLE).flatMap(([outcome, trouble]) => {
    const some = checks.filter((check) => check.outcome === outcome && !check.isRequired && !check.absence);
    return some.length > NAMED_CHECKS
      ? `Check ${some[0]?.name} ${trouble}, like ${some.length - 1} others.`
      : some.map(({ name }) => `Check ${name} ${trouble}.`);
  });
  return [
    ...certain,
    ...held,
    ...optional.map((message): Reason => ({ kind: "check", message, blocks: mayBeRequired })),
  ];
}

/** What keeps a PR lower in the stack from merging, and so this one too. */
function troubleBelow(entry: StackEntry): [Blocker["kind"], string] | undefined {
  if (entry.state === "CLOSED") return ["unknown", "is closed"];
  if (entry.isDraft) return ["draft", "is a draft"];
  if (entry.hasConflict) return ["conflict", "has a conflict"];
  if (!entry.isBlocked) return undefined;
  if (entry.decision === "CHANGES_REQUESTED") return ["changes-requested", "has changes requested"];
  if (entry.decision === "REVIEW_REQUIRED") return ["approvals", "needs an approval"];
  return entry.checks ? ["check", `is blocked, with a ${entry.checks} check`] : ["unknown", "is blocked"];
}

function stackReasons({ stack, number }: MergeStatus): Reason[] {
  return mergedWith(stack, number).flatMap((entry): Reason[] => {
    const trouble = troubleBelow(entry);
    const below = `#${entry.number}, below it in the stack,`;
    if (trouble) return [{ kind: trouble[0], message: `${below} ${trouble[1]}.`, blocks: true }];
    return entry.checks ? [{ kind: "check", message: `${below} has a ${entry.checks} check.`, blocks: false }] : [];
  });
}

/** `refusal` is why the PR must not be merged through GitHub at all. */
export function judgeMerge(status: MergeStatus, threads: Thread[], refusal?: string): MergeAnswer {
  const { state, isDraft, verdict, baseRef, rules, notices } = status;
  if (state !== "OPEN")
    return { canMerge: false, blockers: [{ kind: "unknown", message: `It is ${state.toLowerCase()}.` }], warnings: [] };
  const when = (holds: unknown, kind: Blocker["kind"], message: string, blocks = true): Reason[] =>
    holds ? [{ kind, message, blocks }] : [];
  const open = threads.filter(({ isResolved, comments }) => !isResolved && comments[0]?.state === "published").length;
  const own = [
    ...when(isDraft, "draft", "It is a draft."),
    ...when(verdict === "conflict", "conflict", `It conflicts with ${baseRef}.`),
    ...when(
      verdict === "behind" || (rules.some(({ behindBy }) => behindBy) && !status.deferred?.hasQueue),
      "behind",
      `It must be brought up to date with ${baseRef}.`,
    ),
    ...reviewReasons(status),
    ...checkReasons(status),
    ...when(
      open > 0 && rules.some(({ needsResolvedThreads }) => needsResolvedThreads),
      "threads",
      `${counted(open, "thread")} must be resolved.`,
    ),
  ];
  const suspects = [...new Set(rules.flatMap(({ other }) => other ?? []))].join(", ");
  const reasons = [
    ...when(refusal, "unknown", refusal ?? ""),
    ...own,
    ...when(
      verdict === "blocked" && !status.deferred?.queued && !own.some(({ blocks }) => blocks),
      "unknown",
      `GitHub blocks it by a rule that it does not name${suspects && `; the branch has rules on ${suspects}`}.`,
    ),
    ...when(verdict === "unknown", "unknown", "GitHub has not yet worked out whether it can merge."),
    ...stackReasons(status),
    ...notices.flatMap((notice) => when(true, "unknown", notice, false)),
  ];
  const those = (isBlocking: boolean): Blocker[] =>
    reasons.filter(({ blocks }) => blocks === isBlocking).map(({ kind, message }) => ({ kind, message }));
  return { canMerge: those(true).length === 0, blockers: those(true), warnings: those(false) };
}

/** The answer in a few words. */
export function mergeHeadline({ state, deferred }: MergeStatus, { canMerge, warnings }: MergeAnswer): string {
  if (state !== "OPEN") return state === "MERGED" ? "Merged" : "Closed without merging";
  const { queued, autoMerge } = deferred ?? {};
  const wait = queued?.seconds ? `, about ${Math.ceil(queued.seconds / 60)} min` : "";
  if (queued) return `In the merge queue at position ${queued.position}${wait}`;
  const answer = canMerge ? (warnings.length > 0 ? "Can merge, with warnings" : "Can merge") : "Cannot merge";
  return autoMerge ? `${answer}; auto-merge is on (${autoMerge.method.toLowerCase()})` : answer;
}
