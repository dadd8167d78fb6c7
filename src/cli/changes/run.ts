import { NOISE_KINDS, type NoiseKind } from "../../review/changes/part.ts";
import type { FileOrder } from "../../review/order/role.ts";
import { analyseChanges } from "../../session/changes/analyse-changes.ts";
import { inChosenOrder, readOrderFile } from "../../session/changes/chosen-order.ts";
import { loadDiff } from "../../session/changes/load-diff.ts";
import type { OrderRequest } from "../../session/changes/map-change.ts";
import type { Call } from "../shell/command.ts";
import { printJson } from "../shell/output.ts";
import { type AnalysedFile, changesJson } from "./json.ts";
import { openChange } from "./range.ts";

export interface ChangesFlags {
  all?: boolean;
  show?: NoiseKind[];
  order?: FileOrder;
  context: number;
  text?: boolean;
  color?: boolean;
}

async function inOrder(files: AnalysedFile[], request: OrderRequest, order: FileOrder): Promise<AnalysedFile[]> {
  const { mapChange } = await import("../../session/changes/map-change.ts");
  const orderFile = readOrderFile(request.repository);
  const known = new Map(files.map((file) => [file.diff.file.path, file]));
  return inChosenOrder(await mapChange(request), request.comparison.files, order, orderFile).flatMap((place) => {
    const file = known.get(place.path);
    return file ? { ...file, place } : [];
  });
}

export async function run(call: Call<ChangesFlags>): Promise<void> {
  const { flags, signal } = call;
  const { contents, repository, comparison } = await openChange(call);
  const kinds = new Set(flags.all ? [] : NOISE_KINDS.filter((kind) => !flags.show?.includes(kind)));
  const analysis = await analyseChanges({ contents, repository, comparison, kinds, signal });
  const byPath: AnalysedFile[] = [];
  for (const file of comparison.files)
    byPath.push({ diff: await loadDiff(contents, comparison, file), parts: [], ...analysis.get(file.path) });
  const files = flags.order ? await inOrder(byPath, { contents, repository, comparison, signal }, flags.order) : byPath;

  const { stdout } = process;
  if (flags.json || !(stdout.isTTY || flags.text || flags.color)) return printJson(changesJson(files));
  const [{ changesText }, { paletteFor }] = await Promise.all([import("./text.ts"), import("./palette.ts")]);
  const palette = paletteFor(flags.color ?? (stdout.isTTY && stdout.hasColors()));
  for (const piece of changesText(files, { palette, context: flags.context, width: stdout.columns || 80 })) {
    signal.throwIfAborted();
    if (!stdout.write(piece)) await new Promise((resolve) => stdout.write("", resolve));
  }
}
