import { setTimeout as sleep } from "node:timers/promises";
import { Failure } from "../../base/failure.ts";
import { type LocalEvent, replay } from "../../review/model/local-review.ts";
import type { Call } from "../shell/command.ts";
import { note, printJson } from "../shell/output.ts";
import { placeJson } from "../shell/place.ts";
import { openLocal } from "./threads.ts";

export interface WatchFlags {
  after?: number;
  once?: boolean;
  rounds?: boolean;
  timeout?: number;
}

/** Polling is needed because ending a review does not touch its log, and some file systems report no changes. */
const POLL_MS = 500;
const BOOKKEEPING = ["move", "viewed"];

export async function watch({ flags, signal }: Call<WatchFlags>): Promise<void> {
  const source = await openLocal();
  const { store, pointer, eventCount } = source;
  let cursor = flags.after ?? eventCount;
  if (cursor > eventCount)
    throw new Failure("usage", `This review's cursor is only at ${eventCount}; take one from \`fude local list\`.`);
  const deadline = Date.now() + (flags.timeout ?? Number.POSITIVE_INFINITY) * 1000;
  let changed = new AbortController();
  const stopWatching = source.watchLog(() => changed.abort());
  note(`Watching the local review ${pointer.id}.`);
  try {
    while (!signal.aborted) {
      changed = new AbortController();
      // This is checked before reading, so that events written just before the review ended are still printed.
      const hasEnded = store.current(pointer.branch)?.id !== pointer.id;
      const events = store.read(pointer.id);
      const added = humanEventsAfter(events, cursor).filter(({ event }) => !flags.rounds || event === "round");
      for (const event of added) printJson(event);
      cursor = Math.max(cursor, events.length);
      if (hasEnded) return printJson({ event: "end", cursor });
      if ((flags.once && added.length > 0) || Date.now() >= deadline) return;
      await sleep(POLL_MS, undefined, { signal: changed.signal }).catch(() => undefined);
    }
  } finally {
    stopWatching();
  }
}

/** What people did after a cursor, each with its thread and that thread's place. */
function humanEventsAfter(events: LocalEvent[], after: number): { event: string }[] {
  if (events.length <= after) return [];
  // Deletions are not replayed, so that a deleted comment's thread can still be found.
  const { threads, rounds } = replay(
    events.filter(({ event }) => event !== "delete"),
    "",
  );
  const threadOf = new Map(threads.flatMap((thread) => thread.comments.map(({ id }) => [id, thread])));
  return events.slice(after).flatMap(({ event, id, thread_id = "", author = "unknown", ...rest }, index) => {
    const cursor = after + index + 1;
    const round = event === "round" && rounds.findIndex((one) => one.id === id) + 1;
    if (round) return { event, cursor, round, author, body: rest.body, created_at: rest.created_at };
    const isAboutThread = event === "resolve" || event === "reopen";
    const thread = threadOf.get(isAboutThread ? thread_id : id);
    if (!thread || rest.author_type === "agent" || BOOKKEEPING.includes(event)) return [];
    const { path, range, anchor } = thread;
    return {
      event,
      cursor,
      thread_id: thread.id,
      comment_id: isAboutThread ? undefined : id,
      ...placeJson(anchor?.side === "LEFT" ? anchor : { commit: "", path, side: "RIGHT", range }),
      author,
      body: rest.body,
      created_at: rest.created_at,
    };
  });
}
