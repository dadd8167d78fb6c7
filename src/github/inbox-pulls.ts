// What the inbox's rows show.
import * as z from "zod/mini";
import type { Failure } from "../base/failure.ts";
import type { InboxPull } from "../review/model/inbox.ts";
import { Batches } from "./batches.ts";
import type { GitHub } from "./client.ts";
import { actor, GHOST } from "./comments.ts";
import { loadRowStatuses, type Row } from "./inbox-status.ts";
import { nodesOf } from "./paging.ts";

const REVIEW = "id state submittedAt author { login } comments(first: 1) { nodes { replyTo { viewerDidAuthor } } }";

const FIELDS = `number url title state isDraft isCrossRepository createdAt updatedAt headRefOid headRefName baseRefName
  additions deletions changedFiles author { login } repository { name owner { login } } reviewDecision
  reviewThreads { totalCount }
  reviewRequests(first: 20) { totalCount nodes { requestedReviewer { ... on Actor { login } } } }
  latestOpinionatedReviews(first: 20) { nodes { state author { login } } }
  pending: reviews(states: PENDING, author: $viewer, first: 1) { nodes { comments { totalCount } } }
  mine: reviews(author: $viewer, last: 10) { nodes { ${REVIEW} body commit { oid } } }
  recent: reviews(last: 10) { nodes { ${REVIEW} } }
  comments(last: 10) { nodes { createdAt author { login } } }
  commits(last: 1) { nodes { commit { statusCheckRollup { state } } } }`;

const count = z.nullish(z.object({ totalCount: z.number() }));
const review = z.object({
  id: z.string(),
  state: z.string(),
  submittedAt: z.nullish(z.string()),
  author: actor,
  comments: nodesOf(z.object({ replyTo: z.nullish(z.object({ viewerDidAuthor: z.boolean() })) })),
});
const countedList = <T>(node: z.ZodMiniType<T>) =>
  z.nullish(z.object({ totalCount: z.number(), nodes: z.nullish(z.array(z.nullable(node))) }));
const headCommit = z.object({ statusCheckRollup: z.nullish(z.object({ state: z.string() })) });

const pullNode = z.object({
  id: z.string(),
  number: z.number(),
  url: z.string(),
  title: z.string(),
  state: z.enum(["OPEN", "CLOSED", "MERGED"]),
  isDraft: z.boolean(),
  createdAt: z.string(),
  updatedAt: z.string(),
  headRefOid: z.string(),
  headRefName: z.string(),
  baseRefName: z.string(),
  isCrossRepository: z.boolean(),
  additions: z.number(),
  deletions: z.number(),
  changedFiles: z.number(),
  author: actor,
  repository: z.object({ name: z.string(), owner: z.object({ login: z.string() }) }),
  reviewDecision: z.nullish(z.string()),
  reviewThreads: count,
  reviewRequests: countedList(z.object({ requestedReviewer: z.nullish(z.object({ login: z.optional(z.string()) })) })),
  latestOpinionatedReviews: nodesOf(z.object({ state: z.string(), author: actor })),
  pending: nodesOf(z.object({ comments: count })),
  mine: nodesOf(z.extend(review, { body: z.string(), commit: z.nullish(z.object({ oid: z.string() })) })),
  recent: nodesOf(review),
  comments: nodesOf(z.object({ createdAt: z.string(), author: actor })),
  commits: nodesOf(z.object({ commit: z.nullish(headCommit) })),
});
type PullNode = z.infer<typeof pullNode>;
/** Fifty PRs with their reviews and rollups are known to stay inside GitHub's ten seconds. */
const ROWS = { name: "InboxPulls", fields: FIELDS, node: pullNode, size: 25 };

export interface InboxPulls {
  /** Without any that are gone. */
  pulls: InboxPull[];
  /** The ids that could not be loaded, and why. */
  missed: string[];
  failure?: Failure;
  /** What the rows lack. */
  gaps: string[];
}

/** `known` are the rows of an earlier load, by id. */
export async function loadInboxPulls(
  github: GitHub,
  ids: string[],
  viewer: string,
  known: Record<string, InboxPull> = {},
): Promise<InboxPulls> {
  const { host } = github.repository;
  const batches = new Batches(github, viewer);
  const { nodes, missed, failure } = await batches.load(ROWS, ids);
  const rows = [...nodes.values()].flatMap((node): Row[] => {
    const { id, isCrossRepository, repository } = node;
    const checks = checksOf(node);
    const isMine = node.author?.login === viewer;
    const isStillGreen = checks === "passed" && known[id]?.checks === "passed" && known[id].head === node.headRefOid;
    if (node.state !== "OPEN" || (isStillGreen && !isMine)) return [];
    return [
      {
        id,
        isMine,
        isCrossRepository,
        checks,
        base: `${repository.owner.login}/${repository.name} ${node.baseRefName}`,
      },
    ];
  });
  const gaps = new Set<string>();
  const statuses = await loadRowStatuses(batches, rows, ({ kind, message }) =>
    gaps.add(
      kind === "refused"
        ? `${host} does not tell which checks are required, or whether a PR can merge.`
        : `Checks and merge states may be wrong: ${message}`,
    ),
  );
  const pulls = [...nodes.values()].map((node) => ({ ...toPull(node, host, viewer), ...statuses.get(node.id) }));
  return { pulls, missed, failure, gaps: [...gaps] };
}

function toPull(node: PullNode, host: string, viewer: string): InboxPull {
  const { id, number, url, title, state, isDraft, createdAt, updatedAt, additions, deletions, changedFiles } = node;
  const asked = node.reviewRequests?.nodes?.map((request) => request?.requestedReviewer?.login) ?? [];
  const myReview = node.mine.findLast(
    (one) =>
      one.state !== "PENDING" &&
      (one.state !== "COMMENTED" || one.body.trim() || one.comments.some(({ replyTo }) => !replyTo)),
  );
  return {
    ...{ id, number, url, title, state, isDraft, createdAt, updatedAt, additions, deletions, changedFiles },
    repository: { host, owner: node.repository.owner.login, name: node.repository.name },
    author: node.author?.login ?? GHOST,
    head: node.headRefOid,
    headRef: node.headRefName,
    threadCount: node.reviewThreads?.totalCount ?? 0,
    checks: checksOf(node),
    decision: decisionOf(node),
    awaitsReviewers: Boolean(node.reviewRequests?.totalCount),
    owesChanges: node.latestOpinionatedReviews.some(
      (one) => one.state === "CHANGES_REQUESTED" && !asked.includes(one.author?.login ?? GHOST),
    ),
    myReview: myReview && { id: myReview.id, commit: myReview.commit?.oid },
    isAnswered: isAnswered(node, viewer),
    pendingComments: node.pending[0]?.comments?.totalCount ?? 0,
  };
}

/** GitHub gives no decision where no rule asks for reviews, so the reviews themselves are counted then. */
function decisionOf({ reviewDecision, latestOpinionatedReviews }: PullNode): InboxPull["decision"] {
  const states = reviewDecision ? [reviewDecision] : latestOpinionatedReviews.map(({ state }) => state);
  if (states.includes("CHANGES_REQUESTED")) return "changes-requested";
  if (states.includes("APPROVED")) return "approved";
  return reviewDecision ? "required" : undefined;
}

function checksOf({ commits }: PullNode): InboxPull["checks"] {
  const state = commits[0]?.commit?.statusCheckRollup?.state;
  if (state === "FAILURE" || state === "ERROR") return "failed";
  if (!state) return undefined;
  return state === "SUCCESS" ? "passed" : "pending";
}

function isAnswered({ mine, recent, comments, author }: PullNode, viewer: string): boolean {
  const times = mine.flatMap(({ submittedAt }) => submittedAt ?? []);
  if (times.length === 0) return false;
  for (const comment of comments) if (comment.author?.login === viewer) times.push(comment.createdAt);
  const isLater = (time?: string | null): boolean => times.every((own) => own < (time ?? ""));
  const isAuthors = (one: { author?: { login: string } | null }): boolean => one.author?.login === author?.login;
  const repliesToMe = (one: PullNode["recent"][number]): boolean =>
    one.comments.some(({ replyTo }) => replyTo?.viewerDidAuthor);
  // An author's lone reply in someone else's thread is no answer to the viewer.
  const isLoneReply = (one: PullNode["recent"][number]): boolean => one.comments.some(({ replyTo }) => replyTo);
  return (
    recent.some((one) => isLater(one.submittedAt) && (repliesToMe(one) || (isAuthors(one) && !isLoneReply(one)))) ||
    comments.some((one) => isLater(one.createdAt) && isAuthors(one))
  );
}
