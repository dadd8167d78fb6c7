// What a branch demands of a PR. Classic protection and rulesets are separate sources, and both apply.
import * as z from "zod/mini";
import { Failure } from "../base/failure.ts";
import { type BranchRule, MERGE_METHODS } from "../review/model/merging.ts";
import type { GitHub } from "./client.ts";
import { isBeyondPlan } from "./errors.ts";
import { nodesOf } from "./paging.ts";

const flag = z.optional(z.boolean());
const count = z.nullish(z.number());
/** The kinds of rule that may block a merge and that only GitHub can check. */
const OTHER_RULES = /^(REQUIRED_(DEPLOYMENTS|SIGNATURES)|WORKFLOWS|CODE_|LOCK_BRANCH|UPDATE|COMMIT)/;

async function queryBranch<T>(github: GitHub, branch: string, fields: string, ref: z.ZodMiniType<T>): Promise<T> {
  const document = `query BranchRules($owner: String!, $name: String!, $ref: String!) {
    repository(owner: $owner, name: $name) { ref(qualifiedName: $ref) { ${fields} } } }`;
  const reply = z.object({ repository: z.object({ ref: z.nullable(ref) }) });
  const found = (await github.query(document, { ref: `refs/heads/${branch}` }, reply)).repository.ref;
  if (found === null) throw new Failure("not-found", `The branch ${branch} is gone.`);
  return found;
}

const protection = z.object({
  refUpdateRule: z.nullish(
    z.object({
      requiredApprovingReviewCount: count,
      requiredStatusCheckContexts: z.nullish(z.array(z.nullable(z.string()))),
      requiresCodeOwnerReviews: flag,
      requiresConversationResolution: flag,
      requiresSignatures: flag,
      requiresLinearHistory: flag,
    }),
  ),
});

/** For `catch`: a repository whose plan has no rules has none. */
const noneOnThisPlan =
  <T>(none: T) =>
  (error: unknown): T => {
    if (isBeyondPlan(error)) return none;
    throw error;
  };

export async function loadProtection(github: GitHub, branch: string): Promise<BranchRule[]> {
  const fields = `refUpdateRule { requiredApprovingReviewCount requiredStatusCheckContexts requiresCodeOwnerReviews
    requiresConversationResolution requiresSignatures requiresLinearHistory }`;
  const { refUpdateRule: rule } = await queryBranch(github, branch, fields, protection).catch(
    noneOnThisPlan({ refUpdateRule: null }),
  );
  if (!rule) return [];
  return [
    {
      approvals: rule.requiredApprovingReviewCount ?? undefined,
      checks: rule.requiredStatusCheckContexts?.filter((name) => name !== null),
      needsCodeOwner: rule.requiresCodeOwnerReviews,
      needsResolvedThreads: rule.requiresConversationResolution,
      methods: rule.requiresLinearHistory ? ["SQUASH", "REBASE"] : undefined,
      other: rule.requiresSignatures ? "required signatures" : undefined,
    },
  ];
}

const rulesets = z.object({
  rules: nodesOf(
    z.object({
      type: z.string(),
      parameters: z.nullish(
        z.object({
          requiredApprovingReviewCount: count,
          requireCodeOwnerReview: flag,
          requireLastPushApproval: flag,
          requiredReviewThreadResolution: flag,
          allowedMergeMethods: z.nullish(z.array(z.enum(MERGE_METHODS))),
          strictRequiredStatusChecksPolicy: flag,
          requiredStatusChecks: z.optional(z.array(z.object({ context: z.string() }))),
        }),
      ),
    }),
  ),
});

export async function loadRulesets(github: GitHub, branch: string, head: string): Promise<BranchRule[]> {
  const fields = `rules(first: 100) { nodes { type parameters {
    ... on PullRequestParameters { requiredApprovingReviewCount requireCodeOwnerReview requireLastPushApproval
      requiredReviewThreadResolution allowedMergeMethods }
    ... on RequiredStatusChecksParameters { strictRequiredStatusChecksPolicy requiredStatusChecks { context } } } } }`;
  const { rules } = await queryBranch(github, branch, fields, rulesets).catch(noneOnThisPlan({ rules: [] }));
  // GitHub reports a PR as behind only once nothing else blocks it.
  const isStrict = rules.some(({ parameters }) => parameters?.strictRequiredStatusChecksPolicy);
  const behindBy = isStrict ? await countBehind(github, branch, head) : undefined;
  return rules.map(({ type, parameters: rule }) => ({
    behindBy,
    approvals: rule?.requiredApprovingReviewCount ?? undefined,
    checks: rule?.requiredStatusChecks?.map(({ context }) => context),
    needsCodeOwner: rule?.requireCodeOwnerReview,
    needsLastPushApproved: rule?.requireLastPushApproval,
    needsResolvedThreads: rule?.requiredReviewThreadResolution || type === "REQUIRED_REVIEW_THREAD_RESOLUTION",
    methods: type === "REQUIRED_LINEAR_HISTORY" ? ["SQUASH", "REBASE"] : (rule?.allowedMergeMethods ?? undefined),
    other: OTHER_RULES.test(type) ? type.toLowerCase().replaceAll("_", " ") : undefined,
  }));
}

async function countBehind(github: GitHub, branch: string, head: string): Promise<number | undefined> {
  const compared = z.object({ compare: z.nullish(z.object({ behindBy: z.number() })) });
  const fields = `compare(headRef: ${JSON.stringify(head)}) { behindBy }`;
  return (await queryBranch(github, branch, fields, compared)).compare?.behindBy;
}
