// Finds the threads of a local review's log in the work tree.
import { type Anchor, linesIn } from "../../review/lines/anchor.ts";
import type { LocalThread } from "../../review/model/local-review.ts";
import type { Thread } from "../../review/model/pull-request.ts";
import type { Relocation } from "../content/locator.ts";
import type { Source } from "../sources/source.ts";

export interface PlacedThread {
  logged: LocalThread;
  thread: Thread;
  /** Where its code is now, or was. Absent if its file is gone. */
  now?: Relocation;
}

type Reader = Pick<Source, "contents" | "locator">;

export async function placeThread(reader: Reader, logged: LocalThread, head: string): Promise<PlacedThread> {
  const { id, path, range, context, isResolved, resolvedBy, comments } = logged;
  // Git may have garbage-collected the tree that the comment was written on. The stored text then locates it.
  const exact =
    logged.anchor &&
    /^[0-9a-f]{40,64}$/.test(logged.anchor.commit) &&
    (await reader.contents.obtain(logged.anchor.commit))
      ? logged.anchor
      : undefined;
  const written: Anchor = exact ?? { commit: context.join("") ? "" : head, path, side: "RIGHT", range };
  const isRemoved = written.side === "LEFT";
  const excerpt = isRemoved ? await removedLines(reader, written) : context.map((line) => ` ${line}`);
  const now: Relocation | undefined = isRemoved
    ? { anchor: written, fit: "exact" }
    : await reader.locator.relocate({ anchor: written, excerpt }, head);
  const isOutdated = now?.fit !== "exact";
  const anchor = isOutdated || !now ? written : now.anchor;
  const thread = {
    id,
    anchor,
    written: exact && exact.commit !== anchor.commit ? exact : undefined,
    reportedLine: now?.fit === "gone" ? undefined : now?.anchor.range?.end,
    excerpt,
    isResolved,
    resolvedBy,
    isOutdated,
    canResolve: true,
    comments,
  };
  return { logged, thread, now };
}

async function removedLines({ contents, locator }: Reader, anchor: Anchor): Promise<string[]> {
  const version = anchor.range && (await locator.versionOf(anchor));
  const lines = version && (await contents.read(version)).lines;
  return lines && anchor.range ? linesIn(lines, anchor.range).map((line) => `-${line}`) : [];
}

/**
 * The anchor's lines in its own version of the file, which is all that other readers of the log understand. A deleted
 * line is given as the position where it used to be.
 */
export async function loggedPlace({ contents, locator }: Reader, anchor: Anchor) {
  const lines = (await contents.read(anchor)).lines ?? [];
  const { range = { start: 1, end: 1 } } = (await locator.place({ anchor }, lines)) ?? {};
  return { start_line: range.start, end_line: range.end, context: linesIn(lines, range).join("\n") };
}

/** The event that tells other readers of the log where a thread has gone, if it has moved within its file. */
export function moveEvent({ logged: { id, path, range }, thread, now }: PlacedThread): object | undefined {
  const to = now?.fit !== "gone" && now?.anchor.side === "RIGHT" && now.anchor.path === path && now.anchor.range;
  if (!to || (to.start === range?.start && to.end === range.end)) return undefined;
  const anchor = thread.isOutdated ? undefined : thread.anchor;
  return { event: "move", id, path, start_line: to.start, end_line: to.end, author: undefined, anchor };
}
