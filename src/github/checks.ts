import * as z from "zod/mini";
import { lineRange } from "../review/anchor.ts";
import type { Annotation, Check } from "../review/pull-request.ts";
import type { GitHub } from "./client.ts";
import { PAGE_INFO, type Page, pageOf, pageToEnd, WINDOW, WINDOW_VARIABLES, type Window } from "./paging.ts";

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

/** A check run, or a commit status under the same names. */
const context = z.object({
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
      workflowRun: z.nullish(z.object({ event: text, workflow: z.nullish(z.object({ name: z.string() })) })),
    }),
  ),
  annotations: z.optional(annotations),
});
type Context = z.infer<typeof context>;

const CHECKS = `query Checks($owner: String!, $name: String!, $head: GitObjectID!, ${WINDOW_VARIABLES}) {
  repository(owner: $owner, name: $name) { object(oid: $head) { ... on Commit { statusCheckRollup { contexts(${WINDOW}) { ${PAGE_INFO} nodes {
    ... on StatusContext { id name: context state createdAt targetUrl description }
    ... on CheckRun { id name conclusion startedAt detailsUrl title summary databaseId
      checkSuite { workflowRun { event workflow { name } } } annotations(first: 50) { ${ANNOTATIONS} } } } } } } } } }`;
const checksReply = z.object({
  repository: z.object({
    object: z.nullish(z.object({ statusCheckRollup: z.nullish(z.object({ contexts: pageOf(context) })) })),
  }),
});

/** The newest run of each check, failures first. */
export async function loadChecks(github: GitHub, head: string): Promise<Check[]> {
  const none: Page<Context> = { totalCount: 0, pageInfo: { hasNextPage: false }, nodes: [] };
  const contexts = await pageToEnd(
    async (window) =>
      (await github.query(CHECKS, { head, ...window }, checksReply)).repository.object?.statusCheckRollup?.contexts ??
      none,
  );
  // A queued rerun has not started yet, and is the newest of all.
  const startOf = (one: Context): string => one.startedAt ?? one.createdAt ?? "9999";
  const newest = new Map(
    contexts
      .toSorted((one, other) => startOf(one).localeCompare(startOf(other)))
      .map((one) => [JSON.stringify([one.name, one.checkSuite?.workflowRun]), one]),
  );
  const checks = await Promise.all([...newest.values()].map((one) => toCheck(github, head, one)));
  return checks.sort(
    (one, other) => ORDER.indexOf(one.outcome) - ORDER.indexOf(other.outcome) || one.name.localeCompare(other.name),
  );
}

async function toCheck(github: GitHub, commit: string, node: Context): Promise<Check> {
  const more = async (window: Window) => {
    const document = `query Annotations($id: ID!, ${WINDOW_VARIABLES}) { node(id: $id) { ... on CheckRun { annotations(${WINDOW}) { ${ANNOTATIONS} } } } }`;
    return (await github.query(document, { id: node.id, ...window }, z.object({ node: z.object({ annotations }) })))
      .node.annotations;
  };
  const run = node.checkSuite?.workflowRun;
  return {
    name: node.name,
    workflow: run?.workflow?.name,
    outcome: OUTCOMES[node.conclusion ?? node.state ?? ""] ?? "pending",
    url: node.detailsUrl ?? node.targetUrl ?? undefined,
    summary: [node.title, node.summary, node.description].filter(Boolean).join("\n") || undefined,
    jobId: (run && node.databaseId) ?? undefined,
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
  const { bytes, isCut } = await github.transfer(
    `${github.endpoints.rest}/repos/${owner}/${name}/actions/jobs/${jobId}/logs`,
  );
  return { text: bytes.toString("utf8", isCut ? bytes.indexOf(10) + 1 : 0), isCut };
}
