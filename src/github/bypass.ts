// Which rulesets a user may bypass. Only REST tells: `viewerCanMergeAsAdmin` covers classic protection alone.
import * as z from "zod/mini";
import type { BranchRule } from "../review/model/merging.ts";
import type { GitHub } from "./client.ts";
import { PAGE_SIZE } from "./paging.ts";

/** The kinds of rule that never stand in the way of a merge. */
const HARMLESS = ["creation", "deletion", "non_fast_forward", "copilot_code_review"];

const branchRules = z.object({
  data: z.array(
    z.object({
      type: z.string(),
      ruleset_id: z.number(),
      parameters: z.nullish(
        z.object({
          required_approving_review_count: z.optional(z.number()),
          required_status_checks: z.optional(z.array(z.object({ context: z.string() }))),
        }),
      ),
    }),
  ),
});
const ruleset = z.object({ data: z.object({ current_user_can_bypass: z.optional(z.string()) }) });

export interface RulesetBypass {
  /** Whether the user may bypass any ruleset that bears on merging. */
  hasAny: boolean;
  /** The demands of the other rulesets. */
  binding: BranchRule[];
}

export async function loadRulesetBypass(github: GitHub, branch: string): Promise<RulesetBypass> {
  const { data } = await github.rest(branchRules, (octokit, repository) =>
    octokit.repos.getBranchRules({ ...repository, branch, per_page: PAGE_SIZE }),
  );
  const rules = data.filter(({ type }) => !HARMLESS.includes(type));
  const bypassed = new Set<number>();
  const ask = async (id: number): Promise<void> => {
    const { data } = await github.rest(ruleset, (octokit, repository) =>
      octokit.repos.getRepoRuleset({ ...repository, ruleset_id: id }),
    );
    if ((data.current_user_can_bypass ?? "never") !== "never") bypassed.add(id);
  };
  await Promise.all([...new Set(rules.map((rule) => rule.ruleset_id))].map(ask));
  const binding = rules
    .filter((rule) => !bypassed.has(rule.ruleset_id))
    .map(({ type, parameters }) => ({
      approvals: parameters?.required_approving_review_count,
      checks: parameters?.required_status_checks?.map(({ context }) => context),
      needsQueue: type === "merge_queue",
    }));
  return { hasAny: bypassed.size > 0, binding };
}
