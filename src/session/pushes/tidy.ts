import { deleteRefs, keptRefs } from "../../git/kept-refs.ts";
import { loadClosingTimes } from "../../github/pushes.ts";
import { readCache, writeCache } from "../../store/cache.ts";
import { isFolderOf } from "../../store/review-folder.ts";
import { removeStaleFiles, storedReviews } from "../../store/stale-reviews.ts";
import type { GitHubSource } from "../sources/github-source.ts";

const DAY_MS = 86_400_000;
const KEPT_AFTER_CLOSING_MS = 30 * DAY_MS;

/** Deletes this clone's refs of PRs that closed long ago, and those PRs' stale files. It looks once a day. */
export async function tidyOldReviews(
  { workspace, folder: own, snapshot: { pr } }: GitHubSource,
  now = Date.now(),
): Promise<void> {
  const { repository, github } = workspace;
  if (!repository) return;
  const { host } = github.repository;
  const key = `tidied ${host} ${repository.commonDir}`;
  if (pr.state === "OPEN" && Math.abs(now - (readCache<number>(key) ?? 0)) < DAY_MS) return;
  const refs = await keptRefs(repository.git, host);
  if (pr.state === "OPEN") refs.delete(pr.id);
  const stored = storedReviews(host)
    .filter(({ folder }) => folder !== own)
    .map((one) => ({ ...one, id: one.visit?.id ?? [...refs.keys()].find((id) => isFolderOf(one.folder, id)) }));
  const closed = await loadClosingTimes(github, [
    ...new Set([...refs.keys(), ...stored.flatMap(({ id }) => id ?? [])]),
  ]);
  const isLongAgo = (time: number): boolean => now - time > KEPT_AFTER_CLOSING_MS;
  await deleteRefs(
    repository.git,
    [...closed].flatMap(([id, closedAt]) => (isLongAgo(closedAt) && refs.get(id)) || []),
  );
  for (const { folder, id = "", visit, usedAt } of stored) {
    const closedAt = closed.get(id);
    // Someone who reads a PR after it has closed keeps their place.
    const isInUse = visit?.isOpen === false && !isLongAgo(usedAt);
    if (closedAt !== undefined && isLongAgo(closedAt) && !isInUse) removeStaleFiles(folder);
  }
  writeCache(key, now);
}
