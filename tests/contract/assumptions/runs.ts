import assert from "node:assert/strict";
import * as z from "zod/mini";
import { loadChecks, loadJobLog } from "../../../src/github/checks.ts";
import { queryPull } from "../../../src/github/merge-state.ts";
import { approveRun, loadRun, loadWaitingRuns, rerunFailedJobs } from "../../../src/github/runs.ts";
import { notChecked, refused } from "../outcomes.ts";
import { call } from "../rest.ts";
import { LINES, text } from "../scratch.ts";

const WORKFLOW = "fude-contract";
/** The file is only on the run's branches, so it starts for no other PR. */
const base = {
  "a.txt": text(LINES),
  ".github/workflows/fude-contract.yml": `name: ${WORKFLOW}
on: pull_request
permissions: {}
jobs:
  flaky:
    runs-on: ubuntu-latest
    timeout-minutes: 2
    steps:
      - run: echo "attempt $GITHUB_RUN_ATTEMPT"; test "$GITHUB_RUN_ATTEMPT" -gt 1
  steady:
    runs-on: ubuntu-latest
    timeout-minutes: 2
    steps:
      - run: echo steady
`,
};
/** A job waits for a runner, which takes longer than GitHub's own lag. */
const SLOW = { times: 4 };

const jobsOf = async ({ github, pr }) =>
  (await loadChecks(github, pr.head)).filter(({ workflow }) => workflow === WORKFLOW);
const outcomesOf = (jobs) => jobs.map(({ name, outcome }) => `${name} ${outcome}`).sort();

/** Waits for what depends on the account and not on GitHub's behaviour. */
async function provided(pull, reason: string, read) {
  try {
    return await pull.eventually(async () => (await read()) || assert.fail(), SLOW);
  } catch (error) {
    throw error instanceof assert.AssertionError ? notChecked(reason) : error;
  }
}

/** Asks REST with no filter of the client's, so that a run which the client misses is still found. */
function runOf(pull) {
  return provided(pull, "No workflow run began; Actions may be off.", async () => {
    const { workflow_runs: runs } = await call(pull.github, "GET ~/actions/runs", { head_sha: pull.pr.head });
    return runs.find(({ name }) => name === WORKFLOW);
  });
}

export const reruns = {
  async "A rerun of the failed jobs is the run's next attempt, and its checks replace the old ones"(scratch) {
    const pull = await scratch.pull({ base });
    const { github } = pull;
    const { id } = await runOf(pull);
    const ended = async () => {
      await provided(pull, "The run did not end in time; it may have no runner.", async () => {
        const isRunning = (await jobsOf(pull)).some(({ outcome }) => outcome === "pending");
        return !isRunning && (await loadRun(github, id)).isDone;
      });
      return jobsOf(pull);
    };
    const first = await ended();
    if (!first.some(({ outcome }) => outcome === "passed"))
      notChecked("No job could run; the account may be out of Actions minutes.");
    assert.deepEqual([outcomesOf(first), first[0].runId], [["flaky failed", "steady passed"], id]);
    assert.match((await loadJobLog(github, first[0].jobId)).text, /attempt 1/);
    await rerunFailedJobs(github, id);
    await pull.eventually(async () => assert.equal((await loadRun(github, id)).attempt, 2));
    await ended();
    await pull.eventually(async () =>
      assert.deepEqual(outcomesOf(await jobsOf(pull)), ["flaky passed", "steady passed"]),
    );
    const stateOf = async (fields: string) =>
      (await queryPull(github, "Rollup", pull.pr.id, `statusCheckRollup { ${fields} }`, z.any())).statusCheckRollup
        .state;
    assert.deepEqual([await stateOf("state"), (await pull.inboxRow()).checks], ["SUCCESS", "passed"]);
    const withContexts = await stateOf("state contexts(first: 100) { totalCount }");
    assert.equal(
      withContexts,
      "FAILURE",
      "Beside `contexts`, the rollup's state no longer counts the replaced failure.",
    );
  },
};

export const forkRuns = {
  async "A fork's run that awaits approval is among no checks, blocks no merge, is found by its status, and starts when approved"(
    scratch,
  ) {
    const pull = await scratch.pull({ base, by: await scratch.forkOwner() });
    const { github, pr } = pull;
    const { id } = await runOf(pull);
    const waiting = async () => (await loadWaitingRuns(github, pr.head)).some((run) => run.id === id);
    const { status, conclusion } = await provided(pull, "The run stayed queued; it may need no approval.", async () => {
      const run = await call(github, "GET ~/actions/runs/{id}", { id });
      return run.status !== "queued" && run;
    });
    if (status === "in_progress" || ["success", "failure"].includes(conclusion))
      notChecked("The repository runs the second account's workflows without approval.");
    await pull.eventually(async () =>
      assert.ok(await waiting(), `It is not found; its status is ${status}, and its conclusion ${conclusion}.`),
    );
    assert.deepEqual([await jobsOf(pull), (await pull.inboxRow()).checks], [[], "pending"]);
    await pull.isJudged("mergeable", []);
    await approveRun(github, id);
    await refused(approveRun(github, id), /./);
    await pull.eventually(
      async () => assert.deepEqual([await waiting(), (await jobsOf(pull)).length], [false, 2]),
      SLOW,
    );
  },
};
