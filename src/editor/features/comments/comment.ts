import { Failure } from "../../../base/failure.ts";
import { type Anchor, formatAnchor, type LineRange, linesIn } from "../../../review/lines/anchor.ts";
import { suggestionBlock } from "../../../review/lines/suggestion.ts";
import { type DraftTarget, draftKey } from "../../../review/writes/draft.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import { requireDocument, requireSelection } from "../../core/documents.ts";
import type { Action, Editor, Invocation } from "../../core/editor.ts";
import { placedIn } from "../../core/placement.ts";
import { compose } from "./composer.ts";
import { indentOptions } from "./indentation.ts";
import { chooseTarget } from "./target.ts";

type OnCode = Extract<DraftTarget, { anchor: Anchor }>;

/** Offers another way to comment on some lines. Resolves to whether that has dealt with the user's wish. */
type CommentHook = (editor: Editor, review: ActiveReview, document: Document, lines: LineRange) => Promise<boolean>;

/** A feature above this one adds its hook once it has something to offer. */
export const newCommentHooks = (): Set<CommentHook> => new Set();

export const comment: Action = (editor, call) => begin(editor, call, "thread");
export const suggest: Action = (editor, call) => begin(editor, call, "suggest");

async function begin(editor: Editor, { bang, range, context }: Invocation, kind: "thread" | "suggest"): Promise<void> {
  const review = await editor.review();
  const { document, range: picked } = bang
    ? { document: requireDocument(review, context), range: undefined }
    : requireSelection(review, context, range);
  if (!context.isInFile) throw new Failure("usage", "Put the cursor in the file, on the lines to comment on.");
  if (kind === "thread" && picked)
    for (const takeOver of review.stateFor(newCommentHooks))
      if (await takeOver(editor, review, document, picked)) return;
  const found = await chooseTarget(editor, review, document, picked, {
    offersDeleted: kind === "thread" && !range,
  });
  if (!found) return;
  const { anchor, differs } = found;
  if (kind === "suggest" && anchor.side === "LEFT")
    throw new Failure("usage", "A suggestion replaces new code; make it on the right side.");
  const target: OnCode = { kind: anchor.range ? kind : "thread", anchor };
  // An open input goes on saving under the draft's old name, so moving that draft would leave two.
  if (editor.options["drafts.enabled"] && !editor.host.hasInput(review))
    await bringDraftForward(review, document, target, picked);
  const selected = range && anchor.range ? { buf: document.buf, first: range.start, last: range.end } : undefined;
  const { screenRow, screenRowsAbove } = context;
  const composition = { target, differs, selected, screenRow, screenRowsAbove };
  if (kind !== "suggest" || !anchor.range || !picked) return compose(editor, review, composition);
  // A suggestion replaces the text that git stores, which a filter may have converted for the buffer.
  const stored = differs ? undefined : (await review.session.source.contents.read(anchor)).lines;
  const initial = suggestionBlock(stored ? linesIn(stored, anchor.range) : linesIn(document.lines, picked));
  await compose(editor, review, { ...composition, initial, indent: indentOptions(document.lines, document.indent) });
}

/** A draft written on an older head belongs to the same lines at this one. */
async function bringDraftForward(
  review: ActiveReview,
  document: Document,
  target: OnCode,
  picked: LineRange | undefined,
): Promise<void> {
  const { drafts } = review.session;
  if (drafts.find(target) || !review.state.drafts.some((draft) => draft.target.kind === target.kind)) return;
  const here = formatAnchor({ ...target.anchor, range: target.anchor.range && picked });
  const { draft } =
    (await placedIn(review, document)).find(({ draft, anchor, range }) => {
      const isOwn = draft?.target.kind === target.kind && draftKey(draft.target) === draftKey({ ...target, anchor });
      return isOwn && formatAnchor({ ...anchor, path: document.path, range: anchor.range && range }) === here;
    }) ?? {};
  if (!draft) return;
  drafts.save(target, draft.body);
  drafts.remove(draft.target);
}
