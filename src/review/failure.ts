/** What kind of thing went wrong. The command maps each to an exit code; the outbox retries only `network`. */
export type FailureKind = "usage" | "auth" | "not-found" | "refused" | "network";

/** An expected error. Its message is one line for the user: the cause, then what to do next. */
export class Failure extends Error {
  constructor(
    readonly kind: FailureKind,
    message: string,
    readonly detail: { cause?: unknown; retryAfterMs?: number } = {},
  ) {
    super(message, { cause: detail.cause });
  }
}

export function isFailure(error: unknown, ...kinds: FailureKind[]): error is Failure {
  return error instanceof Failure && (kinds.length === 0 || kinds.includes(error.kind));
}

export function messageOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).trim().replace(/\s*\n\s*/g, " ");
}
