// What stands between a PR and its base: the merge state, auto-merge, the queue, stacks, and the branch itself.
import { randomUUID } from "node:crypto";
import { rollup } from "./checks.ts";
import { mergeability, mergePull, rebase, updatePull } from "./lifecycle.ts";
import { hasQueue, isBehind, isBlocked, mustCatchUp, rulesBinding } from "./protection.ts";
import { Refusal, refuse } from "./refusal.ts";
import { withHidden } from "./registry.ts";

const isOpen = ({ state }) => state === "OPEN";

export function mergeStateStatus(pull) {
  const unmergeable = { CONFLICTING: "DIRTY", UNKNOWN: "UNKNOWN" }[mergeability(pull)];
  if (unmergeable) return unmergeable;
  if (isBlocked(pull)) return "BLOCKED";
  if (mustCatchUp(pull)) return "BEHIND";
  const isHeld = pull.repo.runs.some(({ sha, awaited }) => sha === pull.head && awaited);
  return !isHeld && (rollup(pull.repo, pull.head)?.state ?? "SUCCESS") === "SUCCESS" ? "CLEAN" : "UNSTABLE";
}

function checkWriterAndHead(pull, viewer: string, expectedHead?: string) {
  if (!pull.repo.canPush(viewer)) refuse(`${viewer} does not have the correct permissions.`, "FORBIDDEN");
  if (expectedHead && expectedHead !== pull.head) refuse("Head branch was modified. Review and try the merge again.");
}

export const mayAutoMerge = (pull, viewer: string) =>
  pull.repo.autoMergeAllowed && pull.repo.canPush(viewer) && !pull.stack && !pull.autoMergeRequest;

export function enableAutoMerge(pull, viewer: string, { expectedHeadOid, mergeMethod = "MERGE", ...message }) {
  checkWriterAndHead(pull, viewer, expectedHeadOid);
  if (!pull.repo.autoMergeAllowed) refuse("Auto merge is not allowed for this repository");
  const status = mergeStateStatus(pull);
  if (["CLEAN", "UNSTABLE"].includes(status)) refuse(`Pull request is in ${status.toLowerCase()} status`);
  const { commitHeadline, commitBody } = message;
  pull.autoMergeRequest = { mergeMethod, commitHeadline, commitBody, enabledBy: pull.registry.actor(viewer) };
  pull.record("AutoMergeEnabledEvent", viewer);
}

export function enqueue(pull, viewer: string, expectedHead?: string) {
  checkWriterAndHead(pull, viewer, expectedHead);
  if (!hasQueue(pull)) refuse("The base branch has no merge queue");
  if (isBlocked(pull)) refuse("Pull request does not meet the requirements of the base branch");
  const position = pull.repo.pulls.filter(({ mergeQueueEntry }) => mergeQueueEntry).length + 1;
  pull.mergeQueueEntry = { position, state: "QUEUED", estimatedTimeToMerge: 300 * position };
  pull.record("AddedToMergeQueueEvent", viewer);
}

export const mayUpdateBranch = (pull, viewer: string) =>
  isOpen(pull) && (pull.author === viewer || pull.repo.canPush(viewer)) && isBehind(pull);

export function updateBranch(pull, viewer: string, { expectedHeadOid, updateMethod = "MERGE" }) {
  if (expectedHeadOid && expectedHeadOid !== pull.head) refuse("expected head sha didn't match current head ref.");
  if (!mayUpdateBranch(pull, viewer)) refuse("There are no new commits on the base branch.");
  if (mergeability(pull) === "CONFLICTING") refuse("merge conflict between base and head");
  const tip = pull.repo.branches.get(pull.baseRefName);
  if (updateMethod === "REBASE") pull.moveHead(rebase(pull, tip, viewer));
  else pull.headRepo.commit(pull.headRefName, {}, { merge: tip, author: viewer, message: "Merge the base branch" });
}

export function setOpen(pull, viewer: string, isWanted: boolean) {
  if (pull.author !== viewer && !pull.repo.canTriage(viewer)) refuse("Not permitted.", "FORBIDDEN");
  if (pull.state === "MERGED") refuse("The pull request is already merged");
  if (isWanted && !pull.repo.branches.has(pull.baseRefName)) refuse("Could not open the pull request.");
  if (isOpen(pull) !== isWanted) pull.record(isWanted ? "ReopenedEvent" : "ClosedEvent", viewer);
  return updatePull(pull, { state: isWanted ? "OPEN" : "CLOSED" });
}

/** Through the API, the PRs that are based on the branch are closed, and not retargeted. */
export function deleteBranch(repo, name: string, viewer: string) {
  if (!repo.branches.has(name)) refuse("Reference does not exist");
  if (!repo.canPush(viewer)) refuse("Not permitted.", "FORBIDDEN");
  for (const pull of repo.pullsFrom(name)) pull.record("HeadRefDeletedEvent", viewer);
  for (const pull of [...repo.pullsFrom(name), ...repo.pulls.filter(({ baseRefName }) => baseRefName === name)])
    if (isOpen(pull)) setOpen(pull, viewer, false);
  repo.deleteBranch(name);
}

/** One of GitHub's own stacks, bottom first. */
export function createStack(repo, pulls) {
  const stack = { number: pulls[0].number, size: pulls.length, baseRefName: pulls[0].baseRefName };
  repo.github.registry.add("PullRequestStack", "PRS", stack);
  stack.entries = pulls.map((pullRequest, at) => ({ id: `PRSE_${pullRequest.id}`, position: at + 1, pullRequest }));
  for (const pull of pulls) withHidden(pull, { stack });
  return stack;
}

/** Merged and queued PRs cannot leave a stack. Returns whether none is left in it. */
export function unstack(stack) {
  const isLocked = ({ pullRequest }) => pullRequest.state === "MERGED" || pullRequest.mergeQueueEntry;
  for (const entry of stack.entries) if (!isLocked(entry)) entry.pullRequest.stack = null;
  stack.entries = stack.entries.filter(isLocked);
  stack.size = stack.entries.length;
  return stack.size === 0;
}

/** All of the PRs up to this one, or none. Those above are then retargeted. */
function mergeWithThoseBelow(pull, viewer: string, body) {
  const all = pull.stack?.entries.map(({ pullRequest }) => pullRequest) ?? [pull];
  const going = all.slice(0, all.indexOf(pull) + 1).filter(({ state }) => state !== "MERGED");
  const base = pull.stack?.baseRefName ?? pull.baseRefName;
  checkWriterAndHead(pull, viewer, body.sha);
  const isBypassed = body.bypass_rules && going.length === 1 && !isBlocked(pull, rulesBinding(pull, viewer));
  const unready = going.find((one) => !isOpen(one) || one.isDraft || (isBlocked(one) && !isBypassed));
  if (unready) refuse(`Pull request #${unready.number} does not meet the requirements to merge`);
  if (hasQueue(pull) && body.merge_action !== "direct_merge") {
    for (const one of going) enqueue(one, viewer);
    return "enqueued";
  }
  const method = (body.merge_method ?? "merge").toUpperCase();
  const restacked = (one) => {
    const below = all[all.indexOf(one) - 1];
    if (one.baseRefName === base) return one.head;
    one.retarget(base, { automatic: true });
    return method === "MERGE" ? one.head : rebase(one, one.repo.branches.get(base), viewer, below.head);
  };
  for (const one of going) {
    const message = one === pull && { headline: body.commit_title, body: body.commit_message };
    mergePull(one, viewer, { method, head: restacked(one), ...message });
  }
  const next = all[all.indexOf(pull) + 1];
  if (next && isOpen(next)) next.moveHead(restacked(next));
  return "merged";
}

/** The rules are checked only after the request was accepted: here, when it is first asked about. */
export function requestMerge(pull, viewer: string, body) {
  const request = { status: "pending", details: { uuid: randomUUID() } };
  const finish = () => {
    try {
      request.status = mergeWithThoseBelow(pull, viewer, body);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      Object.assign(request, { status: "failed", details: { message: error.message } });
    }
  };
  pull.mergeRequest = withHidden(request, { finish, uuid: request.details.uuid });
  return request;
}
