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

/** Runs long work a few milliseconds at a time, so that keys are answered in between. */
export async function runInSlices<Result>(steps: Steps<Result>, signal?: AbortSignal): Promise<Result> {
  for (;;) {
    signal?.throwIfAborted();
    while (performance.now() < sliceEnd) {
      const step = steps.next();
      if (step.done) return step.value;
    }
    await waitForSlice();
  }
}
