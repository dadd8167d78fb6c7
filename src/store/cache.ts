import { rmSync, statSync, utimesSync } from "node:fs";
import { isFailure } from "../base/failure.ts";
import { cacheFolder, digest, namesIn, readIfPresent, writePrivate } from "./files.ts";
import { log } from "./log.ts";

// A cache of another version is refetched, so raise this whenever a cached type changes.
const VERSION = 1;
const MAX_AGE_MS = 30 * 86_400_000;
const MAX_BYTES = 200 * 1024 * 1024;
const EVICT_EVERY_MS = 3_600_000;
let evictedAt = 0;

/** A checksum is used instead of schema validation: it finds any damage and is far quicker on a large PR. */
const headerOf = (json: string): string => `fude-cache ${VERSION} ${digest(json)}`;

export const cacheFile = (key: string): string => cacheFolder(digest(key));

export function readCache<T>(key: string): T | undefined {
  try {
    const file = cacheFile(key);
    const text = readIfPresent(file);
    if (text === undefined) return undefined;
    noteUse(file);
    const json = text.slice(text.indexOf("\n") + 1);
    return text.startsWith(`${headerOf(json)}\n`) ? (JSON.parse(json) as T) : undefined;
  } catch {
    return undefined;
  }
}

/** An entry's age counts from its last use. */
function noteUse(file: string): void {
  try {
    utimesSync(file, new Date(), new Date());
  } catch {
    // A read-only cache is still worth reading.
  }
}

export function writeCache(key: string, value: unknown): void {
  const json = JSON.stringify(value);
  try {
    writePrivate(cacheFile(key), `${headerOf(json)}\n${json}`, { fsync: false });
  } catch (error) {
    // A review works without its cache.
    if (!isFailure(error)) throw error;
  }
  if (Date.now() - evictedAt > EVICT_EVERY_MS) evictCache();
}

/** Deletes old entries, since they hold the text of private PRs, then the least recently used until the rest fits. */
export function evictCache(): void {
  evictedAt = Date.now();
  try {
    const files = ["", "descriptions", "provisional"].flatMap((folder) =>
      namesIn(cacheFolder(folder), "").flatMap((name) => {
        const file = cacheFolder(folder, name);
        const stats = statSync(file, { throwIfNoEntry: false });
        return stats?.isFile() ? { file, size: stats.size, usedAt: stats.mtimeMs } : [];
      }),
    );
    let total = 0;
    for (const { file, size, usedAt } of files.sort((one, other) => other.usedAt - one.usedAt)) {
      total += size;
      if (total > MAX_BYTES || usedAt < evictedAt - MAX_AGE_MS) rmSync(file, { force: true });
    }
  } catch (error) {
    log("The cache could not be tidied", error);
  }
}
