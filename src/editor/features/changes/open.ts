import { setTimeout as sleep } from "node:timers/promises";
import { lineRange } from "../../../review/lines/anchor.ts";
import { mapLines } from "../../../review/lines/line-map.ts";
import type { ChangedFile } from "../../../review/model/pull-request.ts";
import { ahead } from "../../../session/changes/slices.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import type { Action, Editor } from "../../core/editor.ts";
import type { Host } from "../../core/host.ts";
import type { Context, FileLine } from "../../rpc/context.ts";
import type { MessageOf } from "../../rpc/messages.ts";
import { requireTints } from "../../ui/colours/tints.ts";
import { listedFiles } from "../files/file-order.ts";
import { followDiagnostics } from "../problems/held.ts";
import { markSeen } from "../rounds/seen.ts";
import { testResultsPainter } from "../tests/shown.ts";
import { goToLine, goToTop } from "./go.ts";
import { stepToNote, viewKeys } from "./keys.ts";
import { openInFile } from "./to-file.ts";
import { ChangesView, newViewState } from "./view.ts";

/** An analysis that ends this soon is worth waiting for, since the first screen then stays as it is. */
const ANALYSIS_WAIT_MS = 25;
/** Keys that open no window and move no cursor, so that keys behind them need not wait. */
const STAYING = new Set(["Resolve", "Reload", "Stage"]);

/** Makes a review's view, or takes over that of a host that died. */
export function viewOf(host: Host, review: ActiveReview): ChangesView {
  void requireTints(host.shim);
  const state = review.stateFor(newViewState);
  if (state.view) return state.view;
  // Before the view's own painter, which shows what this one finds.
  review.painters.push(testResultsPainter(review));
  const view = new ChangesView(host, review, () =>
    viewKeys(host.options).map(({ lhs, does, action, bang, takesRange }) => ({
      lhs: String(lhs),
      action,
      bang,
      desc: does,
      modes: takesRange ? ["n", "x"] : ["n"],
      moves: !STAYING.has(action ?? ""),
    })),
  );
  state.view = view;
  followDiagnostics(host, review, () => view.window !== undefined);
  review.diffBuffer = {
    documentIn: (window) => view.documentIn(window),
    threadIn: (window) => view.pageIn(window)?.top.rows[window.line - 1]?.item?.thread,
    headIn: (window) => view.pageIn(window)?.head,
    onKey: (window) => markSeen(review, view.pageIn(window)?.threadsOnScreen(window) ?? []),
    goTo: (editor, line, how) => goToLine(editor, review, view, line, how),
    goToTop: (editor) => goToTop(editor, review, view),
    openInFile: (editor, row) => openInFile(editor, review, row),
    stepToNote: (editor, step) => stepToNote({ editor, review, view }, step),
  };
  return view;
}

export const showChanges: Action = async (editor, { context }) => {
  const review = await editor.review();
  const { files } = await review.compared();
  // The order can fill in later, and would double the wait for the first screen.
  await ahead(show(editor, review, files, context));
};

async function show(editor: Editor, review: ActiveReview, files: ChangedFile[], context: Context): Promise<void> {
  const view = viewOf(editor.host, review);
  const from = view.isIn(context.current) ? undefined : review.documentIn(context.current);
  const [place] = await Promise.all([
    from && placeOf(review, from, view),
    Promise.race([view.tracker.analysed(), sleep(ANALYSIS_WAIT_MS)]),
    view.measureIn(editor.tab),
  ]);
  view.hasJumped ||= place !== undefined;
  await Promise.all([view.paint(place?.path ?? listedFiles(review, files)[0]?.path), requireTints(editor.shim)]);
  editor.surfaces.closeTransient();
  await editor.shim.call("changes.show", { review: review.id, tab: editor.tab });
  if (place && !isAt(view, place)) await goToLine(editor, review, view, place);
}

/** The line that the user is on in a file of the scope. A file that they have not moved in does not count. */
async function placeOf(review: ActiveReview, document: Document, view: ChangesView): Promise<FileLine | undefined> {
  const { path, side, form, lines, line } = document;
  const file = review.fileInScope(path);
  if (!file || (line === 1 && view.version === 0)) return undefined;
  const version = (await review.compared()).versionOf(path, side);
  const text = await review.session.source.contents.numberedLines(form, version);
  const place = { path: file.path, side, line: text ? mapLines(lines, text).place(lineRange(line)).range.start : 0 };
  return view.lastOpened?.path === file.path && view.lastOpened.line === line ? undefined : place;
}

function isAt(view: ChangesView, { path, side, line }: FileLine): boolean {
  const now = view.window?.changes?.place;
  return now?.path === path && now.side === side && now.line === line;
}

export async function pressKey(editor: Editor, message: MessageOf<"changes_key">, { current }: Context): Promise<void> {
  const review = editor.host.reviews.all.find(({ id }) => id === message.review);
  if (!review || !current) return;
  const key = viewKeys(editor.options).findLast(({ lhs }) => lhs === message.lhs);
  await key?.run?.({ ...message, editor, review, view: viewOf(editor.host, review), window: current });
  await editor.render();
}
