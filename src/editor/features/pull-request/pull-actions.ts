// What the overview can do to a PR, and when this user may do each.
import { Failure } from "../../../base/failure.ts";
import type { MergeStatus, Settings } from "../../../review/model/merging.ts";
import type { PullRequest } from "../../../review/model/pull-request.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { folderOf } from "../../rpc/context.ts";
import { editAssignees, editBase, editLabels, editMilestone, editReviewers } from "./details.ts";
import { shownStatus } from "./live-status.ts";
import { mergeReview } from "./merge.ts";
import { bringUpToDate, close, deleteBranch, reopen, toggleDraft } from "./state-changes.ts";

interface PullAction {
  label: string;
  isOffered(may: Settings["may"], pr: PullRequest): boolean;
  run(editor: Editor, review: ActiveReview): Promise<void>;
}

const isOpen = ({ state }: PullRequest): boolean => state === "OPEN";

const PULL_ACTIONS = {
  reviewers: { label: "Change the reviewers", isOffered: (may, pr) => may.triage && isOpen(pr), run: editReviewers },
  labels: { label: "Change the labels", isOffered: (may) => may.triage, run: editLabels },
  assignees: { label: "Change the assignees", isOffered: (may) => may.triage, run: editAssignees },
  milestone: { label: "Change the milestone", isOffered: (may) => may.triage, run: editMilestone },
  base: { label: "Change the base", isOffered: (may, pr) => may.update && isOpen(pr), run: editBase },
  ready: {
    label: "Mark it ready for review",
    isOffered: (may, pr) => may.update && isOpen(pr) && pr.isDraft,
    run: toggleDraft,
  },
  draft: {
    label: "Make it a draft",
    isOffered: (may, pr) => may.update && isOpen(pr) && !pr.isDraft,
    run: toggleDraft,
  },
  update: { label: "Update the branch", isOffered: (may, pr) => may.updateBranch && isOpen(pr), run: bringUpToDate },
  merge: { label: "Merge it", isOffered: (may, pr) => may.write && isOpen(pr) && !pr.isDraft, run: mergeReview },
  close: { label: "Close it", isOffered: (may, pr) => may.close && isOpen(pr), run: close },
  reopen: { label: "Reopen it", isOffered: (may, pr) => may.reopen && pr.state === "CLOSED", run: reopen },
  delete: {
    label: "Delete the branch",
    isOffered: (may, pr) => may.write && !isOpen(pr) && !pr.isCrossRepository,
    run: deleteBranch,
  },
} satisfies Record<string, PullAction>;

export type PullActionName = keyof typeof PULL_ACTIONS;

export function offeredActions(pr?: PullRequest, status?: MergeStatus): PullActionName[] {
  const may = status?.settings?.may;
  const names = Object.keys(PULL_ACTIONS) as PullActionName[];
  return names.filter((name) => pr && may && PULL_ACTIONS[name].isOffered(may, pr));
}

async function loadOffered(editor: Editor, review: ActiveReview): Promise<PullActionName[]> {
  review.requirePullRequest();
  const status = await shownStatus(editor, review);
  if (!status.settings) throw new Failure("refused", status.notices.join(" "));
  return offeredActions(review.pullRequest, status);
}

async function askAndRun(editor: Editor, review: ActiveReview, names: PullActionName[]): Promise<void> {
  const choices = names.map((name) => [PULL_ACTIONS[name].label, name] as const);
  const name = await editor.select(`${review.name} ${review.state.pr.title}`, choices);
  if (name) await PULL_ACTIONS[name].run(editor, review);
}

const notAllowed = (review: ActiveReview, what: string): Failure =>
  new Failure("usage", `${review.name}: GitHub does not let you ${what}.`);

/** Runs the action that is named, or else asks which of those on offer. */
export async function actOnPull(editor: Editor, review: ActiveReview, wanted?: PullActionName): Promise<void> {
  const offered = await loadOffered(editor, review);
  if (wanted && !offered.includes(wanted)) throw notAllowed(review, PULL_ACTIONS[wanted].label.toLowerCase());
  if (offered.length === 0) throw notAllowed(review, "change it");
  await (wanted ? PULL_ACTIONS[wanted].run(editor, review) : askAndRun(editor, review, offered));
}

const STATE_CHANGES: PullActionName[] = ["ready", "draft", "close", "reopen"];

export const changePullState: Action = async (editor, { context }) => {
  if (!editor.current && !editor.starting) await editor.startReview(folderOf(context));
  const review = await editor.review();
  const offered = (await loadOffered(editor, review)).filter((name) => STATE_CHANGES.includes(name));
  if (review.pullRequest?.state === "MERGED") throw new Failure("usage", `${review.name} is merged, and stays so.`);
  if (offered.length === 0) throw notAllowed(review, "change its state");
  await askAndRun(editor, review, offered);
};
