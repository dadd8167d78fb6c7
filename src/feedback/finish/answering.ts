import type { FeedbackItem } from "../collect/item.ts";
import type { Version } from "../links/candidates.ts";
import { type Claims, holds } from "../links/claims.ts";
import { decisionOn, type Plan } from "../round/decision.ts";
import type { Posts } from "../round/posts.ts";
import { driftOf, type Listing } from "../round/staleness.ts";
import { type Replies, repliesTo } from "./replies.ts";

/** Checks what would be said about these items against one version of the code. */
export type CheckClaims = (items: FeedbackItem[], version: Version) => Promise<Claims>;

/** The only way to a reply, for `finish` and `sweep` alike: it is checked, approved, checked again and then sent. */
export class Answering {
  constructor(
    private readonly listing: Listing,
    private readonly plan: Plan,
    private readonly posts: Posts,
    private readonly check: CheckClaims,
  ) {}

  claimsAt(version: Version): Promise<Claims> {
    return this.check(this.listing.state.items, version);
  }

  /** The replies for these claims, but for items that were closed or discussed further after they were listed. */
  repliesFor(claims: Claims): Replies {
    const { listing, plan, posts } = this;
    const { closed, discussed } = driftOf(listing, (item) => posts.hasBegun(item));
    const planned = listing.state.items.filter((item) => decisionOn(plan, item).section !== "leave");
    // A closed thread or check takes no reply, but its fix is still listed.
    const isListed = (item: FeedbackItem): boolean =>
      decisionOn(plan, item).section === "fix" && (item.kind === "thread" || item.kind === "check");
    const items = planned.filter((item) => !discussed.has(item.id) && (!closed.has(item.id) || isListed(item)));
    const { answers, left_open } = repliesTo(listing.source, items, plan, claims);
    const reopened = answers.filter(
      ({ resolve, reply, points }) =>
        resolve && !reply && points.some(({ id, thread }) => thread?.isResolved === false && posts.hasResolved(id)),
    );
    const because =
      (reason: string) =>
      ({ id, title }: FeedbackItem) => ({ id, title, reason });
    return {
      answers: answers.filter((answer) => !reopened.includes(answer)),
      left_open: [
        ...left_open.filter(({ id }) => !closed.has(id)),
        ...planned.filter(({ id }) => discussed.has(id)).map(because("more was said after the plan was made")),
        ...reopened.map(({ item }) => item).map(because("it was reopened after you resolved it; reply to it")),
      ],
    };
  }

  /**
   * Fetches the PR and checks the approved claims again, since a hook may have changed the commit, and people may have
   * pushed or spoken meanwhile. `pushed` stands in for the head until GitHub has taken in our push.
   */
  async recheck(approved: Claims, pushed?: string): Promise<Claims> {
    const { source } = this.listing;
    const before = source.snapshot.pr.head;
    await source.load(() => undefined);
    const head = source.snapshot.pr.head === before ? (pushed ?? before) : source.snapshot.pr.head;
    await source.contents.obtain(head);
    // What was held stays so, since the user has not seen its reply.
    const kept = [...approved].filter(([id]) => !holds(approved, id));
    return new Map([...(await this.claimsAt({ head, tree: head })), ...kept]);
  }
}
