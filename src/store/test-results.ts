// Test results are kept by the two versions that they compare, so an editor finds those of the command too.
import { statSync } from "node:fs";
import type { TestResults } from "../review/tests/results.ts";
import { cacheFile, readCache, writeCache } from "./cache.ts";

const VERSION = 1;

interface Versions {
  from: string;
  to: string;
}

const keyOf = ({ from, to }: Versions): string => `tests ${VERSION} ${from} ${to}`;

export function keptTestResults(versions: Versions): TestResults | undefined {
  return readCache<TestResults>(keyOf(versions));
}

/** A run that takes no change back leaves what an earlier one of the same command found. */
export function keepTestResults(versions: Versions, results: TestResults): void {
  const earlier = keptTestResults(versions);
  const each = results.each ?? (earlier?.command === results.command ? earlier.each : undefined);
  writeCache(keyOf(versions), { ...results, each });
}

/** Differs once there are other results, and is quicker than reading them. */
export function testResultsStamp(versions: Versions): string {
  try {
    const { ino, size } = statSync(cacheFile(keyOf(versions)));
    return `${keyOf(versions)} ${ino} ${size}`;
  } catch {
    return "";
  }
}
