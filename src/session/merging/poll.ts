import { setTimeout as sleep } from "node:timers/promises";
import { isFailure } from "../../base/failure.ts";
import type { Progress } from "../../base/progress.ts";

/** One look at a commit's checks: what it still waits for, or else their result in a form that can be compared. */
export type Look = ({ waiting: string } | { result: string }) & {
  /** What the look cost, in GraphQL points. */
  points: number;
};

const TIMEOUT_MS = 60 * 60_000;
const FIRST_PAUSE_MS = 1000;
/** 360 points an hour, which leaves room under a tenth of GitHub's 5,000 for a watch's quick start and its end. */
const MS_A_POINT = 10_000;

let watches = 0;

/** The pause after a look that cost this many points. All watches of the process share the allowance. */
export function watchPause(looks: number, points: number, watching: number): number {
  return Math.min(FIRST_PAUSE_MS * 1.5 ** looks, MS_A_POINT * points * watching);
}

/** Looks until the checks have ended, or gives false when the time is up. A network failure only costs a turn. */
export async function pollChecks(
  look: () => Promise<Look>,
  { signal, onProgress, timeoutMs = TIMEOUT_MS }: Progress & { timeoutMs?: number },
): Promise<boolean> {
  const deadline = Date.now() + timeoutMs;
  let last: Look | undefined;
  watches++;
  try {
    for (let looks = 0; ; looks++) {
      let pause = watchPause(looks, last?.points ?? 1, watches);
      try {
        const now = await look();
        const isSame = JSON.stringify(now) === JSON.stringify(last);
        // A job that depends on another appears only when that one ends, so the same result must be seen twice.
        if ("result" in now && isSame) return true;
        if ("result" in now) pause = FIRST_PAUSE_MS;
        else if (!isSame) onProgress?.(now.waiting);
        last = now;
      } catch (error) {
        if (!isFailure(error, "network")) throw error;
        pause = Math.max(pause, error.detail.retryAfterMs ?? 0);
      }
      const left = deadline - Date.now();
      if (left <= 0) return false;
      await sleep(Math.min(pause, left), undefined, { signal }).catch(() => signal?.throwIfAborted());
    }
  } finally {
    watches--;
  }
}
