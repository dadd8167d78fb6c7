import { countLines, type FileDiff } from "../../review/changes/file-diff.ts";
import { countToRead, type FileParts, type Part } from "../../review/changes/part.ts";
import type { OrderedFile } from "../../review/order/role.ts";

export interface AnalysedFile extends FileParts {
  diff: FileDiff;
  /** Set if an order was asked for. */
  place?: OrderedFile;
}

export function changesJson(files: readonly AnalysedFile[]): object {
  const all = files.flatMap(({ parts }) => parts);
  return {
    lines: countLines(all),
    to_read: countToRead(all),
    files: files.map(({ diff: { file, problem, notes }, parts, unanalysed, place }) => ({
      path: file.path,
      old_path: file.oldPath,
      status: file.status,
      role: place?.role,
      reason: place?.reason,
      lines: countLines(parts),
      to_read: countToRead(parts),
      notes,
      problem,
      unanalysed,
      parts: parts.flatMap(partJson),
    })),
  };
}

/** One entry for each side that has lines. */
function partJson({ kind, from, to, newFrom, newTo, label, counterpart: other }: Part): object[] {
  const counterpart = other && { path: other.path, side: other.side, start_line: other.from + 1, line: other.to };
  const sides = [
    { side: "LEFT", start_line: from + 1, line: to },
    { side: "RIGHT", start_line: newFrom + 1, line: newTo },
  ];
  return sides
    .filter(({ start_line, line }) => start_line <= line)
    .map((side) => ({ kind, ...side, label, counterpart }));
}
