import type { PullRequest } from "./pull-request.ts";

export interface StackEntry
  extends Pick<PullRequest, "number" | "title" | "state" | "isDraft" | "head" | "headRef" | "baseRef"> {
  decision?: string;
  /** Set unless all of its checks that have reported passed. */
  checks?: "failed" | "running";
  hasConflict: boolean;
  isBlocked: boolean;
  /** GitHub has not yet worked out whether it conflicts. */
  isUndecided: boolean;
  /** The PR that it stands on. */
  parent?: number;
}

export interface Stack {
  /** One of GitHub's own, where merging a PR merges those below it. Any other is a chain of separate PRs. */
  isNative: boolean;
  base: string;
  /** Bottom first. Several PRs may stand on one. */
  entries: StackEntry[];
}

export const hasUndecided = (stack?: Stack): boolean => stack?.entries.some((one) => one.isUndecided) ?? false;

/** The PRs that a merge of this one takes along. */
export function mergedWith(stack: Stack | undefined, number: number): StackEntry[] {
  if (!stack?.isNative) return [];
  const at = stack.entries.findIndex((entry) => entry.number === number);
  return stack.entries.slice(0, Math.max(0, at)).filter(({ state }) => state !== "MERGED");
}

type Branches = Pick<PullRequest, "headRef" | "baseRef">;

export function isGhstack({ headRef, baseRef }: Branches): boolean {
  return /^gh\/[^/]+\/\d+\/head$/.test(headRef) && baseRef === headRef.replace(/head$/, "base");
}

/** ghstack keeps the order only in the description, as a list with the newest first. This gives the bottom first. */
export function ghstackNumbers(body: string): number[] {
  const lines = body.split("\n").map((line) => /^\* (?:__->__ )?#(\d{1,9})\b/.exec(line)?.[1]);
  const first = lines.findIndex(Boolean);
  const end = lines.findIndex((number, at) => at > first && !number);
  return first < 0
    ? []
    : lines
        .slice(first, end < 0 ? undefined : end)
        .map(Number)
        .reverse();
}

/** Why a PR that a stacking tool made must not be merged through GitHub. */
export function stackRefusal(pr: Branches): string | undefined {
  if (isGhstack(pr)) return "ghstack made this PR, and its base is not the real one; land it with `ghstack land`.";
  if (/^spr\/.+\/[0-9a-f]{8}$/.test(pr.headRef))
    return "spr made this PR, and a merge on GitHub would break its stack; land it with `git spr merge`.";
  if (/^graphite-base\/\d+$/.test(pr.baseRef))
    return `Graphite has parked this PR on ${pr.baseRef}, which is not its real base; restack it with Graphite first.`;
  return undefined;
}

export function entryState({ state, isDraft, hasConflict, checks, decision, isBlocked }: StackEntry): string {
  if (state !== "OPEN") return state.toLowerCase();
  if (isDraft) return "draft";
  if (hasConflict) return "conflict";
  if (decision === "CHANGES_REQUESTED") return "changes";
  return checks ?? (isBlocked ? "blocked" : decision === "APPROVED" ? "approved" : "open");
}
