import type { PickerItem } from "../rpc/frames.ts";
import type { TabPage } from "./surfaces/tab-page.ts";
import { chunksOf, type Span, textOf } from "./text/spans.ts";

interface Picker<T> {
  title: string;
  items: T[];
  spans(item: T): Span[];
  preview(item: T): Promise<Span[][]>;
  choose(item: T): unknown;
  /** What `<Tab>` does to an item. */
  toggle?(item: T): unknown;
  /** Runs in place of `vim.ui.select` when there is no picker plugin. */
  fallback?(): unknown;
}

const PLUGINS = ["telescope", "snacks", "fzf-lua"];

/** How wide a row can be: pickers put their preview beside the list on a wide screen. */
export function pickerWidth({ context: { columns } }: TabPage): number {
  return Math.max(30, Math.min(80, Math.floor(columns * (columns < 120 ? 0.8 : 0.38)) - 6));
}

export async function pick<T>(
  editor: TabPage,
  { title, items, spans, preview, choose, toggle, fallback }: Picker<T>,
): Promise<void> {
  const entry = (item: T, at: number): PickerItem => {
    const row = spans(item);
    return { index: at + 1, text: textOf(row), chunks: chunksOf(row) };
  };
  const itemAt = (index: number): T => items[index - 1] as T;
  editor.host.ui.picker = {
    owner: editor.current,
    preview: async (index) => (await preview(itemAt(index))).map(chunksOf),
    toggle: async (index) => {
      try {
        await toggle?.(itemAt(index));
      } catch (error) {
        editor.fail(error);
      }
      void editor.render();
      return entry(itemAt(index), index - 1);
    },
    choose: async (index) => {
      await choose(itemAt(index));
      await editor.render();
    },
  };

  const mode = editor.options.file_list_mode;
  const modes = PLUGINS.filter((name) => mode === "auto" || mode === name);
  if (
    modes.length > 0 &&
    (await editor.shim.call("pickers.open", { title, items: items.map(entry), modes, toggles: Boolean(toggle) }))
  )
    return;
  if (fallback) return void (await fallback());
  const chosen = await editor.select(
    title,
    items.map((item) => [textOf(spans(item)).trimEnd(), item]),
  );
  if (chosen !== undefined) await choose(chosen);
}
