import { Failure, isFailure, MaybeOutdated, orElse } from "../../../base/failure.ts";
import { counted } from "../../../base/plain-text.ts";
import { shortSha } from "../../../review/lines/anchor.ts";
import { judgeMerge, type MergeAnswer } from "../../../review/model/blockers.ts";
import type { MergeStatus } from "../../../review/model/merging.ts";
import type { PullRequest } from "../../../review/model/pull-request.ts";
import { mergedWith, type Stack, stackRefusal } from "../../../review/model/stack.ts";
import { planDeletion } from "../../../session/merging/delete-branch.ts";
import { carryOut, type MergePlan, mergePlans } from "../../../session/merging/merge.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { confirmHead } from "../comments/submit.ts";
import { numbersOf } from "./answer-view.ts";
import { freshStack, freshStatus } from "./live-status.ts";
import { editSquashMessage } from "./squash-message.ts";
import { deleteBranch, reloadOwnChange } from "./state-changes.ts";

type Choice = MergePlan & { editsMessage?: boolean };

const METHODS = { MERGE: "Create a merge commit", SQUASH: "Squash and merge", REBASE: "Rebase and merge" };

function labelOf({ action, method, bypass, editsMessage }: Choice): string {
  if (action === "enqueue") return "Add to the merge queue";
  if (action === "dequeue") return "Take out of the merge queue";
  if (action === "stop auto-merge") return "Turn off auto-merge";
  const how = editsMessage ? "Edit the message, then squash" : method ? METHODS[method] : "Queue";
  if (action === "auto-merge") return `${how} when ready (auto-merge: takes later pushes too)`;
  return bypass ? `${how} now, bypassing the rules` : how;
}

/** What merges, and where to. In a chain of branches, a PR goes only as far as the branch of the one below. */
function describeMerge(pr: PullRequest, stack?: Stack): string {
  const below = mergedWith(stack, pr.number);
  const parent = stack?.entries.find(({ number }) => number === pr.number)?.parent;
  const own = `#${pr.number} at ${shortSha(pr.head)}`;
  if (stack?.isNative)
    return `${own}${below.length > 0 ? `, and ${numbersOf(below)} below it,` : ""} into ${stack.base}`;
  return parent ? `${own} into #${parent}'s branch ${pr.baseRef}, not ${stack?.base}` : `${own} into ${pr.baseRef}`;
}

function doubtsAbout({ checks }: MergeStatus, { blockers, warnings }: MergeAnswer, unsent: number): string {
  const failing = checks.filter(({ outcome }) => outcome === "failed").length;
  const open = checks.filter(({ outcome }) => outcome === "pending" || outcome === "cancelled").length;
  const others = [...blockers, ...warnings].filter(({ kind, message }) => kind !== "check" || message.startsWith("#"));
  const doubts = [
    failing > 0 && counted(failing, "failing check"),
    open > 0 && counted(open, "unfinished check"),
    unsent > 0 && counted(unsent, "unsent write"),
    ...others.map(({ message }) => message.replace(/^It /, "it ").replace(/\.$/, "")),
  ].filter(Boolean);
  return doubts.length > 0 ? ` (${doubts.join(", ")})` : "";
}

export async function mergeReview(editor: Editor, review: ActiveReview): Promise<void> {
  const { session, name } = review;
  await session.loaded();
  const seen = review.requirePullRequest();
  if (seen.state !== "OPEN") throw new MaybeOutdated(`${name} is already ${seen.state.toLowerCase()}.`);
  if (seen.isDraft) throw new MaybeOutdated(`${name} is a draft; :FudeReviewReady comes first.`);
  const refusal = stackRefusal(seen);
  if (refusal) throw new Failure("usage", refusal);
  // An approval that was just given may be what lets it merge.
  await session.flush();
  const [status, chain] = await Promise.all([
    freshStatus(editor, review),
    freshStack(editor, review).catch(orElse(undefined)),
  ]);
  if (status.state !== "OPEN") throw new MaybeOutdated(`${name} is already ${status.state.toLowerCase()}.`);
  if (status.head !== seen.head || status.baseRef !== seen.baseRef) await session.reload();
  const head = await confirmHead(editor, review, "Merge");
  if (!head) return;
  const pr = { ...review.requirePullRequest(), head };
  const answer = judgeMerge(status, review.state.threads);
  const plans = status.isDraft ? [] : mergePlans(status);
  if (plans.length === 0) {
    const reasons = answer.blockers.map(({ message }) => message).join(" ") || "The rules allow no method of merging.";
    const isBarred = status.settings?.may.write === false;
    throw new Failure(
      "usage",
      isBarred ? "Merging needs write access to the repository." : `${name} cannot merge. ${reasons}`,
    );
  }
  const choices = plans.flatMap((plan): Choice[] =>
    plan.method === "SQUASH" ? [plan, { ...plan, editsMessage: true }] : [plan],
  );
  const what = describeMerge(pr, status.stack ?? chain);
  const prompt = status.deferred?.queued
    ? `${name} is in the merge queue.`
    : `Merge ${what}${doubtsAbout(status, answer, review.state.outbox.filter(({ write }) => write.kind !== "viewed").length)}?`;
  const choice = await editor.select<Choice | undefined>(prompt, [
    ...choices.map((one) => [labelOf(one), one] as const),
    ["Cancel", undefined],
  ]);
  if (!choice) return;
  const send = async (message?: MergePlan["message"]): Promise<void> => {
    review.requireRunning();
    try {
      await carryOut(review.github, pr, status.stack, { ...choice, message });
    } catch (cause) {
      throw isFailure(cause, "refused") && choice.action === "merge"
        ? new Failure("refused", `Not merged: ${cause.message}`, { cause })
        : cause;
    } finally {
      await reloadOwnChange(review);
    }
  };
  const finish = (): Promise<void> => report(editor, review, status, choice);
  if (choice.editsMessage) return editSquashMessage(editor, review, { title: `Squash ${what}`, send, finish });
  await send();
  await finish();
}

/** Says what was done, and after a merge offers to delete the branch. */
async function report(editor: Editor, review: ActiveReview, status: MergeStatus, { action }: MergePlan): Promise<void> {
  const pr = review.requirePullRequest();
  const all = numbersOf([...mergedWith(status.stack, pr.number), pr]);
  const merged = `Merged ${all} into ${status.stack?.base ?? pr.baseRef}.`;
  const texts = {
    merge: merged,
    enqueue: `Added ${all} to the merge queue; not merged yet.`,
    dequeue: `Took ${review.name} out of the merge queue.`,
    "auto-merge": `Auto-merge is on for ${review.name}; it takes later pushes too.`,
    "stop auto-merge": `Auto-merge is off for ${review.name}.`,
  };
  editor.notify(pr.state === "MERGED" ? merged : texts[action]);
  if (pr.state !== "MERGED" || status.settings?.deletesBranch) return;
  const based = await planDeletion(review.github, pr).catch(orElse(undefined));
  // GitHub retargets the rest of its own stacks, and may not have done so yet.
  if (based && !(status.stack && based.length > 0)) await deleteBranch(editor, review, based);
}

export const mergePullRequest: Action = async (editor) => mergeReview(editor, await editor.review());
