import pLimit from "p-limit";
import type { FileDiff } from "../../review/changes/file-diff.ts";
import { fileEdits } from "../../review/changes/file-diff.ts";
import { notesOf } from "../../review/changes/notes.ts";
import type { Side } from "../../review/lines/anchor.ts";
import { type FileText, NO_TEXT_REASON } from "../../review/lines/file-text.ts";
import type { ChangedFile } from "../../review/model/pull-request.ts";
import type { Comparison } from "../compare/comparison.ts";
import type { Contents } from "../content/contents.ts";
import { runInSlices } from "./slices.ts";

const NO_LINES: FileText = { kind: "text", lines: [] };
const diffs = new WeakMap<Comparison, Map<string, Promise<FileDiff>>>();
/** Files are read in the order asked for and a few at a time, so that the first do not wait for the last. */
const inTurn = pLimit(24);

/** One file of a comparison. The same object is returned each time, unless the file could not be read. */
export function loadDiff(contents: Contents, comparison: Comparison, file: ChangedFile): Promise<FileDiff> {
  const known = diffs.get(comparison) ?? new Map<string, Promise<FileDiff>>();
  diffs.set(comparison, known);
  let diff = known.get(file.path);
  if (!diff) {
    diff = inTurn(() => readDiff(contents, comparison, file));
    known.set(file.path, diff);
    const forget = (): boolean => known.delete(file.path);
    diff.then(({ problem }) => problem === NO_TEXT_REASON.unavailable && forget(), forget);
  }
  return diff;
}

async function readDiff(contents: Contents, { from, to }: Comparison, file: ChangedFile): Promise<FileDiff> {
  const without = (problem: string): FileDiff => withNotes({ file, before: [], after: [], edits: [], problem });
  if (file.note === "submodule") return without("is a submodule");
  const read = (side: Side): FileText | Promise<FileText> => {
    if (file.status === (side === "LEFT" ? "added" : "deleted")) return NO_LINES;
    return contents.read(
      side === "LEFT" ? { commit: from, path: file.oldPath ?? file.path } : { commit: to, path: file.path },
    );
  };
  const [old, fresh] = await Promise.all([read("LEFT"), read("RIGHT")]);
  if (fresh.kind !== "text") return without(NO_TEXT_REASON[fresh.kind]);
  if (old.kind !== "text") return without(NO_TEXT_REASON[old.kind]);
  const diff: FileDiff = { file, before: old.lines, after: fresh.lines, edits: [] };
  if (old.endings || fresh.endings) diff.endings = { before: old.endings, after: fresh.endings };
  diff.edits = await runInSlices(fileEdits(diff));
  return withNotes(diff);
}

function withNotes(diff: FileDiff): FileDiff {
  const notes = notesOf(diff);
  return notes.length > 0 ? { ...diff, notes } : diff;
}
