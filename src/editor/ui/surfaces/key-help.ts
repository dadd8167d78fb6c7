import { BORDER, centred } from "../text/layout.ts";
import type { Key, Surface } from "./frame.ts";

export function keyHelp(keys: Pick<Key<unknown>, "lhs" | "does">[]): Surface {
  const byMeaning = new Map<string, string[]>();
  for (const { lhs, does } of keys) byMeaning.set(does, [...(byMeaning.get(does) ?? []), String(lhs)]);
  const lines = [...byMeaning].map(([does, all]) => ({ lhs: all.join(" "), does }));
  const column = Math.max(...lines.map(({ lhs }) => lhs.length)) + 2;
  const rows = lines.map(({ lhs, does }) => ({
    spans: [{ text: ` ${lhs.padEnd(column)}`, group: "FudeKey" }, { text: does }],
  }));
  const width = column + Math.max(...lines.map(({ does }) => does.length)) + 4;
  return {
    id: "keys",
    transient: true,
    panes(screen) {
      const place = centred(screen, width, rows.length + BORDER);
      const hidden = rows.length + BORDER - place.height;
      return [{ name: "list", title: hidden > 0 ? `Keys: scroll for ${hidden} more` : "Keys", place, rows }];
    },
  };
}
