// GitHub's record of a PR's earlier heads. Each part has its own request, since a server or a token may lack any.
import * as z from "zod/mini";
import { isFailure } from "../base/failure.ts";
import type { PullRequest } from "../review/model/pull-request.ts";
import type { PushRecord, Sighting } from "../review/model/pushes.ts";
import type { GitHub } from "./client.ts";
import { commitId } from "./comments.ts";
import { reportedErrors } from "./errors.ts";
import { nodesOf, PAGE_INFO, PAGE_SIZE, pageOf, pageToEnd, WINDOW, WINDOW_VARIABLES } from "./paging.ts";

const MAX_ACTIVITY_PAGES = 100;
const isCommit = (id: string): boolean => /[^0]/.test(id);

const activityPage = z.object({
  headers: z.object({ link: z.optional(z.string()) }),
  data: z.array(z.object({ before: z.string(), after: z.string(), timestamp: z.string(), activity_type: z.string() })),
});

/** Every push to the PR's branch, from the one that it was opened with. The timeline has only force-pushes. */
export async function loadBranchPushes(github: GitHub, pr: PullRequest): Promise<Sighting[]> {
  if (pr.isCrossRepository && !pr.fork) return [];
  const openedAt = Date.parse(pr.createdAt);
  const rows: z.infer<typeof activityPage>["data"] = [];
  const isFromBefore = ({ timestamp }: { timestamp: string }): boolean => Date.parse(timestamp) <= openedAt;
  let after: string | undefined;
  for (let page = 0; page < MAX_ACTIVITY_PAGES; page++) {
    const { data, headers } = await github.rest(activityPage, (octokit, repository) =>
      octokit.repos.listActivities({
        ...(pr.fork ? { owner: pr.fork.owner, repo: pr.fork.name } : repository),
        ref: `refs/heads/${pr.headRef}`,
        per_page: PAGE_SIZE,
        after,
      }),
    );
    rows.push(...data.filter((row) => isCommit(row.after)));
    after = nextCursor(headers.link);
    if (!after || rows.some(isFromBefore)) break;
  }
  // The record is of a branch name, which may have been used before the PR was opened and after it was closed.
  const first = rows.findIndex(isFromBefore);
  const own = rows.slice(0, first < 0 ? undefined : first + 1).reverse();
  const pushes: Sighting[] = own.map(({ after: head, timestamp, activity_type }) => ({
    head,
    at: Date.parse(timestamp),
    isExact: true,
    isForced: activity_type === "force_push",
  }));
  const [oldest] = own;
  if (first < 0 && oldest && isCommit(oldest.before))
    pushes.unshift({ head: oldest.before, at: Date.parse(oldest.timestamp) });
  return pr.state === "OPEN" ? pushes : pushes.slice(0, pushes.findLastIndex(({ head }) => head === pr.head) + 1);
}

/** Only the cursor is taken from the link, so that the token goes nowhere else. */
function nextCursor(link = ""): string | undefined {
  const next = link.split(",").find((part) => part.includes('rel="next"'));
  const url = next?.slice(next.indexOf("<") + 1, next.indexOf(">")) ?? "";
  return (URL.canParse(url) && new URL(url).searchParams.get("after")) || undefined;
}

const event = z.object({
  __typename: z.string(),
  createdAt: z.string(),
  beforeCommit: commitId,
  afterCommit: commitId,
  formerBase: z.nullish(z.string()),
});
const timelineReply = z.object({ node: z.object({ timelineItems: pageOf(event) }) });

/** The force-pushes and changes of base in the PR's timeline. A commit that GitHub has collected is left out. */
export async function loadRewrites(github: GitHub, id: string): Promise<Omit<PushRecord, "pushes">> {
  const document = `query Rewrites($id: ID!, ${WINDOW_VARIABLES}) { node(id: $id) { ... on PullRequest {
    timelineItems(${WINDOW}, itemTypes: [HEAD_REF_FORCE_PUSHED_EVENT, BASE_REF_FORCE_PUSHED_EVENT,
      BASE_REF_CHANGED_EVENT, AUTOMATIC_BASE_CHANGE_SUCCEEDED_EVENT]) { ${PAGE_INFO} nodes { __typename
      ... on HeadRefForcePushedEvent { createdAt beforeCommit { oid } afterCommit { oid } }
      ... on BaseRefForcePushedEvent { createdAt beforeCommit { oid } }
      ... on BaseRefChangedEvent { createdAt formerBase: previousRefName }
      ... on AutomaticBaseChangeSucceededEvent { createdAt formerBase: oldBase } } } } } }`;
  const events = await pageToEnd(
    async (window) => (await github.query(document, { id, ...window }, timelineReply)).node.timelineItems,
  );
  const record: Omit<PushRecord, "pushes"> = { forcePushes: [], formerBases: [] };
  for (const { __typename, createdAt, beforeCommit, afterCommit, formerBase } of events) {
    const at = Date.parse(createdAt);
    if (__typename === "HeadRefForcePushedEvent") {
      if (beforeCommit) record.forcePushes.push({ head: beforeCommit.oid, at });
      if (afterCommit) record.forcePushes.push({ head: afterCommit.oid, at, isExact: true, isForced: true });
      continue;
    }
    const tip = formerBase ? await lastTipOf(github, formerBase) : beforeCommit?.oid;
    if (tip) record.formerBases.push({ tip, until: at });
  }
  return record;
}

const tipReply = z.object({
  repository: z.object({
    ref: z.nullish(z.object({ target: commitId })),
    pullRequests: nodesOf(z.object({ headRefOid: z.string(), isCrossRepository: z.boolean() })),
  }),
});

/** A branch that was merged and deleted, as the lower PR of a stack is, still has its tip in its own PR. */
async function lastTipOf(github: GitHub, branch: string): Promise<string | undefined> {
  const document = `query FormerBase($owner: String!, $name: String!, $branch: String!, $ref: String!) {
    repository(owner: $owner, name: $name) { ref(qualifiedName: $ref) { target { oid } }
      pullRequests(headRefName: $branch, last: 10) { nodes { headRefOid isCrossRepository } } } }`;
  const { ref, pullRequests } = (await github.query(document, { branch, ref: `refs/heads/${branch}` }, tipReply))
    .repository;
  return ref?.target?.oid ?? pullRequests.findLast(({ isCrossRepository }) => !isCrossRepository)?.headRefOid;
}

const closedReply = z.object({
  nodes: z.array(z.nullable(z.object({ id: z.optional(z.string()), closedAt: z.nullish(z.string()) }))),
});

/** When each of these PRs was closed or merged, in ms, by id. It is Infinity for an open one; one that cannot be found is left out. */
export async function loadClosingTimes(github: GitHub, ids: string[]): Promise<Map<string, number>> {
  const document = "query ClosingTimes($ids: [ID!]!) { nodes(ids: $ids) { ... on PullRequest { id closedAt } } }";
  const ask = async (some: string[]) => (await github.query(document, { ids: some }, closedReply)).nodes;
  const times = new Map<string, number>();
  for (let at = 0; at < ids.length; at += PAGE_SIZE) {
    const page = ids.slice(at, at + PAGE_SIZE);
    const nodes = await ask(page).catch((error: unknown) => {
      if (!isFailure(error, "not-found")) throw error;
      const unknown = reportedErrors(error).map(({ path }) => path?.[1]);
      return ask(page.filter((_, index) => !unknown.includes(index)));
    });
    for (const node of nodes) if (node?.id) times.set(node.id, node.closedAt ? Date.parse(node.closedAt) : Infinity);
  }
  return times;
}
