// The keys of the changes view.

import { Failure } from "../../../base/failure.ts";
import { inTurn } from "../../../base/in-turn.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import type { Editor } from "../../core/editor.ts";
import type { Options } from "../../core/options.ts";
import type { FileWindow } from "../../rpc/context.ts";
import type { LspQuestion } from "../../rpc/frames.ts";
import { keyHelp } from "../../ui/surfaces/key-help.ts";
import { listedFiles } from "../files/file-order.ts";
import { setViewed } from "../files/viewed.ts";
import { fileStatus } from "../progress/state.ts";
import { openEnclosing } from "./enclosing.ts";
import { closeFold, openFold, openWholeFile, showAll, toggleFold } from "./fold-keys.ts";
import { NO_FOLDS } from "./folds.ts";
import { fillWindow, goToLine, goToRows } from "./go.ts";
import { openImage } from "./images.ts";
import type { PageRow } from "./page.ts";
import { requireShown } from "./read.ts";
import { lineOf } from "./rows.ts";
import { askServer, openInFile } from "./to-file.ts";
import type { TopRow } from "./top/top.ts";
import { enterTop, finishOnMap, foldTop, openLinkOnTop, toggleWhole, topRowOf } from "./top-keys.ts";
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

type KeyName = { [Path in keyof Options]: Path extends `changes.keymaps.${infer Name}` ? Name : never }[keyof Options];

interface ViewKey {
  lhs: string | false;
  does: string;
  /** It runs this action, or else `run`. */
  action?: string;
  bang?: boolean;
  takesRange?: boolean;
  run?(press: ViewPress): unknown;
}

/** For a key that needs a row of a file. */
const onRow =
  (run: (press: ViewPress, pageRow: PageRow, document: Document) => unknown) =>
  (press: ViewPress): unknown => {
    const pageRow = press.view.rowIn(press.window);
    const document = press.view.documentIn(press.window);
    return pageRow && document && run(press, pageRow, document);
  };

/** For a key that also means something above the first file. */
const orOnTop =
  (inFile: (press: ViewPress) => unknown, onTop: (press: ViewPress, row: TopRow) => unknown) =>
  (press: ViewPress): unknown => {
    const row = topRowOf(press);
    return row ? onTop(press, row) : inFile(press);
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

function toggleLayout({ review, view }: ViewPress): Promise<void> {
  review.display.split = !review.display.split;
  return view.paint();
}

const asking = (what: LspQuestion) =>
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
  requireShown(view.tracker.shown, block);
  await setViewed(editor, review, path, true);
  view.blocks.folds.set(block.path, { ...NO_FOLDS, isOpen: block.reading.total > 0 ? undefined : false });
  const statusOf = fileStatus(review);
  const next = later.find((file) => statusOf(review.pathOf(file)) !== "yes");
  if (next) await goToRows(editor, review, view, next.path, () => [0, 0]);
  else await fillWindow(editor, review, view);
});

/** To add a key, give it a row here and one under `changes.keymaps` in the options. */
export function viewKeys(options: Options): ViewKey[] {
  const key = <Name extends KeyName>(name: Name) => options[`changes.keymaps.${name}` as const];
  const both = (does: string, ...pairs: [string | false, Omit<ViewKey, "lhs" | "does">][]): ViewKey[] =>
    pairs.map(([lhs, how]) => ({ lhs, does, ...how }));
  const toNote = (step: number) => ({ run: (press: ViewPress) => stepToNote(press, step * press.count) });
  const comment = { action: "Comment", takesRange: true };
  const keys: ViewKey[] = [
    { lhs: key("read"), does: "Done reading this change; go to the next", action: "Read", takesRange: true },
    { lhs: key("read_file"), does: "Done with this file; mark it viewed", run: orOnTop(finishFile, finishOnMap) },
    { lhs: key("unread"), does: "Take a read mark back", action: "Read", bang: true, takesRange: true },
    ...both(
      "Next, previous unread change",
      [key("next_change") ?? options["keymaps.next_change"], { action: "NextChange" }],
      [key("prev_change") ?? options["keymaps.prev_change"], { action: "PrevChange" }],
    ),
    ...both(
      "Next, previous file",
      [key("next_file") ?? options["keymaps.next_file"], { action: "NextFile" }],
      [key("prev_file") ?? options["keymaps.prev_file"], { action: "PrevFile" }],
    ),
    ...both(
      "Next, previous unviewed file",
      [key("next_unviewed_file") ?? options["keymaps.next_unviewed_file"], { action: "NextUnviewedFile" }],
      [key("prev_unviewed_file") ?? options["keymaps.prev_unviewed_file"], { action: "PrevUnviewedFile" }],
    ),
    ...both(
      "Next, previous comment",
      [key("next_comment") ?? options["keymaps.next_comment"], toNote(1)],
      [key("prev_comment") ?? options["keymaps.prev_comment"], toNote(-1)],
    ),
    { lhs: key("open"), does: "Open the file at this line; <C-o> returns", run: orOnTop(enter, enterTop) },
    ...both(
      "Hover, go to the definition",
      [key("hover"), { run: asking("hover") }],
      [key("definition"), { run: asking("definition") }],
    ),
    ...both(
      "References, type definition, implementation",
      [key("references"), { run: asking("references") }],
      [key("type_definition"), { run: asking("typeDefinition") }],
      [key("implementation"), { run: asking("implementation") }],
    ),
    { lhs: key("other_end"), does: "Go to the other end of a move", run: goToOtherEnd },
    ...both(
      "Toggle, open, close a fold or the file",
      [key("toggle_fold"), { run: orOnTop(folding(toggleFold), foldTop) }],
      [key("open_fold"), { run: orOnTop(folding(openFold), (press, row) => foldTop(press, row, true)) }],
      [key("close_fold"), { run: orOnTop(folding(closeFold), (press, row) => foldTop(press, row, false)) }],
    ),
    { lhs: key("whole_function"), does: "Show the whole function or type", run: onRow(openEnclosing) },
    { lhs: key("whole_file"), does: "Show every line of this file", run: folding(openWholeFile) },
    ...both(
      "Toggle, open, close all folds",
      [key("toggle_folds"), { run: showing() }],
      [key("open_folds"), { run: showing(true) }],
      [key("close_folds"), { run: showing(false) }],
    ),
    ...both("Comment", [key("comment"), comment], [options["keymaps.create_comment"], comment]),
    { lhs: key("suggest"), does: "Suggest a change", action: "Suggest", takesRange: true },
    { lhs: key("comment_problem"), does: "Comment on this line's diagnostic", action: "CommentProblem" },
    ...both(
      "Open the thread",
      [key("thread"), { action: "ViewComment" }],
      [options["keymaps.view_comments"], { action: "ViewComment" }],
    ),
    ...both("Reply", [key("reply"), { action: "Reply" }], [options["keymaps.reply_comment"], { action: "Reply" }]),
    { lhs: key("resolve"), does: "Resolve or reopen", action: "Resolve" },
    {
      lhs: key("copy_link") ?? options["keymaps.copy_link"],
      does: "Copy the link",
      action: "CopyLink",
      takesRange: true,
    },
    { lhs: key("layout"), does: "Side by side, or in one column", run: toggleLayout },
    {
      lhs: key("image"),
      does: "Open the image, or a comment's image or link",
      run: orOnTop(onRow(openImage), openLinkOnTop),
    },
    { lhs: key("filter"), does: "Filter the files", action: "Filter" },
    ...both(
      "Overview, checks, panel, scopes",
      [key("overview"), { action: "Overview" }],
      [key("checks"), { action: "Checks" }],
      [key("panel"), { action: "Panel" }],
      [key("scope"), { action: "Scope" }],
    ),
    { lhs: key("whole_pr"), does: "The whole PR, or what is new since your review", run: toggleWhole },
    { lhs: key("checkout"), does: "Check out the branch", action: "Checkout" },
    ...both("Reload, submit the review", [key("reload"), { action: "Reload" }], [key("submit"), { action: "Submit" }]),
    { lhs: key("submit_now"), does: "Send a local review's round at once", action: "Submit", bang: true },
    ...both(
      "Revert this change, bring it back",
      [key("revert"), { action: "Revert", takesRange: true }],
      [key("unrevert"), { action: "Revert", bang: true }],
    ),
    { lhs: key("stage"), does: "Stage this change", action: "Stage", takesRange: true },
    {
      lhs: key("close"),
      does: "Close",
      run: ({ editor, window }) => editor.shim.call("changes.leave", { win: window.win }),
    },
    {
      lhs: key("help"),
      does: "List the keys",
      run: ({ editor }) => editor.surfaces.open(keyHelp(viewKeys(options).filter(({ lhs }) => lhs !== key("help")))),
    },
  ];
  return keys.filter(({ lhs }) => lhs);
}
