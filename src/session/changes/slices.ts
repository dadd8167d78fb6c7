import type { Steps } from "../../base/steps.ts";

const SLICE_MS = 4;

// All work shares one slice, so that many small jobs together cannot hold the event loop either.
let sliceEnd = 0;
let nextSlice: Promise<void> | undefined;

function waitForSlice(): Promise<void> {
  nextSlice ??= new Promise(setImmediate).then(() => {
    nextSlice = undefined;
    sliceEnd = performance.now() + SLICE_MS;
  });
  return nextSlice;
}

/** What work in spare slices waits for. */
const urgent = new Set<Promise<unknown>>();

/** Holds up all that runs in spare slices until `work` has ended, so `work` must not wait for any of that. */
export async function ahead<Result>(work: Promise<Result>): Promise<Result> {
  urgent.add(work);
  try {
    return await work;
  } finally {
    urgent.delete(work);
  }
}

/** Runs long work a few milliseconds at a time, so that keys are answered in between. */
export function runInSlices<Result>(steps: Steps<Result>, signal?: AbortSignal): Promise<Result> {
  return ahead(run(steps, false, signal));
}

/** The same, for work that can wait until no other is left. */
export function runInSpareSlices<Result>(steps: Steps<Result>, signal?: AbortSignal): Promise<Result> {
  return run(steps, true, signal);
}

async function run<Result>(steps: Steps<Result>, isSpare: boolean, signal?: AbortSignal): Promise<Result> {
  for (;;) {
    while (isSpare && urgent.size > 0) await Promise.allSettled(urgent);
    signal?.throwIfAborted();
    while (performance.now() < sliceEnd) {
      const step = steps.next();
      if (step.done) return step.value;
    }
    await waitForSlice();
  }
}
