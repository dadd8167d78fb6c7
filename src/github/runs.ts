// Workflow runs of GitHub Actions, which only REST can rerun and approve.
import * as z from "zod/mini";
import type { WaitingRun } from "../review/model/merging.ts";
import type { GitHub } from "./client.ts";
import { PAGE_SIZE } from "./paging.ts";

const listed = z.object({
  data: z.object({
    workflow_runs: z.array(
      z.object({
        id: z.number(),
        name: z.nullish(z.string()),
        html_url: z.optional(z.string()),
        event: z.nullish(z.string()),
      }),
    ),
  }),
});

/** Whether a run was started by a review or a comment. GitHub holds those of Copilot's review, on any PR. */
export const followsReview = (event?: string | null): boolean => /review|comment/.test(event ?? "");

/** The runs that await approval. They are not among the commit's checks. */
export async function loadWaitingRuns(github: GitHub, head: string): Promise<WaitingRun[]> {
  const { data } = await github.rest(listed, (octokit, repository) =>
    octokit.actions.listWorkflowRunsForRepo({
      ...repository,
      status: "action_required",
      head_sha: head,
      per_page: PAGE_SIZE,
    }),
  );
  return data.workflow_runs.map(({ id, name, html_url, event }) => ({
    id,
    name: name ?? `run ${id}`,
    url: html_url,
    followsReview: followsReview(event),
  }));
}

const run = z.object({ data: z.object({ status: z.nullish(z.string()), run_attempt: z.optional(z.number()) }) });

export async function loadRun(github: GitHub, id: number): Promise<{ isDone: boolean; attempt: number }> {
  const { data } = await github.rest(run, (octokit, repository) =>
    octokit.actions.getWorkflowRun({ ...repository, run_id: id }),
  );
  return { isDone: data.status === "completed", attempt: data.run_attempt ?? 1 };
}

export function rerunFailedJobs(github: GitHub, id: number): Promise<void> {
  return github.write((octokit, repository) => octokit.actions.reRunWorkflowFailedJobs({ ...repository, run_id: id }));
}

export function approveRun(github: GitHub, id: number): Promise<void> {
  return github.write((octokit, repository) => octokit.actions.approveWorkflowRun({ ...repository, run_id: id }));
}
