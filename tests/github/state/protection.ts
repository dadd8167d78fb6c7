// A branch's classic protection and rulesets, and which of their demands a PR does not meet.
import { newestChecks } from "./checks.ts";
import { refuse } from "./refusal.ts";

const PASSING = ["SUCCESS", "SKIPPED", "NEUTRAL"];
const isOpinion = ({ state }) => ["APPROVED", "CHANGES_REQUESTED", "DISMISSED"].includes(state);

export function opinions(pull, { writersOnly = false } = {}) {
  const latest = new Map(pull.reviews.filter(isOpinion).map((review) => [review.author, review]));
  return [...latest.values()].filter(({ author }) => !writersOnly || pull.repo.canPush(author));
}

/** A PR in one of GitHub's stacks is judged against the stack's base. */
export const rulesFor = (pull) => pull.repo.rules[pull.stack?.baseRefName ?? pull.baseRefName] ?? [];
export const hasQueue = (pull, rules = rulesFor(pull)) => rules.some(({ queue }) => queue);
export const isExempt = (repo, { bindsAdmins, bypassers = [] }, viewer: string) =>
  bypassers.includes(viewer) || (repo.permission(viewer) === "ADMIN" && !bindsAdmins);
/** The rules that this user cannot bypass. */
export const rulesBinding = (pull, viewer: string) =>
  rulesFor(pull).filter((rule) => !isExempt(pull.repo, rule, viewer));
export const isBehind = (pull) => {
  const tip = pull.repo.branches.get(pull.baseRefName);
  return Boolean(tip) && pull.repo.objects.mergeBase(tip, pull.head) !== tip;
};
export const mustCatchUp = (pull, rules = rulesFor(pull)) => rules.some(({ strict }) => strict) && isBehind(pull);

export function lacksApprovals(pull, rules = rulesFor(pull)) {
  const given = opinions(pull, { writersOnly: true }).filter(({ state }) => state === "APPROVED").length;
  return rules.some(({ approvals = 0 }) => given < approvals);
}

export function isBlocked(pull, rules = rulesFor(pull)) {
  const checks = newestChecks(pull.repo, pull.head);
  const passes = (name: string) => {
    const named = checks.filter((check) => (check.name ?? check.context) === name);
    return named.length > 0 && named.every((check) => PASSING.includes(check.state ?? check.conclusion));
  };
  const isOpposed = opinions(pull, { writersOnly: true }).some(({ state }) => state === "CHANGES_REQUESTED");
  const isUnmet = ({ approvals, checks: required = [], threads, other }) =>
    other ||
    (approvals && isOpposed) ||
    !required.every(passes) ||
    (threads && pull.threads.some(({ isResolved, comments }) => !isResolved && comments[0].state !== "PENDING"));
  return lacksApprovals(pull, rules) || rules.some(isUnmet);
}

export function checkPlan(repo) {
  if (!repo.hasRules)
    refuse("Upgrade to GitHub Pro or make this repository public to enable this feature.", "FORBIDDEN");
}

export function classicRule({ repo, name }) {
  const rule = repo.rules[name]?.find(({ classic }) => classic);
  return (
    rule && {
      pattern: name,
      requiredApprovingReviewCount: rule.approvals ?? null,
      requiredStatusCheckContexts: rule.checks ?? [],
      requiresConversationResolution: rule.threads,
      requiresCodeOwnerReviews: rule.codeOwner,
    }
  );
}

export function rulesetRules({ repo, name }) {
  const rulesets = (repo.rules[name] ?? []).filter(({ classic }) => !classic);
  return rulesets.flatMap(({ approvals = 0, threads, methods, checks = [], strict, queue, other, codeOwner }) => [
    {
      type: "PULL_REQUEST",
      parameters: {
        __typename: "PullRequestParameters",
        requiredApprovingReviewCount: approvals,
        requiredReviewThreadResolution: threads,
        requireCodeOwnerReview: codeOwner,
        allowedMergeMethods: methods,
      },
    },
    {
      type: "REQUIRED_STATUS_CHECKS",
      parameters: {
        __typename: "RequiredStatusChecksParameters",
        requiredStatusChecks: checks.map((context) => ({ context })),
        strictRequiredStatusChecksPolicy: strict,
      },
    },
    ...[queue && "MERGE_QUEUE", other].filter(Boolean).map((type) => ({ type })),
  ]);
}
