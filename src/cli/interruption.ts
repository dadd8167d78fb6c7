const GRACE_MS = 5000;
const controller = new AbortController();

/** Fires when the command should stop. By then the exit code is set. */
export const interruption = controller.signal;

export function watchForInterruption(): void {
  const stop = (exitCode: number): void => {
    process.exitCode ??= exitCode;
    controller.abort();
    // Work gets a moment to end its child processes and save its state.
    setTimeout(() => process.exit(), GRACE_MS).unref();
  };
  // Once each, so that a second signal ends the process at once.
  process.once("SIGINT", () => stop(130)).once("SIGTERM", () => stop(143));
  process.stderr.on("error", () => undefined);
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    const readerLeft = error.code === "EPIPE" || error.code === "ECONNRESET";
    if (!readerLeft && !interruption.aborted) process.stderr.write(`fude: Cannot print the result: ${error.message}\n`);
    stop(readerLeft ? 0 : 1);
  });
}
