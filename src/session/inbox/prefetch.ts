import { isFailure } from "../../base/failure.ts";
import { Connection } from "../../github/connection.ts";
import type { InboxPull } from "../../review/model/inbox.ts";
import { readCache, writeCache } from "../../store/cache.ts";
import { log } from "../../store/log.ts";
import { GitHubSource } from "../sources/github-source.ts";
import { openWorkspace } from "../workspace.ts";
import { folderFor } from "./clones.ts";
import type { Inbox } from "./inbox.ts";

const HOUR_MS = 3_600_000;
/** Of the hourly rate limit. With the watching of checks, it stays under a tenth. */
const SHARE = 1 / 50;
const USUAL_LIMIT = 5000;

/** One PR that was fetched ahead. These are kept in the cache, so that all of the user's editors share one budget. */
interface Spending {
  at: number;
  points: number;
  /** The state of the PR, once the fetch has succeeded. */
  fetched?: string;
}

/** The most points that loading a PR costs: a few queries, and then more for each page of threads and of files. */
export function pointsFor({ threadCount, changedFiles }: InboxPull): number {
  return 10 + 5 * Math.floor(threadCount / 100) + 2 * Math.floor(changedFiles / 100);
}

/** Puts these PRs in the cache and their commits in git, one at a time. It sends no write, and reports to the log only. */
export async function prefetch(inbox: Inbox, pulls: InboxPull[], signal: AbortSignal): Promise<void> {
  const { budget } = Connection.to(inbox.host);
  const limit = budget.limit ?? USUAL_LIMIT;
  const key = `prefetched ${inbox.host}`;
  const lastHour = (): Spending[] => (readCache<Spending[]>(key) ?? []).filter(({ at }) => at > Date.now() - HOUR_MS);
  for (const pull of pulls) {
    if (signal.aborted || budget.waitMs > 0) return;
    const [spent, points] = [lastHour(), pointsFor(pull)];
    const state = `${pull.id} ${pull.head} ${pull.updatedAt}`;
    if (spent.some(({ fetched }) => fetched === state)) continue;
    if (spent.reduce((sum, one) => sum + one.points, points) > limit * SHARE) continue;
    writeCache(key, [...spent, { at: Date.now(), points }]);
    try {
      await fetchPull(pull, signal);
      writeCache(key, [...lastHour(), { at: Date.now(), points: 0, fetched: state }]);
    } catch (error) {
      if (signal.aborted) return;
      if (!isFailure(error)) throw error;
      log(`${pull.url} could not be fetched ahead`, error);
      if (error.kind === "network") return;
    }
  }
}

async function fetchPull({ repository, number, headRef }: InboxPull, signal: AbortSignal): Promise<void> {
  const workspace = await openWorkspace(await folderFor(repository, headRef), { named: repository, signal });
  const source = await GitHubSource.open(workspace, { number, cached: true, signal });
  await source.load(() => undefined);
}
