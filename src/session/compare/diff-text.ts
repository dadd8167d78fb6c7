import { revealed } from "../../base/hidden-text.ts";
import { counted } from "../../base/plain-text.ts";
import type { FileDiff } from "../../review/changes/file-diff.ts";
import { layoutFile } from "../../review/changes/layout.ts";
import { type Part, plainParts } from "../../review/changes/part.ts";
import type { ChangedFile, Changes } from "../../review/model/pull-request.ts";
import { loadDiff } from "../changes/load-diff.ts";
import type { Contents } from "../content/contents.ts";
import { Comparison } from "./comparison.ts";

const GENERATED =
  /(^|\/)(package-lock\.json|npm-shrinkwrap\.json|pnpm-lock\.yaml|go\.sum|[^/]+\.lock|[^/]+\.min\.(js|css)|[^/]+\.(map|snap))$/;

/** By its name alone, to leave bulk out of a prompt or an outline. A reviewer's folds use stricter rules. */
export function isGenerated(path: string): boolean {
  return GENERATED.test(path);
}

const SIGNS = { context: " ", deleted: "-", added: "+" };

/**
 * A file's diff with numbered lines, for a reader that has no checkout: `+12 text`, `-9 text`, ` 13 text`, and `~ label`
 * for a fold. A removed line counts in the old file, any other in the new.
 */
export function numberedRows(diff: FileDiff, parts: readonly Part[], context: number): string[] {
  return (parts.length > 0 ? layoutFile(diff, parts, { context }) : []).flatMap((row) => {
    if (row.kind === "gap") return [];
    return row.kind === "fold"
      ? `~ ${row.label} (${counted(row.lines, "line")})`
      : `${SIGNS[row.kind]}${row.line} ${revealed(row.text)}`;
  });
}

/** A file's diff with nothing folded. Empty if the file is not text, or if only its line endings changed. */
export async function numberedDiff(
  contents: Contents,
  changes: Changes,
  file: ChangedFile,
  context: number,
): Promise<{ text: string }[]> {
  if (file.note === "line endings") return [];
  const diff = await loadDiff(contents, Comparison.of(changes), file);
  return numberedRows(diff, plainParts(diff.edits), context).map((text) => ({ text }));
}

export function diffText({ path, oldPath, status, note }: ChangedFile, rows: readonly string[]): string {
  const facts = [status, oldPath && `from ${oldPath}`, note].filter(Boolean).join(", ");
  return [`=== ${path} (${facts})`, ...rows].join("\n");
}
