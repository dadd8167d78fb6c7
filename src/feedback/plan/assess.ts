import * as z from "zod/mini";
import { withCopy } from "../../agent/copy.ts";
import { judge, judgeClusters } from "../../agent/judge.ts";
import type { Agent } from "../../agent/resolve.ts";
import { groupBy } from "../../base/group-by.ts";
import type { Progress } from "../../base/progress.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { CATEGORIES } from "../collect/categories.ts";
import { clustered } from "../collect/clusters.ts";
import { type FeedbackItem, isAboutFile, placeOf } from "../collect/item.ts";
import { type Decision, decisionOn, type Plan } from "../round/decision.ts";
import { agentText, briefOf, changeOf } from "./brief.ts";
import { findEvidence } from "./evidence.ts";

const CODE_CONTEXT = 40;
const SURE_ENOUGH = 4;

const rubric = {
  instructions: `Each item is feedback on a pull request, with the hunk that the reviewer saw and the code there as it is now.
Check it against the repository, callers and tests included, and decide:
- fix: the point is valid and still stands. Say how in proposed_fix.
- addressed: the code already does what is asked.
- decline: the point is wrong, or the change would do harm.
- escalate: it takes a person's decision, or what you were given does not settle it.
Give your grounds in evidence. For addressed and decline, copy into code_quote the code that proves it, from any
file, and name that file in code_path. Write in reply what the author would tell the reviewer.
Hints come from git and prove nothing by themselves.`,
  fields: {
    category: z.enum(CATEGORIES),
    decision: z.enum(["fix", "addressed", "decline", "escalate"]),
    evidence: z.string(),
    code_quote: z.optional(z.string()),
    code_path: z.optional(z.string()),
    proposed_fix: z.optional(z.string()),
    reply: z.optional(z.string()),
  },
};

async function codeAround(
  { contents, snapshot }: GitHubSource,
  { path, line = 1 }: FeedbackItem,
): Promise<string | undefined> {
  const lines = path ? (await contents.read({ commit: snapshot.pr.head, path })).lines : undefined;
  const from = Math.max(0, line - 1 - CODE_CONTEXT);
  return lines
    ?.slice(from, line + CODE_CONTEXT)
    .map((text, at) => `${from + at + 1}: ${text.slice(0, 500)}`)
    .join("\n");
}

/** What an agent's judgement adds to an item. */
type Assessment = Pick<FeedbackItem, "category" | "proposal" | "agentReply" | "agentFailure" | "evidence">;

/**
 * The agent's decision on each item. If it is unsure, gives no answer or quotes code that is not there, a person
 * decides.
 */
export async function assess(source: GitHubSource, agent: Agent, items: FeedbackItem[], progress: Progress) {
  const { signal, onProgress } = progress;
  const plan: Plan = new Map();
  const assessments = new Map<string, Partial<Assessment>>();
  if (items.length === 0) return { plan, assessments };
  const shown = await Promise.all(
    items.map(async (item) => ({ ...briefOf(source, item), code: await codeAround(source, item) })),
  );
  const change = await changeOf(source);
  const report = ({ done, total }: { done: number; total: number }) =>
    onProgress?.(`Judging feedback: ${done} of ${total}`);
  const { verdicts, unanswered } = await withCopy(change, signal, (copy) =>
    judge(agent, { rubric, items: shown, copy, signal, onProgress: report }),
  );
  for (const { item_id, reason } of unanswered) {
    plan.set(item_id, { section: "escalate", note: agentText(reason) });
    assessments.set(item_id, { agentFailure: agentText(reason) });
  }
  for (const { item_id, decision, ambiguous, category, code_quote: quote, code_path: path, ...said } of verdicts) {
    const item = items.find(({ id }) => id === item_id);
    const closes = decision === "addressed" || decision === "decline";
    const [grounds, reply, proposal] = [said.evidence, said.reply, said.proposed_fix].map(agentText);
    const proof =
      closes && item && grounds && quote ? await findEvidence(source, change, item, { quote, path }) : undefined;
    const doubt = ambiguous ? "is not sure" : closes && !proof ? "quoted no code that bears it out" : undefined;
    const note = proof ? `${grounds} (${placeOf(proof)})` : grounds;
    const decided: Decision = doubt
      ? { section: "escalate", note: `The agent leans to "${decision}" but ${doubt}. ${note ?? ""}`.trim() }
      : { section: decision, reply: closes ? (reply ?? grounds) : undefined, note };
    plan.set(item_id, { ...decided, fix: proposal });
    const evidence = proof && !doubt ? { path: proof.path, code: proof.code } : undefined;
    const agentReply = decided.reply ? { text: decided.reply, isForFix: false } : undefined;
    assessments.set(item_id, { category, proposal, agentReply, evidence, agentFailure: undefined });
  }
  return { plan, assessments };
}

/** Clusters by the categories as judged, then lets the agent attach the items that are left alone. */
export async function recluster(
  source: GitHubSource,
  agent: Agent,
  given: FeedbackItem[],
  plan: Plan,
  { signal }: Progress,
) {
  const items = clustered(given, source.snapshot);
  const groups = groupBy(
    items.filter((item) => decisionOn(plan, item).section === "fix"),
    ({ cluster }) => cluster ?? "",
  );
  const clusters = [...groups].flatMap(([id, members]) =>
    id ? { id, items: members.map((item) => `${placeOf(item)} ${item.title}`) } : [],
  );
  const unclustered = (groups.get("") ?? []).filter(isAboutFile).map((item) => briefOf(source, item));
  const { verdicts } = await judgeClusters(agent, { items: unclustered, clusters, signal });
  const sure = verdicts.filter((one) => one.should_cluster && !one.ambiguous && one.confidence >= SURE_ENOUGH);
  const joins = new Map(sure.map(({ item_id, best_cluster_id }) => [item_id, best_cluster_id]));
  return items.map((item) => ({ ...item, cluster: joins.get(item.id) ?? item.cluster }));
}
