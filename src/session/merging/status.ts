import { isFailure, orElse } from "../../base/failure.ts";
import { loadProtection, loadRulesets } from "../../github/branch-rules.ts";
import { loadRulesetBypass } from "../../github/bypass.ts";
import { loadCheckList } from "../../github/checks.ts";
import type { GitHub } from "../../github/client.ts";
import { loadDeferredMerge, loadMergeState, loadSettings } from "../../github/merge-state.ts";
import { lackNotice } from "../../github/permissions.ts";
import { loadWaitingRuns } from "../../github/runs.ts";
import { loadNativeStack } from "../../github/stacks.ts";
import { untilDecided } from "../../github/undecided.ts";
import { type MergeState, type MergeStatus, meets, withAbsentChecks } from "../../review/model/merging.ts";
import type { PullRequest } from "../../review/model/pull-request.ts";
import { hasUndecided } from "../../review/model/stack.ts";
import { optionalPart } from "../sources/optional-part.ts";

function settledState(github: GitHub, id: string, notices: string[]): Promise<MergeState> {
  let withVerdict = true;
  const load = (): Promise<MergeState> =>
    loadMergeState(github, id, { withVerdict }).catch((error: unknown) => {
      if (!withVerdict || !isFailure(error, "refused")) throw error;
      notices.push(`GitHub's own verdict is unavailable: ${error.message}`);
      withVerdict = false;
      return load();
    });
  return untilDecided(load, ({ state, verdict }) => state === "OPEN" && verdict === "unknown");
}

/** All that decides whether the PR can merge, at its current head, in two round trips, or three if rules block it. */
export async function loadMergeStatus(github: GitHub, pr: PullRequest): Promise<MergeStatus> {
  const notices: string[] = [];
  const absenceNotices: string[] = [];
  const [state, settings, deferred, stack] = await Promise.all([
    settledState(github, pr.id, notices),
    optionalPart(notices, "Your permissions", loadSettings(github, pr.id)),
    optionalPart(notices, "Auto-merge and the merge queue", loadDeferredMerge(github, pr.id)),
    optionalPart(
      notices,
      "Stacks",
      untilDecided(() => loadNativeStack(github, pr.id), hasUndecided),
    ),
  ]);
  const isOpen = state.state === "OPEN";
  // GitHub judges every PR of its own stacks by the rules of the stack's base.
  const base = stack?.base ?? state.baseRef;
  const isHeld = state.verdict === "blocked" || state.verdict === "behind" || deferred?.hasQueue;
  const [reported, protection = [], rulesets = [], waitingRuns = [], bypass] = await Promise.all([
    optionalPart(notices, "Checks", loadCheckList(github, state.head)),
    isOpen ? optionalPart(absenceNotices, "Protection rules", loadProtection(github, base)) : [],
    isOpen ? optionalPart(absenceNotices, "Rulesets", loadRulesets(github, base, state.head)) : [],
    isOpen ? optionalPart(absenceNotices, "Runs that await approval", loadWaitingRuns(github, state.head)) : [],
    isOpen && isHeld && settings?.may.write ? loadRulesetBypass(github, base).catch(orElse(undefined)) : undefined,
  ]);
  const hidden = reported?.lacking ?? [];
  if (hidden.length > 0) notices.push(lackNotice(hidden));
  const rules = [...protection, ...rulesets];
  // A check that the token cannot see may well have reported.
  const checks = withAbsentChecks(reported?.checks ?? [], reported && hidden.length === 0 ? rules : [], waitingRuns);
  const isAdmin = settings?.may.bypass ?? false;
  const binding = [...(isAdmin ? [] : protection), ...(bypass?.binding ?? [])];
  return {
    ...state,
    mayBypass: (isAdmin || Boolean(bypass?.hasAny)) && meets({ ...state, checks }, binding),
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
