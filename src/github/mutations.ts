import * as z from "zod/mini";
import { Failure } from "../base/failure.ts";
import { type Anchor, otherSide } from "../review/lines/anchor.ts";
import type { Comment, PullRequest, Review, Thread } from "../review/model/pull-request.ts";
import type { WriteOf } from "../review/writes/write.ts";
import type { GitHub } from "./client.ts";
import { CONVERSATION_FIELDS, comment, REVIEW_FIELDS, review, THREAD_COMMENT_FIELDS } from "./comments.ts";
import { threadFields, threadNode, toThread } from "./threads.ts";

/** Runs one mutation, once. Its input type is its name with a capital and `Input`. */
export async function mutate<T>(
  github: GitHub,
  name: string,
  input: object,
  fields: string,
  payload: z.ZodMiniType<T>,
): Promise<T> {
  const capital = name.charAt(0).toUpperCase() + name.slice(1);
  const document = `mutation ${capital}($input: ${capital}Input!) { ${name}(input: $input) { ${fields} } }`;
  const reply = await github.query(document, { input }, z.record(z.string(), z.nullable(payload)));
  const result = reply[name];
  if (result === null || result === undefined)
    throw new Failure("network", `GitHub gave no answer to ${name}; try again.`);
  return result;
}

export async function change(github: GitHub, name: string, input: object): Promise<void> {
  await mutate(github, name, input, "clientMutationId", z.object({}));
}

/**
 * Adds a thread to the pending review, opening one if needed. GitHub reads the line numbers against its current head,
 * and returns no thread if they are invalid.
 */
export async function addThread(
  github: GitHub,
  pr: PullRequest,
  { body, reviewId, startAcross }: WriteOf<"thread">,
  anchor: Anchor,
): Promise<Thread | undefined> {
  const { path, side, range } = anchor;
  const start = range && range.start < range.end ? { startLine: range.start, startSide: side } : {};
  const across = startAcross ? { startLine: startAcross, startSide: otherSide(side) } : {};
  const place = range ? { line: range.end, side, ...start, ...across } : { subjectType: "FILE" };
  const input = { ...(reviewId ? { pullRequestReviewId: reviewId } : { pullRequestId: pr.id }), path, body, ...place };
  const payload = z.object({
    thread: z.nullable(z.extend(threadNode, { pullRequest: z.object({ headRefOid: z.string() }) })),
  });
  const { thread } = await mutate(
    github,
    "addPullRequestReviewThread",
    input,
    `thread { ${threadFields(100)} pullRequest { headRefOid } }`,
    payload,
  );
  if (!thread) return undefined;
  const head = thread.pullRequest.headRefOid;
  const added = toThread(thread, head, { asWritten: true });
  // If the head has not moved, the lines refer to it, even when the review began at an older commit.
  return head === anchor.commit ? { ...added, anchor: { ...added.anchor, commit: head } } : added;
}

/** Publishes one comment as a review of its own, and gives its id. GitHub refuses while the user has a pending review. */
export async function publishThread(github: GitHub, pr: PullRequest, body: string, anchor: Anchor): Promise<string> {
  const { commit, path, side, range } = anchor;
  const start = range && range.start < range.end ? { start_line: range.start, start_side: side } : {};
  const place = range ? { line: range.end, side, ...start } : { subject_type: "file" as const };
  const { data } = await github.rest(
    z.object({ data: z.object({ node_id: z.string() }) }),
    (octokit, repository) =>
      octokit.pulls.createReviewComment({
        ...repository,
        pull_number: pr.number,
        commit_id: commit,
        path,
        body,
        ...place,
      }),
    { isWrite: true },
  );
  return data.node_id;
}

export async function addReply(github: GitHub, { threadId, body, reviewId }: WriteOf<"reply">): Promise<Comment> {
  const input = { pullRequestReviewThreadId: threadId, body, pullRequestReviewId: reviewId };
  return (
    await mutate(
      github,
      "addPullRequestReviewThreadReply",
      input,
      `comment { ${THREAD_COMMENT_FIELDS} }`,
      z.object({ comment }),
    )
  ).comment;
}

export async function addComment(github: GitHub, pr: PullRequest, body: string): Promise<Comment> {
  const payload = z.object({ commentEdge: z.object({ node: comment }) });
  return (
    await mutate(
      github,
      "addComment",
      { subjectId: pr.id, body },
      `commentEdge { node { ${CONVERSATION_FIELDS} } }`,
      payload,
    )
  ).commentEdge.node;
}

export function editComment(github: GitHub, { commentId, where, body }: WriteOf<"edit">): Promise<void> {
  return where === "thread"
    ? change(github, "updatePullRequestReviewComment", { pullRequestReviewCommentId: commentId, body })
    : change(github, "updateIssueComment", { id: commentId, body });
}

export function deleteComment(github: GitHub, { commentId, where }: Omit<WriteOf<"delete">, "kind">): Promise<void> {
  return change(github, where === "thread" ? "deletePullRequestReviewComment" : "deleteIssueComment", {
    id: commentId,
  });
}

async function mutateReview(github: GitHub, name: string, input: object): Promise<Review> {
  return (
    await mutate(github, name, input, `pullRequestReview { ${REVIEW_FIELDS} }`, z.object({ pullRequestReview: review }))
  ).pullRequestReview;
}

export function startReview(github: GitHub, pr: PullRequest, commit: string): Promise<Review> {
  return mutateReview(github, "addPullRequestReview", { pullRequestId: pr.id, commitOID: commit });
}

export function editReview(github: GitHub, reviewId: string, body: string): Promise<void> {
  return change(github, "updatePullRequestReview", { pullRequestReviewId: reviewId, body });
}

/** A blank body leaves alone any summary that was begun in the browser. */
export function submitReview(
  github: GitHub,
  pr: PullRequest,
  { verdict, body, head }: WriteOf<"submit">,
  pendingId?: string,
): Promise<Review> {
  const input = { event: verdict, body: body.trim() ? body : undefined };
  return pendingId
    ? mutateReview(github, "submitPullRequestReview", { ...input, pullRequestReviewId: pendingId })
    : mutateReview(github, "addPullRequestReview", { ...input, pullRequestId: pr.id, commitOID: head });
}

/** Sends one of the writes that only set a state, and so are safe to repeat. */
export async function setState(
  github: GitHub,
  pr: PullRequest,
  write: WriteOf<"resolve" | "react" | "request-review" | "ready">,
): Promise<void> {
  switch (write.kind) {
    case "resolve":
      return change(github, write.resolved ? "resolveReviewThread" : "unresolveReviewThread", {
        threadId: write.threadId,
      });
    case "react":
      return change(github, write.add ? "addReaction" : "removeReaction", {
        subjectId: write.commentId,
        content: write.content,
      });
    case "ready":
      return change(github, "markPullRequestReadyForReview", { pullRequestId: pr.id });
    case "request-review":
      // REST adds to the reviewers by login, on every GitHub version.
      await github.rest(
        z.unknown(),
        (octokit, repository) =>
          octokit.pulls.requestReviewers({ ...repository, pull_number: pr.number, reviewers: [write.login] }),
        { isWrite: true },
      );
  }
}

/** Marks files in one request. Resolves to the head that GitHub took the marks to be about. */
export async function setViewed(
  github: GitHub,
  pr: PullRequest,
  paths: string[],
  isViewed: boolean,
): Promise<string | undefined> {
  const name = isViewed ? "markFileAsViewed" : "unmarkFileAsViewed";
  const fields = paths.map((_, at) => {
    const wanted = at === paths.length - 1 ? "pullRequest { headRefOid }" : "clientMutationId";
    return `file${at}: ${name}(input: { pullRequestId: $id, path: $path${at} }) { ${wanted} }`;
  });
  const document = `mutation SetViewed($id: ID!, ${paths.map((_, at) => `$path${at}: String!`).join(", ")}) { ${fields.join(" ")} }`;
  const variables = { id: pr.id, ...Object.fromEntries(paths.map((path, at) => [`path${at}`, path])) };
  const payload = z.nullable(z.object({ pullRequest: z.nullish(z.object({ headRefOid: z.string() })) }));
  const reply = await github.query(document, variables, z.record(z.string(), payload), { isPaced: false });
  return reply[`file${paths.length - 1}`]?.pullRequest?.headRefOid;
}
