import type { Anchor } from "../lines/anchor.ts";
import type { HunkSpan } from "../lines/patch.ts";

export interface RepositoryName {
  host: string;
  owner: string;
  name: string;
}

/** What is under review: a pull request, or the work tree of a local review. */
export interface ReviewedChange {
  id: string;
  title: string;
  body: string;
  author: string;
  createdAt: string;
  baseRef: string;
  headRef: string;
  head: string;
  /** A commit of the base branch. Its merge base with `head` is where the change starts. */
  baseTip: string;
  changedFiles: number;
  commitCount: number;
}

export interface PullRequest extends ReviewedChange {
  number: number;
  url: string;
  state: "OPEN" | "CLOSED" | "MERGED";
  isDraft: boolean;
  /** Absent when the head is in the base repository, or its fork was deleted. */
  fork?: { owner: string; name: string };
  isCrossRepository: boolean;
  labels: string[];
  assignees: string[];
}

export function isPullRequest(change: ReviewedChange): change is PullRequest {
  return "number" in change;
}

/** `pending` is a draft on GitHub; `unsent` and `refused` are still in the outbox. */
export type CommentState = "published" | "pending" | "unsent" | "refused";

export interface Comment {
  id: string;
  author: string;
  isBot: boolean;
  /** As GitHub holds it. Pass it through `plainLines` before showing it. */
  body: string;
  createdAt: string;
  updatedAt: string;
  url: string;
  mine: boolean;
  state: CommentState;
  reviewId?: string;
  /** Why a maintainer hid it. */
  minimized?: string;
}

export interface Thread {
  id: string;
  /** At the current head, or at the original commit once the thread is outdated. */
  anchor: Anchor;
  /** Where it was written, if GitHub has carried it to a later head. */
  written?: Anchor;
  /** The line that GitHub reports, which is absent or stale on an outdated thread. */
  reportedLine?: number;
  /** Patch lines (` `, `+` or `-` first) of the thread's side, ending on its last line as first commented. */
  excerpt: string[];
  isResolved: boolean;
  resolvedBy?: string;
  isOutdated: boolean;
  /** Whether the viewer may resolve or reopen it. */
  canResolve: boolean;
  /** Names an answer of the user's agent that is kept in sight: one of this round, or one that was never seen. */
  answerId?: string;
  /** It went to the agent in a round, and has no answer. */
  isAwaited?: boolean;
  comments: Comment[];
}

export type Verdict = "COMMENT" | "APPROVE" | "REQUEST_CHANGES";

export interface Review extends Omit<Comment, "state"> {
  state: "PENDING" | "COMMENTED" | "APPROVED" | "CHANGES_REQUESTED" | "DISMISSED";
  submittedAt?: string;
  commit?: string;
}

export const REVIEW_STATE_OF = {
  COMMENT: "COMMENTED",
  APPROVE: "APPROVED",
  REQUEST_CHANGES: "CHANGES_REQUESTED",
} as const satisfies Record<Verdict, Review["state"]>;

export interface ChangedFile {
  path: string;
  oldPath?: string;
  status: "added" | "deleted" | "modified" | "renamed";
  additions: number;
  deletions: number;
  /** The kind of change, set where the line counts alone would mislead. */
  note?: "binary" | "empty" | "mode" | "line endings" | "submodule" | "symlink";
  /** The old and the new mode, if they differ. Only git tells them. */
  modes?: [string, string];
  /** Git's id for the new side of a binary file or submodule, which has no text to know it by. */
  blob?: string;
  /** The hunks of GitHub's own patch, which decide what lines take comments. */
  hunks?: HunkSpan[];
}

export interface Commit {
  sha: string;
  parents: string[];
  subject: string;
  body: string;
  author: string;
}

/** What differs between two versions of the repository. */
export interface Changes {
  base: string;
  head: string;
  files: ChangedFile[];
  /** Oldest first. */
  commits: Commit[];
}

export interface Annotation {
  anchor: Anchor;
  level: "FAILURE" | "WARNING" | "NOTICE";
  message: string;
  /** It opens no fold, and shows only while its line does. */
  isQuiet?: boolean;
}

export interface Check {
  name: string;
  workflow?: string;
  outcome: "failed" | "pending" | "cancelled" | "passed" | "skipped";
  url?: string;
  summary?: string;
  /** Set for an Actions job, which has a log. */
  jobId?: number;
  /** The workflow run of an Actions job. */
  runId?: number;
  isRequired?: boolean;
  /** Why GitHub does not list it. Such a check counts as pending. */
  absence?: "awaits approval" | "has not reported";
  /** Set for a run that awaits approval and that a review or comment started. */
  followsReview?: boolean;
  annotations: Annotation[];
}

export const REACTIONS = {
  THUMBS_UP: "👍",
  THUMBS_DOWN: "👎",
  LAUGH: "😄",
  HOORAY: "🎉",
  CONFUSED: "😕",
  HEART: "💖",
  ROCKET: "🚀",
  EYES: "👀",
} as const;

export interface Reaction {
  content: keyof typeof REACTIONS;
  count: number;
  mine: boolean;
}

/** Everything known of a review at one moment. */
export interface Snapshot<Change extends ReviewedChange = PullRequest> {
  pr: Change;
  viewer: string;
  threads: Thread[];
  /** Comments on the PR as a whole. */
  conversation: Comment[];
  reviews: Review[];
  /** Absent until it has loaded. */
  changes?: Changes;
  viewed: string[];
  changedSinceViewed: string[];
  /** In a local review, those of `viewed` that another tool or an older release has marked. */
  viewedElsewhere?: string[];
  checks: Check[];
  requestedReviewers: string[];
  /** Features that this token or server cannot give, one line each. */
  notices: string[];
  /** When the last whole load began, in ms. Writes delivered since may be missing from it. */
  fetchedAt: number;
}

/** The most files, threads or commits that a review holds. */
export const ITEM_LIMIT = 10_000;

export function blankSnapshot<Change extends ReviewedChange>(pr: Change, viewer: string): Snapshot<Change> {
  const lists = { threads: [], conversation: [], reviews: [], viewed: [], changedSinceViewed: [], checks: [] };
  return { pr, viewer, ...lists, requestedReviewers: [], notices: [], fetchedAt: 0 };
}

export function pendingReview({ reviews }: Pick<Snapshot, "reviews">): Review | undefined {
  return reviews.find((review) => review.mine && review.state === "PENDING");
}

/** The number that REST and other tools know a comment or review by. It ends the URL on every GitHub version. */
export function databaseId({ url }: { url: string }): string | undefined {
  return /#[^#\d]+(\d+)$/.exec(url)?.[1];
}

/** The snapshot of any source. */
export type AnySnapshot = Snapshot<ReviewedChange>;
