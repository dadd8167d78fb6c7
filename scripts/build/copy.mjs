// A plugin in a read-only folder is built in a copy of it, in the cache.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

const PARTS = ["package.json", "package-lock.json", ".npmrc", "tsconfig.json", "bin", "rplugin", "scripts", "src"];
const ORIGIN = "origin.txt";

/** `cpSync` would keep the read-only modes, and the next update could not replace the copy. */
function copy(from, to) {
  if (!statSync(from).isDirectory()) return writeFileSync(to, readFileSync(from));
  mkdirSync(to);
  for (const name of readdirSync(from)) copy(join(from, name), join(to, name));
}

/** Keeps the copy's packages, which an update seldom changes. */
export function copySources(root, folder) {
  for (const part of PARTS) {
    rmSync(join(folder, part), { recursive: true, force: true });
    if (existsSync(join(root, part))) copy(join(root, part), join(folder, part));
  }
}

/** Notes whose copy `folder` is, and deletes those of plugins that are gone: Nix gives each version a new folder. */
export function claimCopy(root, folder) {
  writeFileSync(join(folder, ORIGIN), root);
  for (const name of readdirSync(dirname(folder))) {
    const origin = join(dirname(folder), name, ORIGIN);
    const itsRoot = existsSync(origin) && readFileSync(origin, "utf8");
    if (itsRoot && !existsSync(itsRoot)) rmSync(dirname(origin), { recursive: true, force: true });
  }
}
