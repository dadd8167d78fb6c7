// Merging, now or by GitHub later. Nothing here is queued or sent twice: it must not happen after the user has left.
import { setTimeout as sleep } from "node:timers/promises";
import { Failure, isFailure, orElse } from "../../base/failure.ts";
import type { GitHub } from "../../github/client.ts";
import * as requests from "../../github/merge.ts";
import { loadDeferredMerge, loadMergeState } from "../../github/merge-state.ts";
import { loadState } from "../../github/pull-request.ts";
import { loadNativeStack } from "../../github/stacks.ts";
import { allowedMethods, type MergeMethod, type MergeStatus } from "../../review/model/merging.ts";
import type { PullRequest } from "../../review/model/pull-request.ts";
import { mergedWith, type Stack } from "../../review/model/stack.ts";
import { sendAndReadBack } from "../delivery/arrival.ts";

export interface MergePlan {
  action: "merge" | "enqueue" | "auto-merge" | "dequeue" | "stop auto-merge";
  /** Absent where the merge queue decides. */
  method?: MergeMethod;
  message?: requests.MergeMessage;
  /** An administrator's merge against the rules. */
  bypass?: boolean;
}

const POLL_MS = 1000;
const MOST_POLLS = 120;

/** What this user can do about merging the PR now. */
export function mergePlans(status: MergeStatus): MergePlan[] {
  const { settings, deferred, verdict, stack, number } = status;
  const mayWrite = settings?.may.write ?? true;
  if (deferred?.queued) return mayWrite ? [{ action: "dequeue" }] : [];
  const stop: MergePlan[] = deferred?.autoMerge && deferred.mayDisableAutoMerge ? [{ action: "stop auto-merge" }] : [];
  const below = mergedWith(stack, number);
  const isHeld = below.some((one) => one.state !== "OPEN" || one.isDraft || one.hasConflict || one.isBlocked);
  if (!mayWrite || verdict === "conflict" || isHeld) return stop;
  const byMethod = (plan: MergePlan): MergePlan[] => allowedMethods(status).map((method) => ({ ...plan, method }));
  // GitHub lets only the bottom PR of a stack bypass the rules.
  const bypass = status.mayBypass && below.length === 0 ? byMethod({ action: "merge", bypass: true }) : [];
  if (verdict === "mergeable" || verdict === "unknown")
    return [
      ...(deferred?.hasQueue ? [{ action: "enqueue" as const }, ...bypass] : byMethod({ action: "merge" })),
      ...stop,
    ];
  const later: MergePlan = { action: "auto-merge" };
  const mayWait = deferred?.mayEnableAutoMerge && !deferred.autoMerge && !stack;
  return [...(mayWait ? (deferred.hasQueue ? [later] : byMethod(later)) : []), ...stop, ...bypass];
}

/** `pr` and `stack` are as the user saw them. If a head or the base has changed since, nothing is merged. */
export async function carryOut(
  github: GitHub,
  pr: PullRequest,
  stack: Stack | undefined,
  plan: MergePlan,
): Promise<void> {
  const ending = () => requests.loadEnding(github, pr.id).catch(orElse(undefined));
  const tooLate = ({ state, byOther }: { state: string; byOther?: string }): Failure =>
    new Failure("usage", `#${pr.number} was already ${state.toLowerCase()}${byOther ? ` by ${byOther}` : ""}.`);
  try {
    await sendPlan(github, pr, stack, plan);
  } catch (error) {
    // GitHub says only that a PR which has ended is "not mergeable".
    const ended = isFailure(error, "refused") && (await ending());
    throw ended && ended.state !== "OPEN" ? tooLate(ended) : error;
  }
  // A stack's request succeeds for a PR that is merged already, and a lost reply hides a refusal.
  const ended = plan.action === "merge" ? await ending() : undefined;
  if (ended?.byOther) throw tooLate(ended);
}

async function sendPlan(github: GitHub, pr: PullRequest, stack: Stack | undefined, plan: MergePlan): Promise<void> {
  const { action, method, message } = plan;
  const name = `#${pr.number}`;
  const deferred = () => loadDeferredMerge(github, pr.id);
  const isMerged = async (): Promise<boolean> => (await loadState(github, pr.id)) === "MERGED";
  const isQueued = async (): Promise<boolean> => Boolean((await deferred()).queued) || isMerged();
  if (action === "dequeue")
    return void (await sendAndReadBack(
      `take ${name} out of the queue`,
      () => requests.dequeue(github, pr),
      async () => !(await deferred()).queued,
    ));
  if (action === "stop auto-merge")
    return void (await sendAndReadBack(
      "turn off auto-merge",
      () => requests.disableAutoMerge(github, pr),
      async () => !(await deferred()).autoMerge,
    ));
  await checkUnchanged(github, pr, stack);
  if (action === "auto-merge") {
    const isOn = async (): Promise<boolean> => Boolean((await deferred()).autoMerge) || isQueued();
    return void (await sendAndReadBack(
      "turn on auto-merge",
      () => requests.enableAutoMerge(github, pr, method, message),
      isOn,
    ));
  }
  const send = (): Promise<void> => {
    if (stack) return mergeStack(github, pr, plan);
    return action === "merge" ? requests.merge(github, pr, method, message) : requests.enqueue(github, pr);
  };
  if (action === "merge") await sendAndReadBack(`merge ${name}`, send, isMerged);
  else await sendAndReadBack(`queue ${name}`, send, isQueued);
}

/** GitHub guards the PR's own head, but neither its base nor the PRs below it. */
async function checkUnchanged(github: GitHub, pr: PullRequest, seen?: Stack): Promise<void> {
  const [{ baseRef }, stack] = await Promise.all([
    loadMergeState(github, pr.id, { withVerdict: false }),
    seen && loadNativeStack(github, pr.id),
  ]);
  if (baseRef !== pr.baseRef) throw new Failure("refused", `Its base was changed to ${baseRef} just now; look again.`);
  const headsIn = (one?: Stack): string =>
    mergedWith(one, pr.number)
      .map(({ number, head }) => `${number} ${head}`)
      .join();
  if (headsIn(stack) !== headsIn(seen) || stack?.base !== seen?.base)
    throw new Failure("refused", "The stack below it changed just now; look again.");
}

async function mergeStack(github: GitHub, pr: PullRequest, plan: MergePlan): Promise<void> {
  let request = await requests.requestStackMerge(github, pr, plan).catch((cause: unknown) => {
    const isRunning = isFailure(cause) && (cause.cause as { status?: number } | undefined)?.status === 409;
    throw isRunning
      ? new Failure("refused", "GitHub is already working on a merge of it; reload in a moment.", { cause })
      : cause;
  });
  const uuid = request.details?.uuid;
  const unfinished = (cause?: unknown): Failure =>
    new Failure("network", "It has accepted the request.", { cause, mayStillArrive: true });
  for (let polls = 0; request.status === "pending"; polls++) {
    if (!uuid || polls === MOST_POLLS) throw unfinished();
    if (polls > 0) await sleep(POLL_MS);
    request = await requests
      .loadMergeRequest(github, pr, uuid)
      .catch((cause: unknown) => Promise.reject(isFailure(cause) ? unfinished(cause) : cause));
  }
  if (request.status === "failed") throw new Failure("refused", request.details?.message ?? "GitHub gave no reason.");
}
