import { updatePull } from "../state/lifecycle.ts";
import { deleteBranch, requestMerge } from "../state/merging.ts";
import { checkPlan, isExempt } from "../state/protection.ts";
import { refuse } from "../state/refusal.ts";
import { approveRun, rerunFailedJobs, runJson } from "../state/runs.ts";
import { created, found, NO_CONTENT, paged, pageOf, validationFailed } from "./reply.ts";
import { pullJson } from "./shapes.ts";

function rulesJson({ ruleset, approvals = 0, checks, queue, other }) {
  const required = checks?.map((context) => ({ context }));
  return [
    { type: "pull_request", parameters: { required_approving_review_count: approvals } },
    checks && { type: "required_status_checks", parameters: { required_status_checks: required } },
    queue && { type: "merge_queue" },
    other && { type: other.toLowerCase() },
  ].flatMap((rule) => (rule ? { ...rule, ruleset_id: ruleset.databaseId } : []));
}

export const mergingRoutes = {
  "GET ~/actions/runs"({ repo, url }) {
    const { status, head_sha: sha } = Object.fromEntries(url.searchParams);
    const runs = repo.runs
      .filter((run) => !sha || run.sha === sha)
      .map((run) => runJson(repo, run))
      .filter((run) => !status || [run.status, run.conclusion].includes(status));
    return { json: { total_count: runs.length, workflow_runs: pageOf(url, runs).items } };
  },

  "GET ~/actions/runs/:id": ({ repo, node }) => ({ json: runJson(repo, node("WorkflowRun")) }),

  "POST ~/actions/runs/:id/rerun-failed-jobs"({ repo, node, viewer }) {
    rerunFailedJobs(repo, node("WorkflowRun"), viewer);
    return created({});
  },

  "POST ~/actions/runs/:id/approve"({ repo, node, viewer }) {
    approveRun(repo, node("WorkflowRun"), viewer);
    return created({});
  },

  "GET ~/rules/branches/:rest"({ repo, url, rest: branch }) {
    checkPlan(repo);
    return paged(url, (repo.rules[branch] ?? []).filter(({ ruleset }) => ruleset).flatMap(rulesJson), (rule) => rule);
  },

  "GET ~/rulesets/:id"({ repo, node, viewer }) {
    checkPlan(repo);
    const wanted = node("RepositoryRuleset");
    const rule = found(
      Object.values(repo.rules)
        .flat()
        .find(({ ruleset }) => ruleset === wanted),
    );
    const bypass = isExempt(repo, rule, viewer) ? "pull_requests_only" : "never";
    return { json: { id: wanted.databaseId, name: wanted.name, current_user_can_bypass: bypass } };
  },

  "GET ~/teams"({ github, repo, url }) {
    const own = Object.keys(github.teams ?? {}).filter((team) => team.startsWith(`${repo.owner}/`));
    return paged(url, own, (team) => ({ slug: team.split("/")[1] }));
  },

  "DELETE ~/pulls/:number/requested_reviewers"({ repo, pull, body: { reviewers, team_reviewers: teams = [] } }) {
    if (!reviewers) return validationFailed("reviewers", '"reviewers" wasn\'t supplied.');
    const bot = pull.requestedReviewers.find((login) => login.endsWith("[bot]") && !reviewers.includes(login));
    if (bot) refuse(`Could not resolve to User node with the global id of '${pull.registry.actor(bot).id}'.`);
    const gone = [...reviewers, ...teams.map((slug) => `${repo.owner}/${slug}`)];
    const requestedReviewers = pull.requestedReviewers.filter((login) => !gone.includes(login));
    return { json: pullJson(updatePull(pull, { requestedReviewers })) };
  },

  "DELETE ~/git/refs/:rest"({ repo, viewer, rest }) {
    deleteBranch(repo, rest.replace(/^heads\//, ""), viewer);
    return NO_CONTENT;
  },

  "PUT ~/pulls/:number/merge-async"({ pull, viewer, body }) {
    if (pull.state === "MERGED") return { json: { status: "merged", details: {} } };
    if (pull.state === "CLOSED" || pull.isDraft)
      return { status: 400, json: { status: "failed", details: { message: "Pull request is closed or a draft" } } };
    if (pull.mergeRequest?.status === "pending") return { status: 409, json: pull.mergeRequest };
    return { status: 202, json: requestMerge(pull, viewer, body) };
  },

  "GET ~/pulls/:number/merge-async/:uuid"({ pull: { mergeRequest }, uuid }) {
    found(mergeRequest?.uuid === uuid);
    if (mergeRequest.status === "pending") mergeRequest.finish();
    return { json: mergeRequest };
  },
};
