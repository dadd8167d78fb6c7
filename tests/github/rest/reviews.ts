import { anchorAt, anchorProblem } from "../state/anchors.ts";
import { pendingReview } from "../state/records.ts";
import { refuse } from "../state/refusal.ts";
import { isVisible } from "../state/registry.ts";
import * as rules from "../state/rules.ts";
import { created, NO_CONTENT, paged, validationFailed } from "./reply.ts";
import { commentJson, reviewJson } from "./shapes.ts";

const REVIEW = "PullRequestReview";
const COMMENT = "PullRequestReviewComment";
const ALREADY_PENDING = validationFailed("user_id", "user_id can only have one pending review per pull request");

/** REST is stricter than GraphQL about a range: it must span lines, within one hunk. */
function draftFrom(pull, json, commit = pull.head) {
  const { path, body, line, position, side = "RIGHT", start_line: startLine, start_side: startSide = side } = json;
  rules.checkCommit(pull, commit);
  if (position != null && line == null) return { ...anchorAt(pull, { path, position, commit }), body };
  const draft = { path, body, line, side, startLine, startSide, commit, subjectType: json.subject_type?.toUpperCase() };
  if (startLine != null && !anchorProblem(pull, draft)) {
    const file = pull.diff(commit).byPath.get(path);
    const [start, end] = [file.position(startSide, startLine), file.position(side, line)];
    if (start === end) refuse("Pull request review thread start line must precede the end line.");
    if (file.rows[start].header !== file.rows[end].header) {
      refuse("Pull request review thread start line must be part of the same hunk as the line.");
    }
  }
  return draft;
}

function reply(pull, viewer: string, parent, body: string) {
  return pendingReview(pull, viewer)
    ? ALREADY_PENDING
    : created(commentJson(rules.addReply(parent.thread, viewer, body)));
}

export const reviewRoutes = {
  "GET ~/pulls/:number/reviews": ({ pull, viewer, url }) =>
    paged(
      url,
      pull.reviews.filter((review) => isVisible(review, viewer)),
      reviewJson,
    ),

  "POST ~/pulls/:number/reviews"({ pull, viewer, body: { commit_id: commit, body, event, comments } }) {
    if (event && event !== "APPROVE" && !body) refuse(`Body is required for a review of type ${event}`);
    const threads = Array.from(comments ?? [], (comment) => draftFrom(pull, comment, commit));
    return { json: reviewJson(rules.startReview(pull, viewer, { commit, body, event, threads })) };
  },

  "GET ~/pulls/:number/reviews/:id": ({ node }) => ({ json: reviewJson(node(REVIEW)) }),

  "PUT ~/pulls/:number/reviews/:id": ({ node, viewer, body }) => ({
    json: reviewJson(rules.editBody(node(REVIEW), viewer, body.body)),
  }),

  "DELETE ~/pulls/:number/reviews/:id": ({ node }) => ({ json: reviewJson(rules.discardReview(node(REVIEW))) }),

  "GET ~/pulls/:number/reviews/:id/comments": ({ node, url }) => paged(url, node(REVIEW).comments, commentJson),

  "POST ~/pulls/:number/reviews/:id/events": ({ node, body }) => ({
    json: reviewJson(rules.submitReview(node(REVIEW), body.event ?? "", body.body)),
  }),

  "GET ~/pulls/:number/comments"({ pull, url }) {
    const published = pull.threads.flatMap(({ comments }) => comments).filter(({ state }) => state !== "PENDING");
    published.sort((a, b) => a.databaseId - b.databaseId);
    return paged(url, published, commentJson);
  },

  "POST ~/pulls/:number/comments"({ pull, viewer, body }) {
    if (body.in_reply_to) {
      const parent = pull.registry.find(Number(body.in_reply_to), viewer);
      return parent?.thread ? reply(pull, viewer, parent, body.body) : validationFailed("in_reply_to", "is invalid");
    }
    if (pendingReview(pull, viewer)) return ALREADY_PENDING;
    const threads = [draftFrom(pull, body, body.commit_id)];
    const review = rules.startReview(pull, viewer, { commit: body.commit_id, event: "COMMENT", threads });
    return created(commentJson(review.comments[0]));
  },

  "POST ~/pulls/:number/comments/:id/replies": ({ pull, viewer, node, body }) =>
    reply(pull, viewer, node(COMMENT), body.body),

  "GET ~/pulls/comments/:id": ({ node }) => ({ json: commentJson(node(COMMENT)) }),

  "PATCH ~/pulls/comments/:id": ({ node, viewer, body }) => ({
    json: commentJson(rules.editBody(node(COMMENT), viewer, body.body)),
  }),

  "DELETE ~/pulls/comments/:id"({ node, viewer }) {
    rules.removeComment(node(COMMENT), viewer);
    return NO_CONTENT;
  },
};
