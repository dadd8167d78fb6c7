import type { Thread } from "../../../review/model/pull-request.ts";
import { LocalSource } from "../../../session/sources/local-source.ts";
import type { ActiveReview } from "../../core/active-review.ts";

/** An answer that was seen stays in sight until the round is sent, so that nothing closes under the reader. */
export function markSeen({ session: { source } }: ActiveReview, threads: readonly (Thread | undefined)[]): void {
  if (!(source instanceof LocalSource)) return;
  for (const id of threads.flatMap((thread) => thread?.answerId ?? []))
    if (!source.seenAnswers.has(id)) source.seenAnswers.set(id, true);
}
