import type { Editor, Invocation } from "../../core/editor.ts";
import type { Key } from "../../ui/surfaces/frame.ts";
import { padded, spansWidth, widthOf } from "../../ui/text/cells.ts";
import { BORDER, centred, textWidth } from "../../ui/text/layout.ts";
import { span, withMargin } from "../../ui/text/rows.ts";
import type { Row } from "../../ui/text/spans.ts";
import { type ActionTable, type MenuGroup, offersIn } from "./offers.ts";
import { situationOf } from "./situation.ts";
import { commandOf, userKeys } from "./user-keys.ts";

const GAP = 2;
const WIDEST_KEYS = 12;

/** A row has the action's keys, what it does, and its command. A narrow screen gets the name that follows :FudeReview. */
function menuRows(table: ActionTable, groups: MenuGroup[], keys: Map<string, string[]>, width: number): Row<string>[] {
  const names = groups.flatMap(({ actions }) => actions);
  const keysOf = (name: string): string => {
    const all = keys.get(name) ?? [];
    return widthOf(all.join(" ")) <= WIDEST_KEYS ? all.join(" ") : (all[0] ?? "");
  };
  // The menu runs an action without its bang.
  const summaryOf = (name: string): string => table[name]?.summary.replace(/,? (or )?\(!\).*/, "") ?? "";
  const widest = (textOf: (name: string) => string): number => Math.max(...names.map(textOf).map(widthOf));
  const keysWidth = widest(keysOf) + (widest(keysOf) > 0 ? GAP : 0);
  const roomBeside = (label: (name: string) => string): number => width - GAP - keysWidth - GAP - widest(label);
  const whole = (name: string): string => `:${commandOf(table, name)}`;
  const label = roomBeside(whole) >= widest(summaryOf) ? whole : (name: string) => name;
  const summaryWidth = Math.max(20, Math.min(widest(summaryOf), roomBeside(label)));
  return groups.flatMap(({ title, actions }) => [
    { spans: [span(title, "FudeTitle")] },
    ...actions.map((name) => ({
      spans: [
        span(" ".repeat(GAP) + padded(keysOf(name), keysWidth), "FudeKey"),
        span(padded(summaryOf(name), summaryWidth) + " ".repeat(GAP)),
        span(label(name), "FudeMuted"),
      ],
      item: name,
    })),
  ]);
}

export async function showMenu(table: ActionTable, editor: Editor, { context, range }: Invocation): Promise<void> {
  const situation = await situationOf(editor, context);
  const groups = offersIn(table, situation, Boolean(range));
  const isForRange = groups.every(({ actions }) => actions.every((name) => table[name]?.range));
  const lines = range && isForRange ? [range.start, range.end] : undefined;
  const keys = await userKeys(editor, table, lines ? "x" : "n");
  const run: Key<string> = {
    lhs: "<CR>",
    does: "Run the action",
    hint: "run",
    moves: true,
    run: async ({ item: name }) => {
      if (!name) return;
      editor.surfaces.close("menu");
      // It goes the way of a command, so that it gets the window that the menu has just given back.
      await editor.shim.call("menu.run", { name, range: lines, moves: table[name]?.moves });
    },
  };
  const leave: Key<string> = { lhs: "<Esc>", does: "Close", moves: true, run: () => editor.surfaces.close("menu") };
  await editor.surfaces.open<string>(
    {
      id: "menu",
      transient: true,
      panes: (screen) => {
        const rows = withMargin(menuRows(table, groups, keys, textWidth({ width: screen.columns })));
        const width = Math.max(...rows.map(({ spans }) => spansWidth(spans))) + 1 + BORDER;
        const place = centred(screen, width, rows.length + BORDER);
        const more = place.height < rows.length + BORDER ? ` (${rows.length - groups.length}; / searches)` : "";
        const title = `Actions${editor.current?.pullRequest ? ` for ${editor.current.name}` : ""}${more}`;
        return [{ name: "list", title, place, rows, keys: [run, leave], cursorline: true }];
      },
    },
    { focus: { pane: "list", row: 2 } },
  );
}
