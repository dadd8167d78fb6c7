import { setMaxListeners } from "node:events";

let running = 0;
const waiting = new Set<{ limit: number; start(): void }>();

/** Runs `job` once fewer than `limit` are running in this process, first come first served. */
export async function inSlot<T>(limit: number, signal: AbortSignal | undefined, job: () => Promise<T>): Promise<T> {
  signal?.throwIfAborted();
  // A long queue is many listeners on one signal, which Node would report as a leak.
  if (signal) setMaxListeners(0, signal);
  await new Promise<void>((resolve, reject) => {
    const leave = () => {
      waiting.delete(waiter);
      reject(signal?.reason);
    };
    const start = () => {
      signal?.removeEventListener("abort", leave);
      resolve();
    };
    const waiter = { limit, start };
    signal?.addEventListener("abort", leave, { once: true });
    waiting.add(waiter);
    admit();
  });
  try {
    return await job();
  } finally {
    running--;
    admit();
  }
}

function admit(): void {
  for (const waiter of waiting) {
    if (running >= waiter.limit) return;
    waiting.delete(waiter);
    running++;
    waiter.start();
  }
}
