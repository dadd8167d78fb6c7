// The keys of the changes view.

import { Failure } from "../../../base/failure.ts";
import { inTurn } from "../../../base/in-turn.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import type { Editor } from "../../core/editor.ts";
import type { Options } from "../../core/options.ts";
import type { FileWindow } from "../../rpc/context.ts";
import { keyHelp } from "../../ui/surfaces/key-help.ts";
import { listedFiles } from "../files/file-order.ts";
import { setViewed } from "../files/navigation.ts";
import type { Question } from "../lsp/ask.ts";
import { closeFold, openFold, openWholeFile, showAll, toggleFold } from "./fold-keys.ts";
import { NO_FOLDS } from "./folds.ts";
import { fillWindow, goToLine, goToRows } from "./go.ts";
import type { PageRow } from "./page.ts";
import { lineOf } from "./rows.ts";
import { askServer, openInFile } from "./to-file.ts";
import type { ChangesView } from "./view.ts";

export interface ViewPress {
  editor: Editor;
  review: ActiveReview;
  view: ChangesView;
  /** As it was at the keypress. */
  window: FileWindow;
  count: number;
  col: number;
}

interface ViewKey {
  lhs: string | false;
  does: string;
  /** It runs this action, or else `run`. */
  action?: string;
  bang?: boolean;
  takesRange?: boolean;
  run?(press: ViewPress): unknown;
}

/** For a key that needs a row, which an empty view lacks. */
const onRow =
  (run: (press: ViewPress, pageRow: PageRow, document: Document) => unknown) =>
  (press: ViewPress): unknown => {
    const pageRow = press.view.rowIn(press.window);
    const document = press.view.documentIn(press.window);
    return pageRow && document && run(press, pageRow, document);
  };

const folding = (change: (view: ChangesView, pageRow: PageRow) => void) =>
  onRow(({ view }, pageRow) => {
    change(view, pageRow);
    return view.paint();
  });

const showing = (showsAll?: boolean) => (press: ViewPress) => {
  showAll(press.view, showsAll);
  return press.view.paint();
};

const asking = (what: Question) =>
  onRow(({ editor, review, col }, { row }, document) => {
    if (!("text" in row)) throw new Failure("usage", "This row is not a line of code.");
    return askServer(editor, review, document, what, col);
  });

const goToOtherEnd = onRow(async ({ editor, review, view }, { row }) => {
  const part = "part" in row ? row.part : "parts" in row ? row.parts[0] : undefined;
  if (!part?.counterpart) throw new Failure("usage", "This is not moved code.");
  const { path, side, from, to } = part.counterpart;
  const offset = "part" in row ? row.line - 1 - (side === "LEFT" ? part.newFrom : part.from) : 0;
  const place = { path, side, line: Math.max(from + 1, Math.min(from + 1 + offset, to)) };
  if (!(await goToLine(editor, review, view, place, { opens: "part" in row })))
    throw new Failure("usage", `The filter hides ${path}.`);
});

const enter = onRow(async (press, pageRow, document) => {
  const { row } = pageRow;
  if (row.kind === "fold" || row.kind === "gap" || row.kind === "opened") return folding(toggleFold)(press);
  const [first] = pageRow.block.reading.changes;
  const line = "text" in row ? document.line : (first?.newFrom ?? 0) + 1;
  const opened = await openInFile(
    press.editor,
    press.review,
    { ...document, line },
    "text" in row ? press.col : undefined,
  );
  press.view.lastOpened = opened && { path: pageRow.block.path, line: opened.line };
});

/** Steps to a thread, draft or annotation, round the whole view. */
export function stepToNote({ editor, review, view }: Pick<ViewPress, "editor" | "review" | "view">, step: number) {
  return inTurn(editor, async () => {
    const { page, window } = view;
    const stops = page.blocks.flatMap(({ path, under }) =>
      [...under.keys()]
        .sort((one, other) => one - other)
        .map((index) => ({ path, index, row: page.startOf(path) + index })),
    );
    const passed = stops.filter(({ row }) => row < (window?.line ?? 0) + (step > 0 ? 1 : 0)).length;
    const stop = stops.at((passed + step - (step > 0 ? 1 : 0)) % stops.length);
    if (!stop) return editor.notify("No comments in this view.");
    const place = { path: stop.path, ...lineOf(page.block(stop.path)?.rows[stop.index]) };
    await goToLine(editor, review, view, place);
  });
}

/** Marks the file viewed, and goes on to the next one that is not. */
const finishFile = onRow(async ({ editor, review, view }, { block }, { path }) => {
  const files = listedFiles(review, view.tracker.shown?.comparison.files ?? []);
  const later = files.slice(files.findIndex((file) => file.path === block.path) + 1);
  await setViewed(review, path, true);
  view.blocks.folds.set(block.path, { ...NO_FOLDS, isOpen: block.reading.total > 0 ? undefined : false });
  const next = later.find((file) => !review.state.viewed.includes(review.pathOf(file)));
  if (next) await goToRows(editor, review, view, next.path, () => [0, 0]);
  else await fillWindow(editor, review, view);
});

export function viewKeys(options: Options): ViewKey[] {
  const both = (does: string, ...pairs: [string | false, Omit<ViewKey, "lhs" | "does">][]): ViewKey[] =>
    pairs.map(([lhs, how]) => ({ lhs, does, ...how }));
  const toNote = (step: number) => ({ run: (press: ViewPress) => stepToNote(press, step * press.count) });
  const comment = { action: "Comment", takesRange: true };
  const keys: ViewKey[] = [
    { lhs: "d", does: "Done reading this change; go to the next", action: "Read", takesRange: true },
    { lhs: "D", does: "Done with this file; mark it viewed", run: finishFile },
    { lhs: "u", does: "Take a read mark back", action: "Read", bang: true, takesRange: true },
    ...both(
      "Next, previous unread change",
      [options["keymaps.next_change"], { action: "NextChange" }],
      [options["keymaps.prev_change"], { action: "PrevChange" }],
    ),
    ...both("Next, previous file", ["]f", { action: "NextFile" }], ["[f", { action: "PrevFile" }]),
    ...both(
      "Next, previous comment",
      [options["keymaps.next_comment"], toNote(1)],
      [options["keymaps.prev_comment"], toNote(-1)],
    ),
    { lhs: "<CR>", does: "Open the file at this line; <C-o> returns", run: enter },
    ...both("Hover, go to the definition", ["K", { run: asking("hover") }], ["gd", { run: asking("definition") }]),
    { lhs: "gm", does: "Go to the other end of a move", run: goToOtherEnd },
    ...both(
      "Toggle, open, close a fold or the file",
      ["za", { run: folding(toggleFold) }],
      ["zo", { run: folding(openFold) }],
      ["zc", { run: folding(closeFold) }],
    ),
    { lhs: "zO", does: "Show every line of this file", run: folding(openWholeFile) },
    ...both(
      "Toggle, open, close all folds",
      ["zi", { run: showing() }],
      ["zR", { run: showing(true) }],
      ["zM", { run: showing(false) }],
    ),
    ...both("Comment", ["c", comment], [options["keymaps.create_comment"], comment]),
    { lhs: "C", does: "Suggest a change", action: "Suggest", takesRange: true },
    ...both(
      "Open the thread",
      ["o", { action: "ViewComment" }],
      [options["keymaps.view_comments"], { action: "ViewComment" }],
    ),
    ...both("Reply", ["r", { action: "Reply" }], [options["keymaps.reply_comment"], { action: "Reply" }]),
    { lhs: "x", does: "Resolve or reopen", action: "Resolve" },
    { lhs: options["keymaps.copy_link"], does: "Copy the link", action: "CopyLink", takesRange: true },
    { lhs: "&", does: "Filter the files", action: "Filter" },
    ...both("Reload, submit the review", ["R", { action: "Reload" }], ["S", { action: "Submit" }]),
    { lhs: "q", does: "Close", run: ({ editor, window }) => editor.shim.call("changes.leave", { win: window.win }) },
    {
      lhs: "g?",
      does: "List the keys",
      run: ({ editor }) => editor.surfaces.open(keyHelp(viewKeys(options).slice(0, -1))),
    },
  ];
  return keys.filter(({ lhs }) => lhs);
}
