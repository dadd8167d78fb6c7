// The requests that merge a PR, now or later. GitHub refuses each if the head is no longer `pr.head`.
import * as z from "zod/mini";
import type { MergeMethod } from "../review/model/merging.ts";
import type { PullRequest } from "../review/model/pull-request.ts";
import type { GitHub } from "./client.ts";
import { commitId } from "./comments.ts";
import { queryPull } from "./merge-state.ts";
import { change } from "./mutations.ts";

export interface MergeMessage {
  headline: string;
  body: string;
}

function mergeInput(pr: PullRequest, mergeMethod?: MergeMethod, message?: MergeMessage): object {
  const text = message && { commitHeadline: message.headline, commitBody: message.body };
  return { pullRequestId: pr.id, expectedHeadOid: pr.head, mergeMethod, ...text };
}

export function merge(github: GitHub, pr: PullRequest, method?: MergeMethod, message?: MergeMessage): Promise<void> {
  return change(github, "mergePullRequest", mergeInput(pr, method, message));
}

export function enableAutoMerge(
  github: GitHub,
  pr: PullRequest,
  method?: MergeMethod,
  message?: MergeMessage,
): Promise<void> {
  return change(github, "enablePullRequestAutoMerge", mergeInput(pr, method, message));
}

export function disableAutoMerge(github: GitHub, pr: PullRequest): Promise<void> {
  return change(github, "disablePullRequestAutoMerge", { pullRequestId: pr.id });
}

export function enqueue(github: GitHub, pr: PullRequest): Promise<void> {
  return change(github, "enqueuePullRequest", { pullRequestId: pr.id, expectedHeadOid: pr.head });
}

export function dequeue(github: GitHub, pr: PullRequest): Promise<void> {
  return change(github, "dequeuePullRequest", { id: pr.id });
}

/** `byOther` is the person who merged it, unless that is the viewer. */
export async function loadEnding(github: GitHub, id: string): Promise<{ state: string; byOther?: string }> {
  const merger = z.object({ login: z.string(), isViewer: z.optional(z.boolean()) });
  const node = z.object({ state: z.string(), mergedBy: z.nullish(merger) });
  const { state, mergedBy } = await queryPull(
    github,
    "Ending",
    id,
    "state mergedBy { login ... on User { isViewer } }",
    node,
  );
  return { state, byOther: mergedBy?.isViewer === false ? mergedBy.login : undefined };
}

/** The message that GitHub would give the squashed commit. */
export function loadSquashMessage(github: GitHub, id: string): Promise<MergeMessage> {
  const fields = "headline: viewerMergeHeadlineText(mergeType: SQUASH) body: viewerMergeBodyText(mergeType: SQUASH)";
  return queryPull(github, "SquashMessage", id, fields, z.object({ headline: z.string(), body: z.string() }));
}

const mergeRequest = z.object({
  data: z.object({
    status: z.string(),
    details: z.nullish(z.object({ uuid: z.optional(z.string()), message: z.optional(z.string()) })),
  }),
});

/** Its status is `pending`, `merged`, `enqueued` or `failed`. The rules are checked only after it was accepted. */
export type MergeRequest = z.infer<typeof mergeRequest>["data"];

/** The only way to merge one of GitHub's stacks. Without a method, it goes to the merge queue. */
export async function requestStackMerge(
  github: GitHub,
  pr: PullRequest,
  { method, message, bypass }: { method?: MergeMethod; message?: MergeMessage; bypass?: boolean },
): Promise<MergeRequest> {
  const { data } = await github.rest(
    mergeRequest,
    (octokit, repository) =>
      octokit.request("PUT /repos/{owner}/{repo}/pulls/{number}/merge-async", {
        ...{ ...repository, number: pr.number, sha: pr.head, bypass_rules: bypass },
        merge_action: method ? "direct_merge" : "merge_queue",
        ...{ merge_method: method?.toLowerCase(), commit_title: message?.headline, commit_message: message?.body },
      }),
    { isWrite: true },
  );
  return data;
}

export async function loadMergeRequest(github: GitHub, { number }: PullRequest, uuid: string): Promise<MergeRequest> {
  const { data } = await github.rest(mergeRequest, (octokit, repository) =>
    octokit.request("GET /repos/{owner}/{repo}/pulls/{number}/merge-async/{uuid}", { ...repository, number, uuid }),
  );
  return data;
}

/** Where the PR's branch is now, unless it is gone, and the name of the repository's default branch. */
export async function loadHeadBranch(github: GitHub, id: string): Promise<{ tip?: string; trunk?: string }> {
  const node = z.object({
    headRef: z.nullable(z.object({ target: commitId })),
    repository: z.object({ defaultBranchRef: z.nullable(z.object({ name: z.string() })) }),
  });
  const fields = "headRef { target { oid } } repository { defaultBranchRef { name } }";
  const { headRef, repository } = await queryPull(github, "HeadBranch", id, fields, node);
  return { tip: headRef?.target?.oid, trunk: repository.defaultBranchRef?.name };
}

/** GitHub closes every PR that is still based on the branch. */
export function deleteBranch(github: GitHub, branch: string): Promise<void> {
  return github.write((octokit, repository) => octokit.git.deleteRef({ ...repository, ref: `heads/${branch}` }));
}
