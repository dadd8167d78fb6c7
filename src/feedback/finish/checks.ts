import { orElse } from "../../base/failure.ts";
import { counted } from "../../base/plain-text.ts";
import type { Progress } from "../../base/progress.ts";
import { type CheckList, loadCheckList } from "../../github/checks.ts";
import { PAGE_SIZE } from "../../github/paging.ts";
import { shortSha } from "../../review/lines/anchor.ts";
import type { Check } from "../../review/model/pull-request.ts";
import { type Look, pollChecks } from "../../session/merging/poll.ts";
import { loadMergeStatus } from "../../session/merging/status.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { checkName } from "../collect/points.ts";

/** The checks of one commit. `unknown`: they could not be read, or not all of them. */
export interface ChecksState {
  ci: "failed" | "pending" | "cancelled" | "passed" | "skipped" | "none" | "unknown";
  checks: Pick<Check, "name" | "outcome" | "url">[];
}

export interface WatchOptions {
  timeoutMs?: number;
  /** How long a check may take to appear after a push. */
  graceMs?: number;
}

type Named = Pick<Check, "name">;

const UNKNOWN: ChecksState = { ci: "unknown", checks: [] };
const WORST_FIRST = ["failed", "pending", "cancelled", "passed", "skipped"] as const;
const GRACE_MS = { expected: 90_000, unexpected: 15_000 };

/**
 * `earlier` are the previous commit's checks. Until those have appeared here too, a pass counts as pending. Where the
 * token hides some checks, one of those may have failed.
 */
function stateOf({ checks: list, lacking }: CheckList, earlier: Named[] = []): ChecksState {
  const checks = list.map((check) => ({ name: checkName(check), outcome: check.outcome, url: check.url }));
  const ci = WORST_FIRST.find((state) => list.some(({ outcome }) => outcome === state)) ?? "none";
  if (lacking.length > 0 && isGreen({ ci, checks })) return { ci: "unknown", checks };
  return { ci: ci === "passed" && lacksSome(list, earlier) ? "pending" : ci, checks };
}

function lacksSome(list: Check[], earlier: Named[]): boolean {
  const names = new Set(list.map(checkName));
  return earlier.some(({ name }) => !names.has(name));
}

export async function readChecks(source: GitHubSource, commit: string, earlier: Named[] = []): Promise<ChecksState> {
  const list = await loadCheckList(source.workspace.github, commit).catch(orElse(undefined));
  return list ? stateOf(list, earlier) : UNKNOWN;
}

export function isGreen({ ci }: ChecksState): boolean {
  return ci === "passed" || ci === "skipped" || ci === "none";
}

/** The checks of a commit that was just pushed on top of `before`. With `watch`, this waits until they have ended. */
export async function checksOfPush(
  source: GitHubSource,
  commit: string,
  { before, watch, ...progress }: Progress & { before?: string; watch?: WatchOptions },
): Promise<ChecksState> {
  const earlier = before && before !== commit ? (await readChecks(source, before)).checks : [];
  const state = await (watch
    ? watchChecks(source, commit, earlier, { ...progress, ...watch })
    : readChecks(source, commit, earlier));
  if (!isGreen(state)) return state;
  // GitHub's list lacks a required check that never reported, and a fork's runs that await approval.
  const status = await loadMergeStatus(source.workspace.github, source.snapshot.pr).catch(orElse(undefined));
  return status?.head === commit && status.checks.some(({ absence }) => absence)
    ? stateOf({ checks: status.checks, lacking: [] })
    : state;
}

/** Waits until the checks of a commit have ended, or the time is up, and gives their state then. */
async function watchChecks(
  source: GitHubSource,
  commit: string,
  earlier: Named[],
  { graceMs, ...options }: Progress & WatchOptions,
): Promise<ChecksState> {
  const start = Date.now();
  const grace = graceMs ?? (earlier.length > 0 ? GRACE_MS.expected : GRACE_MS.unexpected);
  let state = UNKNOWN;
  const look = async (): Promise<Look> => {
    const found = await loadCheckList(source.workspace.github, commit);
    const list = found.checks;
    const running = list.filter(({ outcome }) => outcome === "pending").length;
    const mayAppear = Date.now() - start < grace && (list.length === 0 || lacksSome(list, earlier));
    state = stateOf(found, mayAppear ? earlier : []);
    const points = 1 + Math.floor(list.length / PAGE_SIZE);
    if (running === 0 && !mayAppear) return { points, result: JSON.stringify(state) };
    const what = running > 0 ? counted(running, "check") : "the checks";
    return { points, waiting: `Waiting for ${what} of ${shortSha(commit)}` };
  };
  return pollChecks(look, options).then(() => state, orElse(UNKNOWN));
}
