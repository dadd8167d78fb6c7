import stringWidth from "string-width";
import type { Span } from "./spans.ts";

const ASCII = /^[ -~]*$/;
/** With box drawing and our own signs. Measuring properly takes a tenth of a millisecond, and 80 ms the first time. */
const ONE_CELL_EACH = /^[ -~\u2500-\u259f·…✓✗●○⊘✎•←→↑↓↻▶▸▾⋮]*$/;
/** Made on first use, as it takes 15 ms. */
let segmenter: Intl.Segmenter | undefined;

/** Screen cells, which for CJK and emoji are neither bytes nor characters. */
export function widthOf(text: string): number {
  const narrow = text.replaceAll("⏳", "..");
  return ONE_CELL_EACH.test(narrow) ? narrow.length : stringWidth(text);
}

export function spansWidth(spans: readonly Span[]): number {
  return spans.reduce((sum, { text }) => sum + widthOf(text), 0);
}

/** The longest start of a text that fits. */
function headOf(text: string, width: number): string {
  if (ONE_CELL_EACH.test(text)) return text.slice(0, Math.max(0, width));
  let head = "";
  let used = 0;
  segmenter ??= new Intl.Segmenter();
  for (const { segment } of segmenter.segment(text.slice(0, Math.max(0, width) * 16))) {
    used += widthOf(segment);
    if (used > width) break;
    head += segment;
  }
  return head;
}

export function cut(text: string, width: number): string {
  return widthOf(text) <= width ? text : width < 1 ? "" : `${headOf(text, width - 1)}…`;
}

export function padded(text: string, width: number): string {
  const fitted = cut(text, width);
  return fitted + " ".repeat(Math.max(0, width - widthOf(fitted)));
}

/** Drops folders from the front, since the end of a path says the most. */
export function cutPath(path: string, width: number): string {
  if (widthOf(path) <= width) return path;
  const parts = path.split("/");
  while (parts.length > 1) {
    parts.shift();
    if (widthOf(parts.join("/")) + 2 <= width) return `…/${parts.join("/")}`;
  }
  const [name = ""] = parts;
  const ending = /\.\w{1,6}(:[\d-]+)?$/.exec(name)?.[0] ?? "";
  return widthOf(name) <= width || ending.length + 3 > width
    ? cut(name, width)
    : cut(name, width - ending.length) + ending;
}

export function cutSpans(spans: readonly Span[], width: number): Span[] {
  let left = width;
  return spans.flatMap((span) => {
    const text = cut(span.text, left);
    left = text === span.text ? left - widthOf(text) : 0;
    return text ? { ...span, text } : [];
  });
}

/** Breaks at spaces, and anywhere in a word that is longer than a line. `indent` begins every line but the first. */
export function wrap(spans: readonly Span[], width: number, indent: Span[] = []): Span[][] {
  const hanging = spansWidth(indent) < width / 2 ? indent : [];
  let line: Span[] = [];
  const lines = [line];
  let used = 0;
  let start = 0;
  const add = (span: Span, text: string): void => {
    const last = line.at(-1);
    if (last && used > start && last.group === span.group && last.url === span.url) last.text += text;
    else line.push({ ...span, text });
    used += widthOf(text);
  };
  const breakLine = (): void => {
    const last = line.at(-1);
    if (last) last.text = last.text.trimEnd();
    line = hanging.map((span) => ({ ...span }));
    lines.push(line);
    start = spansWidth(hanging);
    used = start;
  };
  for (const span of spans) {
    for (let word of span.text.replaceAll("\t", "    ").match(/ +|[^ ]+/g) ?? []) {
      const size = widthOf(word);
      if (used + size > width && word.startsWith(" ")) {
        breakLine();
        continue;
      }
      if (used + size > width && size <= width - spansWidth(hanging) && ASCII.test(word)) breakLine();
      for (let head = headOf(word, width - used); head !== word; head = headOf(word, width - used)) {
        // A line always takes something, however narrow it is.
        const taken = head || (used === start ? String.fromCodePoint(word.codePointAt(0) ?? 32) : "");
        add(span, taken);
        word = word.slice(taken.length);
        breakLine();
      }
      add(span, word);
    }
  }
  return lines;
}
