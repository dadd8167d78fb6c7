import { Failure } from "../../../base/failure.ts";
import { counted } from "../../../base/plain-text.ts";
import { formatAnchor } from "../../../review/lines/anchor.ts";
import type { OwnEdits, OwnSuggestion } from "../../../session/suggest/own-edits.ts";
import { type Explanations, earlierSuggestion } from "../../../session/suggest/send.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import { renderContextOf } from "../../core/render-context.ts";
import type { Key } from "../../ui/surfaces/frame.ts";
import { Input } from "../../ui/surfaces/input.ts";
import { proseBox } from "../../ui/surfaces/text-pane.ts";
import { BORDER, centred, textWidth } from "../../ui/text/layout.ts";
import { withMargin } from "../../ui/text/rows.ts";
import type { Row } from "../../ui/text/spans.ts";
import { previewRows } from "./preview-view.ts";

const ID = "suggestions";
const EXPLANATION = "explanation";
const INPUT_HEIGHT = 7;

/** Shows the suggestions, to drop or explain each. `accept` gets those that are kept. */
export async function preview(
  editor: Editor,
  review: ActiveReview,
  { suggestions, refused }: OwnEdits,
  explanations: Explanations,
  accept: (kept: OwnSuggestion[]) => Promise<void>,
): Promise<void> {
  const { surfaces, options } = editor;
  const dropped = new Set<OwnSuggestion>();
  const kept = (): OwnSuggestion[] => suggestions.filter((one) => !dropped.has(one));
  const rowOf = (suggestion?: OwnSuggestion): number =>
    surfaces.rowsOf<OwnSuggestion>(ID, "list").findIndex(({ item }) => item === suggestion) + 1;
  const onSuggestion =
    (run: (suggestion: OwnSuggestion) => unknown): Key<OwnSuggestion>["run"] =>
    ({ item }) => {
      if (!item) throw new Failure("usage", "Put the cursor on a suggestion.");
      return run(item);
    };
  const step = (lhs: string | false, does: string, by: number): Key<OwnSuggestion> => ({
    lhs,
    does,
    moves: true,
    run: ({ item, count }) => {
      const at = (item ? suggestions.indexOf(item) : Math.min(0, -by)) + by * count;
      return surfaces.focus(ID, { pane: "list", row: rowOf(suggestions.at(at % suggestions.length)) });
    },
  });
  const keys: Key<OwnSuggestion>[] = [
    {
      lhs: "<CR>",
      does: "Add them all to your pending review",
      hint: "suggest",
      moves: true,
      run: () => {
        if (surfaces.isOpen(EXPLANATION)) throw new Failure("usage", "Finish or close the explanation first.");
        surfaces.close(ID);
        return accept(kept());
      },
    },
    {
      lhs: "d",
      does: "Drop this one, or take it back",
      hint: "drop",
      run: onSuggestion(async (one) => {
        if (!dropped.delete(one)) dropped.add(one);
        await surfaces.focus(ID, { pane: "list", row: rowOf(one) });
      }),
    },
    {
      lhs: "e",
      does: "Explain this one",
      hint: "explain",
      moves: true,
      run: onSuggestion((one) => explain(editor, review, one, explanations)),
    },
    step(options["keymaps.next_comment"], "Next suggestion", 1),
    step(options["keymaps.prev_comment"], "Previous suggestion", -1),
  ];
  const earlier = new Map(suggestions.map((one) => [one, earlierSuggestion(review.state.threads, one)]));
  await surfaces.open<OwnSuggestion>(
    {
      id: ID,
      transient: true,
      panes: (screen, folds) => {
        const box = proseBox(screen, editor);
        const proposals = suggestions.map((suggestion) => ({
          suggestion,
          explanation: explanations.of(suggestion),
          isDropped: dropped.has(suggestion),
          earlier: earlier.get(suggestion),
        }));
        const rendering = renderContextOf(options, review, textWidth(box), folds);
        const rows: Row<OwnSuggestion>[] = withMargin(previewRows(proposals, refused, rendering));
        const count = kept().filter((one) => earlier.get(one) !== "same").length;
        const place = centred(screen, box.width, Math.min(box.height, rows.length + BORDER));
        const title = `${counted(count, "suggestion")} from your edits${rows.length + BORDER > place.height ? " ↓ more" : ""}`;
        return [{ name: "list", title, place, rows, cursorline: true, keys: suggestions.length > 0 ? keys : [] }];
      },
    },
    { owner: review, focus: () => ({ pane: "list", row: refused.length > MAX_SKIPPED ? 1 : rowOf(suggestions[0]) }) },
  );
}

/** With more refused edits than this, starting on the first suggestion would scroll their heading away. */
const MAX_SKIPPED = 5;

async function explain(
  editor: Editor,
  review: ActiveReview,
  suggestion: OwnSuggestion,
  explanations: Explanations,
): Promise<void> {
  if (editor.surfaces.isOpen(EXPLANATION)) return editor.surfaces.focus(EXPLANATION, { pane: "input" });
  if (earlierSuggestion(review.state.threads, suggestion) === "same")
    throw new Failure("usage", "That one is in your review already; edit it there.");
  const input = new Input(editor, {
    fields: { input: { target: explanations.targetOf(suggestion, "typed"), initial: explanations.of(suggestion) } },
    drafts: explanations.drafts,
    isWhole: true,
    send: (texts) => explanations.set(suggestion, texts.input.trim()),
  });
  const done: Key<never> = {
    lhs: "<CR>",
    does: "Keep it for the suggestion (:w does too)",
    hint: "done",
    moves: true,
    run: ({ typed }) => input.send(typed, EXPLANATION),
  };
  const open = (): Promise<void> =>
    editor.surfaces.open(
      {
        id: EXPLANATION,
        onClose: (typed) => input.close(typed, open),
        panes: (screen) => {
          const box = centred(screen, proseBox(screen, editor).width, INPUT_HEIGHT);
          const place = { ...box, row: screen.rows - box.height };
          const title = `Explain ${formatAnchor(suggestion.anchor)}`;
          return [{ name: "input", title, place, input: input.pane("input"), keys: [done] }];
        },
      },
      { owner: review, focus: { pane: "input", insert: !input.texts().input } },
    );
  await open();
}
