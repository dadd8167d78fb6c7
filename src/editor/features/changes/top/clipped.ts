import { counted } from "../../../../base/plain-text.ts";
import { span } from "../../../ui/text/rows.ts";
import { type Fold, type Row, textOf } from "../../../ui/text/spans.ts";

/** A fold is not worth its row for fewer. */
const LEAST_HIDDEN = 3;

/** The first rows, and a fold for the rest. */
export function clipped<Item>(rows: Row<Item>[], count: number, fold: Fold): Row<Item>[] {
  if (rows.length < count + LEAST_HIDDEN) return rows;
  const shown = rows.slice(0, rows.slice(0, count).findLastIndex(({ spans }) => textOf(spans).trim()) + 1);
  const rest = rows.slice(shown.length);
  if (fold.isOpen) return [...shown, ...rest.map((row) => ({ ...row, fold: row.fold ?? fold }))];
  return [...shown, { spans: [span(`▸ ${counted(rest.length, "more line")}`, "FudeMuted")], fold }];
}
