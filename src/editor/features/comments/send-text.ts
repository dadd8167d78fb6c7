import { isDeepStrictEqual } from "node:util";
import { Failure } from "../../../base/failure.ts";
import type { Write } from "../../../review/writes/write.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import { Input } from "../../ui/surfaces/input.ts";
import type { Composition } from "./composer-view.ts";

function writeOf({ session }: ActiveReview, { target, review }: Composition, body: string, atOnce?: true): Write {
  switch (target.kind) {
    case "thread":
    case "suggest":
      return { kind: "thread", anchor: target.anchor, body, atOnce };
    case "reply":
      // A reply may have been begun while its thread was still unsent.
      return { ...target, threadId: session.thread(target.threadId)?.id ?? target.threadId, body };
    case "edit":
      return { ...target, body };
    default:
      return review ? { kind: "submit", ...review, body } : { kind: "comment", body };
  }
}

/** Drops the blank lines around a text. The first line keeps its indentation, which may make it code. */
function trimmed(text: string): string {
  const firstWord = text.length - text.trimStart().length;
  return text.slice(text.lastIndexOf("\n", firstWord) + 1).trimEnd();
}

/** A host may have died after it stored the start of this text, and before it took that out of the window. */
function withoutStored(review: ActiveReview, composition: Composition, body: string): string {
  const { target, review: verdict, begunAt = "" } = composition;
  if (target.kind === "edit" || verdict) return body;
  const placeOf = (write: Write): unknown => JSON.parse(JSON.stringify({ ...write, body: "", atOnce: undefined }));
  const place = placeOf(writeOf(review, composition, body));
  const starts = review.session
    .writesSince(begunAt)
    .flatMap((write) => ("body" in write && isDeepStrictEqual(placeOf(write), place) ? write.body : []));
  const stored = starts.findLast((start) => start !== body && body.startsWith(start));
  return stored === undefined ? body : body.slice(stored.length).trimStart();
}

/** Puts a text in the outbox. If this throws, nothing was stored. */
export function sendText(review: ActiveReview, composition: Composition, text: string, atOnce?: true): void {
  const { session, state } = review;
  const { target, review: verdict, replaces, begunAt } = composition;
  if (target.kind === "comment" && !review.can.write.includes("comment"))
    throw new Failure("usage", "A local review has only line and file comments.");
  const body = trimmed(composition.isResumed ? withoutStored(review, composition, trimmed(text)) : text);
  const hasComments = state.threads.some(({ comments }) =>
    comments.some((one) => one.state === "pending" || one.state === "unsent"),
  );
  if (!body && !(verdict && (verdict.verdict === "APPROVE" || hasComments)))
    throw new Failure("usage", "Write something first, or close with q.");
  const write = writeOf(review, composition, body, atOnce);
  const refused = state.outbox.find(({ id, refusal }) => refusal && id === replaces);
  // A host may have died between storing this text and closing its window.
  const stored: unknown = JSON.parse(JSON.stringify(write));
  if (refused) session.retry(refused, write);
  else if (!(begunAt && session.writesSince(begunAt).some((one) => isDeepStrictEqual(one, stored))))
    session.write(write);
}

/** The input for a comment, a reply, an edit or a review's summary. */
export function commentInput(editor: Editor, review: ActiveReview, composition: Composition): Input<"input"> {
  const { session } = review;
  const { target, initial, indent, round } = composition;
  return new Input(editor, {
    fields: { input: { target, initial, options: indent } },
    drafts: session.drafts,
    isWhole: target.kind === "edit",
    send: ({ input }) =>
      round
        ? import("../rounds/send.ts").then(({ sendRound }) => sendRound(editor, review, round.head, trimmed(input)))
        : sendText(review, composition, input),
    onDrafts: () => session.readDrafts(),
  });
}
