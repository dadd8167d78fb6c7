import { counted } from "../../base/plain-text.ts";
import type { Progress } from "../../base/progress.ts";
import { loadChecks } from "../../github/checks.ts";
import type { GitHub } from "../../github/client.ts";
import { PAGE_SIZE } from "../../github/paging.ts";
import { loadTips } from "../../github/pull-request.ts";
import { type MergeStatus, withAbsentChecks } from "../../review/model/merging.ts";
import type { Check, PullRequest } from "../../review/model/pull-request.ts";
import { type Look, pollChecks } from "./poll.ts";
import { loadMergeStatus } from "./status.ts";

/** How long a check may take to appear: one that is expected or was just started, or the first of all. */
const GRACE_MS = { expected: 90_000, first: 15_000 };

export interface WatchOptions extends Progress {
  timeoutMs?: number;
  /** Shortens the time that a check is given to appear. */
  graceMs?: number;
  /** The checks from before a rerun or an approval. GitHub goes on listing them for a moment. */
  before?: Check[];
}

interface Watched {
  /** The PR as the watch begins, if that could be read. */
  first?: MergeStatus;
  /** The commit to wait for. Without one, it is the PR's head, whatever is pushed. */
  commit?: string;
  /** The checks of the previous commit, which are expected to run again. */
  earlier?: Check[];
}

const resultOf = (checks: Check[]): string =>
  checks
    .flatMap(({ absence, name, jobId, outcome }) => (absence ? [] : JSON.stringify([name, jobId, outcome])))
    .sort()
    .join();

export function lacksSome(checks: Check[], earlier: Check[]): boolean {
  return earlier.some(({ workflow, name }) => !checks.some((one) => one.workflow === workflow && one.name === name));
}

/** Waits until the PR's checks have ended, following pushes, and gives its status then. */
export async function watchChecks(github: GitHub, pr: PullRequest, options: WatchOptions): Promise<MergeStatus> {
  const first = await loadMergeStatus(github, pr);
  if (first.state !== "OPEN") return first;
  await awaitChecks(github, pr, { first }, options);
  return loadMergeStatus(github, pr);
}

/**
 * Whether the checks ended before the time was up. Runs that await approval do not keep it waiting, because they never
 * start by themselves.
 */
export function awaitChecks(
  github: GitHub,
  pr: PullRequest,
  { first, commit, earlier = [] }: Watched,
  options: WatchOptions,
): Promise<boolean> {
  const { before, graceMs } = options;
  let [head, since] = [commit ?? first?.head, Date.now()];
  const look = async (): Promise<Look> => {
    const now = commit ?? (await loadTips(github, pr.id)).head;
    if (now !== head) [head, since] = [now, Date.now()];
    const reported = await loadChecks(github, now);
    const points = (commit ? 1 : 2) + Math.floor(reported.length / PAGE_SIZE);
    const running = reported.filter(({ outcome }) => outcome === "pending").length;
    if (running > 0) return { points, waiting: `Waiting for ${counted(running, "check")}` };
    const result = resultOf(reported);
    const isUnchanged = before && result === resultOf(before);
    const isHeldBack = !before && now === first?.head && first.waitingRuns.some((run) => !run.followsReview);
    const isLacking =
      lacksSome(reported, earlier) || withAbsentChecks(reported, first?.rules ?? [], []).length > reported.length;
    const grace = isUnchanged || isLacking ? GRACE_MS.expected : reported.length === 0 ? GRACE_MS.first : 0;
    if (!isHeldBack && Date.now() - since < Math.min(grace, graceMs ?? grace))
      return { points, waiting: "Waiting for the checks to begin" };
    return { points, result: `${now} ${result}` };
  };
  return pollChecks(look, options);
}
