import { Failure, isFailure } from "../../base/failure.ts";
import type { GitHub } from "../../github/client.ts";
import { loadTips } from "../../github/pull-request.ts";
import { approveRun, loadRun, loadWaitingRuns, rerunFailedJobs } from "../../github/runs.ts";
import { shortSha } from "../../review/lines/anchor.ts";
import type { WaitingRun } from "../../review/model/merging.ts";
import type { Check, PullRequest } from "../../review/model/pull-request.ts";
import { sendAndReadBack } from "../delivery/arrival.ts";

export const needsRerun = ({ outcome }: Check): boolean => outcome === "failed" || outcome === "cancelled";

/** Reruns the failed jobs, with one request for each workflow run. Gives those that began, and why others did not. */
export async function rerunFailed(github: GitHub, checks: Check[]): Promise<{ begun: string[]; problems: string[] }> {
  const failed = checks.filter(needsRerun);
  const begun: string[] = [];
  const problems = failed
    .filter(({ runId }) => !runId)
    .map(({ name }) => `${name} is another app's check; gx opens its page.`);
  for (const id of new Set(failed.flatMap(({ runId }) => runId ?? []))) {
    const jobs = failed.filter(({ runId }) => runId === id);
    const workflow = jobs[0]?.workflow ?? "the workflow";
    try {
      const { isDone, attempt } = await loadRun(github, id);
      if (!isDone) throw new Failure("refused", `${workflow} is still running, and can be rerun once it has ended.`);
      const hasBegun = async (): Promise<boolean> => {
        const now = await loadRun(github, id);
        return now.attempt > attempt || !now.isDone;
      };
      await sendAndReadBack(`rerun ${workflow}`, () => rerunFailedJobs(github, id), hasBegun, { mayLag: true });
      begun.push(...jobs.map(({ name }) => name));
    } catch (error) {
      if (!isFailure(error)) throw error;
      problems.push(error.message);
    }
  }
  return { begun, problems };
}

/**
 * Lets a fork's code run. `runs` are of `pr.head`, the commit that the user looked at. Gives those that were approved,
 * and why others were not: GitHub's API refuses some even to an administrator.
 */
export async function approveRuns(
  github: GitHub,
  pr: PullRequest,
  runs: WaitingRun[],
): Promise<{ approved: string[]; problems: string[] }> {
  const { head } = await loadTips(github, pr.id);
  if (head !== pr.head)
    throw new Failure("refused", `Not approved: the PR moved to ${shortSha(head)}; reload and look again.`);
  const approved = new Set<string>();
  const problems = new Set<string>();
  for (const { id, name } of runs) {
    const hasBegun = async (): Promise<boolean> => !(await loadWaitingRuns(github, head)).some((run) => run.id === id);
    try {
      await sendAndReadBack(`approve ${name}`, () => approveRun(github, id), hasBegun, {
        mayLag: true,
        mayBeRepeat: true,
      });
      approved.add(name);
    } catch (error) {
      if (!isFailure(error)) throw error;
      const refusal = `${name} was not approved: ${error.message.replace(/\.?$/, ".")}`;
      problems.add(error.kind === "network" ? error.message : refusal);
    }
  }
  return { approved: [...approved], problems: [...problems] };
}
