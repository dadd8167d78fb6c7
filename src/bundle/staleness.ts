import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { digest, readIfPresent } from "../store/files.ts";

/** What to tell the user if the sources or the lock file changed after the build, as they do when a plugin manager updates. */
export function staleBundleWarning(): string | undefined {
  const root = dirname(__dirname);
  // A packed release has no sources, and its bundle came with it.
  if (!existsSync(join(root, "src"))) return undefined;
  const built = JSON.parse(readIfPresent(join(__dirname, "cli.sources.json")) ?? "[]") as [string, string][];
  const isStale = built.some(([file, hash]) => digest(readIfPresent(join(root, file)) ?? "") !== hash);
  if (!isStale) return undefined;
  return `The bundle is out of date; run \`npm ci\` in ${root}, or \`npm run build\` if npm ignores scripts.`;
}
