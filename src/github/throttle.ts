import { setTimeout as sleep } from "node:timers/promises";
import type { Failure } from "../review/failure.ts";

// GitHub allows 100 requests at once and 80 new pieces of content a minute, across all of a user's programs.
const MAX_CONCURRENT = 16;
const WRITE_BURST = 20;
const WRITE_GAP_MS = 1000;

/** Keeps one client inside GitHub's secondary limits, and silent while a rate limit lasts. */
export class Throttle {
  private running = 0;
  private readonly waiting: (() => void)[] = [];
  private writesPaidUntil = 0;
  private limited?: { failure: Failure; until: number };

  constructor(private readonly writeGapMs = WRITE_GAP_MS) {}

  async run<T>(isWrite: boolean, request: () => Promise<T>): Promise<T> {
    if (isWrite) {
      this.writesPaidUntil = Math.max(this.writesPaidUntil, Date.now()) + this.writeGapMs;
      const early = this.writesPaidUntil - Date.now() - WRITE_BURST * this.writeGapMs;
      if (early > 0) await sleep(early);
    }
    // A write is what the user is waiting for, so it passes the queue of page loads.
    if (this.running >= MAX_CONCURRENT && !isWrite) await new Promise<void>((resolve) => this.waiting.push(resolve));
    else this.running++;
    try {
      const { failure, until = 0 } = this.limited ?? {};
      if (failure && Date.now() < until) {
        failure.detail.retryAfterMs = until - Date.now();
        throw failure;
      }
      return await request();
    } finally {
      const next = this.running <= MAX_CONCURRENT ? this.waiting.shift() : undefined;
      if (next) next();
      else this.running--;
    }
  }

  note(failure: Failure): void {
    const { retryAfterMs } = failure.detail;
    if (retryAfterMs) this.limited = { failure, until: Date.now() + retryAfterMs };
  }
}
