import { Failure, MaybeOutdated } from "../../../base/failure.ts";
import { counted } from "../../../base/plain-text.ts";
import { formatRange } from "../../../review/lines/anchor.ts";
import { suggestionsIn } from "../../../review/lines/suggestion.ts";
import {
  compatibleEdits,
  type SuggestionEdit,
  type SuggestionState,
  suggestionState,
} from "../../../review/lines/suggestion-edits.ts";
import type { Comment } from "../../../review/model/pull-request.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import { requireDocument } from "../../core/documents.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { type Placed, placedAtCursor, placedIn } from "../../core/placement.ts";
import { codeOf } from "./details.ts";

interface SuggestionToApply extends SuggestionEdit {
  comment: Comment;
  state: SuggestionState;
}

const NONE_HERE = "There is no suggestion on this line.";

/** From the changes view, a suggestion is applied in the file itself, where the user can see and undo it. */
async function editable(editor: Editor, review: ActiveReview, document: Document): Promise<Document> {
  if (!document.inView || !review.isOnDisk) return document;
  return (await review.diffBuffer?.openInFile(editor, document)) ?? document;
}

/** Within a thread, the newest suggestion comes first: it replaces the earlier ones. */
async function candidatesOf(review: ActiveReview, document: Document, placed: Placed[]): Promise<SuggestionToApply[]> {
  if (document.origin !== "disk")
    throw new Failure("usage", "This version is read-only; apply suggestions in the checked-out file.");
  const lists = placed.map(async ({ thread, range, fit }): Promise<SuggestionToApply[]> => {
    if (!thread?.anchor.range || thread.anchor.side === "LEFT") return [];
    const { written } = await codeOf(review, thread);
    return thread.comments.toReversed().flatMap((comment) =>
      suggestionsIn(comment.body).map((replacement) => ({
        comment,
        range,
        replacement,
        state: suggestionState(document.lines, { range, replacement }, fit, written),
      })),
    );
  });
  return (await Promise.all(lists)).flat();
}

async function edit(editor: Editor, { buf, tick }: Document, edits: SuggestionEdit[]): Promise<void> {
  const changes = edits.map(({ range, replacement }) => ({ from: range.start - 1, to: range.end, lines: replacement }));
  if (!(await editor.shim.call("documents.edit", { buf, tick, edits: changes })))
    throw new Failure("usage", "The buffer changed meanwhile; apply again.");
}

/** Applies the suggestion on the cursor's line. If `preferred` has a suggestion, that one is used. */
export async function applyFrom(
  editor: Editor,
  review: ActiveReview,
  where: Document,
  preferred?: Comment,
): Promise<void> {
  if (where.inView && where.inView.placed.length === 0) throw new MaybeOutdated(NONE_HERE);
  const document = await editable(editor, review, where);
  const all = await candidatesOf(review, document, await placedAtCursor(review, document));
  const own = all.filter(({ comment }) => comment.id === preferred?.id);
  const candidates = own.length > 0 ? own : all;
  if (candidates.length === 0) throw new MaybeOutdated(NONE_HERE);
  const label = ({ comment, replacement }: SuggestionToApply): string =>
    `${comment.author}: ${replacement[0]?.trim() ?? "(delete the lines)"}`.slice(0, 70);
  const chosen =
    candidates.length === 1
      ? candidates[0]
      : await editor.select(
          "Apply which?",
          candidates.map((one) => [label(one), one]),
        );
  if (!chosen) return;
  if (chosen.state === "applied") return editor.notify("That suggestion is already in.");
  if (chosen.state === "gone") throw new Failure("usage", "The lines that this suggestion replaces are gone.");
  const question = `Line ${formatRange(chosen.range)} changed since the suggestion was written.`;
  if (chosen.state === "changed" && !(await editor.confirm(question, "Replace it anyway"))) return;
  await edit(editor, document, [chosen]);
  editor.notify("Applied; u undoes it.");
}

export const apply: Action = async (editor, { bang, context }) => {
  const review = await editor.review();
  const here = requireDocument(review, context);
  if (!bang) return applyFrom(editor, review, here);
  const document = await editable(editor, review, here);
  const open = (await placedIn(review, document)).filter(({ thread }) => !thread?.isResolved);
  const waiting = (await candidatesOf(review, document, open)).filter(({ state }) => state !== "applied");
  const fitting = compatibleEdits(waiting.filter(({ state }) => state === "fits"));
  if (fitting.length > 0) await edit(editor, document, fitting);
  const skipped = waiting.length - fitting.length;
  editor.notify(
    `Applied ${counted(fitting.length, "suggestion")}${skipped > 0 ? `; skipped ${skipped} on changed or overlapping lines` : ""}.`,
  );
};
