import type { ChangedFile } from "../../../review/model/pull-request.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Action, Editor } from "../../core/editor.ts";
import type { Options } from "../../core/options.ts";
import { reloadReview } from "../../core/reload.ts";
import { renderContextOf } from "../../core/render-context.ts";
import type { Context } from "../../rpc/context.ts";
import type { Key, Pane } from "../../ui/surfaces/frame.ts";
import type { Folds } from "../../ui/text/spans.ts";
import { orderingOf } from "../files/file-order.ts";
import { openFile } from "../files/navigation.ts";
import { setViewed } from "../files/viewed.ts";
import { openInStack, stackRows, stepInStack } from "../pull-request/stack.ts";
import { enterScope, toggleReviewed } from "../scopes/scope.ts";
import { Icons } from "./icons.ts";
import { MESSAGE_FOLD, type PanelItem, panelRows } from "./panel-view.ts";

const ID = "panel";
/** The largest share of the screen that the panel may take. */
const MAX_SHARE = 0.4;
/** In a panel as wide as the screen, counts at its edge would be too far from their names. */
const WIDEST_ROW = 80;

function layoutOf(options: Options, { columns, rows }: Context): { place: Pane<PanelItem>["place"]; width: number } {
  const side = options["sidepanel.position"];
  if (side === "left" || side === "right") {
    const width = Math.floor(Math.min(options["sidepanel.width"], columns * MAX_SHARE));
    return { place: { side, width }, width };
  }
  const height = Math.max(1, Math.floor(Math.min(options["sidepanel.height"], rows * MAX_SHARE)));
  return { place: { side: side === "top" ? "above" : "below", height }, width: Math.min(columns, WIDEST_ROW) };
}

export const togglePanel: Action = async (editor) => {
  const review = await editor.review();
  return editor.surfaces.isOpen(ID) ? editor.surfaces.close(ID) : openPanel(editor, review);
};

export const toggleFileTree: Action = async (editor) => {
  const { display } = await editor.review();
  display.tree = !display.tree;
  if (!editor.surfaces.isOpen(ID)) editor.notify(`The panel will show files ${display.tree ? "as a tree" : "flat"}.`);
};

export async function openPanel(editor: Editor, review: ActiveReview, { isTakenOver = false } = {}): Promise<void> {
  const { surfaces, options } = editor;
  orderingOf(editor.host, review);
  const currentFile = (): ChangedFile | undefined =>
    review.fileInScope(review.documentIn(editor.context.main)?.path ?? "");
  const rowOf = (file: ChangedFile | undefined): number =>
    surfaces.rowsOf<PanelItem>(ID, "review").findIndex(({ item }) => file && item?.file === file) + 1;
  let followed = currentFile()?.path;
  const reopenFor = (next?: ActiveReview): unknown => next && openPanel(editor, next);
  const icons = new Icons(editor);
  await icons.load(review.comparison?.files);
  review.requireRunning();
  let shownFolds: Folds | undefined;

  const keys: Key<PanelItem>[] = [
    {
      lhs: options["sidepanel.keymaps.select"],
      does: "Open the file, scope, folder or PR",
      moves: true,
      run: ({ item, setFold }) => {
        if (item?.file) return openFile(editor, review, item.file);
        if (item?.pull) return openInStack(editor, review, item.pull).then(reopenFor);
        return item?.scope ? enterScope(editor, review, item.scope.spec, { stay: true }) : setFold();
      },
    },
    {
      lhs: options["sidepanel.keymaps.toggle_reviewed"],
      does: "Mark the file viewed, or the commit reviewed",
      run: ({ item }) =>
        item?.file
          ? setViewed(editor, review, review.pathOf(item.file))
          : item?.scope && toggleReviewed(review, item.scope),
    },
    {
      lhs: options["sidepanel.keymaps.toggle_file_tree"],
      does: "Flat list or tree",
      run: () => {
        review.display.tree = !review.display.tree;
      },
    },
    ...(["up", "down"] as const).map((direction) => ({
      lhs: options[`sidepanel.keymaps.stack_${direction}`],
      does: `Go ${direction} the stack`,
      run: () => stepInStack(editor, review, direction).then(reopenFor),
    })),
    {
      lhs: "&",
      does: "Filter the files",
      run: async () => (await import("../files/filter.ts")).chooseFilter(editor, review),
    },
    {
      lhs: options["sidepanel.keymaps.reload"],
      does: "Reload",
      run: () => reloadReview(editor, review),
    },
    { lhs: options["sidepanel.keymaps.next_entry"], does: "Next, previous entry", step: 1 },
    { lhs: options["sidepanel.keymaps.prev_entry"], does: "Next, previous entry", step: -1 },
    {
      lhs: options["sidepanel.keymaps.copy_path"],
      does: "Copy a path, hash or message",
      run: async ({ item }) => (await import("./copy.ts")).copyItem(editor, review, item),
    },
    {
      lhs: options["sidepanel.keymaps.toggle_commit_message"],
      does: "Unfold or fold the commit's message",
      run: () => {
        const { fold } = surfaces.rowsOf(ID, "review").find((row) => row.fold?.id === MESSAGE_FOLD) ?? {};
        if (fold) shownFolds?.chosen.set(fold.id, !fold.isOpen);
        else editor.notify("No commit message is folded here.");
      },
    },
    {
      lhs: review.can.followWorkTree && options["sidepanel.keymaps.change_base"],
      does: "Change the base",
      run: ({ context }) => editor.run("LocalBase", { context }),
    },
  ];

  const follow = (file: ChangedFile | undefined): void => {
    if (file?.path === followed) return;
    followed = file?.path;
    queueMicrotask(() => rowOf(file) && surfaces.focus(ID, { pane: "review", row: rowOf(file), stay: true }));
  };
  await surfaces.open<PanelItem>(
    {
      id: ID,
      closeKey: options["sidepanel.keymaps.close"],
      helpKey: options["sidepanel.keymaps.help"],
      keysWait: !options["sidepanel.nowait"],
      resume: { panel: true },
      panes: (screen, folds) => {
        shownFolds = folds;
        const { place, width } = layoutOf(options, screen);
        const stack = stackRows(editor, review, width - 1);
        const rows = panelRows(review, currentFile(), renderContextOf(options, review, width - 1, folds), stack, icons);
        follow(currentFile());
        icons.load(review.comparison?.files).then(
          (isNew) => (isNew ? editor.render() : undefined),
          (error: unknown) => editor.fail(error),
        );
        return [{ name: "review", place, rows, cursorline: true, keys }];
      },
    },
    {
      focus: () => ({ pane: "review", row: rowOf(currentFile()) || 3, stay: isTakenOver }),
      owner: review,
      isTakenOver,
    },
  );
}
