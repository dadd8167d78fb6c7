import type { Context } from "../../rpc/context.ts";
import type { InputPane } from "../../rpc/frames.ts";
import type { SavedSurface, Typed } from "../../rpc/reports.ts";
import type { Box } from "../text/layout.ts";
import type { Folds, Row } from "../text/spans.ts";

export interface Press<Item> {
  item: Item | undefined;
  /** The items of the rows that are selected in Visual mode, or else of the cursor's. */
  items: Item[];
  /** From 1. */
  row: number;
  count: number;
  typed: Typed;
  context: Context;
  /** Opens or closes the row's fold, if it has one. Toggles it without an argument. */
  setFold(isOpen?: boolean): void;
}

export interface Key<Item> {
  /** `false` turns the key off. */
  lhs: string | false;
  /** Listed by `g?`. */
  does: string;
  /** One word for the footer, on the keys that matter most. */
  hint?: string;
  modes?: ("n" | "i" | "x")[];
  /** It may move the cursor to another window, so keys that are queued behind it wait for that. */
  moves?: boolean;
  /** In place of `run`: to the next or previous row with an item or a fold. The shim does it, so no repeat is lost. */
  step?: 1 | -1;
  run?(press: Press<Item>): unknown;
}

export interface Pane<Item> {
  name: string;
  place: Box | { side: "left" | "right"; width: number } | { side: "above" | "below"; height: number };
  title?: string;
  rows?: Row<Item>[];
  /** Makes the pane editable; a deliberate `:w` presses its `<CR>`. */
  input?: InputPane;
  keys?: Key<Item>[];
  /** Vim marks, by letter. */
  marks?: Record<string, number>;
  cursorline?: boolean;
  onCursor?(item: Item | undefined): void;
}

/** Windows that open and close together. `q`, `g?`, `gx`, `<Tab>` and the fold keys come with every one. */
export interface Surface<Item = never> {
  id: string;
  /** Called again whenever anything changes. It must return the same set of panes each time. */
  panes(context: Context, folds: Folds): Pane<Item>[];
  /** Closes when the user goes back to a normal window. */
  transient?: boolean;
  closeKey?: string | false;
  /** Lists the keys, as `g?` does. */
  helpKey?: string | false;
  /** Its keys wait to see if a longer mapping of the user's follows. */
  keysWait?: boolean;
  /** Given to the next host if this one dies; the surface stays on screen meanwhile. */
  resume?: Pick<SavedSurface, "composer" | "panel">;
  /** Stays open when the review stops. */
  isStandalone?: boolean;
  /** Called when the user closes the surface, or leaves a transient one. */
  onClose?(typed: Typed): unknown;
}
