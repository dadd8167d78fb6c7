import { dirname } from "node:path";

/** What kind of thing went wrong. The command maps each to an exit code; the outbox retries only `network`. */
export type FailureKind = "usage" | "auth" | "not-found" | "refused" | "network";

/** An expected error. Its message is one line for the user: the cause, then what to do next. */
export class Failure extends Error {
  constructor(
    readonly kind: FailureKind,
    message: string,
    /** `mayStillArrive`: the connection broke, and the server may yet be working on the request. */
    readonly detail: { cause?: unknown; retryAfterMs?: number; mayStillArrive?: boolean } = {},
  ) {
    super(message, { cause: detail.cause });
  }
}

/** A refusal that newer data from GitHub could lift. The editor refreshes and tries once more before it shows one. */
export class MaybeOutdated extends Failure {
  constructor(message: string) {
    super("usage", message);
  }
}

export function isFailure(error: unknown, ...kinds: FailureKind[]): error is Failure {
  return error instanceof Failure && (kinds.length === 0 || kinds.includes(error.kind));
}

/** For `catch`: an expected error gives the fallback, and a bug is still thrown. */
export function orElse<T>(fallback: T): (error: unknown) => T {
  return (error) => {
    if (isFailure(error)) return fallback;
    throw error;
  };
}

export function messageOf(error: unknown): string {
  const { code, path } = (error ?? {}) as NodeJS.ErrnoException;
  if (code === "EROFS") return `${path ? dirname(path) : "the disk"} is read-only`;
  return (error instanceof Error ? error.message : String(error))
    .split("\n")
    .flatMap((line) => line.trim() || [])
    .join(" ");
}
