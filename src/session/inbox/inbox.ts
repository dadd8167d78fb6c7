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

interface Listing {
  /** When the last load began, in ms, if every part of the built-in sections came. 0 before the first. */
  fetchedAt: number;
  /** By the search's terms. */
  found: Record<string, Pick<SearchResult, "ids" | "total">>;
  pulls: Record<string, InboxPull>;
}

/** The user's PRs on one host. It starts from the cache, and a part that fails to load keeps what it had. */
export class Inbox {
  listing: Listing;
  /** What the last load lacks, one line each. */
  notices: string[] = [];
  /** Set if the last load brought nothing. */
  failure?: Failure;
  rateLimit?: SearchResult["rateLimit"];

  constructor(
    readonly host: string,
    private readonly ownSections: OwnSection[],
  ) {
    this.listing = readCache<Listing>(this.cacheKey) ?? { fetchedAt: 0, found: {}, pulls: {} };
  }

  private get cacheKey(): string {
    return `inbox ${this.host}`;
  }

  /** Two round trips: all searches at once, and as each returns, the PRs that no other has found. */
  async load(signal?: AbortSignal): Promise<void> {
    // The cached list is shown without these.
    const [{ searchInbox }, { BATCH_SIZE, loadInboxPulls }] = await Promise.all([
      import("../../github/search.ts"),
      import("../../github/inbox-pulls.ts"),
    ]);
    const github = new GitHub({ host: this.host, owner: "", name: "" }, { signal, log });
    const began = Date.now();
    const found = { ...this.listing.found };
    const pulls = { ...this.listing.pulls };
    const [asked, notices] = [new Set<string>(), new Set<string>()];
    const failures: Failure[] = [];
    let hasAnswer = false;

    const loadBatch = async (ids: string[], viewer: string): Promise<void> => {
      const loaded = await loadInboxPulls(github, ids, viewer, (notice) => notices.add(notice));
      for (const id of ids) delete pulls[id];
      for (const pull of loaded) pulls[pull.id] = pull;
    };
    const loadSearch = async (terms: string, title?: string): Promise<void> => {
      const noteFailure = (error: unknown): undefined => {
        if (!isFailure(error)) throw error;
        log(`The inbox's search for ${terms} failed`, error);
        if (!title) failures.push(error);
        notices.add(`${title ? `"${title}" is` : "Some PRs are"} missing or out of date: ${error.message}`);
      };
      const result = await searchInbox(github, terms, { isWhole: !title }).catch(noteFailure);
      if (!result) return;
      const { ids, total, viewer } = result;
      [hasAnswer, this.rateLimit, found[terms]] = [true, result.rateLimit, { ids, total }];
      if (!title && ids.length < total)
        notices.add(`GitHub lists ${ids.length} of the ${total} PRs for ${terms}; the token may not see the rest.`);
      const fresh = ids.filter((id) => !asked.has(id));
      for (const id of fresh) asked.add(id);
      const batches = Array.from({ length: Math.ceil(fresh.length / BATCH_SIZE) }, (_, at) =>
        fresh.slice(at * BATCH_SIZE, (at + 1) * BATCH_SIZE),
      );
      await Promise.all(batches.map((batch) => loadBatch(batch, viewer).catch(noteFailure)));
    };
    await Promise.all([
      ...Object.values(ROLE_SEARCHES).map((terms) => loadSearch(terms)),
      // A search that is built in already must not be cut to one page.
      ...this.ownSections
        .filter(({ search }) => !Object.values(ROLE_SEARCHES).includes(search))
        .map(({ search, title }) => loadSearch(search, title)),
    ]);

    this.failure = hasAnswer ? undefined : failures[0];
    if (github.denied.size > 0) notices.add(lackNotice([...github.denied].sort()));
    this.notices = this.failure ? [] : [...notices];
    if (this.failure) return;
    this.listing = this.withoutLeftovers({
      fetchedAt: failures.length > 0 ? this.listing.fetchedAt : began,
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
