// Whether bundles match their sources. Content decides; the stamp lets the shim skip that while no source is touched.
import { createHash } from "node:crypto";
import { existsSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const BUNDLES = ["host", "cli"];
const OUTPUTS = ["launch.cjs", "host.flags", ...BUNDLES.flatMap((name) => [`${name}.bundle`, `${name}.bytecode`])];

export const sha1 = (data) => createHash("sha1").update(data).digest("hex");

/** Every write and every checkout changes a file's ctime, which unlike its mtime no program can set back. */
function stampOf(root, file) {
  const { size, ctimeNs } = statSync(join(root, file), { bigint: true });
  return [file, Number(size), Number(ctimeNs / 1_000_000_000n), Number(ctimeNs % 1_000_000_000n)];
}

/** The stamps of `root`'s sources if the bundles in `folder` were built from just those, and otherwise undefined. */
export function stampsIfCurrent(root, folder) {
  if (!OUTPUTS.every((file) => existsSync(join(folder, "dist", file)))) return undefined;
  try {
    const sources = BUNDLES.flatMap((name) => JSON.parse(readFileSync(join(folder, "dist", `${name}.sources.json`))));
    // Stamped before they are read, so that an edit in between is noticed at the next start.
    const stamps = [...new Map(sources).keys()].map((file) => stampOf(root, file));
    return sources.every(([file, hash]) => sha1(readFileSync(join(root, file))) === hash) ? stamps : undefined;
  } catch {
    // A source is gone, or a list is missing or damaged.
    return undefined;
  }
}

/** For lua/fude/rpc/launch.lua. `isForRoot` says that the bundles are in the plugin's own folder, not beside the stamp. */
export function writeStamp(folder, sources, isForRoot) {
  const file = join(folder, "dist", "stamp.json");
  writeFileSync(`${file}.${process.pid}`, JSON.stringify({ is_for_root: isForRoot, sources }));
  renameSync(`${file}.${process.pid}`, file);
}
