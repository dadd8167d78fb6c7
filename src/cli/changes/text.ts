import stringWidth from "string-width";
import { revealed } from "../../base/hidden-text.ts";
import { counted, plainLine, plainText } from "../../base/plain-text.ts";
import { countLines, type FileDiff } from "../../review/changes/file-diff.ts";
import { type DiffRow, layoutFile } from "../../review/changes/layout.ts";
import { countToRead, NOISE_KINDS } from "../../review/changes/part.ts";
import { cutAtWords, wordsInRow } from "../../review/changes/row-words.ts";
import type { AnalysedFile } from "./json.ts";
import type { Palette } from "./palette.ts";

interface TextOptions {
  palette: Palette;
  context: number;
  width: number;
}

const MAX_RULE_WIDTH = 120;

/** The folded diff, a file at a time, and then what it adds up to. */
export function* changesText(files: readonly AnalysedFile[], options: TextOptions): Generator<string> {
  const diffs = new Map(files.map(({ diff }) => [diff.file.path, diff]));
  for (const file of files) yield [heading(file, options), ...body(file, diffs, options), "\n"].join("\n");
  yield `${summary(files, options.palette)}\n`;
}

function heading({ diff, parts, place }: AnalysedFile, { palette, width }: TextOptions): string {
  const { path, oldPath, status } = diff.file;
  const name = revealed(plainLine(oldPath ? `${oldPath} → ${path}` : path));
  const [lines, toRead] = [countLines(parts), countToRead(parts)];
  const facts = [
    (status === "added" || status === "deleted") && status,
    lines > 0 && (toRead === lines ? counted(lines, "line") : `${toRead} of ${counted(lines, "line")} to read`),
    place && plainLine(place.reason),
  ];
  const detail = facts.some(Boolean) ? `  ${facts.filter(Boolean).join(", ")}` : "";
  const rule = "─".repeat(Math.max(0, Math.min(width, MAX_RULE_WIDTH) - stringWidth(name + detail) - 4));
  return `${palette("faint", "──")} ${palette("file", name)}${palette("faint", `${detail} ${rule}`.trimEnd())}`;
}

function body(file: AnalysedFile, diffs: ReadonlyMap<string, FileDiff>, { palette, context }: TextOptions): string[] {
  const { diff, parts, unanalysed } = file;
  const digits = String(Math.max(diff.before.length, diff.after.length)).length;
  const gutter = (old: number | string = "", line: number | string = ""): string =>
    palette("faint", `${String(old).padStart(digits)} ${String(line).padStart(digits)}`);
  const render = (row: DiffRow): string => {
    if (row.kind === "gap") return gutter("", "⋮");
    if (row.kind === "context") return `${gutter(row.oldLine, row.line)}   ${safe(row.text)}`;
    if (row.kind === "fold")
      return `${gutter()} ${palette("fold", `▸ ${plainLine(row.label)}`)} ${palette("faint", `(${counted(row.lines, "line")})`)}`;
    const { kind, line, text } = row;
    const isAdded = kind === "added";
    const words = wordsInRow(diff, row, (path) => diffs.get(path));
    let done = 0;
    const code = cutAtWords(text, words).map((piece) => {
      done += piece.text.length;
      return palette(piece.isChanged ? `${kind}Word` : kind, safe(text, done - piece.text.length, done));
    });
    return `${isAdded ? gutter("", line) : gutter(line)} ${palette(kind, isAdded ? "+ " : "- ")}${code.join("")}`;
  };
  // The line numbers show a gap well enough, unless it parts two stretches of code.
  const rows = (parts.length > 0 ? layoutFile(diff, parts, { context }) : []).filter(
    (row, at, all) => row.kind !== "gap" || [all[at - 1], all[at + 1]].every((other) => other && other.kind !== "fold"),
  );
  const notes = [
    diff.problem && `${plainLine(diff.file.path)} ${diff.problem}`,
    ...(diff.notes ?? []),
    unanalysed && `Not analysed, because ${unanalysed}`,
  ];
  return [...notes.flatMap((note) => (note ? palette("warning", note) : [])), ...rows.map(render)];
}

/** A piece of a line. Whether a joiner is hidden depends on its neighbours, so the whole line is needed. */
function safe(line: string, start?: number, end?: number): string {
  return revealed(plainText(line.replaceAll("\r", "\ufffd")), start, end);
}

function summary(files: readonly AnalysedFile[], palette: Palette): string {
  if (files.length === 0) return "Nothing has changed.";
  const all = files.flatMap(({ parts }) => parts);
  const folded = NOISE_KINDS.flatMap((kind) => {
    const lines = countLines(all.filter((part) => part.kind === kind));
    return lines > 0 ? `${lines} ${kind}` : [];
  });
  const total = `${countToRead(all)} of ${counted(countLines(all), "line")} to read in ${counted(files.length, "file")}`;
  return palette("file", total) + palette("faint", folded.length > 0 ? `; folded: ${folded.join(", ")}` : "");
}
