import { type Failure, isFailure } from "../../base/failure.ts";
import { GitHub } from "../../github/client.ts";
import { lackNotice } from "../../github/permissions.ts";
import type { SearchResult } from "../../github/search.ts";
import type { InboxPull, Role } from "../../review/model/inbox.ts";
import { readCache, writeCache } from "../../store/cache.ts";
import { log } from "../../store/log.ts";

/** A section of the user's own. */
export interface OwnSection {
  title: string;
  search: string;
}

/** A PR that several of these find takes the first role. */
export const ROLE_SEARCHES: Record<Role, string> = {
  author: "author:@me",
  requested: "review-requested:@me",
  reviewed: "reviewed-by:@me -author:@me",
};

const OTHER_SEARCHES_KEPT = 10;
/** How long a row that GitHub does not list as updated is taken to be current. Its checks may have moved on. */
const FRESH_MS = 5 * 60_000;

interface Listing {
  /** When the last whole load began, in ms, if every part of the built-in sections came. 0 before the first. */
  fetchedAt: number;
  /** By the search's terms. */
  found: Record<string, Pick<SearchResult, "ids" | "total">>;
  pulls: Record<string, InboxPull>;
}

const NOTHING: Listing = { fetchedAt: 0, found: {}, pulls: {} };

/** The user's PRs on one host. It starts from the cache, and a part that fails to load keeps what it had. */
export class Inbox {
  listing: Listing;
  /** What the last load lacks, one line each. */
  notices: string[] = [];
  /** Set if the last load brought nothing. */
  failure?: Failure;

  constructor(
    readonly host: string,
    private readonly ownSections: OwnSection[],
  ) {
    this.listing = readCache<Listing>(this.cacheKey) ?? NOTHING;
  }

  private get cacheKey(): string {
    return `inbox ${this.host}`;
  }

  /**
   * Runs the searches, then loads the PRs that they find. With `touched`, and soon after a whole load, it loads only
   * those PRs and any that are new or updated.
   */
  async load(signal?: AbortSignal, { touched }: { touched?: string[] } = {}): Promise<void> {
    // The cached list is shown without these.
    const [{ searchInbox }, { loadInboxPulls }] = await Promise.all([
      import("../../github/search.ts"),
      import("../../github/inbox-pulls.ts"),
    ]);
    const github = new GitHub({ host: this.host, owner: "", name: "" }, { signal, log });
    const began = Date.now();
    const isPartial = touched && Math.abs(began - this.listing.fetchedAt) < FRESH_MS;
    const found = { ...this.listing.found };
    const pulls = { ...this.listing.pulls };
    const due = new Set<string>();
    const notices = new Set<string>();
    const failures: Failure[] = [];
    let viewer: string | undefined;

    const noteFailure = (error: unknown, title?: string): undefined => {
      if (!isFailure(error)) throw error;
      log("A part of the inbox could not be loaded", error);
      if (!title) failures.push(error);
      notices.add(`${title ? `"${title}" is` : "Some PRs are"} missing or out of date: ${error.message}`);
    };
    const loadSearch = async (terms: string, title?: string): Promise<void> => {
      const result = await searchInbox(github, terms, { isWhole: !title }).catch((error: unknown) =>
        noteFailure(error, title),
      );
      if (!result) return;
      const { ids, total, updatedAt } = result;
      viewer = result.viewer;
      found[terms] = { ids, total };
      if (!title && ids.length < total)
        notices.add(`GitHub lists ${ids.length} of the ${total} PRs for ${terms}; the token may not see the rest.`);
      for (const id of ids)
        if (!isPartial || touched.includes(id) || pulls[id]?.updatedAt !== updatedAt.get(id)) due.add(id);
    };
    await Promise.all([
      ...Object.values(ROLE_SEARCHES).map((terms) => loadSearch(terms)),
      // A search that is built in already must not be cut to one page.
      ...this.ownSections
        .filter(({ search }) => !Object.values(ROLE_SEARCHES).includes(search))
        .map(({ search, title }) => loadSearch(search, title)),
    ]);

    const loaded = await loadInboxPulls(github, [...due], viewer ?? "", this.listing.pulls);
    if (loaded.failure) noteFailure(loaded.failure);
    for (const id of due) if (!loaded.missed.includes(id)) delete pulls[id];
    for (const pull of loaded.pulls) pulls[pull.id] = pull;

    this.failure = loaded.pulls.length > 0 ? undefined : failures[0];
    if (github.denied.size > 0) notices.add(lackNotice([...github.denied].sort()));
    this.notices = this.failure ? [] : [...notices, ...loaded.gaps];
    if (this.failure) {
      // An empty list from the cache must not stand in for PRs that are known to exist.
      if (due.size > 0 && Object.keys(pulls).length === 0) this.listing = NOTHING;
      return;
    }
    this.listing = this.withoutLeftovers({
      fetchedAt: failures.length > 0 || isPartial ? this.listing.fetchedAt : began,
      found,
      pulls,
    });
    writeCache(this.cacheKey, this.listing);
  }

  /** Drops the PRs that no search lists. A few searches of other runs stay, as the editor and the command share this. */
  private withoutLeftovers({ fetchedAt, found, pulls }: Listing): Listing {
    const own = [...Object.values(ROLE_SEARCHES), ...this.ownSections.map(({ search }) => search)];
    const others = Object.keys(found).filter((terms) => !own.includes(terms));
    const kept = Object.entries(found).filter(([terms]) => !others.slice(0, -OTHER_SEARCHES_KEPT).includes(terms));
    const listed = new Set(kept.flatMap(([, { ids }]) => ids));
    return {
      fetchedAt,
      found: Object.fromEntries(kept),
      pulls: Object.fromEntries(Object.entries(pulls).filter(([id]) => listed.has(id))),
    };
  }
}
