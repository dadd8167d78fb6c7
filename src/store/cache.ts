import { isFailure } from "../review/failure.ts";
import { cacheFolder, digest, readIfPresent, writePrivate } from "./files.ts";

// A cache of another version is refetched, so raise this whenever a cached type changes.
const VERSION = 1;

/** A checksum stands in for validation: it finds any damage and is far quicker on a large PR. */
const headerOf = (json: string): string => `fude-cache ${VERSION} ${digest(json)}`;

export function readCache<T>(key: string): T | undefined {
  try {
    const text = readIfPresent(cacheFolder(digest(key))) ?? "";
    const json = text.slice(text.indexOf("\n") + 1);
    return text.startsWith(`${headerOf(json)}\n`) ? (JSON.parse(json) as T) : undefined;
  } catch {
    return undefined;
  }
}

export function writeCache(key: string, value: unknown): void {
  const json = JSON.stringify(value);
  try {
    writePrivate(cacheFolder(digest(key)), `${headerOf(json)}\n${json}`, { fsync: false });
  } catch (error) {
    // A review works without its cache.
    if (!isFailure(error)) throw error;
  }
}
