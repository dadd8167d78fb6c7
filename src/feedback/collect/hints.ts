import { type Anchor, shortSha } from "../../review/lines/anchor.ts";
import type { Anchored } from "../../session/content/locator.ts";
import type { Source } from "../../session/sources/source.ts";
import type { FeedbackItem, Hint } from "./item.ts";
import type { FeedbackPoint } from "./points.ts";
import { holdsSuggestion } from "./suggestion.ts";

/** The item at the PR's head, with what git can say about its code. */
export async function withHints(source: Source, point: FeedbackPoint): Promise<FeedbackItem> {
  const { item, thread, writtenAt, isAcknowledged } = point;
  const { anchor } = item;
  if (!anchor) return item;
  const { head } = source.snapshot.pr;
  const written = { anchor, excerpt: thread?.excerpt };
  const moved = await source.locator.relocate(written, head, { acrossFiles: false });
  const now = moved?.anchor ?? anchor;
  const isEarlier = (writtenAt ?? anchor.commit) !== head;
  const file = { commit: head, path: now.path };
  const text = isEarlier || !moved ? await source.contents.read(file) : undefined;
  const hints: Hint[] = [];

  const isGone = text?.kind === "absent" && anchor.side === "RIGHT" && (anchor.range !== undefined || isEarlier);
  if (isGone) hints.push({ kind: "file-gone", text: "the file is gone" });
  else if (moved && moved.fit !== "exact") {
    const commit = await firstChange(source, written);
    hints.push({ kind: "changed", text: `the lines changed${commit ? ` in ${shortSha(commit)}` : ""}`, commit });
  }
  const isApplied = await holdsSuggestion(source, file, thread, item.suggestion?.lines);
  if (isApplied) hints.push({ kind: "suggestion-applied", text: "the suggestion is already in the code" });
  if (thread?.isOutdated) hints.push({ kind: "outdated", text: "the thread is outdated" });

  const isUntouched =
    moved?.fit === "exact" && !isApplied && !isGone && (anchor.range || (await isSameFile(source, now, writtenAt)));
  return {
    ...item,
    path: now.path,
    line: isGone ? undefined : await lineAtHead(source, now),
    anchor: now,
    hints: [...hints, ...item.hints],
    suggestion: isApplied ? undefined : item.suggestion,
    carried_over: isEarlier && isUntouched && item.status !== "answered" && !isAcknowledged ? true : undefined,
  };
}

/** A comment on deleted lines is listed where they stood. */
async function lineAtHead({ contents, locator }: Source, anchor: Anchor): Promise<number | undefined> {
  if (anchor.side === "RIGHT" || !anchor.range) return anchor.range?.end;
  const { lines } = await contents.read(anchor);
  return lines && (await locator.place({ anchor }, lines))?.range.end;
}

async function isSameFile({ contents }: Source, now: Anchor, commit = ""): Promise<boolean> {
  const [before, after] = await Promise.all([contents.read({ commit, path: now.path }), contents.read(now)]);
  return before.lines !== undefined && before.lines.join("\n") === after.lines?.join("\n");
}

/** Bisects the commits since the comment for the first that changed its lines. Undefined after a force-push. */
async function firstChange({ snapshot, locator }: Source, written: Anchored): Promise<string | undefined> {
  const commits = snapshot.changes?.commits ?? [];
  let intact = commits.findIndex(({ sha }) => sha === written.anchor.commit);
  if (intact < 0) return undefined;
  let changed = commits.length - 1;
  while (changed - intact > 1) {
    const middle = (intact + changed) >> 1;
    const there = await locator.relocate(written, commits[middle]?.sha ?? "", { acrossFiles: false });
    if (there?.fit === "exact") intact = middle;
    else changed = middle;
  }
  return commits[changed]?.sha;
}
