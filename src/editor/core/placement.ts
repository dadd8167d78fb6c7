import type { Anchor } from "../../review/lines/anchor.ts";
import type { Placement } from "../../review/lines/line-map.ts";
import type { Annotation, Thread } from "../../review/model/pull-request.ts";
import type { Draft } from "../../review/writes/draft.ts";
import type { Anchored } from "../../session/content/locator.ts";
import type { SessionState } from "../../session/session.ts";
import type { ActiveReview } from "./active-review.ts";
import type { Document } from "./document-names.ts";

type Marked =
  | { thread: Thread; draft?: never; annotation?: never }
  | { draft: Draft; thread?: never; annotation?: never }
  | { annotation: Annotation; thread?: never; draft?: never };
export type MarkedItem = Marked & Anchored;

/** A thread, draft or annotation, and where it is in a buffer. */
export type Placed = MarkedItem & Placement;

/** Where a thread is at the PR's head, as far as is known. */
export function anchorNow({ relocated }: SessionState, thread: Thread): Anchor {
  return relocated.get(thread.id)?.anchor ?? thread.anchor;
}

const indexes = new WeakMap<SessionState, Map<string, MarkedItem[]>>();

/** The threads, drafts and annotations, by the file's name at the PR's head. */
export function itemsByPath(state: SessionState): Map<string, MarkedItem[]> {
  const known = indexes.get(state);
  if (known) return known;
  const index = new Map<string, MarkedItem[]>();
  const add = (path: string, item: MarkedItem): void => void (index.get(path)?.push(item) ?? index.set(path, [item]));
  for (const thread of state.threads) {
    const now = anchorNow(state, thread);
    // Code that moved to another file is found from its new place.
    const isElsewhere = now.path !== thread.anchor.path && state.relocated.get(thread.id)?.fit === "exact";
    add(now.path, { thread, anchor: isElsewhere ? now : thread.anchor, excerpt: thread.excerpt });
  }
  for (const draft of state.drafts) {
    if (!("anchor" in draft.target)) continue;
    const { anchor } = draft.target;
    const renamed =
      anchor.commit === state.pr.head ? undefined : state.changes?.files.find(({ oldPath }) => oldPath === anchor.path);
    add(renamed?.path ?? anchor.path, { draft, anchor });
  }
  for (const annotation of state.checks.flatMap((check) => check.annotations))
    add(annotation.anchor.path, { annotation, anchor: annotation.anchor });
  indexes.set(state, index);
  return index;
}

/** Locates each item that may show in a document. Each has its own promise, because only some need a fetch. */
export function placementsIn(
  review: ActiveReview,
  document: Document,
): { item: MarkedItem; placed: Promise<Placed | undefined> }[] {
  const { state, display } = review;
  const items = (itemsByPath(state).get(document.path) ?? []).filter(({ anchor, annotation }) => {
    if (annotation) return display.annotations && document.side === "RIGHT" && document.origin !== "note";
    if (!anchor.range) return true;
    return document.origin !== "note" && (document.side === "RIGHT" || anchor.side === "LEFT");
  });
  return items.map((item) => ({ item, placed: placeIn(review, item, document) }));
}

/** Where an item is in one side of its file. */
export async function placeIn(
  { scope, state, session }: ActiveReview,
  item: MarkedItem,
  { side, lines, form }: Pick<Document, "side" | "lines"> & Partial<Pick<Document, "form">>,
): Promise<Placed | undefined> {
  const placement = await session.source.locator.place(item, lines, form);
  const showsOneCommit = scope && scope.kind !== "since-review" && scope.comparison.to !== state.pr.head;
  // An earlier commit may not have the line yet, and then the item is not shown.
  const isAbsent =
    placement?.fit === "gone" && (item.anchor.side === "RIGHT" ? showsOneCommit : side === "LEFT" && scope);
  return placement && !isAbsent ? { ...item, ...placement } : undefined;
}

/** Waits for the placements, and drops the items that have no place. */
export async function settle(placements: ReturnType<typeof placementsIn>): Promise<Placed[]> {
  return (await Promise.all(placements.map(({ placed }) => placed))).filter((one) => one !== undefined);
}

export function placedIn(review: ActiveReview, document: Document): Promise<Placed[]> {
  return settle(placementsIn(review, document));
}

/** The threads and drafts that end on the cursor's line, else those that span it. */
export async function placedAtCursor(review: ActiveReview, document: Document): Promise<Placed[]> {
  const { line, inView } = document;
  if (inView) return inView.placed;
  const around = (await placedIn(review, document)).filter(
    ({ range, annotation }) => !annotation && range.start <= line && line <= range.end,
  );
  const ending = around.filter(({ range }) => range.end === line);
  return ending.length > 0 ? ending : around;
}
