import { runToEnd } from "../../../src/base/steps.ts";
import { analyse } from "../../../src/review/changes/analyse.ts";
import { fileEdits } from "../../../src/review/changes/file-diff.ts";
import { NOISE_KINDS } from "../../../src/review/changes/part.ts";
import { decodeFile } from "../../../src/review/lines/file-text.ts";

const decoded = (text) => (Array.isArray(text) ? { lines: text } : decodeFile(Buffer.from(text)));

/** A file's diff from its two versions, each a text or its lines. */
export function diffOf(path: string, old, fresh) {
  const [before, after] = [decoded(old), decoded(fresh)];
  const status = before.lines.length === 0 ? "added" : after.lines.length === 0 ? "deleted" : "modified";
  const file = { path, status, additions: 0, deletions: 0 };
  const endings = (before.endings || after.endings) && { before: before.endings, after: after.endings };
  const texts = { file, before: before.lines, after: after.lines, endings };
  return { ...texts, edits: runToEnd(fileEdits(texts)) };
}

/** Each diff with its parts. */
export function analysed(diffs, kinds = NOISE_KINDS) {
  const result = runToEnd(analyse(diffs, new Set(kinds)));
  return diffs.map((diff) => ({ ...diff, ...result.get(diff.file.path) }));
}

/** The lines to read, as in a diff, and the labels of the folds. */
export function reading(files, kinds = undefined) {
  const all = analysed(
    Object.entries(files).map(([path, [old, fresh]]) => diffOf(path, old, fresh)),
    kinds,
  );
  const shown = all.flatMap(({ before, after, parts }) =>
    parts
      .filter(({ kind }) => kind === "change")
      .flatMap(({ from, to, newFrom, newTo }) => [
        ...before.slice(from, to).map((line) => `-${line}`),
        ...after.slice(newFrom, newTo).map((line) => `+${line}`),
      ]),
  );
  return { shown, labels: [...new Set(all.flatMap(({ parts }) => parts.flatMap(({ label }) => label ?? [])))], all };
}

export const many = (count, make) => Array.from({ length: count }, (_, at) => make(at)).flat();
export const indented = (lines, by = "    ") => lines.map((line) => by + line);
