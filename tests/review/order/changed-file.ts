import { runToEnd } from "../../../src/base/steps.ts";
import { diffLines } from "../../../src/review/lines/line-diff.ts";
import { symbolsOf } from "../../../src/review/order/changed-symbols.ts";

/** The symbols of a file that is new, or that went from one text to another. */
export function symbolsIn(path: string, texts: string | [before: string, after: string]) {
  const [before, after] = (Array.isArray(texts) ? texts : ["", texts]).map((text) => (text ? text.split("\n") : []));
  const file = { path, status: "modified", additions: 0, deletions: 0 };
  return runToEnd(symbolsOf({ file, before, after, edits: diffLines(before, after) }));
}
