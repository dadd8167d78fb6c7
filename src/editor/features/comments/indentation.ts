import type { Indent } from "../../rpc/context.ts";
import type { InputPane } from "../../rpc/frames.ts";

/** Buffer options under which new lines of a suggestion are indented like the code, and not like Markdown. */
export function indentOptions(code: readonly string[], ofBuffer?: Indent): InputPane["options"] {
  const count = (start: string): number => code.filter((line) => line.startsWith(start)).length;
  const tabs = count("\t");
  const spaces = count("  ");
  const expandtab = tabs === spaces ? (ofBuffer?.expandtab ?? true) : spaces > tabs;
  const step = ofBuffer?.expandtab ? ofBuffer.shiftwidth || ofBuffer.tabstop : smallestIndent(code);
  return {
    expandtab,
    tabstop: ofBuffer?.tabstop ?? 4,
    shiftwidth: expandtab ? step : 0,
    softtabstop: -1,
    autoindent: true,
    copyindent: true,
    indentexpr: "",
    // Markdown would wrap long lines and continue a line that begins with `*` or `>`.
    formatoptions: "",
  };
}

function smallestIndent(code: readonly string[]): number {
  return code.reduce((least, line) => Math.min(least, /^ {2,8}(?=[^ *])/.exec(line)?.[0].length ?? least), 4);
}
