import { scanFences } from "../../../base/fences.ts";
import { type Block, parseBlocks, plain } from "../../../base/markdown-blocks.ts";
import { plainText } from "../../../base/plain-text.ts";
import { cut, spansWidth, wrap } from "./cells.ts";
import { type InlineStyle, inlineSpans } from "./markdown-inline.ts";
import { tableRows } from "./markdown-table.ts";
import { prefixed, section, spaced, span } from "./rows.ts";
import { type Folds, foldOf, type Row, type Span } from "./spans.ts";

export interface MarkdownStyle extends InlineStyle {
  width: number;
  /** The highlight group of plain text. */
  group?: string;
  folds?: Folds;
}

/** Code with a sign before each line, wrapped so that none of it is hidden. */
export function codeRows(lines: readonly string[], sign: string, width: number, group?: string): Row[] {
  const indent = [{ text: " ".repeat(sign.length + 2) }];
  return lines.flatMap((line) =>
    wrap([{ text: sign + plainText(line), group }], width, indent).map((spans) => ({ spans })),
  );
}

/**
 * A body as wrapped rows: HTML comments hidden, `<details>` folded, and a suggestion as a diff against `code`.
 * `id` keeps its folds apart from those of other bodies.
 */
export function markdownRows(body: string, id: string, style: MarkdownStyle, code: readonly string[] = []): Row[] {
  const rowsOf = (blocks: Block[], path: string, width: number): Row[] =>
    spaced(
      blocks.map((block, at): Row[] => {
        if (block.kind === "comment") return [];
        if (block.kind === "rule") return [{ spans: [span("─".repeat(Math.min(width, 20)), "FudeMuted")] }];
        const table = block.kind === "text" && tableRows(block.raw, { ...style, width });
        if (table) return table;
        if (block.kind !== "details") return lineRows(block.raw, { ...style, width }, code, block.kind === "code");
        const heading = [span(cut(plain(block.raw) || "Details", width - 2), style.groups.bold)];
        const inner = (): Row[] =>
          prefixed({ text: "  " }, rowsOf(block.children, `${path}.${at}`, Math.max(8, width - 2)));
        return section(heading, foldOf(style.folds, `${path}.${at}`, false), inner);
      }),
    );
  return rowsOf(parseBlocks(plainText(body)), id, style.width);
}

/** GitHub keeps a comment's line breaks, so each line stands alone. */
function lineRows(raw: string, style: MarkdownStyle, code: readonly string[], isCode: boolean): Row[] {
  const { width, groups, group } = style;
  const rows: Row[] = [];
  // A block of code is fenced at its left edge, or it is indented and has no fence.
  for (const { role, line, fence } of scanFences(raw.replace(/^\n+/, "").trimEnd(), { nested: !isCode })) {
    const isSuggestion = fence?.info === "suggestion";
    if (role === "opening" && isSuggestion)
      rows.push({ spans: [span("Suggested change", "FudeMuted")] }, ...codeRows(code, "- ", width, "FudeRemoved"));
    if (role === "opening" || role === "closing") continue;
    if (isSuggestion) rows.push(...codeRows([line], "+ ", width, "FudeAdded"));
    else if (fence || isCode) rows.push(...codeRows([line], "  ", width, groups.code ?? group));
    else {
      const [, quote = "", lead = "", heading, text = ""] =
        /^((?: ?> ?)*)(\s*(?:[-*+] |\d+[.)] )?)(#{1,6} )?(.*)/s.exec(line) ?? [];
      const bar: Span[] = quote ? [span("│ ", "FudeMuted")] : [];
      const [task = "", tick] = (lead.trim() && /^\[([ xX])\] /.exec(text)) || [];
      const words = inlineSpans(
        text.slice(task.length),
        style,
        heading ? (groups.bold ?? group) : quote ? "FudeMuted" : group,
      );
      // The line held nothing but layout tags.
      if (text && !words.some((word) => word.text.trim())) continue;
      const box = task ? [tick === " " ? span("○ ", "FudeMuted") : span("✓ ", "FudeOk")] : [];
      const marker = [{ text: lead.replace(/[-*+] $/, task ? "" : "• "), group }, ...box];
      const indent = [...bar, { text: " ".repeat(spansWidth(marker)) }];
      rows.push(...wrap([...bar, ...marker, ...words], width, indent).map((one) => ({ spans: one })));
    }
  }
  return rows;
}
