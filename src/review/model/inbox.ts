import type { RepositoryName, Review } from "./pull-request.ts";

/** An open PR, with as much as it takes to tell whose turn it is. */
export interface InboxPull {
  id: string;
  repository: RepositoryName;
  number: number;
  url: string;
  title: string;
  author: string;
  state: "OPEN" | "CLOSED" | "MERGED";
  isDraft: boolean;
  createdAt: string;
  updatedAt: string;
  head: string;
  headRef: string;
  additions: number;
  deletions: number;
  changedFiles: number;
  threadCount: number;
  /** Absent if it has none, or the token cannot read them. A required check that has not reported is pending. */
  checks?: "failed" | "pending" | "passed";
  decision?: "approved" | "changes-requested" | "required";
  /** Whether a workflow run awaits approval. */
  hasHeldRun?: boolean;
  /** Only of the viewer's own PRs, once GitHub has worked it out. */
  merge?: "clean" | "conflict" | "behind" | "blocked";
  /** Whether anyone's review is still asked for. */
  awaitsReviewers: boolean;
  /** Whether someone has asked for changes, and has not been asked to look again. */
  owesChanges: boolean;
  /** The viewer's last review, not counting those that GitHub makes of lone replies. */
  myReview?: Pick<Review, "id" | "commit">;
  /** Whether the PR's author has written, or anyone has replied in the viewer's threads, since the viewer last wrote. */
  isAnswered: boolean;
  /** The comments in the viewer's pending review. */
  pendingComments: number;
}

export const TURNS = {
  review: "Awaiting my review",
  changed: "Changed or answered since my review",
  mine: "Mine that need me",
  waiting: "Mine that wait",
  reviewed: "Reviewed, with no news",
};
export type Turn = keyof typeof TURNS;

/** How the viewer comes to be concerned. */
export type Role = "requested" | "reviewed" | "author";

export type Reason =
  | "asked again"
  | "new commits"
  | "answered"
  | "changes asked"
  | "check failed"
  | "conflict"
  | "behind"
  | "ready to merge"
  | "blocked"
  | "run awaits approval";

/** `reviewedHead` is the head that the viewer's last review was about. */
export function turnOf(pull: InboxPull, role: Role, reviewedHead?: string): { turn: Turn; reasons: Reason[] } {
  if (role === "author") return authorsTurn(pull);
  const news = reasonsThatHold({
    // A review loses its commit once a force-push has dropped it.
    "new commits": pull.myReview !== undefined && reviewedHead !== pull.head,
    answered: pull.isAnswered,
  });
  if (role === "requested") return { turn: "review", reasons: pull.myReview ? ["asked again", ...news] : news };
  return { turn: news.length > 0 ? "changed" : "reviewed", reasons: news };
}

function authorsTurn(pull: InboxPull): ReturnType<typeof turnOf> {
  const { decision, checks, merge, isDraft, awaitsReviewers } = pull;
  // GitHub calls a PR clean in a repository with no rules, however many reviews are still to come.
  const isReviewed = decision === "approved" || (!decision && !awaitsReviewers);
  const isDone = isReviewed && !isDraft && checks !== "pending" && checks !== "failed";
  const reasons = reasonsThatHold({
    "changes asked": pull.owesChanges,
    "check failed": checks === "failed",
    conflict: merge === "conflict",
    behind: isDone && merge === "behind",
    "ready to merge": isDone && merge === "clean",
    blocked: isDone && merge === "blocked",
    "run awaits approval": isDone && pull.hasHeldRun,
  });
  return { turn: reasons.length > 0 ? "mine" : "waiting", reasons };
}

function reasonsThatHold(reasons: Partial<Record<Reason, boolean>>): Reason[] {
  return (Object.keys(reasons) as Reason[]).filter((reason) => reasons[reason]);
}
