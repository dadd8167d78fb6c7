import pLimit from "p-limit";
import { type ChangedSymbol, NO_SYMBOLS, symbolsOf } from "../../review/order/changed-symbols.ts";
import { readingOrder } from "../../review/order/reading-order.ts";
import { type OrderedFile, roleOfPath } from "../../review/order/role.ts";
import type { AnalysisRequest } from "./analyse-changes.ts";
import { GeneratedFiles } from "./generated-files.ts";
import { loadDiff } from "./load-diff.ts";
import { runInSpareSlices } from "./slices.ts";

export type OrderRequest = Omit<AnalysisRequest, "kinds">;

/** A file on the map of a change. */
export interface MappedFile extends OrderedFile {
  /** The functions and types that it adds, changes or removes. */
  symbols: ChangedSymbol[];
}

const FILES_AT_ONCE = 24;

/** Every file of a comparison in reading order. */
export async function mapChange(request: OrderRequest): Promise<MappedFile[]> {
  const { contents, repository, comparison, base = comparison.from, signal } = request;
  const generatedFiles = new GeneratedFiles(contents, base, repository);
  const files = await pLimit(FILES_AT_ONCE).map(comparison.files, async (file) => {
    signal?.throwIfAborted();
    const { path } = file;
    const diff = await loadDiff(contents, comparison, file);
    if (await generatedFiles.labelOf(diff)) return { path, role: "generated" as const, ...NO_SYMBOLS };
    return { path, role: roleOfPath(path), ...(await runInSpareSlices(symbolsOf(diff), signal)) };
  });
  const listed = new Map(files.map(({ path, symbols }) => [path, symbols.filter(({ isListed }) => isListed)]));
  const ordered = await runInSpareSlices(readingOrder(files), signal);
  return ordered.map((file) => ({ ...file, symbols: listed.get(file.path) ?? [] }));
}
