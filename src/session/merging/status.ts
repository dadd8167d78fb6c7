import { setTimeout as sleep } from "node:timers/promises";
import { isFailure } from "../../base/failure.ts";
import { loadProtection, loadRulesets } from "../../github/branch-rules.ts";
import { loadCheckList } from "../../github/checks.ts";
import type { GitHub } from "../../github/client.ts";
import { loadDeferredMerge, loadMergeState, loadSettings } from "../../github/merge-state.ts";
import { lackNotice } from "../../github/permissions.ts";
import { loadWaitingRuns } from "../../github/runs.ts";
import { loadNativeStack } from "../../github/stacks.ts";
import { type MergeState, type MergeStatus, withAbsentChecks } from "../../review/model/merging.ts";
import type { PullRequest } from "../../review/model/pull-request.ts";
import { optionalPart } from "../sources/optional-part.ts";

/** GitHub works out whether a PR conflicts in the background, starting when it is first asked. */
const ASK_AGAIN_MS = [500, 1500];

async function settledState(github: GitHub, id: string, notices: string[]): Promise<MergeState> {
  let withVerdict = true;
  let state = await loadMergeState(github, id).catch((error: unknown) => {
    if (!isFailure(error, "refused")) throw error;
    notices.push(`GitHub's own verdict is unavailable: ${error.message}`);
    withVerdict = false;
    return loadMergeState(github, id, { withVerdict });
  });
  for (const pause of ASK_AGAIN_MS) {
    if (state.state !== "OPEN" || state.verdict !== "unknown") break;
    await sleep(pause);
    state = await loadMergeState(github, id, { withVerdict });
  }
  return state;
}

/** All that decides whether the PR can merge, at its current head, in two round trips. */
export async function loadMergeStatus(github: GitHub, pr: PullRequest): Promise<MergeStatus> {
  const notices: string[] = [];
  const absenceNotices: string[] = [];
  const [state, settings, deferred, stack] = await Promise.all([
    settledState(github, pr.id, notices),
    optionalPart(notices, "Your permissions", loadSettings(github, pr.id)),
    optionalPart(notices, "Auto-merge and the merge queue", loadDeferredMerge(github, pr.id)),
    optionalPart(notices, "Stacks", loadNativeStack(github, pr.id)),
  ]);
  const isOpen = state.state === "OPEN";
  // GitHub judges every PR of its own stacks by the rules of the stack's base.
  const base = stack?.base ?? state.baseRef;
  const [reported, protection = [], rulesets = [], waitingRuns = []] = await Promise.all([
    optionalPart(notices, "Checks", loadCheckList(github, state.head)),
    isOpen ? optionalPart(absenceNotices, "Protection rules", loadProtection(github, base)) : [],
    isOpen ? optionalPart(absenceNotices, "Rulesets", loadRulesets(github, base, state.head)) : [],
    isOpen ? optionalPart(absenceNotices, "Runs that await approval", loadWaitingRuns(github, state.head)) : [],
  ]);
  const hidden = reported?.lacking ?? [];
  if (hidden.length > 0) notices.push(lackNotice(hidden));
  const rules = [...protection, ...rulesets];
  // A check that the token cannot see may well have reported.
  const checks = withAbsentChecks(reported?.checks ?? [], reported && hidden.length === 0 ? rules : [], waitingRuns);
  return {
    ...state,
    number: pr.number,
    rules,
    checks,
    waitingRuns,
    settings,
    deferred,
    stack,
    notices: [...notices, ...absenceNotices].sort(),
    absenceNotices: absenceNotices.sort(),
  };
}
