// Each folder beside this file holds what one release offered and stored. Its files never change.
// To add a release, check it out, name it in `RELEASED` and run:
// FUDE_RECORD_RELEASE=<commit> npm run test:long -- tests/release
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const RECORDING = process.env.FUDE_RECORD_RELEASE;

/** Oldest first. */
const RELEASED = ["afaa72f", "7c0f738"];

/** The releases that have something which `first` brought. */
export const releasesSince = (first: string) => (RECORDING ? [RECORDING] : RELEASED.slice(RELEASED.indexOf(first)));
export const RELEASES = releasesSince("afaa72f");

/** A release's record of that name. `record` is called only while a new release is being added. */
export async function recorded(release: string, name: string, record: () => unknown) {
  const file = join(import.meta.dirname, release, `${name}.json`);
  if (RECORDING && !existsSync(file)) {
    mkdirSync(join(import.meta.dirname, release), { recursive: true });
    writeFileSync(file, `${JSON.stringify(await record(), null, 2)}\n`);
  }
  return JSON.parse(readFileSync(file, "utf8"));
}

/** The facts of a release that no longer hold. Facts may be added, and none may go. */
export async function lostSince(release: string, name: string, facts: string[]): Promise<string[]> {
  const pinned = await recorded(release, name, () => [...new Set(facts)].sort());
  return pinned.filter((fact) => !facts.includes(fact));
}

/** Each key of a JSON value with its type, such as `.threads[].line: number`. */
export function keysOf(value, path = ""): string[] {
  if (Array.isArray(value)) return [`${path}: list`, ...value.flatMap((item) => keysOf(item, `${path}[]`))];
  if (typeof value !== "object" || value === null) return [`${path}: ${value === null ? "null" : typeof value}`];
  return Object.entries(value).flatMap(([key, inner]) => keysOf(inner, `${path}.${key}`));
}
