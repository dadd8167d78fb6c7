// A repository's settings, rules and labels. The product never changes them; the contract suite does.
import { checkPlan } from "../state/protection.ts";
import { created, found, NO_CONTENT, paged, validationFailed } from "./reply.ts";
import { repoJson } from "./shapes.ts";

const ADMIN_ROLE = 5;

function checkMayMakeRules(repo, viewer: string) {
  found(repo.permission(viewer) === "ADMIN");
  checkPlan(repo);
}

function removeRules(repo, isGone) {
  for (const [branch, rules] of Object.entries(repo.rules)) {
    repo.rules[branch] = rules.filter((rule) => !isGone(rule, branch));
    if (repo.rules[branch].length === 0) delete repo.rules[branch];
  }
}

const rulesetsOf = (repo) => [
  ...new Set(Object.values(repo.rules).flatMap((rules) => rules.flatMap(({ ruleset }) => ruleset ?? []))),
];

function fromRuleset({ rules = [], bypass_actors: actors = [] }) {
  const parameters = Object.fromEntries(rules.map(({ type, parameters = {} }) => [type, parameters]));
  const { pull_request: review, required_status_checks: checks, merge_queue: queue } = parameters;
  return {
    approvals: review?.required_approving_review_count,
    codeOwner: review?.require_code_owner_review,
    threads: review?.required_review_thread_resolution,
    methods: review?.allowed_merge_methods?.map((method) => method.toUpperCase()),
    checks: checks?.required_status_checks.map(({ context }) => context),
    strict: checks?.strict_required_status_checks_policy,
    queue: Boolean(queue),
    bindsAdmins: !actors.some(({ actor_type: type, actor_id: id }) => type === "RepositoryRole" && id === ADMIN_ROLE),
  };
}

function fromProtection({ required_pull_request_reviews: review, required_status_checks: checks, ...rest }) {
  return {
    classic: true,
    approvals: review?.required_approving_review_count,
    codeOwner: review?.require_code_owner_reviews,
    threads: rest.required_conversation_resolution,
    checks: checks?.contexts,
    strict: checks?.strict,
    bindsAdmins: rest.enforce_admins,
  };
}

export const settingRoutes = {
  "PATCH ~"({ repo, viewer, body }) {
    found(repo.permission(viewer) === "ADMIN");
    // A plan without rules has no auto-merge either, and the reply does not say so.
    if (repo.hasRules) repo.autoMergeAllowed = body.allow_auto_merge ?? repo.autoMergeAllowed;
    return { json: repoJson(repo) };
  },

  "GET ~/rulesets"({ repo, viewer, url }) {
    checkMayMakeRules(repo, viewer);
    return paged(url, rulesetsOf(repo), ({ databaseId: id, name }) => ({ id, name }));
  },

  "POST ~/rulesets"({ github, repo, viewer, body }) {
    checkMayMakeRules(repo, viewer);
    const refs = body.conditions?.ref_name.include ?? [];
    if (body.enforcement !== "active" || refs.length === 0 || !refs.every((ref) => /^refs\/heads\/[^*]+$/.test(ref)))
      return validationFailed("conditions", "The stand-in takes only active rulesets that name their branches.");
    const ruleset = github.registry.add("RepositoryRuleset", "RRS", { name: body.name });
    for (const ref of refs) repo.protect(ref.slice("refs/heads/".length), { ...fromRuleset(body), ruleset });
    return created({ id: ruleset.databaseId, name: ruleset.name });
  },

  "DELETE ~/rulesets/:id"({ repo, viewer, node }) {
    checkMayMakeRules(repo, viewer);
    const gone = node("RepositoryRuleset");
    removeRules(repo, ({ ruleset }) => ruleset === gone);
    return NO_CONTENT;
  },

  "PUT ~/branches/:rest/protection"({ repo, viewer, rest: branch, body }) {
    checkMayMakeRules(repo, viewer);
    found(repo.branches.has(branch));
    removeRules(repo, ({ classic }, name) => classic && name === branch);
    repo.protect(branch, fromProtection(body));
    return { json: {} };
  },

  "DELETE ~/branches/:rest/protection"({ repo, viewer, rest: branch }) {
    checkMayMakeRules(repo, viewer);
    found(repo.rules[branch]?.some(({ classic }) => classic));
    removeRules(repo, ({ classic }, name) => classic && name === branch);
    return NO_CONTENT;
  },

  "POST ~/labels": ({ repo, body }) => created({ name: repo.label(body.name).name }),

  "DELETE ~/labels/:label": ({ repo, label }) => found(repo.deleteLabel(label)) && NO_CONTENT,
};
