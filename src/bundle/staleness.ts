import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { digest } from "../store/files.ts";

/** What to tell the user if the sources changed after the build, as they do when a plugin manager updates. */
export async function staleBundleWarning(name: "host" | "cli"): Promise<string | undefined> {
  const root = dirname(__dirname);
  // A packed release has no sources, and its bundle came with it.
  if (!existsSync(join(root, "src"))) return undefined;
  const built = JSON.parse(await readFile(join(__dirname, `${name}.sources.json`), "utf8")) as [string, string][];
  for (const [file, hash] of built) {
    if (digest(await readFile(join(root, file)).catch(() => "")) !== hash)
      return `The bundle is out of date; run \`npm ci\` in ${root}`;
  }
  return undefined;
}
