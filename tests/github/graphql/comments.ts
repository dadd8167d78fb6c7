// Threads, reviews and both kinds of comment.
import { currentPosition } from "../state/anchors.ts";
import { urlOf } from "../state/records.ts";
import { isVisible } from "../state/registry.ts";
import { mayResolve } from "../state/rules.ts";
import { actorIn, commitNode } from "./nodes.ts";

const REACTIONS = ["THUMBS_UP", "THUMBS_DOWN", "LAUGH", "HOORAY", "CONFUSED", "HEART", "ROCKET", "EYES"];

const isMine = (node, _args, { viewer }) => node.author === viewer;
const ofThread = (key: string) => (comment) => comment.thread[key];
const reactors = ({ subject, content }, _args, { registry }) =>
  (subject.reactions ?? []).filter((each) => each.content === content).map(({ login }) => registry.actor(login));

export const reactionGroups = (subject) => REACTIONS.map((content) => ({ subject, content }));

/** The fields of anything that has an author and a body. */
export const Written = {
  author: actorIn("author"),
  authorAssociation: ({ author }) => (!author || author.endsWith("[bot]") ? "NONE" : "MEMBER"),
  bodyText: ({ body }) => body,
  fullDatabaseId: ({ databaseId }) => String(databaseId),
  url: urlOf,
  pullRequest: ({ pull }) => pull,
  repository: ({ pull }) => pull.repo,
  isMinimized: ({ minimizedReason }) => Boolean(minimizedReason),
  includesCreatedEdit: ({ lastEditedAt }) => Boolean(lastEditedAt),
  editor: ({ author, lastEditedAt }, _args, { registry }) => (lastEditedAt ? registry.actor(author) : null),
  reactionGroups,
  reactions: ({ reactions = [] }, { content }) => reactions.filter((each) => !content || each.content === content),
  viewerDidAuthor: isMine,
  viewerCanUpdate: isMine,
  viewerCanDelete: isMine,
  viewerCanReact: ({ state }) => state !== "PENDING",
  viewerCannotUpdateReasons: (node, _args, { viewer }) => (node.author === viewer ? [] : ["INSUFFICIENT_ACCESS"]),
};

export const commentResolvers = {
  IssueComment: Written,

  PullRequestReview: {
    ...Written,
    commit: ({ pull, commit }) => commitNode(pull.repo, commit),
    submittedAt: ({ publishedAt }) => publishedAt,
    authorCanPushToRepository: ({ pull, author }) => pull.repo.canPush(author),
  },

  PullRequestReviewThread: {
    pullRequest: Written.pullRequest,
    repository: Written.repository,
    comments: ({ comments }, { skip }, { viewer }) =>
      comments.filter((each) => isVisible(each, viewer)).slice(skip ?? 0),
    diffSide: ({ side }) => side,
    startDiffSide: ({ startSide }) => startSide,
    // Unlike its comments, a file thread claims line 1, and a one-line thread starts where it ends.
    line: ({ line, subjectType }) => (subjectType === "FILE" ? 1 : line),
    originalLine: ({ originalLine, subjectType }) => (subjectType === "FILE" ? 1 : originalLine),
    startLine: ({ line, startLine }) => startLine ?? line,
    isCollapsed: ({ isResolved }) => isResolved,
    resolvedBy: actorIn("resolvedBy"),
    viewerCanReply: () => true,
    viewerCanResolve: (thread, _args, { viewer }) => !thread.isResolved && mayResolve(thread, viewer),
    viewerCanUnresolve: (thread, _args, { viewer }) => thread.isResolved && mayResolve(thread, viewer),
  },

  PullRequestReviewComment: {
    ...Written,
    path: ofThread("path"),
    line: ofThread("line"),
    startLine: ofThread("startLine"),
    originalLine: ofThread("originalLine"),
    originalStartLine: ofThread("originalStartLine"),
    originalPosition: ofThread("originalPosition"),
    subjectType: ofThread("subjectType"),
    diffHunk: ofThread("diffHunk"),
    outdated: ofThread("isOutdated"),
    position: ({ thread }) => currentPosition(thread),
    commit: ({ pull, thread }) => commitNode(pull.repo, thread.commit),
    originalCommit: ({ pull, thread }) => commitNode(pull.repo, thread.originalCommit),
    draftedAt: ({ createdAt }) => createdAt,
    pullRequestReview: ({ review }) => review,
    replyTo: (comment) => (comment.thread.comments[0] === comment ? null : comment.thread.comments[0]),
  },

  Reaction: { user: actorIn("login") },

  ReactionGroup: {
    reactors,
    users: reactors,
    viewerHasReacted: (group, args, context) =>
      reactors(group, args, context).some(({ key }) => key === context.viewer),
  },
};
