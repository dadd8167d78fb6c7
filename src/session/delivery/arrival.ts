// Did my write arrive? A reply can be lost after GitHub has acted, and GitHub detects no duplicates.
import { Failure, isFailure, orElse } from "../../base/failure.ts";
import type { Comment } from "../../review/model/pull-request.ts";
import { type Attempt, sameText } from "../../review/writes/write.ts";

/** Whether a comment or review is what an attempt to post `body` made. */
export function isResultOf(
  attempt: Attempt | undefined,
  body: string,
  found: Pick<Comment, "id" | "mine" | "body">,
): boolean {
  return attempt !== undefined && found.mine && sameText(found.body, body) && !attempt.known.includes(found.id);
}

interface ReadBackOptions {
  /** A clear yes is believed without a look, as for changes that GitHub shows only a moment later. */
  mayLag?: boolean;
  /** A refusal may only mean that an earlier try arrived, or that someone else did it first. */
  mayBeRepeat?: boolean;
}

/**
 * Sends a change once and reads back whether it took effect, since GitHub also drops some changes without an error.
 * `what` completes "GitHub did not …". `look` gives what the change made, or false. Resolves to that, or to the reply.
 */
export async function sendAndReadBack<Reply, Made>(
  what: string,
  send: () => Promise<Reply>,
  look: () => Promise<Made | false>,
  { mayLag = false, mayBeRepeat = false }: ReadBackOptions = {},
): Promise<Reply | Made> {
  let reply: Reply;
  try {
    reply = await send();
  } catch (cause) {
    if (!isFailure(cause, "network") && !(mayBeRepeat && isFailure(cause, "refused"))) throw cause;
    // A rate limit turns a request away before it is acted on, and would refuse the look too.
    const made = cause.detail.retryAfterMs === undefined && (await look().catch(orElse(undefined)));
    if (made) return made;
    if (cause.kind === "refused") throw cause;
    const outcome =
      made === undefined || cause.detail.mayStillArrive
        ? `GitHub may yet ${what}; reload before you try again.`
        : `GitHub did not ${what}.`;
    throw new Failure("network", `${outcome} ${cause.message}`, { cause });
  }
  if (mayLag || (await look().catch(orElse(undefined))) !== false) return reply;
  throw new Failure("refused", `GitHub did not ${what}, and gave no reason; you may lack the permission.`);
}
