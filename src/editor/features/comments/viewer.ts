import { MaybeOutdated } from "../../../base/failure.ts";
import { suggestionsIn } from "../../../review/lines/suggestion.ts";
import { draftKey } from "../../../review/writes/draft.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import { requireDocument } from "../../core/documents.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { type Placed, placedAtCursor } from "../../core/placement.ts";
import { type RenderContext, renderContextOf } from "../../core/render-context.ts";
import type { Key } from "../../ui/surfaces/frame.ts";
import { BORDER, besideCursor, floatSize, textWidth } from "../../ui/text/layout.ts";
import { about, paragraph, span, withMargin } from "../../ui/text/rows.ts";
import type { Row } from "../../ui/text/spans.ts";
import { markSeen } from "../rounds/seen.ts";
import { draftRows, placeOf, type Subject, type ThreadCode, threadRows } from "../threads/comment-view.ts";
import { applyFrom } from "./apply.ts";
import { codeOf, showReactions } from "./details.ts";
import { subjectKeys } from "./subject-actions.ts";

const ID = "viewer";
/** Reactions are fetched only where the user stops to read. */
const LINGER_MS = 300;

function viewerRows(
  { session, state }: ActiveReview,
  placed: Placed[],
  code: Map<Placed, ThreadCode>,
  rendering: RenderContext,
): Row<Subject>[] {
  const blocks = placed.flatMap((one): Row<Subject>[][] => {
    const thread = one.thread && session.thread(one.thread.id);
    if (thread) return [threadRows(thread, rendering, { fit: one.fit, code: code.get(one), drafts: state.drafts })];
    const draft = state.drafts.find(({ target }) => one.draft && draftKey(target) === draftKey(one.draft.target));
    return draft ? [about<Subject>({ draft }, draftRows(draft, rendering))] : [];
  });
  const rule = { spans: [span("─".repeat(rendering.width), "FudeMuted")] };
  return blocks.length > 0
    ? blocks.flatMap((rows, at) => (at > 0 ? [rule, ...rows] : rows))
    : paragraph("Nothing is left on this line.", rendering.width, "FudeMuted");
}

export const viewComment: Action = async (editor, { context }) => {
  const review = await editor.review();
  await openViewer(editor, review, requireDocument(review, context), context.screenRow);
};

export async function openViewer(
  editor: Editor,
  review: ActiveReview,
  document: Document,
  screenRow?: number,
): Promise<void> {
  const { surfaces, options } = editor;
  const placed = await placedAtCursor(review, document);
  const [first] = placed;
  if (!first) throw new MaybeOutdated("There is no comment on this line.");
  const code = new Map<Placed, ThreadCode>();
  for (const one of placed) if (one.thread) code.set(one, await codeOf(review, one.thread));

  const close = (): void => surfaces.close(ID);
  const jump = (lhs: string | false, does: string, direction: number): Key<Subject> => ({
    lhs,
    does,
    run: async ({ count }) => {
      close();
      const step = direction * count;
      if (document.inView && review.diffBuffer) return review.diffBuffer.stepToNote(editor, step);
      return editor.shim.call("marks.jump", { step });
    },
  });
  const comments = placed.flatMap(({ thread }) => thread?.comments ?? []);
  const applyKey: Key<Subject> = {
    lhs: "a",
    moves: true,
    does: "Apply the suggestion",
    hint: comments.some(({ body }) => suggestionsIn(body).length > 0) ? "apply" : undefined,
    run: ({ item, context }) => {
      close();
      return applyFrom(editor, review, requireDocument(review, context), item?.comment);
    },
  };
  // The footer offers only what applies here.
  const ownHints = placed.some(({ draft }) => draft)
    ? { s: "send", e: "edit", d: "drop" }
    : comments.some(({ mine }) => mine) && { e: "edit", d: "delete" };
  const hints: Record<string, string | undefined> = {
    ...(comments.length > 0 && { r: "reply", x: "resolve" }),
    ...ownHints,
    ...(placed.some(({ thread }) => thread?.isOutdated || thread?.written) && { D: "since" }),
  };
  // flexphere/fude.nvim resolves with R.
  const onSubject = subjectKeys(editor, review, close).flatMap((key) =>
    key.lhs === "x" ? [key, { ...key, lhs: "R" }] : key,
  );
  const keys = [
    applyKey,
    ...onSubject.map((key) => ({ ...key, hint: hints[String(key.lhs)] })),
    jump(options["keymaps.next_comment"], "Next comment", 1),
    jump(options["keymaps.prev_comment"], "Previous comment", -1),
    { lhs: "<Esc>", does: "Close", moves: true, run: close },
  ];
  close();
  await surfaces.open<Subject>(
    {
      id: ID,
      transient: true,
      panes: (screen, folds) => {
        const size = floatSize(screen, options);
        const rendering = renderContextOf(options, review, textWidth(size), folds);
        const rows = withMargin(viewerRows(review, placed, code, rendering));
        const place = besideCursor(
          screen,
          screenRow,
          size.width,
          Math.min(size.height, rows.length + BORDER),
          document.line - first.range.start,
        );
        const title = placeOf(
          { ...first.anchor, path: document.path, side: document.side, range: first.anchor.range && first.range },
          rendering,
        );
        return [
          {
            name: "threads",
            title: rows.length + BORDER > place.height ? `${title} ↓ more` : title,
            place,
            rows,
            keys,
          },
        ];
      },
    },
    { guard: { win: document.win, line: document.inView?.row ?? document.line } },
  );
  markSeen(
    review,
    placed.map(({ thread }) => thread),
  );
  const painted = surfaces.rowsOf(ID, "threads")[0]?.item;
  setTimeout(() => {
    const [now] = surfaces.rowsOf<Subject>(ID, "threads");
    if (painted && now?.item?.thread?.id === first.thread?.id) void showReactions(editor, review, comments);
  }, LINGER_MS);
}
