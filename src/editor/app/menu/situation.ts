import { lineRange } from "../../../review/lines/anchor.ts";
import { suggestionsIn } from "../../../review/lines/suggestion.ts";
import { pendingReview } from "../../../review/model/pull-request.ts";
import { commentsToCarry } from "../../../session/delivery/carry.ts";
import { isOwnCopy } from "../../../session/inbox/own-copy.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import { placedAtCursor } from "../../core/placement.ts";
import { problemsOn } from "../../features/problems/comment-on-problem.ts";
import { fileStatus } from "../../features/progress/state.ts";
import { type Context, cloneOf } from "../../rpc/context.ts";

/** What can be true here and now. An action's row says with these when the menu offers it. */
export interface Situation {
  /** The user is in a clone of their own. */
  clone: boolean;
  agent: boolean;
  review: boolean;
  /** There is a review, or a clone to start one in. */
  readable: boolean;
  /** The work tree is under review, locally or as the user's own PR. */
  ownWork: boolean;
  local: boolean;
  pr: boolean;
  open: boolean;
  draft: boolean;
  /** The PR is the user's own. */
  author: boolean;
  /** The PR is someone else's. */
  reviewer: boolean;
  /** The review's files are those in the work tree. */
  checkedOut: boolean;
  severalCommits: boolean;
  hasThreads: boolean;
  /** The user has a pending review. */
  pending: boolean;
  /** A write is unsent or refused. */
  outbox: boolean;
  /** A local review has comments that the PR lacks. */
  toCarry: boolean;
  panel: boolean;
  /** The cursor is in the changes view. */
  view: boolean;
  /** The cursor is on code that is under review, in a file or in the view. */
  code: boolean;
  /** That file is marked as viewed. */
  viewed: boolean;
  /** The cursor's line has a thread or a draft. */
  comment: boolean;
  thread: boolean;
  suggestion: boolean;
  /** The cursor's line has a diagnostic that the view would show. */
  problem: boolean;
}

/** `!` before a fact asks for it to be false. */
export type Condition = keyof Situation | `!${keyof Situation}`;

export async function situationOf(editor: Editor, context: Context): Promise<Partial<Situation>> {
  const review = editor.current;
  const always = {
    clone: review ? !isOwnCopy(review.repository) : Boolean(cloneOf(context.current?.name ?? "", context.cwd)),
    agent: Boolean(editor.options.agent ?? process.env.FUDE_AGENT),
  };
  if (!review) return { ...always, readable: always.clone };
  const { pullRequest, state } = review;
  return {
    ...always,
    ...(await atCursor(review, context)),
    review: true,
    readable: true,
    ownWork: review.parts.isCheckedOut && (!pullRequest || pullRequest.author === state.viewer),
    local: !pullRequest,
    pr: Boolean(pullRequest),
    open: pullRequest?.state === "OPEN",
    draft: pullRequest?.isDraft,
    author: pullRequest && pullRequest.author === state.viewer,
    reviewer: pullRequest && pullRequest.author !== state.viewer,
    checkedOut: review.parts.isCheckedOut,
    severalCommits: review.can.showCommits && state.pr.commitCount > 1,
    hasThreads: state.threads.length > 0,
    pending: Boolean(pendingReview(state)) || state.outbox.some(({ write }) => write.kind === "thread"),
    outbox: state.outbox.length > 0,
    toCarry: pullRequest && commentsToCarry(review.session, review.repository).length > 0,
    panel: editor.surfaces.isOpen("panel"),
  };
}

async function atCursor(review: ActiveReview, { current, isInFile }: Context): Promise<Partial<Situation>> {
  const view = isInFile && Boolean(current?.changes);
  const document = isInFile ? review.documentIn(current) : undefined;
  const problem = document && (await problemsOn(review, document, lineRange(document.line))).length > 0;
  if (!document || !(review.fileInPr(document.path) || review.can.commentAnywhere)) return { view, problem };
  const placed = await placedAtCursor(review, document);
  const threads = placed.flatMap(({ thread }) => thread ?? []);
  return {
    view,
    problem,
    code: true,
    viewed: fileStatus(review)(document.path) === "yes",
    comment: placed.some(({ annotation }) => !annotation),
    thread: threads.length > 0,
    suggestion: threads.some(({ comments }) => comments.some(({ body }) => suggestionsIn(body).length > 0)),
  };
}
