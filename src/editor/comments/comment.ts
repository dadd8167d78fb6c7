import { type Anchor, formatAnchor, type LineRange, lineRange, linesIn } from "../../review/anchor.ts";
import { type DraftTarget, draftKey } from "../../review/draft.ts";
import { Failure } from "../../review/failure.ts";
import { suggestionBlock } from "../../review/suggestion.ts";
import { type Selection, type Target, targetOf } from "../../session/targets.ts";
import type { ActiveReview, Document } from "../core/active-review.ts";
import type { Action, Call, Editor } from "../core/editor.ts";
import { changesIn, requireDocument } from "../files/documents.ts";
import { placedIn } from "../marks/placement.ts";
import { compose } from "./composer.ts";

type OnCode = Extract<DraftTarget, { anchor: Anchor }>;

const MAX_LISTED_LINES = 15;

export const comment: Action = (editor, call) => begin(editor, call, "thread");
export const suggest: Action = (editor, call) => begin(editor, call, "suggest");

async function begin(editor: Editor, { bang, range, context }: Call, kind: "thread" | "suggest"): Promise<void> {
  const review = await editor.review();
  const document = requireDocument(review, context);
  if (!context.isInFile) throw new Failure("usage", "Put the cursor in the file, on the lines to comment on.");
  const picked = range ?? lineRange(document.line);
  const found = await chooseTarget(editor, review, document, bang ? undefined : picked, {
    offersDeleted: kind === "thread" && !range,
  });
  if (!found) return;
  const { anchor, differs } = found;
  if (kind === "suggest" && anchor.side === "LEFT")
    throw new Failure("usage", "A suggestion replaces new code; make it on the right side.");
  const target: OnCode = { kind: anchor.range ? kind : "thread", anchor };
  if (editor.options["drafts.enabled"]) await bringDraftForward(review, document, target, picked);
  const initial = kind === "suggest" && anchor.range ? suggestionBlock(linesIn(document.lines, picked)) : undefined;
  await compose(editor, review, { target, initial, differs, screenRow: context.screenRow });
}

/** Where in the PR a comment on these lines goes, or with no lines on the file. Undefined if the user backs out. */
export async function chooseTarget(
  editor: Editor,
  review: ActiveReview,
  document: Document,
  range: LineRange | undefined,
  { offersDeleted = false } = {},
): Promise<Extract<Target, { anchor: Anchor }> | undefined> {
  if (review.isLocal) await review.session.reload();
  const changes = await review.wholeDiff();
  const unchanged = { path: document.path, status: "modified", additions: 0, deletions: 0 } as const;
  const file = review.fileInPr(document.path) ?? (review.isLocal ? unchanged : undefined);
  if (!file) throw new Failure("usage", `${document.path} is not changed by this PR, so it takes no comments.`);
  const onFile = { anchor: { commit: changes.head, path: file.path, side: "RIGHT" } } as const;
  if (!range || document.origin === "note") return onFile;

  const own: Selection = { file, side: document.side, lines: document.lines, range };
  const selection = offersDeleted ? await orDeletedLines(editor, review, document, own) : own;
  if (!selection) return undefined;
  const target = await targetOf(review.session.source.contents, changes, selection, { anyLine: review.isLocal });
  if (target.anchor) return target;
  return (await editor.confirm(target.refusal, "Comment on the whole file")) ? onFile : undefined;
}

/** The cursor cannot rest on the virtual lines of the inline diff, so the line they hang from stands for them too. */
async function orDeletedLines(
  editor: Editor,
  review: ActiveReview,
  document: Document,
  own: Selection,
): Promise<Selection | undefined> {
  const map = review.display.inline && !review.display.diff ? await changesIn(review, document) : undefined;
  const edit = map?.edits.find(
    ({ from, to, newFrom }) => from < to && Math.min(newFrom + 1, map.after.length) === document.line,
  );
  if (!map || !edit) return own;
  const deleted = (range: LineRange): Selection => ({ ...own, side: "LEFT", lines: map.before, range });
  const each = map.before.slice(edit.from, Math.min(edit.to, edit.from + MAX_LISTED_LINES));
  return editor.select("Comment on", [
    [`This line: ${document.lines[document.line - 1]?.trim().slice(0, 55)}`, own],
    ...(each.length > 1
      ? [[`All ${edit.to - edit.from} deleted lines`, deleted(lineRange(edit.from + 1, edit.to))] as const]
      : []),
    ...each.map((text, at) => [`- ${text.trim().slice(0, 64)}`, deleted(lineRange(edit.from + at + 1))] as const),
  ]);
}

/** A draft written on an older head belongs to the same lines at this one. */
async function bringDraftForward(
  review: ActiveReview,
  document: Document,
  target: OnCode,
  picked: LineRange,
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
