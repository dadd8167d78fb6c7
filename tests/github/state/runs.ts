// Workflow runs: rerunning their failed jobs, and a fork's runs that await approval.
import { addCheck, FAILING, newestChecks } from "./checks.ts";
import { refuse } from "./refusal.ts";

/** How many times a job with a known end is listed as queued before it ends. */
const READS_WHILE_QUEUED = 3;

const jobsOf = (repo, run) => newestChecks(repo, run.sha).filter((check) => check.checkSuite?.workflowRun === run);

/** A job of a workflow file knows how it will end. Any other stays queued, unless it is given a conclusion. */
function queueJob(repo, run, name: string, conclusion?: string) {
  const job = addCheck(repo, run.sha, { name, run, status: "QUEUED" });
  const result = run.execute?.(name) ?? (conclusion && { conclusion });
  if (result) job.ending = { result, reads: READS_WHILE_QUEUED };
}

export function startRun(repo, run) {
  for (const name of run.awaited) queueJob(repo, run, name);
  run.awaited = null;
}

/** It has no check until it is approved, so the rollup knows nothing of it. */
export function addWaitingRun(
  repo,
  sha: string,
  { workflow = "CI", jobs = ["test"], event = "pull_request", isApprovable = true } = {},
) {
  const run = { event, isApprovable, workflow: { name: workflow }, runNumber: 1, runAttempt: 1, sha, awaited: jobs };
  repo.runs.push(repo.github.registry.add("WorkflowRun", "WFR", run));
  return Object.assign(run, { url: `${repo.webUrl}/actions/runs/${run.databaseId}` });
}

export function runJson(repo, run) {
  const jobs = jobsOf(repo, run);
  const isDone = jobs.every(({ status }) => status === "COMPLETED");
  const conclusion = jobs.some((job) => FAILING.includes(job.conclusion)) ? "failure" : "success";
  return {
    ...{ id: run.databaseId, name: run.workflow.name, head_sha: run.sha, run_attempt: run.runAttempt },
    html_url: run.url,
    event: run.event,
    status: isDone ? "completed" : "in_progress",
    conclusion: run.awaited ? "action_required" : isDone ? conclusion : null,
    pull_requests: [],
  };
}

function checkWriter(repo, viewer: string) {
  if (!repo.canPush(viewer)) refuse("Must have admin rights to Repository.", "FORBIDDEN");
}

export function approveRun(repo, run, viewer: string) {
  checkWriter(repo, viewer);
  if (!run.awaited || run.isApprovable === false) refuse("This run is not from a fork pull request", "FORBIDDEN");
  startRun(repo, run);
}

export function rerunFailedJobs(repo, run, viewer: string) {
  checkWriter(repo, viewer);
  if (runJson(repo, run).status !== "completed") refuse("This workflow is already running", "FORBIDDEN");
  run.runAttempt++;
  for (const { name, whenRerun } of jobsOf(repo, run).filter(({ conclusion }) => FAILING.includes(conclusion)))
    queueJob(repo, run, name, whenRerun);
}

/** Time passes by reads and not by the clock, so that no test depends on timing. */
export function advanceJobs(contexts) {
  for (const job of contexts) {
    if (job.ending && job.ending.reads-- === 0)
      Object.assign(job, { status: "COMPLETED", ...job.ending.result, ending: null });
  }
}
