import { Failure, orElse } from "../../base/failure.ts";
import { type Anchor, type LineRange, linesIn, shortSha } from "../../review/lines/anchor.ts";
import { type ChangeRow, changeAround } from "../../review/lines/change-around.ts";
import { NO_TEXT_REASON } from "../../review/lines/file-text.ts";
import type { Changes, Thread } from "../../review/model/pull-request.ts";
import type { Push } from "../../review/model/pushes.ts";
import type { Source } from "../sources/source.ts";
import { replayOn } from "./interdiff.ts";

/** What one push did to a thread's code. */
export interface Step {
  push?: Push;
  /** Pushes before it that cannot be fetched, whose changes it includes. */
  includes: string[];
  hunks: ChangeRow[][];
  /** Where the code went, if it left its place or its file was renamed. */
  movedTo?: Anchor;
  isFileDeleted?: boolean;
  /** A rebase or a merge brought the change in. */
  isFromBase?: boolean;
}

export interface ThreadHistory {
  /** The push that the thread was written on, if that is known. */
  since?: Push;
  /** Oldest first, and only those that changed something. */
  steps: Step[];
}

/** Follows a thread's lines from the commit that it was written on to the head, push by push. */
export async function historyOf(source: Source, thread: Thread, whole: Changes): Promise<ThreadHistory> {
  const written = thread.written ?? thread.anchor;
  if (written.commit === whole.head) return { steps: [] };
  const pushes = await source.pushes.list();
  const since = pushes.find(({ head }) => head === written.commit);
  const createdAt = Date.parse(thread.comments[0]?.createdAt ?? "");
  const later = since ? pushes.slice(pushes.indexOf(since) + 1) : pushes.filter(({ at }) => at > createdAt);
  const obtained = await source.pushes.obtain([written.commit || whole.head, ...later.map(({ head }) => head)]);

  let place: Anchor | undefined = await onNewSide(source, written, thread.excerpt);
  let [previous, includes] = [since, [] as string[]];
  const steps: Step[] = [];
  for (const [at, push] of (later.length > 0 ? later : [pushes.at(-1)]).entries()) {
    if (push && push.head !== whole.head && !obtained[at + 1]) includes.push(push.name);
    else if (place) {
      const { now, ...change } = await stepTo(source, place, push?.head ?? whole.head);
      if (change.hunks.length > 0 || change.movedTo || change.isFileDeleted) {
        const isFromBase = previous && push && (await cameFromBase(source, place, previous, push, change.hunks));
        steps.push({ push, includes, ...change, isFromBase });
      }
      [place, previous, includes] = [now, push, []];
    }
  }
  return { since, steps };
}

/** A thread on removed lines is about what the PR put in their place. */
async function onNewSide({ contents, locator }: Source, anchor: Anchor, excerpt: string[]): Promise<Anchor> {
  const { kind, lines } = await contents.read(anchor);
  if (kind === "unavailable") {
    const name = anchor.commit ? ` (${shortSha(anchor.commit)})` : "";
    throw new Failure("not-found", `The commit that this thread was written on${name} cannot be fetched.`);
  }
  if (!lines && kind !== "absent") throw new Failure("usage", `${anchor.path} ${NO_TEXT_REASON[kind]}.`);
  const { commit, path } = anchor;
  if (anchor.side === "RIGHT" || !anchor.range || !lines)
    return { commit, path, side: "RIGHT", range: lines && anchor.range };
  return { commit, path, side: "RIGHT", range: (await locator.place({ anchor, excerpt }, lines))?.range };
}

async function stepTo(
  { contents, locator }: Source,
  anchor: Anchor,
  commit: string,
): Promise<Omit<Step, "includes"> & { now?: Anchor }> {
  const linesOf = async (version: { commit: string; path: string }): Promise<string[] | undefined> => {
    const { kind, lines } = await contents.read(version);
    if (kind === "text" || kind === "absent") return lines;
    throw new Failure("not-found", `${version.path} at ${shortSha(version.commit)} ${NO_TEXT_REASON[kind]}.`);
  };
  const path = (await locator.pathAt(anchor, commit)) ?? anchor.path;
  const [before, after, found] = await Promise.all([
    linesOf(anchor),
    linesOf({ commit, path }),
    anchor.range && locator.relocate({ anchor }, commit),
  ]);
  const { hunks, range } = changeAround(before ?? [], after ?? [], anchor.range);
  const rows = hunks.flat();
  const isShown = ({ end }: LineRange): boolean => rows.some(({ sign, line }) => sign !== "-" && line === end);
  const target = found && found.fit !== "gone" ? found.anchor : undefined;
  if (anchor.range && target?.range && (target.path !== path || (rows.length > 0 && !isShown(target.range)))) {
    const [old, moved] = [linesIn(before ?? [], anchor.range), linesIn((await linesOf(target)) ?? [], target.range)];
    const offsetOf = ({ sign }: ChangeRow): number => ((sign === "-" ? anchor : target).range?.start ?? 1) - 1;
    const edited = changeAround(old, moved).hunks.map((hunk) =>
      hunk.map((row) => ({ ...row, line: row.line + offsetOf(row) })),
    );
    return { hunks: edited, movedTo: target, now: target };
  }
  if (before && !after) return { hunks: [], isFileDeleted: true, now: { commit, path, side: "RIGHT" } };
  const now: Anchor = { commit, path, side: "RIGHT", range: anchor.range && range };
  return { hunks, movedTo: path === anchor.path ? undefined : now, now };
}

/** Whether moving the earlier push to the new base, with no other work, makes the same change. */
async function cameFromBase(
  source: Source,
  anchor: Anchor,
  from: Push,
  to: Push,
  hunks: ChangeRow[][],
): Promise<boolean> {
  const base = await source.pushes.baseOf(to);
  const replay = base && (await replayOn(source, from, { head: to.head, base }).catch(orElse(undefined)));
  if (!replay || replay.tree === from.head || hunks.length === 0) return false;
  const changed = (all: ChangeRow[][]): string =>
    JSON.stringify(all.flat().flatMap(({ sign, text }) => (sign === " " ? [] : sign + text)));
  return changed((await stepTo(source, anchor, replay.tree)).hunks) === changed(hunks);
}
