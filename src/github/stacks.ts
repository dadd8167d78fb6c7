import * as z from "zod/mini";
import { isFailure } from "../base/failure.ts";
import type { Stack, StackEntry } from "../review/model/stack.ts";
import type { GitHub } from "./client.ts";
import { queryPull } from "./merge-state.ts";
import { nodesOf, PAGE_INFO, pageOf, pageToEnd, WINDOW, WINDOW_VARIABLES } from "./paging.ts";

const ENTRY = `id number title state isDraft headRefOid headRefName baseRefName isCrossRepository
  reviewDecision mergeable mergeStateStatus statusCheckRollup { state }`;
const CHECKS: Record<string, StackEntry["checks"]> = {
  FAILURE: "failed",
  ERROR: "failed",
  PENDING: "running",
  EXPECTED: "running",
};

export type LinkedPull = StackEntry & { id: string; isCrossRepository: boolean };

const entry = z.pipe(
  z.object({
    id: z.string(),
    number: z.number(),
    title: z.string(),
    state: z.enum(["OPEN", "CLOSED", "MERGED"]),
    isDraft: z.boolean(),
    isCrossRepository: z.boolean(),
    headRefOid: z.string(),
    headRefName: z.string(),
    baseRefName: z.string(),
    reviewDecision: z.nullish(z.string()),
    mergeable: z.string(),
    mergeStateStatus: z.string(),
    statusCheckRollup: z.nullish(z.object({ state: z.string() })),
  }),
  z.transform(
    ({ id, number, title, state, isDraft, isCrossRepository, ...node }): LinkedPull => ({
      ...{ id, number, title, state, isDraft, isCrossRepository },
      ...{ head: node.headRefOid, headRef: node.headRefName, baseRef: node.baseRefName },
      decision: node.reviewDecision ?? undefined,
      checks: CHECKS[node.statusCheckRollup?.state ?? ""],
      hasConflict: node.mergeable === "CONFLICTING",
      isUndecided: state === "OPEN" && node.mergeable === "UNKNOWN",
      isBlocked: ["BLOCKED", "BEHIND"].includes(node.mergeStateStatus),
    }),
  ),
);

const stackNode = z.object({
  stack: z.nullish(
    z.object({
      baseRefName: z.string(),
      entries: nodesOf(z.object({ position: z.number(), pullRequest: z.nullable(entry) })),
    }),
  ),
});

/** The PR's stack, if it is in one of GitHub's own. A server that does not know the field has none. */
export async function loadNativeStack(github: GitHub, id: string): Promise<Stack | undefined> {
  const fields = `stack { baseRefName entries(first: 100) { nodes { position pullRequest { ${ENTRY} } } } }`;
  const { stack } = await queryPull(github, "Stack", id, fields, stackNode).catch((error: unknown) => {
    if (isFailure(error, "refused") && error.message.includes("'stack' doesn't exist")) return { stack: null };
    throw error;
  });
  if (!stack) return undefined;
  const pulls = stack.entries
    .sort((one, other) => one.position - other.position)
    .flatMap((one) => one.pullRequest ?? []);
  const entries = pulls.map((pull, at) => ({ ...pull, parent: pulls[at - 1]?.number }));
  return { isNative: true, base: stack.baseRefName, entries };
}

/** The open PRs that come from a branch of this repository, or that are based on it. */
export async function loadPullsOfBranch(github: GitHub, end: "head" | "base", branch: string): Promise<LinkedPull[]> {
  const document = `query PullsOfBranch($owner: String!, $name: String!, $branch: String!, ${WINDOW_VARIABLES}) {
    repository(owner: $owner, name: $name) {
      pullRequests(${end}RefName: $branch, states: OPEN, ${WINDOW}) { ${PAGE_INFO} nodes { ${ENTRY} } } } }`;
  const reply = z.object({ repository: z.object({ pullRequests: pageOf(entry) }) });
  const pulls = await pageToEnd(
    async (window) => (await github.query(document, { branch, ...window }, reply)).repository.pullRequests,
  );
  // A fork's branch may have the same name as one of ours.
  return pulls.filter(({ isCrossRepository }) => end === "base" || !isCrossRepository);
}

export async function loadStackEntry(github: GitHub, number: number): Promise<{ pull: LinkedPull; trunk?: string }> {
  const document = `query StackEntry($owner: String!, $name: String!, $number: Int!) {
    repository(owner: $owner, name: $name) { defaultBranchRef { name } pullRequest(number: $number) { ${ENTRY} } } }`;
  const defaultBranchRef = z.nullish(z.object({ name: z.string() }));
  const reply = z.object({ repository: z.object({ defaultBranchRef, pullRequest: entry }) });
  const { repository } = await github.query(document, { number }, reply);
  return { pull: repository.pullRequest, trunk: repository.defaultBranchRef?.name };
}
