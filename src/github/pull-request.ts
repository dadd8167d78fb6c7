import * as z from "zod/mini";
import { Failure, isFailure } from "../base/failure.ts";
import { type Comment, databaseId, type PullRequest, type Review } from "../review/model/pull-request.ts";
import { fullName } from "../review/model/selector.ts";
import type { GitHub } from "./client.ts";
import { actor, CONVERSATION_FIELDS, comment, commitId, GHOST, REVIEW_FIELDS, review } from "./comments.ts";
import {
  checkItemLimit,
  cursors,
  nodesOf,
  PAGE_INFO,
  PAGE_SIZE,
  type Page,
  pageOf,
  pageToEnd,
  WINDOW,
  WINDOW_VARIABLES,
  type Window,
} from "./paging.ts";
import { type ThreadsStart, threadFields, threadPage } from "./threads.ts";

const TIP_FIELDS = "state headRefOid baseRefOid baseRef { target { oid } }";

// This has only fields that every GitHub version supports and that can be denied without failing the whole query.
// Everything else has its own request.
const FIRST_PAGE = `fragment FirstPage on PullRequest {
  id number url title body isDraft createdAt updatedAt changedFiles isCrossRepository author { login }
  ${TIP_FIELDS} baseRefName headRefName headRepository { name } headRepositoryOwner { login }
  commits { totalCount } labels(first: 100) { nodes { name } } assignees(first: 100) { nodes { login } }
  comments(first: $first) @skip(if: $reviewsOnly) { ${PAGE_INFO} nodes { ${CONVERSATION_FIELDS} } }
  reviews(first: $first) { ${PAGE_INFO} nodes { ${REVIEW_FIELDS} } }
  reviewThreads(first: $first) { ${PAGE_INFO} nodes { ${threadFields("$page")} } }
  fullThreads: reviewThreads(first: $page) { pageInfo { hasNextPage endCursor } }
  lastThreads: reviewThreads(last: $page) { pageInfo { hasNextPage startCursor } }
  lastReviews: reviews(last: $page) @include(if: $reviewsOnly) { nodes { ${REVIEW_FIELDS} } }
  reviewsInThreads: reviewThreads(first: $page) @include(if: $reviewsOnly) {
    nodes { comments(first: $page) { nodes { pullRequestReview { ${REVIEW_FIELDS} } } } } }
}`;

const FIRST_PAGE_VARIABLES = "$reviewsOnly: Boolean!, $first: Int!, $page: Int!";

/**
 * `short` is for a user who is waiting for the first marks, as GitHub takes longer over a longer reply. `reviews` leaves
 * out the PR's own comments, and brings every review at once where it can.
 */
export type FirstPageKind = "full" | "short" | "reviews";

/** doc/performance.md says how this was chosen. */
const SHORT_PAGE = 50;

function variablesFor(kind: FirstPageKind): { reviewsOnly: boolean; first: number } {
  return { reviewsOnly: kind === "reviews", first: kind === "short" ? SHORT_PAGE : PAGE_SIZE };
}

const state = z.enum(["OPEN", "CLOSED", "MERGED"]);
const named = z.object({ name: z.string() });
const login = z.object({ login: z.string() });

const tipsNode = z.object({
  state,
  headRefOid: z.string(),
  baseRefOid: z.string(),
  baseRef: z.nullish(z.object({ target: commitId })),
});

function tipsOf({
  state,
  headRefOid,
  baseRefOid,
  baseRef,
}: z.infer<typeof tipsNode>): Pick<PullRequest, "head" | "baseTip"> {
  // baseRefOid can lag behind what the author merged in; once merged, the live tip contains the PR itself.
  return { head: headRefOid, baseTip: (state === "OPEN" && baseRef?.target?.oid) || baseRefOid };
}

const firstPageNode = z.extend(tipsNode, {
  id: z.string(),
  number: z.number(),
  url: z.string(),
  title: z.string(),
  body: z.string(),
  isDraft: z.boolean(),
  createdAt: z.string(),
  updatedAt: z.string(),
  changedFiles: z.number(),
  isCrossRepository: z.boolean(),
  author: actor,
  baseRefName: z.string(),
  headRefName: z.string(),
  headRepository: z.nullish(named),
  headRepositoryOwner: actor,
  commits: z.object({ totalCount: z.number() }),
  labels: nodesOf(named),
  assignees: nodesOf(login),
  comments: pageOf(comment),
  reviews: pageOf(review),
  reviewThreads: threadPage,
  fullThreads: z.object({ pageInfo: cursors }),
  lastThreads: z.object({ pageInfo: cursors }),
  lastReviews: nodesOf(review),
  reviewsInThreads: nodesOf(z.object({ comments: nodesOf(z.object({ pullRequestReview: z.nullish(review) })) })),
});

/**
 * Each reply is also a review, so a few threads can produce many pages of reviews. To save requests, those between the
 * first and the last page are taken from the threads' comments.
 */
function reviewsOf({ reviews: first, lastReviews, reviewsInThreads }: z.infer<typeof firstPageNode>): Page<Review> {
  const atEnds = new Set([...first.nodes, ...lastReviews].map(({ id }) => id));
  const between = reviewsInThreads
    .flatMap(({ comments }) => comments.flatMap(({ pullRequestReview }) => pullRequestReview ?? []))
    .filter(({ id }) => !atEnds.has(id))
    .sort((one, other) => Number(databaseId(one)) - Number(databaseId(other)));
  const nodes = [...new Map([...first.nodes, ...between, ...lastReviews].map((one) => [one.id, one])).values()];
  return nodes.length === first.totalCount ? { ...first, nodes, pageInfo: { hasNextPage: false } } : first;
}

/** What the first request brings: the PR and the first page of each list. */
export interface FirstPage {
  pr: PullRequest;
  viewer: string;
  updatedAt: string;
  threads: ThreadsStart;
  conversation: Page<Comment>;
  reviews: Page<Review>;
}

/** Whether two first pages show no change. One may be shorter than the other. */
export function isUnchanged(before: FirstPage, now: FirstPage): boolean {
  const listsOf = (page: FirstPage): Page<unknown>[] => [page.threads.page, page.conversation, page.reviews];
  const summary = (page: FirstPage, other: FirstPage): unknown[] => [
    [page.pr, page.viewer, page.updatedAt, page.threads.lastCursors],
    listsOf(page).map(({ totalCount, nodes }, at) => [totalCount, nodes.slice(0, listsOf(other)[at]?.nodes.length)]),
  ];
  return JSON.stringify(summary(before, now)) === JSON.stringify(summary(now, before));
}

function toFirstPage(node: z.infer<typeof firstPageNode>, viewer: string): FirstPage {
  const { id, number, url, title, body, state, isDraft, createdAt, changedFiles, isCrossRepository } = node;
  const [owner, name] = [node.headRepositoryOwner?.login, node.headRepository?.name];
  checkItemLimit(changedFiles, "files");
  checkItemLimit(node.commits.totalCount, "commits");
  checkItemLimit(node.reviewThreads.totalCount, "threads");
  const pr: PullRequest = {
    ...{ id, number, url, title, body, state, isDraft, createdAt, changedFiles, isCrossRepository },
    author: node.author?.login ?? GHOST,
    baseRef: node.baseRefName,
    headRef: node.headRefName,
    ...tipsOf(node),
    fork: isCrossRepository && owner && name ? { owner, name } : undefined,
    commitCount: node.commits.totalCount,
    labels: node.labels.map((label) => label.name),
    assignees: node.assignees.map((user) => user.login),
  };
  const threads = {
    head: pr.head,
    page: node.reviewThreads,
    fullCursors: node.fullThreads.pageInfo,
    lastCursors: node.lastThreads.pageInfo,
  };
  return { pr, viewer, updatedAt: node.updatedAt, threads, conversation: node.comments, reviews: reviewsOf(node) };
}

const byNumber = z.object({ viewer: login, repository: z.object({ pullRequest: firstPageNode }) });

export async function openByNumber(github: GitHub, number: number, kind: FirstPageKind = "full"): Promise<FirstPage> {
  const document = `query PullRequest($owner: String!, $name: String!, $number: Int!, ${FIRST_PAGE_VARIABLES}) { viewer { login }
    repository(owner: $owner, name: $name) { pullRequest(number: $number) { ...FirstPage } } } ${FIRST_PAGE}`;
  const { viewer, repository } = await withNotFoundAdvice(
    github,
    github.query(document, { number, ...variablesFor(kind) }, byNumber),
    number,
  );
  return toFirstPage(repository.pullRequest, viewer.login);
}

const CANDIDATE_FIELDS = "number state isCrossRepository headRepositoryOwner { login }";
const NEWEST = "headRefName: $branch, orderBy: { field: CREATED_AT, direction: DESC }";
const candidate = z.object({ number: z.number(), state, isCrossRepository: z.boolean(), headRepositoryOwner: actor });
const byBranch = z.object({
  viewer: login,
  repository: z.object({
    defaultBranchRef: z.nullish(named),
    open: pageOf(candidate),
    recent: nodesOf(candidate),
    newest: nodesOf(firstPageNode),
  }),
});

/** The PR of a branch, chosen as `gh` chooses. `forkOwner` is absent for a branch of the repository itself. */
export async function openByBranch(
  github: GitHub,
  branch: string,
  forkOwner?: string,
  kind: FirstPageKind = "full",
): Promise<FirstPage | undefined> {
  const document = `query BranchPullRequest($owner: String!, $name: String!, $branch: String!, ${FIRST_PAGE_VARIABLES}) { viewer { login }
    repository(owner: $owner, name: $name) { defaultBranchRef { name }
      open: pullRequests(${NEWEST}, states: OPEN, first: 100) { ${PAGE_INFO} nodes { ${CANDIDATE_FIELDS} } }
      recent: pullRequests(${NEWEST}, first: 30) { nodes { ${CANDIDATE_FIELDS} } }
      newest: pullRequests(${NEWEST}, first: 1) { nodes { ...FirstPage } } } } ${FIRST_PAGE}`;
  const { viewer, repository } = await withNotFoundAdvice(
    github,
    github.query(document, { branch, ...variablesFor(kind) }, byBranch),
  );
  const moreOpen = async (window: Window): Promise<Page<z.infer<typeof candidate>>> => {
    const more = `query OpenPullRequests($owner: String!, $name: String!, $branch: String!, ${WINDOW_VARIABLES}) {
      repository(owner: $owner, name: $name) { open: pullRequests(${NEWEST}, states: OPEN, ${WINDOW}) { ${PAGE_INFO} nodes { ${CANDIDATE_FIELDS} } } } }`;
    return (
      await github.query(more, { branch, ...window }, z.object({ repository: z.object({ open: pageOf(candidate) }) }))
    ).repository.open;
  };
  const isOurs = (one: z.infer<typeof candidate>): boolean =>
    forkOwner
      ? one.isCrossRepository && one.headRepositoryOwner?.login.toLowerCase() === forkOwner.toLowerCase()
      : !one.isCrossRepository;
  const isDefault = !forkOwner && branch === repository.defaultBranchRef?.name;
  const chosen =
    repository.open.nodes.find(isOurs) ??
    (await pageToEnd(moreOpen, repository.open)).find(isOurs) ??
    (isDefault ? undefined : repository.recent.find(isOurs));
  const [newest] = repository.newest;
  if (!chosen) return undefined;
  return newest?.number === chosen.number
    ? toFirstPage(newest, viewer.login)
    : openByNumber(github, chosen.number, kind);
}

export async function openByCommit(github: GitHub, sha: string, kind?: FirstPageKind): Promise<FirstPage | undefined> {
  const listed = z.object({
    data: z.array(z.object({ number: z.number(), state: z.string(), head: z.object({ sha: z.string() }) })),
  });
  const { data } = await github
    .rest(listed, (octokit, repository) =>
      octokit.repos.listPullRequestsAssociatedWithCommit({ ...repository, commit_sha: sha, per_page: 100 }),
    )
    .catch((error: unknown) => {
      // A commit that was never pushed is a 422.
      if (isFailure(error, "not-found", "refused")) return { data: [] };
      throw error;
    });
  const rank = (one: (typeof data)[number]): number => (one.state === "open" ? 2 : 0) + (one.head.sha === sha ? 1 : 0);
  const [best] = data.toSorted((one, other) => rank(other) - rank(one));
  return best && openByNumber(github, best.number, kind);
}

/** The open PR that holds the newest of these commits that GitHub has. */
export async function openByHistory(
  github: GitHub,
  commits: string[],
  kind: FirstPageKind = "full",
): Promise<FirstPage | undefined> {
  if (commits.length === 0) return undefined;
  const declared = commits.map((_, at) => `$c${at}: GitObjectID!`).join(" ");
  const objects = commits.map((_, at) => `c${at}: object(oid: $c${at}) { ...Holders }`).join(" ");
  const document = `query HistoryPullRequests($owner: String!, $name: String!, ${declared}) {
    repository(owner: $owner, name: $name) { ${objects} } own: repository(owner: $owner, name: $name) { id } }
    fragment Holders on Commit { associatedPullRequests(first: 20) { nodes { number state headRefOid repository { id } } } }`;
  const identified = z.object({ id: z.string() });
  const holder = z.object({ number: z.number(), state, headRefOid: z.string(), repository: identified });
  const found = z.nullish(z.object({ associatedPullRequests: nodesOf(holder) }));
  const { repository, own } = await github.query(
    document,
    Object.fromEntries(commits.map((sha, at) => [`c${at}`, sha])),
    z.object({ repository: z.record(z.string(), found), own: identified }),
  );
  for (const [at, sha] of commits.entries()) {
    // Forks share their commits, so a PR of another repository may be listed.
    const holders = repository[`c${at}`]?.associatedPullRequests ?? [];
    const open = holders.filter((one) => one.state === "OPEN" && one.repository.id === own.id);
    // In a stack, the PRs above hold the commit too.
    const best = open.find(({ headRefOid }) => headRefOid === sha) ?? open[0];
    if (best) return openByNumber(github, best.number, kind);
  }
  return undefined;
}

async function withNotFoundAdvice<T>(github: GitHub, request: Promise<T>, number?: number): Promise<T> {
  try {
    return await request;
  } catch (cause) {
    if (!isFailure(cause, "not-found")) throw cause;
    const name = fullName(github.repository);
    if (number && !cause.message.includes("Repository"))
      throw new Failure("not-found", `${name} has no PR #${number}; check the number.`, { cause });
    throw new Failure("not-found", `${name} was not found; check its name and the token's access.`, { cause });
  }
}

function listOf<T>(
  github: GitHub,
  id: string,
  field: string,
  fields: string,
  node: z.ZodMiniType<T>,
  first?: Page<T>,
): Promise<T[]> {
  const document = `query List($id: ID!, ${WINDOW_VARIABLES}) { node(id: $id) { ... on PullRequest { list: ${field}(${WINDOW}) { ${PAGE_INFO} nodes { ${fields} } } } } }`;
  const reply = z.object({ node: z.object({ list: pageOf(node) }) });
  return pageToEnd(async (window) => (await github.query(document, { id, ...window }, reply)).node.list, first);
}

export function loadConversation(github: GitHub, id: string, first?: Page<Comment>): Promise<Comment[]> {
  return listOf(github, id, "comments", CONVERSATION_FIELDS, comment, first);
}

export function loadReviews(github: GitHub, id: string, first?: Page<Review>): Promise<Review[]> {
  return listOf(github, id, "reviews", REVIEW_FIELDS, review, first);
}

/** A requested reviewer. Only a `User`, `Bot` or `Team` that the token may see has an id. */
export interface ReviewRequest {
  type?: string;
  id?: string;
  name?: string;
}

/** Teams need the `read:org` scope; without it the people are still listed. */
export async function loadReviewRequests(github: GitHub, id: string): Promise<ReviewRequest[]> {
  const reviewer = z.partial(z.object({ __typename: z.string(), id: z.string(), login: z.string(), slug: z.string() }));
  const request = z.object({ requestedReviewer: z.nullish(reviewer) });
  const people = "__typename ... on Actor { login } ... on User { id } ... on Bot { id }";
  const list = (teams: string) =>
    listOf(github, id, "reviewRequests", `requestedReviewer { ${people} ${teams} }`, request);
  const requests = await list("... on Team { id slug }").catch((error: unknown) => {
    if (isFailure(error, "refused")) return list("");
    throw error;
  });
  return requests.map(({ requestedReviewer: who }) => ({
    type: who?.__typename,
    id: who?.id,
    name: who?.login ?? (who?.slug && `team ${who.slug}`),
  }));
}

export async function loadRequestedReviewers(github: GitHub, id: string): Promise<string[]> {
  return (await loadReviewRequests(github, id)).flatMap(({ name }) => name ?? []);
}

/** Loads the PR's current head and base commits. */
export async function loadTips(github: GitHub, id: string): Promise<Pick<PullRequest, "head" | "baseTip">> {
  const document = `query Tips($id: ID!) { node(id: $id) { ... on PullRequest { ${TIP_FIELDS} } } }`;
  return tipsOf((await github.query(document, { id }, z.object({ node: tipsNode }))).node);
}

export async function loadState(github: GitHub, id: string): Promise<PullRequest["state"]> {
  const document = "query State($id: ID!) { node(id: $id) { ... on PullRequest { state } } }";
  return (await github.query(document, { id }, z.object({ node: z.object({ state }) }))).node.state;
}
