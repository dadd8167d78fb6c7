import { Failure, MaybeOutdated } from "../../../base/failure.ts";
import { type Comment, REACTIONS, type Reaction } from "../../../review/model/pull-request.ts";
import type { Draft, DraftTarget } from "../../../review/writes/draft.ts";
import { unsentId } from "../../../review/writes/write.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import type { Typed } from "../../rpc/reports.ts";
import type { Key } from "../../ui/surfaces/frame.ts";
import { remarkOf, type Subject } from "../threads/comment-view.ts";
import { compose } from "./composer.ts";
import { showReactions } from "./details.ts";
import { commentInput } from "./send-text.ts";

type SubjectAction = (editor: Editor, review: ActiveReview, subject: Subject, typed?: Typed) => unknown;

function resumable({ target }: Draft): DraftTarget {
  if (target.kind === "submit")
    throw new Failure("usage", "That is your review's summary; :FudeReviewSubmit picks it up.");
  return target;
}

export const reply: SubjectAction = (editor, review, { thread, draft }) => {
  if (thread) return compose(editor, review, { target: { kind: "reply", threadId: thread.id } });
  return compose(editor, review, { target: draft ? resumable(draft) : { kind: "comment" } });
};

function ownComment({ comment }: Subject): Comment {
  if (!comment?.mine) throw new Failure("usage", "Only your own comments can be changed; put the cursor on one.");
  return comment;
}

const edit: SubjectAction = (editor, review, subject) => {
  if (subject.draft) return compose(editor, review, { target: resumable(subject.draft) });
  const { id, body } = ownComment(subject);
  return compose(editor, review, {
    target: { kind: "edit", commentId: id, where: subject.thread ? "thread" : "conversation" },
    initial: body,
  });
};

const remove: SubjectAction = async (editor, review, subject, typed = {}) => {
  const { session } = review;
  if (subject.draft) {
    const input = commentInput(editor, review, { target: subject.draft.target });
    return (await editor.confirm("Drop this draft?", "Drop")) && input.discard(typed);
  }
  const comment = ownComment(subject);
  if (!(await editor.confirm(`Delete "${remarkOf(comment).title.slice(0, 50)}"?`, "Delete"))) return;
  const entry = session.state.outbox.find((one) => unsentId(one) === comment.id);
  if (entry) session.drop(entry);
  else session.write({ kind: "delete", commentId: comment.id, where: subject.thread ? "thread" : "conversation" });
};

export const toggleResolved: SubjectAction = (editor, { session }, { thread }) => {
  if (!thread) throw new Failure("usage", "Only a thread on the code can be resolved.");
  if (!thread.canResolve) {
    const isPublic = thread.comments[0]?.state === "published";
    throw new MaybeOutdated(
      isPublic ? "You may not resolve threads in this PR." : "Submit your review before resolving this thread.",
    );
  }
  session.write({ kind: "resolve", threadId: thread.id, resolved: !thread.isResolved });
  editor.notify(thread.isResolved ? "Reopened." : "Resolved.");
};

export const react: SubjectAction = async (editor, review, { comment }) => {
  if (!review.can.write.includes("react") || comment?.state !== "published")
    throw new Failure("usage", "Only a comment published on GitHub takes reactions.");
  await showReactions(editor, review, [comment]);
  const known = review.reactions.get(comment.id) ?? [];
  const all = (Object.keys(REACTIONS) as Reaction["content"][]).map(
    (content) => known.find((one) => one.content === content) ?? { content, count: 0, mine: false },
  );
  const label = ({ content, mine }: Reaction): string =>
    `${REACTIONS[content]} ${content.toLowerCase().replace("_", " ")}${mine ? " (take back)" : ""}`;
  const chosen = await editor.select(
    `React to ${comment.author}`,
    all.map((one) => [label(one), one]),
  );
  if (!chosen) return;
  review.session.write({ kind: "react", commentId: comment.id, content: chosen.content, add: !chosen.mine });
  const toggled = all.map((one) =>
    one === chosen ? { ...one, mine: !one.mine, count: one.count + (one.mine ? -1 : 1) } : one,
  );
  review.reactions.set(
    comment.id,
    toggled.filter(({ count }) => count > 0),
  );
};

const sendDraft: SubjectAction = (editor, review, { draft }, typed = {}) => {
  if (!draft) throw new Failure("usage", "Put the cursor on a comment's draft to send it.");
  const input = commentInput(editor, review, { target: resumable(draft) });
  // The row may be older than the draft, which may be sent by now.
  return input.hasWords(typed) && input.send(typed);
};

const showHistory: SubjectAction = async (editor, review, { thread }) =>
  (await import("./thread-history.ts")).showThreadHistory(editor, review, thread);

export const copySubjectLink: SubjectAction = async (editor, review, { comment, thread }) => {
  review.requirePullRequest();
  const linked = comment ?? thread?.comments[0];
  if (linked?.state !== "published" || !linked.url) throw new Failure("usage", "Only a published comment has a link.");
  await editor.shim.call("ui.copy", { text: linked.url });
  editor.notify(`Copied the link to ${linked === thread?.comments[0] ? "the thread" : `${linked.author}'s comment`}.`);
};

/** The keys of every view that shows comments. `before` runs ahead of those that open the composer. */
export function subjectKeys(editor: Editor, review: ActiveReview, before?: () => void): Key<Subject>[] {
  const key = (lhs: string, does: string, action: SubjectAction, hint?: string): Key<Subject> => ({
    lhs,
    does,
    hint,
    moves: action === reply || action === edit,
    run: ({ item, typed }) => {
      if (!item) return undefined;
      if (action === reply || (action === edit && (item.draft || item.comment?.mine))) before?.();
      return action(editor, review, item, typed);
    },
  });
  return [
    key("r", "Reply", reply, "reply"),
    key("x", "Resolve or reopen", toggleResolved, "resolve"),
    key("s", "Send the draft as it is", sendDraft),
    key("e", "Edit your comment or draft", edit, "edit"),
    key("d", "Delete your comment or draft", remove, "delete"),
    key("+", "React", react),
    key("gy", "Copy the link to it", copySubjectLink),
    { ...key("D", "Show what has happened to its code since", showHistory), moves: true },
  ];
}
