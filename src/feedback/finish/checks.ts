import { orElse } from "../../base/failure.ts";
import { type CheckList, loadCheckList } from "../../github/checks.ts";
import type { Check } from "../../review/model/pull-request.ts";
import { loadMergeStatus } from "../../session/merging/status.ts";
import { awaitChecks, lacksSome, type WatchOptions } from "../../session/merging/watch.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { checkName } from "../collect/points.ts";

/** The checks of one commit. `unknown`: they could not be read, or not all of them. */
export interface ChecksState {
  ci: "failed" | "pending" | "cancelled" | "passed" | "skipped" | "none" | "unknown";
  checks: Pick<Check, "name" | "outcome" | "url">[];
}

const WORST_FIRST = ["failed", "pending", "cancelled", "passed", "skipped"] as const;

export function isGreen({ ci }: Pick<ChecksState, "ci">): boolean {
  return ci === "passed" || ci === "skipped" || ci === "none";
}

function stateOf(list: CheckList | undefined): ChecksState {
  const checks = list?.checks.map((one) => ({ name: checkName(one), outcome: one.outcome, url: one.url })) ?? [];
  const ci = WORST_FIRST.find((state) => checks.some(({ outcome }) => outcome === state)) ?? "none";
  // A check that the token hides may have failed.
  return { ci: !list || (list.lacking.length > 0 && isGreen({ ci })) ? "unknown" : ci, checks };
}

function listOf({ workspace }: GitHubSource, commit: string): Promise<CheckList | undefined> {
  return loadCheckList(workspace.github, commit).catch(orElse(undefined));
}

export async function readChecks(source: GitHubSource, commit: string): Promise<ChecksState> {
  return stateOf(await listOf(source, commit));
}

/** The checks of a commit that was just pushed on top of `before`. With `watch`, this waits until they have ended. */
export async function checksOfPush(
  source: GitHubSource,
  commit: string,
  { before, watch }: { before?: string; watch?: WatchOptions },
): Promise<ChecksState> {
  const [{ github }, { pr }] = [source.workspace, source.snapshot];
  const readStatus = () => loadMergeStatus(github, pr).catch(orElse(undefined));
  const earlier = (before && before !== commit && (await listOf(source, before))?.checks) || [];
  const hasEnded =
    watch &&
    (await awaitChecks(github, pr, { first: await readStatus(), commit, earlier }, watch).catch(orElse(false)));
  const list = await listOf(source, commit);
  const state = stateOf(list);
  if (!list || !isGreen(state)) return state;
  // GitHub's list lacks a required check that never reported, and a fork's runs that await approval.
  const status = await readStatus();
  const checks = status?.head === commit ? status.checks.filter(({ followsReview }) => !followsReview) : [];
  if (checks.some(({ absence }) => absence)) return stateOf({ ...list, checks });
  const isPremature = watch ? !hasEnded : state.ci === "passed";
  return isPremature && lacksSome(list.checks, earlier) ? { ...state, ci: "pending" } : state;
}
