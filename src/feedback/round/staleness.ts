import { Failure } from "../../base/failure.ts";
import { shortSha } from "../../review/lines/anchor.ts";
import type { Snapshot } from "../../review/model/pull-request.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { digest } from "../../store/files.ts";
import type { FoundCheckout } from "../checkout.ts";
import { type FeedbackItem, pointIds, wholeId } from "../collect/item.ts";
import { openPoints, pointsIn, published, remarkOf } from "../collect/points.ts";
import { type Decision, decisionOn, type Plan } from "./decision.ts";
import type { Round, RoundState } from "./round.ts";

/** By item, a digest of what has been said. An item that is resolved, deleted or superseded has none. */
export function stampsOf(snapshot: Snapshot, items: FeedbackItem[]): Record<string, string> {
  const points = pointsIn(snapshot);
  const saidOn = (item: FeedbackItem): unknown => {
    if (item.kind === "check") return points.has(item.id) ? "failed" : undefined;
    if (item.kind !== "thread") {
      const now = points.get(item.id)?.item;
      return now && (now.status !== "answered" || item.status === "answered") ? [now.status, now.body] : undefined;
    }
    if (item.thread_ids.every((id) => points.get(id)?.isSettled ?? true)) return undefined;
    const found = item.thread_ids.flatMap((id) => points.get(id)?.thread ?? []);
    const comments = found.flatMap((thread) =>
      published(thread).map((comment, at) => ({ id: comment.id, at, ...remarkOf(comment) })),
    );
    // A bot's reply that only confirms a fix changes nothing.
    return comments.filter(({ at, addressed }) => at === 0 || !addressed).map(({ id, body }) => [id, body]);
  };
  return Object.fromEntries(
    items.flatMap((item) => {
      const said = saidOn(item);
      return said === undefined ? [] : [[item.id, digest(JSON.stringify(said))]];
    }),
  );
}

export interface Drift {
  /** Items that need no answer any more. */
  closed: Set<string>;
  /** Items on which something was said after the plan was made. */
  discussed: Set<string>;
  /** How many threads, comments and checks the plan does not know. */
  unplanned: number;
}

/** Items, with what had been said on them when a plan or a sweep listed them. */
export interface Listing {
  source: GitHubSource;
  state: Pick<RoundState, "items" | "stamps">;
}

/** How the PR has moved on since the listing. `begun` tells the items that we have since written to. */
export function driftOf({ source: { snapshot }, state }: Listing, begun: (item: FeedbackItem) => boolean): Drift {
  const stamps = stampsOf(snapshot, state.items);
  const untouched = state.items.filter((item) => !begun(item)).map(({ id }) => id);
  const known = new Set(state.items.flatMap(pointIds));
  return {
    closed: new Set(untouched.filter((id) => !stamps[id])),
    discussed: new Set(untouched.filter((id) => stamps[id] && stamps[id] !== state.stamps[id])),
    unplanned: openPoints(snapshot).filter(({ id, item }) => item.status === "new" && !known.has(id)).length,
  };
}

/**
 * Why the plan is stale, if it is. Commits that the user pushed or pulled do not count, since they know about those.
 */
function whyStale(
  { source, state }: Round,
  plan: Plan,
  { discussed }: Drift,
  checkout: FoundCheckout,
): string | undefined {
  const { head } = source.snapshot.pr;
  if (head !== state.head && checkout.whyElsewhere) return `the PR moved to ${shortSha(head)}`;
  const ids = [...discussed].filter((id) => decisionOn(plan, { id }).section !== "leave");
  const more = ids.length > 3 ? ` and ${ids.length - 3} more` : "";
  return ids.length > 0 ? `more was said on ${ids.slice(0, 3).join(", ")}${more}` : undefined;
}

/** Whether an approved `finish` was interrupted after its push, if it had one. */
export function isHalfSent({ source: { snapshot }, state }: Round): boolean {
  const commits = [snapshot.pr.head, ...(snapshot.changes?.commits.map(({ sha }) => sha) ?? [])];
  return state.isSending && commits.includes(state.head);
}

export function requireFresh(round: Round, plan: Plan, drift: Drift, checkout: FoundCheckout): void {
  // Our own push and replies prompt new comments and commits. Those must not block the rest of an approved run.
  const why = !isHalfSent(round) && whyStale(round, plan, drift, checkout);
  if (why)
    throw new Failure("refused", `The plan is stale: ${why}; run \`fude feedback plan\`, which keeps your decisions.`);
}

/** What the last plan says about an item that was just listed. */
export interface Planned {
  old: FeedbackItem;
  decision: Decision;
  /** Nothing was said on it since, and no thread has joined it. */
  isCurrent: boolean;
}

/** Looks listed items up in a round. They are found by point, since threads that were one item may now be several. */
export function plannedIn({ source, state }: Round, plan: Plan): (item: FeedbackItem) => Planned | undefined {
  const stamps = stampsOf(source.snapshot, state.items);
  const olds = new Map(state.items.flatMap((old) => pointIds(old).map((id) => [id, old])));
  return (item) => {
    const holders = pointIds(item).map((id) => olds.get(id));
    const old = holders.find(Boolean) ?? olds.get(wholeId(item.id));
    const isCurrent = holders.every((one) => one && one === old && stamps[one.id] === state.stamps[one.id]);
    return old && { old, decision: decisionOn(plan, old), isCurrent };
  };
}
