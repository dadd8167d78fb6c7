// The diagnostics that Neovim holds, on the lines of the head.
import { join } from "node:path";
import { withoutCarriageReturns } from "../../../review/lines/file-text.ts";
import type { Diagnostic } from "../../../review/problems/diagnostic.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Shim } from "../../rpc/shim.ts";
import type { WorkTreeLines } from "./work-tree-lines.ts";

export type PlacedDiagnostic = Diagnostic & { path: string };

export async function diagnosticsHeld(
  shim: Shim,
  review: ActiveReview,
  texts: WorkTreeLines,
  paths: string[],
): Promise<PlacedDiagnostic[]> {
  const byName = new Map(paths.map((path) => [join(review.realRoot, review.names.onDisk(path)), path]));
  const placed: PlacedDiagnostic[] = [];
  const files = await shim.call("diagnostics.list", { names: [...byName.keys()] });
  for (const { name, lines, diagnostics } of files ?? []) {
    const path = byName.get(name) as string;
    if (lines) texts.set(path, withoutCarriageReturns(lines));
    placed.push(...(await onHeadLines(texts, path, diagnostics)));
  }
  return placed;
}

/** Leaves out those on a line that the user has written or edited: they are not about the head. */
export async function onHeadLines(
  texts: WorkTreeLines,
  path: string,
  diagnostics: Diagnostic[],
): Promise<PlacedDiagnostic[]> {
  const placed: PlacedDiagnostic[] = [];
  for (const one of diagnostics) {
    const line = await texts.atHead(path, one.line, { isExact: true });
    if (line) placed.push({ ...one, path, line });
  }
  return placed;
}
