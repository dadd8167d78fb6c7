// Lays out a Markdown table in columns, wrapping the cells of the widest ones.
import { spansWidth, wrap } from "./cells.ts";
import { type InlineStyle, inlineSpans } from "./markdown-inline.ts";
import type { Row, Span } from "./spans.ts";

const DIVIDER: Span = { text: " │ ", group: "FudeMuted" };
/** With less room than this for a column, each row becomes a list of its cells. */
const LEAST_WIDTH = 6;

function cellsOf(line: string): string[] {
  const inner = line
    .trim()
    .replace(/^\|/, "")
    .replace(/(?<!\\)\|$/, "");
  return inner.split(/(?<!\\)\|/).map((cell) => cell.trim().replaceAll("\\|", "|"));
}

/** Undefined unless the text is a table. */
export function tableRows(raw: string, style: InlineStyle & { width: number; group?: string }): Row[] | undefined {
  const [head = "", rule = "", ...body] = raw.split("\n");
  const aligns = cellsOf(rule);
  if (!rule.includes("|") || !aligns.every((cell) => /^:?-+:?$/.test(cell))) return undefined;
  if (cellsOf(head).length !== aligns.length) return undefined;
  const table = [head, ...body].map((line, at) => {
    const cells = cellsOf(line);
    const group = at === 0 ? (style.groups.bold ?? style.group) : style.group;
    return aligns.map((_, column) => inlineSpans((cells[column] ?? "").replace(/<br ?\/?>/gi, " "), style, group));
  });
  const room = style.width - DIVIDER.text.length * (aligns.length - 1);
  const wanted = aligns.map((_, column) =>
    table.reduce((most, cells) => Math.max(most, spansWidth(cells[column] ?? [])), 1),
  );
  const widths = shared(wanted, room);
  if (widths.some((width, at) => width < Math.min(LEAST_WIDTH, wanted[at] ?? 0))) return listed(table, style.width);

  const [heading = [], ...rows] = table.map((cells): Row[] => {
    const wrapped = cells.map((cell, column) => wrap(cell, widths[column] ?? 1));
    return Array.from({ length: Math.max(...wrapped.map(({ length }) => length)) }, (_, at) => ({
      spans: wrapped.flatMap((lines, column) => [
        ...(column > 0 ? [DIVIDER] : []),
        ...aligned(lines[at] ?? [], widths[column] ?? 0, aligns[column] ?? ""),
      ]),
    }));
  });
  const line = { text: widths.map((width) => "─".repeat(width)).join("─┼─"), group: DIVIDER.group };
  return [...heading, { spans: [line] }, ...rows.flat()];
}

/** Narrow columns get what they want, and the others equal shares of the rest. */
function shared(wanted: number[], room: number): number[] {
  const widths = [...wanted];
  const narrowestFirst = [...wanted.entries()].sort(([, one], [, other]) => one - other);
  let left = room;
  for (const [done, [column, width]] of narrowestFirst.entries()) {
    widths[column] = Math.min(width, Math.floor(left / (wanted.length - done)));
    left -= widths[column];
  }
  return widths;
}

function aligned(spans: Span[], width: number, align: string): Span[] {
  const spare = Math.max(0, width - spansWidth(spans));
  const before = !align.endsWith(":") ? 0 : align.startsWith(":") ? Math.floor(spare / 2) : spare;
  return [{ text: " ".repeat(before) }, ...spans, { text: " ".repeat(spare - before) }];
}

function listed([names = [], ...rows]: Span[][][], width: number): Row[] {
  return (rows.length > 0 ? rows : [names.map(() => [])]).flatMap((cells) =>
    cells.flatMap((cell, column) => {
      const spans = [{ text: column === 0 ? "• " : "  " }, ...(names[column] ?? []), { text: ": " }, ...cell];
      return wrap(spans, width, [{ text: "    " }]).map((one) => ({ spans: one }));
    }),
  );
}
