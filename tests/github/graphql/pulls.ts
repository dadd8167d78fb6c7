import { rollup } from "../state/checks.ts";
import { mergeability } from "../state/lifecycle.ts";
import { lacksApprovals, opinions, rulesFor } from "../state/protection.ts";
import { eventsOf } from "../state/pushes.ts";
import { isVisible } from "../state/registry.ts";
import { Written } from "./comments.ts";
import { isUndecided, mergingFields } from "./merging.ts";
import { actorIn, commitNode, refNode } from "./nodes.ts";

const CHANGE_TYPES = {
  added: "ADDED",
  removed: "DELETED",
  modified: "MODIFIED",
  renamed: "RENAMED",
  changed: "CHANGED",
};
const isSubmitted = ({ state }) => state !== "PENDING";
const latestByAuthor = (reviews) => [...new Map(reviews.map((review) => [review.author, review])).values()];
const mayChange = (pull, _args, { viewer }) => pull.author === viewer || pull.repo.canPush(viewer);

function reviewDecision(pull) {
  // Under a ruleset alone, GitHub may give no decision although approvals are missing.
  const isOpposed = opinions(pull).some(({ state }) => state === "CHANGES_REQUESTED");
  if (!isOpposed && lacksApprovals(pull))
    return rulesFor(pull).some(({ classic }) => classic) ? "REVIEW_REQUIRED" : null;
  const states = opinions(pull).map(({ state }) => state);
  const undecided = pull.requestedReviewers.length > 0 ? "REVIEW_REQUIRED" : null;
  return ["CHANGES_REQUESTED", "APPROVED"].find((state) => states.includes(state)) ?? undecided;
}

const pullCommit = (pull, { oid, committedDate }) => ({
  __typename: "PullRequestCommit",
  id: `PURC_${pull.databaseId}_${oid}`,
  url: `${pull.url}/commits/${oid}`,
  commit: commitNode(pull.repo, oid),
  pullRequest: pull,
  createdAt: committedDate,
});

function timelineItems(pull, { itemTypes }, { viewer }) {
  const items = [
    ...pull.commits().map((commit) => pullCommit(pull, commit)),
    ...pull.reviews,
    ...pull.comments,
    ...eventsOf(pull, commitNode),
  ];
  const typeOf = (item) => item.__typename.replace(/\B[A-Z]/g, "_$&").toUpperCase();
  return items
    .filter((item) => isVisible(item, viewer) && (!itemTypes || itemTypes.includes(typeOf(item))))
    .sort((a, b) => Date.parse(a.createdAt) - Date.parse(b.createdAt));
}

/** GitHub reads closing keywords only in a PR against the default branch. */
function closingIssuesReferences({ body, baseRefName, repo }) {
  const named = [...body.matchAll(/\b(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?):? #(\d+)/gi)];
  const isNamed = (issue) => named.some(([, number]) => Number(number) === issue.number);
  return baseRefName === "main" ? repo.issues.filter(isNamed) : [];
}

export const pullResolvers = {
  PullRequest: {
    ...Written,
    ...mergingFields,
    url: (pull) => pull.url,
    permalink: (pull) => pull.url,
    publishedAt: (pull) => pull.createdAt,
    repository: (pull) => pull.repo,
    viewerCanUpdate: mayChange,
    viewerCanApplySuggestion: mayChange,

    baseRepository: (pull) => pull.repo,
    baseRef: (pull) => refNode(pull.repo, pull.baseRefName),
    headRef: (pull) => refNode(pull.headRepo, pull.headRefName),
    headRefOid: (pull) => pull.head,
    headRepository: (pull) => pull.headRepo,
    headRepositoryOwner: (pull, _args, { registry }) => registry.actor(pull.headRepo?.owner),
    isCrossRepository: (pull) => pull.headRepo !== pull.repo,

    closed: (pull) => pull.state !== "OPEN",
    closedAt: (pull) => (pull.state === "OPEN" ? null : pull.updatedAt),
    merged: (pull) => pull.state === "MERGED",
    mergedAt: (pull) => (pull.state === "MERGED" ? (pull.mergedAt ?? pull.updatedAt) : null),
    mergedBy: actorIn("mergedBy"),
    mergeCommit: (pull) => commitNode(pull.repo, pull.mergeCommit),
    mergeable: (pull, _args, context) => (isUndecided(pull, context) ? "UNKNOWN" : mergeability(pull)),
    statusCheckRollup: (pull, _args, { selected }) => rollup(pull.repo, pull.head, selected),

    additions: (pull) => pull.diff().additions,
    deletions: (pull) => pull.diff().deletions,
    changedFiles: (pull) => pull.diff().files.length,
    commits: (pull) => ({ items: pull.commits(), view: (commit) => pullCommit(pull, commit) }),
    files: (pull, _args, { viewer }) => ({
      items: pull.diff().files,
      view: ({ path, additions, deletions, status }) => ({
        path,
        additions,
        deletions,
        changeType: CHANGE_TYPES[status],
        viewerViewedState: pull.viewedState(viewer, path),
      }),
    }),

    labels: (pull) => pull.labels.map((name) => pull.repo.label(name)),
    assignees: (pull) => pull.assignees.map((login) => pull.registry.actor(login)),
    participants: (pull) =>
      [...new Set([pull, ...pull.reviews.filter(isSubmitted), ...pull.comments].map(({ author }) => author))]
        .map((login) => pull.registry.actor(login))
        .filter((actor) => actor?.__typename === "User"),
    reviewRequests: (pull) =>
      pull.requestedReviewers.map((login) => ({
        id: `RR_${pull.databaseId}_${login}`,
        requestedReviewer: pull.registry.actor(login),
        pullRequest: pull,
      })),

    reviewDecision,
    reviews: (pull, { states, author }, { viewer }) =>
      pull.reviews.filter(
        (review) =>
          isVisible(review, viewer) &&
          (!states || states.includes(review.state)) &&
          (!author || review.author === author),
      ),
    latestReviews: (pull) =>
      latestByAuthor(
        pull.reviews.filter(
          (review) =>
            isSubmitted(review) && review.author !== pull.author && !pull.requestedReviewers.includes(review.author),
        ),
      ),
    latestOpinionatedReviews: opinions,
    viewerLatestReview: (pull, _args, { viewer }) => pull.reviews.findLast(({ author }) => author === viewer),
    reviewThreads: (pull, _args, { viewer }) => pull.threads.filter((thread) => isVisible(thread, viewer)),
    totalCommentsCount: (pull) =>
      pull.comments.length + pull.threads.flatMap(({ comments }) => comments).filter(isSubmitted).length,
    timelineItems,
    closingIssuesReferences,
  },
};
