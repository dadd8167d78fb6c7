// The checks and the merge state of inbox rows. These fields are slow, so each is asked only where it decides a row.
import * as z from "zod/mini";
import type { Failure } from "../base/failure.ts";
import type { InboxPull } from "../review/model/inbox.ts";
import type { Batches, BatchQuery } from "./batches.ts";
import { newestRuns, outcomeOf, RUN_FIELDS, runNode } from "./checks.ts";
import { isBeyondPlan } from "./errors.ts";
import { nodesOf } from "./paging.ts";
import { followsReview } from "./runs.ts";
import { untilDecided } from "./undecided.ts";

/** What a row's first request tells. */
export interface Row {
  id: string;
  isMine: boolean;
  isCrossRepository: boolean;
  /** Equal for the PRs that have one base branch, and so the same rules. */
  base: string;
  /** The rollup's own word, which knows nothing of checks that have not begun. */
  checks: InboxPull["checks"];
}

type RowStatus = Pick<InboxPull, "checks" | "merge" | "hasHeldRun">;
/** Gives the nodes that came, by id. `olderFields` are for a server that refuses the query. */
type Ask = <T>(query: BatchQuery<T> & { olderFields?: string }, rows: Row[]) => Promise<Map<string, T>>;

const text = z.nullish(z.string());

function ofHead<T>(
  name: string,
  fields: string,
  commit: z.ZodMiniType<T>,
): BatchQuery<{ commits: { commit?: T | null }[] }> {
  const node = z.object({ commits: nodesOf(z.object({ commit: z.nullish(commit) })) });
  return { name, fields: `commits(last: 1) { nodes { commit { ${fields} } } }`, node, size: 25 };
}

const SUITES = ofHead(
  "InboxSuites",
  "checkSuites(last: 30) { nodes { conclusion workflowRun { event } } }",
  z.object({ checkSuites: nodesOf(z.object({ conclusion: text, workflowRun: z.nullish(z.object({ event: text })) })) }),
);

const contexts = z.object({ totalCount: z.number(), nodes: z.nullish(z.array(z.nullable(runNode))) });
// Beside `contexts`, the rollup's `state` would count the failures that a rerun has replaced.
const CHECKS = ofHead(
  "InboxChecks",
  `statusCheckRollup { contexts(first: 100) { totalCount nodes { ${RUN_FIELDS} } } }`,
  z.object({ statusCheckRollup: z.nullish(z.object({ contexts: z.nullish(contexts) })) }),
);

const requiredChecks = z.object({ requiredStatusChecks: z.nullish(z.array(z.object({ context: z.string() }))) });
const RULES = {
  name: "InboxRules",
  fields: `baseRef { refUpdateRule { requiredStatusCheckContexts } rules(first: 30) { nodes { parameters {
    ... on RequiredStatusChecksParameters { requiredStatusChecks { context } } } } } }`,
  node: z.object({
    baseRef: z.nullish(
      z.object({
        refUpdateRule: z.nullish(z.object({ requiredStatusCheckContexts: z.nullish(z.array(text)) })),
        rules: nodesOf(z.object({ parameters: z.nullish(requiredChecks) })),
      }),
    ),
  }),
  size: 25,
};

const MERGE = {
  name: "InboxMerge",
  fields: "mergeable mergeStateStatus",
  olderFields: "mergeable",
  node: z.object({ mergeable: text, mergeStateStatus: text }),
  // `mergeStateStatus` has been measured at a fifth of a second for each PR.
  size: 10,
};
const MERGE_STATES: Record<string, InboxPull["merge"]> = {
  CLEAN: "clean",
  HAS_HOOKS: "clean",
  BEHIND: "behind",
  BLOCKED: "blocked",
  DIRTY: "conflict",
};

/** By id. A part that fails is left out, and `onFailure` hears of it. */
export async function loadRowStatuses(
  batches: Batches,
  rows: Row[],
  onFailure: (failure: Failure) => void,
): Promise<Map<string, RowStatus>> {
  const ask: Ask = async (query, some) => {
    const { nodes, missed, failure } = await batches.load(
      query,
      some.map(({ id }) => id),
    );
    if (failure && !isBeyondPlan(failure)) onFailure(failure);
    if (failure?.kind !== "refused" || !query.olderFields) return nodes;
    return new Map([...nodes, ...(await batches.load({ ...query, fields: query.olderFields }, missed)).nodes]);
  };
  const [checks, suites, merges] = await Promise.all([
    loadCheckStates(ask, rows),
    ask(
      SUITES,
      rows.filter((row) => (row.isMine || row.isCrossRepository) && row.checks !== "pending"),
    ),
    loadMergeStates(
      ask,
      rows.filter(({ isMine }) => isMine),
    ),
  ]);
  const statusOf = ({ id }: Row): RowStatus => {
    const held =
      suites.get(id)?.commits[0]?.commit?.checkSuites.filter((one) => one.conclusion === "ACTION_REQUIRED") ?? [];
    const isUntested = held.some(({ workflowRun }) => !followsReview(workflowRun?.event));
    const { mergeable, mergeStateStatus } = merges.get(id) ?? {};
    // A held run is enough for GitHub to call a PR unstable.
    const status =
      mergeStateStatus === "UNSTABLE" && (held.length > 0 || checks.get(id) === "passed") ? "CLEAN" : mergeStateStatus;
    return {
      checks: isUntested && checks.get(id) !== "failed" ? "pending" : checks.get(id),
      merge: mergeable === "CONFLICTING" ? "conflict" : MERGE_STATES[status ?? ""],
      hasHeldRun: held.length > 0,
    };
  };
  return new Map(rows.map((row) => [row.id, statusOf(row)]));
}

/** The rollup leaves out a required check that never reported, and is not trusted to say that one failed. */
async function loadCheckStates(ask: Ask, rows: Row[]): Promise<Map<string, InboxPull["checks"]>> {
  const oneForEachBase = new Map(rows.filter(({ checks }) => checks !== "pending").map((row) => [row.base, row]));
  const rules = await ask(RULES, [...oneForEachBase.values()]);
  const requiredOf = ({ base }: Row): string[] => {
    const { refUpdateRule, rules: rulesets = [] } = rules.get(oneForEachBase.get(base)?.id ?? "")?.baseRef ?? {};
    return [
      ...(refUpdateRule?.requiredStatusCheckContexts ?? []),
      ...rulesets.flatMap(({ parameters }) => parameters?.requiredStatusChecks?.map((one) => one.context)),
    ].flatMap((name) => name ?? []);
  };
  const isInDoubt = (row: Row): boolean =>
    row.checks === "failed" || (row.checks === "passed" && requiredOf(row).length > 0);
  const lists = await ask(CHECKS, rows.filter(isInDoubt));
  const stateOf = (row: Row): InboxPull["checks"] => {
    if (!row.checks) return requiredOf(row).length > 0 ? "pending" : undefined;
    const list = lists.get(row.id)?.commits[0]?.commit?.statusCheckRollup?.contexts;
    const runs = list?.nodes?.filter((run) => run !== null) ?? [];
    if (!list || runs.length < list.totalCount) return row.checks;
    const outcomes = newestRuns(runs).map(outcomeOf);
    if (outcomes.includes("failed") || outcomes.includes("cancelled")) return "failed";
    const isMissing = requiredOf(row).some((name) => !runs.some((run) => run.name === name));
    return isMissing || outcomes.includes("pending") ? "pending" : "passed";
  };
  return new Map(rows.map((row) => [row.id, stateOf(row)]));
}

async function loadMergeStates(ask: Ask, rows: Row[]): Promise<Map<string, z.infer<typeof MERGE.node>>> {
  const states = new Map<string, z.infer<typeof MERGE.node>>();
  let undecided = rows;
  const load = async (): Promise<Row[]> => {
    for (const [id, state] of await ask(MERGE, undecided)) states.set(id, state);
    undecided = undecided.filter(({ id }) => Object.values(states.get(id) ?? {}).includes("UNKNOWN"));
    return undecided;
  };
  await untilDecided(load, (left) => left.length > 0);
  return states;
}
