// The fields and mutations of a PR's way to its base.
import { updatePull } from "../state/lifecycle.ts";
import * as merging from "../state/merging.ts";
import { checkPlan, classicRule, hasQueue, isExempt, rulesetRules, rulesFor } from "../state/protection.ts";
import { COPILOT } from "../state/rules.ts";
import { findNode } from "./nodes.ts";

const mayChangeState =
  (from: string) =>
  (pull, _args, { viewer }) =>
    pull.state === from && (pull.author === viewer || pull.repo.canTriage(viewer));

const firstAskedIn = new WeakMap();

/** With `isLazy`, the first request that asks whether a PR can merge only starts GitHub on working it out. */
export function isUndecided(pull, context) {
  if (!pull.isLazy) return false;
  if (!firstAskedIn.has(pull)) firstAskedIn.set(pull, context);
  return firstAskedIn.get(pull) === context;
}

const onPlan = (read) => (ref) => {
  checkPlan(ref.repo);
  return read(ref);
};

export const mergingFields = {
  mergeStateStatus: (pull, _args, context) => (isUndecided(pull, context) ? "UNKNOWN" : merging.mergeStateStatus(pull)),
  milestone: (pull) => pull.milestone && pull.repo.milestone(pull.milestone),
  isMergeQueueEnabled: (pull) => hasQueue(pull),
  isInMergeQueue: (pull) => Boolean(pull.mergeQueueEntry),
  viewerCanClose: mayChangeState("OPEN"),
  viewerCanReopen: mayChangeState("CLOSED"),
  viewerCanUpdateBranch: (pull, _args, { viewer }) => merging.mayUpdateBranch(pull, viewer),
  viewerCanEnableAutoMerge: (pull, _args, { viewer }) => merging.mayAutoMerge(pull, viewer),
  viewerCanDisableAutoMerge: (pull, _args, { viewer }) =>
    Boolean(pull.autoMergeRequest) && (pull.author === viewer || pull.repo.canPush(viewer)),
  viewerCanMergeAsAdmin: (pull, _args, { viewer }) =>
    rulesFor(pull).some((rule) => rule.classic && isExempt(pull.repo, rule, viewer)),
  viewerMergeHeadlineText: (pull) => `${pull.title} (#${pull.number})`,
  viewerMergeBodyText: (pull) =>
    pull
      .commits()
      .map(({ message }) => `* ${message.trim()}`)
      .join("\n\n"),
  suggestedReviewers: () => [],
  suggestedReviewerActors: ({ repo, registry }, { query }) =>
    [...repo.mentionable, ...(repo.hasCopilot ? [COPILOT] : [])]
      .filter((login) => login.includes(query ?? ""))
      .map((login) => ({ reviewer: registry.actor(login) })),
};

export const refFields = {
  refUpdateRule: onPlan(classicRule),
  rules: onPlan(rulesetRules),
  compare: ({ repo, oid }, { headRef }) => ({ behindBy: repo.objects.commits(repo.resolve(headRef), oid).length }),
};

const onPull =
  (act, key = "pullRequestId") =>
  (input, context) => {
    const pull = findNode(context, input[key], "PullRequest");
    act(pull, context.viewer, input, context);
    return { pullRequest: pull };
  };

/** Without triage access the change is dropped, and the reply does not say so. */
const changingList = (list: string, subject: string, ids: string, isAdded: boolean) =>
  onPull((pull, viewer, input, context) => {
    const names = input[ids].map((id) => findNode(context, id)).map((node) => node.key ?? node.name);
    const others = pull[list].filter((name) => !names.includes(name));
    if (pull.repo.canTriage(viewer)) updatePull(pull, { [list]: isAdded ? [...others, ...names] : others });
  }, subject);

const drafting = (isDraft: boolean) =>
  onPull((pull, viewer) => {
    if (pull.isDraft !== isDraft) pull.record(isDraft ? "ConvertToDraftEvent" : "ReadyForReviewEvent", viewer);
    updatePull(pull, { isDraft });
  });

export const mergingMutations = {
  markPullRequestReadyForReview: drafting(false),
  convertPullRequestToDraft: drafting(true),
  closePullRequest: onPull((pull, viewer) => merging.setOpen(pull, viewer, false)),
  reopenPullRequest: onPull((pull, viewer) => merging.setOpen(pull, viewer, true)),
  addLabelsToLabelable: changingList("labels", "labelableId", "labelIds", true),
  removeLabelsFromLabelable: changingList("labels", "labelableId", "labelIds", false),
  addAssigneesToAssignable: changingList("assignees", "assignableId", "assigneeIds", true),
  removeAssigneesFromAssignable: changingList("assignees", "assignableId", "assigneeIds", false),
  updatePullRequestBranch: onPull(merging.updateBranch),
  enablePullRequestAutoMerge: onPull(merging.enableAutoMerge),
  disablePullRequestAutoMerge: onPull((pull, viewer) => {
    pull.autoMergeRequest = null;
    pull.record("AutoMergeDisabledEvent", viewer);
  }),
  enqueuePullRequest: onPull((pull, viewer, input) => merging.enqueue(pull, viewer, input.expectedHeadOid)),
  dequeuePullRequest: onPull((pull, viewer) => {
    pull.mergeQueueEntry = null;
    pull.record("RemovedFromMergeQueueEvent", viewer);
  }, "id"),
};
