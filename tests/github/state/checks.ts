export const FAILING = ["ERROR", "FAILURE", "TIMED_OUT", "ACTION_REQUIRED", "STARTUP_FAILURE", "CANCELLED"];

function attach(repo, sha: string, context) {
  repo.checks.set(sha, [...(repo.checks.get(sha) ?? []), context]);
  return context;
}

function annotation(repo, sha: string, { path, line, endLine = line, level = "FAILURE", message, title = null }) {
  const location = { start: { line }, end: { line: endLine } };
  const blobUrl = `${repo.webUrl}/blob/${sha}/${path}`;
  return { path, message, title, location, blobUrl, annotationLevel: level.toUpperCase() };
}

/** With `workflow: null` the check comes from another app than Actions, and has no job log. */
export function addCheck(repo, sha: string, { name, workflow = "CI", event = "pull_request", ...options }) {
  const { registry } = repo.github;
  const status = options.status?.toUpperCase() ?? "COMPLETED";
  const isDone = status === "COMPLETED";
  const check = registry.add("CheckRun", "CR", {
    name,
    status,
    conclusion: isDone ? (options.conclusion?.toUpperCase() ?? "SUCCESS") : null,
    startedAt: registry.now(),
    completedAt: isDone ? registry.now() : null,
    title: options.title ?? null,
    summary: options.summary ?? null,
    text: options.text ?? null,
    log: workflow ? (options.log ?? "") : null,
    whenRerun: options.whenRerun?.toUpperCase(),
    annotations: (options.annotations ?? []).map((each) => annotation(repo, sha, each)),
  });
  const fresh = { event, workflow: { name: workflow }, runNumber: 1, runAttempt: 1, sha };
  const run = options.run ?? (workflow && registry.add("WorkflowRun", "WFR", fresh));
  if (run && !options.run) repo.runs.push(run);
  if (run) run.url = `${repo.webUrl}/actions/runs/${run.databaseId}`;
  const app = run ? { name: "GitHub Actions", slug: "github-actions" } : { name, slug: "external" };
  check.checkSuite = registry.add("CheckSuite", "CS", { workflowRun: run, app, status, conclusion: check.conclusion });
  check.url = run ? `${run.url}/job/${check.databaseId}` : `${repo.webUrl}/runs/${check.databaseId}`;
  return attach(repo, sha, Object.assign(check, { detailsUrl: check.url, permalink: check.url }));
}

/** Unlike a rerun check, a status replaces the one of the same context. */
export function addStatus(repo, sha: string, { context, state, description = null, targetUrl = null }) {
  const { registry } = repo.github;
  const status = { context, state: state.toUpperCase(), description, targetUrl, createdAt: registry.now() };
  repo.checks.set(
    sha,
    repo.checks.get(sha)?.filter((other) => other.context !== context),
  );
  return attach(repo, sha, registry.add("StatusContext", "SC", status));
}

export function newestChecks(repo, sha: string) {
  const key = (each) => each.context ?? `${each.checkSuite.workflowRun?.workflow.name}/${each.name}`;
  return [...new Map((repo.checks.get(sha) ?? []).map((each) => [key(each), each])).values()];
}

/** Where a query selects `contexts` too, `state` counts the runs that a later one has replaced. */
export function rollup(repo, sha: string, selected = new Set()) {
  const contexts = repo.checks.get(sha);
  if (!contexts) return null;
  const counted = selected.has("StatusCheckRollup.contexts") ? contexts : newestChecks(repo, sha);
  const states = counted.map((each) => each.state ?? each.conclusion ?? "PENDING");
  const unfailed = states.includes("PENDING") ? "PENDING" : "SUCCESS";
  return { id: `SCR_${sha}`, contexts, state: states.some((state) => FAILING.includes(state)) ? "FAILURE" : unfailed };
}
