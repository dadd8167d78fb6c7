import * as z from "zod/mini";
import { Failure, isFailure } from "../base/failure.ts";
import { lineRange } from "../review/lines/anchor.ts";
import type { Annotation, Check } from "../review/model/pull-request.ts";
import type { GitHub } from "./client.ts";
import { isDenied, reportedErrors } from "./errors.ts";
import { PAGE_INFO, PAGE_SIZE, type Page, pageOf, pageToEnd, WINDOW, WINDOW_VARIABLES, type Window } from "./paging.ts";
import { type Permission, permissionsAt } from "./permissions.ts";

const OUTCOMES: Record<string, Check["outcome"]> = {
  SUCCESS: "passed",
  NEUTRAL: "skipped",
  SKIPPED: "skipped",
  STALE: "skipped",
  CANCELLED: "cancelled",
  ERROR: "failed",
  FAILURE: "failed",
  TIMED_OUT: "failed",
  ACTION_REQUIRED: "failed",
  STARTUP_FAILURE: "failed",
};
const ORDER: Check["outcome"][] = ["failed", "pending", "cancelled", "passed", "skipped"];

const ANNOTATIONS = `${PAGE_INFO} nodes { path message title annotationLevel location { start { line } end { line } } }`;
const text = z.nullish(z.string());
const point = z.object({ line: z.number() });
const annotations = pageOf(
  z.object({
    path: z.string(),
    message: z.string(),
    title: text,
    annotationLevel: z.nullish(z.enum(["FAILURE", "WARNING", "NOTICE"])),
    location: z.object({ start: point, end: point }),
  }),
);

/** A check run or a commit status. The query gives a status's fields the same names where it can. */
const context = z.object({
  __typename: z.string(),
  id: z.string(),
  name: z.string(),
  conclusion: text,
  state: text,
  startedAt: text,
  createdAt: text,
  detailsUrl: text,
  targetUrl: text,
  title: text,
  summary: text,
  description: text,
  databaseId: z.nullish(z.number()),
  checkSuite: z.nullish(
    z.object({
      workflowRun: z.nullish(
        z.object({
          databaseId: z.nullish(z.number()),
          event: text,
          workflow: z.nullish(z.object({ name: z.string() })),
        }),
      ),
    }),
  ),
  annotations: z.optional(annotations),
});
type CheckContext = z.infer<typeof context>;

const CHECKS = `query Checks($owner: String!, $name: String!, $head: GitObjectID!, ${WINDOW_VARIABLES}) {
  repository(owner: $owner, name: $name) { object(oid: $head) { ... on Commit { statusCheckRollup { contexts(${WINDOW}) { ${PAGE_INFO} nodes {
    __typename ... on StatusContext { id name: context state createdAt targetUrl description }
    ... on CheckRun { id name conclusion startedAt detailsUrl title summary databaseId
      checkSuite { workflowRun { databaseId event workflow { name } } } annotations(first: 50) { ${ANNOTATIONS} } } } } } } } } }`;
const checksReply = z.object({
  repository: z.object({
    object: z.nullish(z.object({ statusCheckRollup: z.nullish(z.object({ contexts: pageOf(context) })) })),
  }),
});

const combinedStatus = z.object({
  data: z.object({
    total_count: z.number(),
    statuses: z.array(
      z.object({ context: z.string(), state: z.string(), created_at: text, target_url: text, description: text }),
    ),
  }),
});

/** Loads commit statuses over REST. GraphQL needs the commit and its rollup, and a token may be denied either. */
async function loadStatuses(github: GitHub, ref: string, page = 1): Promise<CheckContext[]> {
  const { data } = await github.rest(combinedStatus, (octokit, repository) =>
    octokit.repos.getCombinedStatusForRef({ ...repository, ref, per_page: PAGE_SIZE, page }),
  );
  const statuses = data.statuses.map(({ context: name, state, created_at, target_url, description }) => ({
    ...{ __typename: "StatusContext", id: name, name, description },
    ...{ state: state.toUpperCase(), createdAt: created_at, targetUrl: target_url },
  }));
  return page * PAGE_SIZE < data.total_count ? [...statuses, ...(await loadStatuses(github, ref, page + 1))] : statuses;
}

async function loadContexts(github: GitHub, head: string): Promise<{ contexts: CheckContext[]; isRollup: boolean }> {
  const none: Page<CheckContext> = { totalCount: 0, pageInfo: { hasNextPage: false }, nodes: [] };
  try {
    const contexts = await pageToEnd(
      async (window) =>
        (await github.query(CHECKS, { head, ...window }, checksReply)).repository.object?.statusCheckRollup?.contexts ??
        none,
    );
    return { contexts, isRollup: true };
  } catch (error) {
    if (!isDenied(error)) throw error;
    const statuses = await loadStatuses(github, head).catch(() => Promise.reject(error));
    for (const { path = [] } of reportedErrors(error)) for (const one of permissionsAt(path)) github.denied.add(one);
    github.denied.delete("Commit statuses: read");
    return { contexts: statuses, isRollup: false };
  }
}

type Run = Pick<CheckContext, "name" | "conclusion" | "state" | "startedAt" | "createdAt" | "checkSuite">;

/** The least that `newestRuns` and `outcomeOf` need of a rollup's contexts. */
export const RUN_FIELDS = `... on StatusContext { name: context state createdAt }
  ... on CheckRun { name conclusion startedAt checkSuite { workflowRun { event workflow { name } } } }`;
export const runNode = z.omit(context, { __typename: true, id: true });

/** A rollup lists every run of a check, and only the last counts. */
export function newestRuns<T extends Run>(runs: T[]): T[] {
  // A queued rerun has not started yet, and is the newest of all.
  const startOf = (one: Run): string => one.startedAt ?? one.createdAt ?? "9999";
  const keyOf = ({ name, checkSuite }: Run): string =>
    JSON.stringify([name, checkSuite?.workflowRun?.event, checkSuite?.workflowRun?.workflow]);
  const oldestFirst = runs.toSorted((one, other) => startOf(one).localeCompare(startOf(other)));
  return [...new Map(oldestFirst.map((one) => [keyOf(one), one])).values()];
}

export const outcomeOf = ({ conclusion, state }: Run): Check["outcome"] =>
  OUTCOMES[conclusion ?? state ?? ""] ?? "pending";

export interface CheckList {
  /** The newest run of each check that the token may read, failures first. */
  checks: Check[];
  /** The permissions without which some checks are hidden. Unless this is empty, the list shows no pass. */
  lacking: Permission[];
}

export async function loadChecks(github: GitHub, head: string): Promise<Check[]> {
  return (await loadCheckList(github, head)).checks;
}

export async function loadCheckList(github: GitHub, head: string): Promise<CheckList> {
  const { contexts, isRollup } = await loadContexts(github, head);
  // A denied node could be a check run or a status. If one of a kind was returned, that kind's permission is present.
  for (const { __typename } of contexts)
    github.denied.delete(__typename === "CheckRun" ? "Checks: read" : "Commit statuses: read");
  const needed: Permission[] = [
    "Checks: read",
    "Commit statuses: read",
    ...(isRollup ? [] : (["Contents: read"] as const)),
  ];
  const lacking = needed.filter((one) => github.denied.has(one));
  const checks = await Promise.all(newestRuns(contexts).map((one) => toCheck(github, head, one)));
  checks.sort(
    (one, other) => ORDER.indexOf(one.outcome) - ORDER.indexOf(other.outcome) || one.name.localeCompare(other.name),
  );
  return { checks, lacking };
}

async function toCheck(github: GitHub, commit: string, node: CheckContext): Promise<Check> {
  const more = async (window: Window) => {
    const document = `query Annotations($id: ID!, ${WINDOW_VARIABLES}) { node(id: $id) { ... on CheckRun { annotations(${WINDOW}) { ${ANNOTATIONS} } } } }`;
    return (await github.query(document, { id: node.id, ...window }, z.object({ node: z.object({ annotations }) })))
      .node.annotations;
  };
  const run = node.checkSuite?.workflowRun;
  return {
    name: node.name,
    workflow: run?.workflow?.name,
    outcome: outcomeOf(node),
    url: node.detailsUrl ?? node.targetUrl ?? undefined,
    summary: [node.title, node.summary, node.description].filter(Boolean).join("\n") || undefined,
    jobId: (run && node.databaseId) ?? undefined,
    runId: run?.databaseId ?? undefined,
    annotations: (node.annotations ? await pageToEnd(more, node.annotations) : []).map(
      ({ path, message, title, annotationLevel, location: { start, end } }): Annotation => ({
        anchor: { commit, path, side: "RIGHT", range: lineRange(Math.max(1, start.line), Math.max(1, end.line)) },
        level: annotationLevel ?? "NOTICE",
        message: title ? `${title}: ${message}` : message,
      }),
    ),
  };
}

/** An Actions job's log; past the size limit, its tail. */
export async function loadJobLog(github: GitHub, jobId: number): Promise<{ text: string; isCut: boolean }> {
  const { owner, name } = github.repository;
  const { bytes, isCut } = await github
    .transfer(`${github.endpoints.rest}/repos/${owner}/${name}/actions/jobs/${jobId}/logs`)
    .catch((cause: unknown) => {
      // The store of logs answers in XML.
      if (!isFailure(cause, "not-found")) throw cause;
      throw new Failure("not-found", "GitHub has no log of this job: it has not ended, or the log has expired.", {
        cause,
      });
    });
  return { text: bytes.toString("utf8", isCut ? bytes.indexOf(10) + 1 : 0), isCut };
}
