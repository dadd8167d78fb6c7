// What decides whether a PR can merge, and what this user may do about it.
import type { Check, PullRequest } from "./pull-request.ts";
import type { Stack } from "./stack.ts";

export const MERGE_METHODS = ["MERGE", "SQUASH", "REBASE"] as const;
export type MergeMethod = (typeof MERGE_METHODS)[number];

/** GitHub's own view of a PR at one moment. */
export interface MergeState extends Pick<PullRequest, "state" | "isDraft" | "head" | "baseRef"> {
  /** `unknown` while GitHub is still working it out. `blocked` names no rule. */
  verdict: "mergeable" | "blocked" | "behind" | "conflict" | "unknown";
  isReviewRequired: boolean;
  /** The reviewers with write access whose latest verdict is this. */
  approvedBy: string[];
  opposedBy: string[];
}

/** What one source of rules demands of a PR. */
export interface BranchRule {
  approvals?: number;
  needsCodeOwner?: boolean;
  needsLastPushApproved?: boolean;
  needsResolvedThreads?: boolean;
  checks?: string[];
  /** Set when the branch must be up to date: how many commits of the base it lacks. */
  behindBy?: number;
  methods?: MergeMethod[];
  needsQueue?: boolean;
  /** A demand that only GitHub can check, such as signed commits. */
  other?: string;
}

/** A workflow run that a maintainer has yet to approve: a fork's, or one that Copilot set off. */
export interface WaitingRun {
  id: number;
  name: string;
  url?: string;
  /** A review or a comment started it, so it is no test of the code. */
  followsReview: boolean;
}

export interface Settings {
  may: Record<"write" | "triage" | "update" | "close" | "reopen" | "updateBranch" | "bypass", boolean>;
  /** The one that the user took last comes first. */
  methods: MergeMethod[];
  deletesBranch: boolean;
  milestone?: string;
}

/** The two ways in which GitHub merges later by itself. */
export interface DeferredMerge {
  hasQueue: boolean;
  queued?: { position: number; seconds?: number };
  autoMerge?: { method: MergeMethod };
  mayEnableAutoMerge: boolean;
  mayDisableAutoMerge: boolean;
}

/** A part is absent if the server or the token does not give it, and `notices` then says why. */
export interface MergeStatus extends MergeState {
  number: number;
  rules: BranchRule[];
  /** With the required checks that never reported and the runs that await approval, both as pending. */
  checks: Check[];
  waitingRuns: WaitingRun[];
  /** Whether this user may merge in spite of the rules. */
  mayBypass: boolean;
  settings?: Settings;
  deferred?: DeferredMerge;
  /** Only one of GitHub's own, which changes what a merge does. */
  stack?: Stack;
  notices: string[];
  /** Those of the notices that mean that `checks` may lack some which have not begun. */
  absenceNotices: string[];
}

/** Whether the PR meets what these rules demand, as far as the status shows. */
export function meets(
  { approvedBy, opposedBy, checks }: Pick<MergeStatus, "approvedBy" | "opposedBy" | "checks">,
  rules: BranchRule[],
): boolean {
  const isUnpassed = ({ outcome }: Check): boolean => outcome !== "passed" && outcome !== "skipped";
  return !rules.some(
    ({ approvals = 0, checks: required = [], needsQueue }) =>
      needsQueue ||
      approvedBy.length < approvals ||
      (approvals > 0 && opposedBy.length > 0) ||
      checks.some((check) => required.includes(check.name) && isUnpassed(check)),
  );
}

export function allowedMethods({ settings, rules }: MergeStatus): MergeMethod[] {
  return (settings?.methods ?? MERGE_METHODS).filter((method) =>
    rules.every(({ methods }) => !methods || methods.includes(method)),
  );
}

/** GitHub's list of checks lacks those that have not begun, so by itself it can look green too early. */
export function withAbsentChecks(reported: Check[], rules: BranchRule[], waitingRuns: WaitingRun[]): Check[] {
  const required = new Set(rules.flatMap(({ checks = [] }) => checks));
  const missing = [...required].filter((name) => !reported.some((check) => check.name === name));
  const absent = [
    ...waitingRuns.map(({ name, url, followsReview }) => ({
      name,
      url,
      followsReview,
      absence: "awaits approval" as const,
    })),
    ...missing.map((name) => ({ name, isRequired: true, absence: "has not reported" as const })),
  ].map((check): Check => ({ ...check, outcome: "pending", annotations: [] }));
  const marked = reported.map((check) => ({ ...check, isRequired: required.has(check.name) }));
  const hasFailed = ({ outcome }: Check): boolean => outcome === "failed";
  return [...marked.filter(hasFailed), ...absent, ...marked.filter((check) => !hasFailed(check))];
}

/** A change of a PR's base or state, or a force-push. */
export interface PullEvent {
  at: string;
  actor?: string;
  /** What the actor did, such as "closed this". */
  text: string;
  isForcePush?: boolean;
}
