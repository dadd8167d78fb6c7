import { MaybeOutdated } from "../../../base/failure.ts";
import type { Thread } from "../../../review/model/pull-request.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import { requireDocument } from "../../core/documents.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { placedAtCursor } from "../../core/placement.ts";
import type { Context } from "../../rpc/context.ts";
import { remarkOf, type Subject } from "../threads/comment-view.ts";
import { react, reply, toggleResolved } from "./subject-actions.ts";

/** Runs an action on what is on the cursor's line, asking which when there are several. */
function onLine(
  verb: string,
  subjectsOf: (thread: Thread) => Subject[],
  act: (editor: Editor, review: ActiveReview, subject: Subject) => unknown,
): Action {
  return async (editor, { context }) => {
    const review = await editor.review();
    const subjects = (await threadsOnLine(review, context)).flatMap(subjectsOf);
    const label = ({ comment }: Subject): string =>
      comment ? `${comment.author}: ${remarkOf(comment).title}`.slice(0, 70) : "";
    const subject =
      subjects.length === 1
        ? subjects[0]
        : await editor.select(
            verb,
            subjects.map((one) => [label(one), one]),
          );
    return subject && act(editor, review, subject);
  };
}

async function threadsOnLine(review: ActiveReview, context: Context): Promise<Thread[]> {
  const listed = context.current && review.diffBufferIn(context.current)?.threadIn(context.current);
  if (listed) return [listed];
  const threads = (await placedAtCursor(review, requireDocument(review, context))).flatMap(
    ({ thread }) => thread ?? [],
  );
  if (threads.length === 0) throw new MaybeOutdated("There is no thread on this line.");
  return threads;
}

const whole = (thread: Thread): Subject[] => [{ thread, comment: thread.comments[0] }];

export const replyHere = onLine("Reply to", whole, reply);
export const resolveHere = onLine("Resolve or reopen", whole, toggleResolved);
export const reactHere = onLine("React to", (thread) => thread.comments.map((comment) => ({ thread, comment })), react);
