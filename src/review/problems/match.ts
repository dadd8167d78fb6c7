// Tells a head's new diagnostics from those that its base had.
import { groupBy } from "../../base/group-by.ts";
import { lineRange } from "../lines/anchor.ts";
import { firstIndex } from "../lines/line-diff.ts";
import type { LineMap } from "../lines/line-map.ts";
import type { Diagnostic } from "./diagnostic.ts";

/** What one server says of a file on both sides. */
export interface DiagnosedFile {
  /** Its name at the head. */
  path: string;
  /** Absent for a file that the change leaves alone. */
  map?: LineMap;
  base: readonly Diagnostic[];
  head: readonly Diagnostic[];
}

interface Entry {
  diagnostic: Diagnostic;
  path: string;
  /** Its code, or else its message without the names and numbers. */
  kind: string;
  /** Its line at the head. Absent if that line was removed. */
  line?: number;
  /** Set if the change wrote or removed its line. */
  touched?: { text: string };
}

const withoutWords = (text: string): string => text.replace(/[\p{L}\p{N}_$\s]+/gu, "");

/** Ways to be the same diagnostic, surest first. Each gives a key, or nothing where it does not apply. */
const SAMENESS: ((entry: Entry) => unknown[] | 0 | undefined)[] = [
  ({ path, line, kind, diagnostic }) => line && [path, line, kind, diagnostic.message],
  // Its message names something that was renamed.
  ({ path, line, kind }) => line && [path, line, kind],
  // Its line has moved, in the file or to another.
  ({ touched, kind, diagnostic }) => touched && [touched.text, kind, diagnostic.message],
  ({ touched, kind }) => touched && [touched.text, kind],
  // Its line was rewritten or wrapped anew.
  ({ touched, path, kind, diagnostic }) => touched && [path, kind, diagnostic.message],
  // Its line has moved to another file, and a name on it has changed.
  ({ touched, kind, diagnostic }) => touched && [withoutWords(touched.text), kind, diagnostic.message],
];

/** Each diagnostic of the base stands for at most one of the head. Those left over are new, or have gone. */
export function matchDiagnostics(files: readonly DiagnosedFile[]): { added: Set<Diagnostic>; gone: Set<Diagnostic> } {
  const olds = new Set(files.flatMap((file) => file.base.map((one) => entryOf(file, one, "base"))));
  const news = new Set(files.flatMap((file) => file.head.map((one) => entryOf(file, one, "head"))));
  for (const sameness of SAMENESS) {
    const keyOf = (entry: Entry): string => JSON.stringify(sameness(entry) || "");
    const waiting = groupBy([...olds].filter(sameness).reverse(), keyOf);
    for (const entry of news) {
      const old = waiting.get(keyOf(entry))?.pop();
      if (old && olds.delete(old)) news.delete(entry);
    }
  }
  const diagnosticsOf = (entries: Set<Entry>) => new Set([...entries].map(({ diagnostic }) => diagnostic));
  return { added: diagnosticsOf(news), gone: diagnosticsOf(olds) };
}

function entryOf({ path, map }: DiagnosedFile, diagnostic: Diagnostic, side: "base" | "head"): Entry {
  const { line, code, message } = diagnostic;
  const kind = code || message.replace(/'[^'\n]*'|"[^"\n]*"|`[^`\n]*`|\d+/g, "");
  if (!map) return { diagnostic, path, kind, line };
  const isBase = side === "base";
  const edit = map.edits[firstIndex(map.edits, ({ to, newTo }) => (isBase ? to : newTo) >= line)];
  const text = (isBase ? map.before : map.after)[line - 1]?.trim() ?? "";
  const touched = edit && (isBase ? edit.from : edit.newFrom) < line ? { text } : undefined;
  if (!isBase) return { diagnostic, path, kind, line, touched };
  // A missing bracket is reported past the last line.
  if (line > map.before.length) return { diagnostic, path, kind, line: map.after.length + line - map.before.length };
  const { range, fit } = map.place(lineRange(line));
  return { diagnostic, path, kind, line: fit === "gone" ? undefined : range.start, touched };
}
