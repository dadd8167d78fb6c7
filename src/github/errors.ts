import * as z from "zod/mini";
import { Failure, isFailure, messageOf } from "../base/failure.ts";
import { loginHint } from "./hosts.ts";
import { graphqlErrors, isDenial, permissionsAt, permissionsIn } from "./permissions.ts";

/** What Octokit throws, for HTTP and for GraphQL. */
const thrown = z.object({
  status: z.optional(z.number()),
  errors: z.optional(graphqlErrors),
  headers: z.optional(z.record(z.string(), z.unknown())),
  response: z.optional(
    z.object({ headers: z.optional(z.record(z.string(), z.unknown())), data: z.optional(z.unknown()) }),
  ),
});

const restError = z.partial(z.object({ message: z.string(), field: z.string(), code: z.string() }));
const restBody = z.object({
  message: z.nullish(z.string()),
  errors: z.catch(z.array(z.union([z.string(), restError])), []),
  details: z.catch(z.optional(z.object({ message: z.string() })), undefined),
});

/** What a REST error says. Its own `message` is often only "Validation Failed", with the reason further in. */
function restSentence(status: number, body: unknown): string {
  const { message, errors = [], details } = restBody.safeParse(body).data ?? {};
  const reasons = errors.flatMap((one) => (typeof one === "string" ? one : (one.message ?? [])));
  const fields = errors.flatMap((one) => (typeof one !== "string" && one.field ? `${one.field} (${one.code})` : []));
  const general = [message, fields.join(", ").replaceAll("_", " ")].filter(Boolean).join(": ");
  return reasons.join(" ") || details?.message || general || `The request was refused (HTTP ${status}).`;
}

const MINUTE_MS = 60_000;
const NEVER_LEFT = /ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(NET|HOST)UNREACH|certificate/;
const TIMED_OUT = /timeout|timedout|in time/i;
const RATE_LIMITED = /rate limit|submitted too quickly|abuse detection/i;

/** GitHub's own errors behind a failure, for callers that must print them. */
export function reportedErrors(failure: Failure): { message: string; path?: (string | number)[] }[] {
  const errors = thrown.safeParse(failure.cause).data?.errors ?? [];
  return errors.map(({ message, path }) => ({ message, path: path ?? undefined }));
}

/** Whether GitHub refused because the token lacks a permission. */
export function isDenied(error: unknown): error is Failure {
  return error instanceof Failure && isDenial(messageOf(error.cause));
}

/** Whether GitHub refused because the owner's plan lacks the feature, as a free private repository lacks rules. */
export function isBeyondPlan(error: unknown): boolean {
  return isFailure(error, "refused") && error.message.includes("Upgrade to GitHub");
}

/** Whether a request may have failed because it asked for too much. GitHub's time limit appears as 500, 502 or 504. */
export function isOverload(error: unknown): boolean {
  const { status = 0, errors = [], response } = thrown.safeParse(error).data ?? {};
  const isTooHeavy = errors.some(({ type, message }) => type === "RESOURCE_LIMITS_EXCEEDED" || TIMED_OUT.test(message));
  // Octokit gives a broken connection the status 500 too, but no response.
  return (response !== undefined && [500, 502, 504].includes(status)) || isTooHeavy;
}

export function toFailure(cause: unknown, host: string): Failure {
  if (cause instanceof Failure) return cause;
  const { status, errors, headers: own, response } = thrown.safeParse(cause).data ?? {};
  const headers = own ?? response?.headers ?? {};
  const overRest = status && response ? restSentence(status, response.data) : undefined;
  const message = messageOf(errors?.map((error) => error.message).join(" ") ?? overRest ?? cause).slice(0, 300);
  const has = (...types: string[]): boolean => errors?.some(({ type }) => types.includes(type ?? "")) ?? false;

  if (!errors && !response) {
    const reason = /certificate|self.signed/i.test(message)
      ? "set NODE_EXTRA_CA_CERTS to its certificate"
      : "check your network and try again";
    return new Failure("network", `Cannot reach ${host}; ${reason}.`, {
      cause,
      mayStillArrive: !NEVER_LEFT.test(message),
    });
  }
  if (
    status === 429 ||
    has("RATE_LIMITED", "RATE_LIMIT") ||
    ((errors || status === 403 || status === 422) && RATE_LIMITED.test(message))
  ) {
    const retryAfterMs = waitFor(headers);
    const seconds = Math.ceil(retryAfterMs / 1000);
    const wait = seconds > 90 ? `${Math.ceil(seconds / 60)} min` : `${seconds} s`;
    return new Failure("network", `${host} is rate-limiting you; try again in ${wait}.`, { cause, retryAfterMs });
  }
  if (status === 407) return new Failure("network", "The proxy wants a login; put one in HTTPS_PROXY.", { cause });
  if (
    (status ?? 0) >= 500 ||
    status === 408 ||
    has("SERVICE_UNAVAILABLE", "INTERNAL") ||
    message.startsWith("Something went wrong")
  ) {
    return new Failure("network", `${host} had an error${status ? ` (HTTP ${status})` : ""}; try again shortly.`, {
      cause,
    });
  }
  if (status === 401) return new Failure("auth", `${host} refused the token; ${loginHint(host)}.`, { cause });
  if (message.includes("SAML")) {
    const link = /url=(\S+)/.exec(String(headers["x-github-sso"]))?.[1] ?? "your token settings";
    return new Failure("auth", `The organization needs single sign-on; authorize the token at ${link}`, { cause });
  }
  if (has("INSUFFICIENT_SCOPES") || isDenial(message)) {
    const needed = [
      ...(errors ?? []).flatMap(({ path }) => permissionsAt(path ?? [])),
      ...permissionsIn(String(headers["x-accepted-github-permissions"] ?? "")),
    ];
    const what = [...new Set(needed)].join(", ") || message;
    return new Failure("refused", `The token lacks a permission for this (${what}); widen it or use another.`, {
      cause,
    });
  }
  if (status === 410 && /version/i.test(message))
    return new Failure("refused", `${host} no longer serves this version of its API; update fude.nvim.`, { cause });
  return new Failure(status === 404 || has("NOT_FOUND") ? "not-found" : "refused", message, { cause });
}

function waitFor(headers: Record<string, unknown>): number {
  const after = Number(headers["retry-after"]);
  if (after >= 0) return after * 1000;
  const reset = Number(headers["x-ratelimit-reset"]) * 1000;
  return String(headers["x-ratelimit-remaining"]) === "0" && reset > 0 ? Math.max(1000, reset - Date.now()) : MINUTE_MS;
}
