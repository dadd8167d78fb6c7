import { randomUUID } from "node:crypto";
import type { Agent } from "../agent/resolve.ts";
import type { GitHubSource } from "../session/github-source.ts";
import { readIfPresent, writePrivate } from "../store/files.ts";
import { assess, regrouped } from "./assess.ts";
import { type Decision, decisionOn, type Plan } from "./decision.ts";
import type { Item } from "./item.ts";
import { resumeLanding } from "./landing.ts";
import { alone, type Progress, Round, type RoundState } from "./round.ts";
import { stampsOf } from "./staleness.ts";
import { uncommitted } from "./trees.ts";
import { listFeedback } from "./triage.ts";

interface PlanOptions extends Progress {
  agent?: Agent;
  /** Forgets the decisions of the plan that is there. Its text is kept beside the new one. */
  fresh?: boolean;
  dryRun?: boolean;
}

const BY_STATUS = { new: "fix", answered: "leave", "awaiting-decision": "escalate" } as const;

/** Writes the plan, or brings the one that is there up to date. Nothing is posted. */
export function planFeedback(source: GitHubSource, options: PlanOptions = {}): Promise<{ round: Round; plan: Plan }> {
  const { agent, fresh, dryRun } = options;
  return alone(source, async () => {
    let items = await listFeedback(source);
    const stamps = stampsOf(source.snapshot, items);
    const previous = Round.find(source);
    if (previous && !fresh && !dryRun) await resumeLanding(previous);
    const earlier: Plan = previous && !fresh ? await previous.readPlan() : new Map();
    const plan: Plan = new Map();
    const unchanged = new Map(
      previous?.state.items.flatMap((old) => (previous.state.stamps[old.id] === stamps[old.id] ? [[old.id, old]] : [])),
    );
    for (const item of items) {
      const [decision, old] = [earlier.get(item.id), unchanged.get(item.id)];
      // A check that still fails after its fix was pushed is not fixed.
      if (!decision || (item.kind === "check" && previous?.state.pushed[item.id]))
        plan.set(item.id, firstDecision(item));
      else plan.set(item.id, old ? decision : reopened(item, decision));
    }
    // The category may be an agent's, and a fix is told by the lines as they first were.
    items = items.map((item) => {
      const old = earlier.has(item.id) ? unchanged.get(item.id) : undefined;
      return old ? { ...item, category: old.category, cluster: old.cluster, anchor: old.anchor } : item;
    });

    if (agent) {
      const isUndecided = (item: Item): boolean =>
        JSON.stringify(plan.get(item.id)) === JSON.stringify(firstDecision(item));
      const open = items.filter((item) => item.status === "new" && isUndecided(item));
      const judged = await assess(source, agent, open, options);
      for (const [id, decision] of judged.plan) plan.set(id, decision);
      items = items.map((item) => ({ ...item, category: judged.categories.get(item.id) ?? item.category }));
      const toFix = new Set(items.filter((item) => decisionOn(plan, item).section === "fix").map(({ id }) => id));
      if (open.length > 0) items = await regrouped(source, agent, items, toFix, options);
      // The file may have been edited while the agent thought.
      for (const [id, now] of previous && !fresh ? await previous.readPlan() : []) {
        if (plan.has(id) && JSON.stringify(now) !== JSON.stringify(earlier.get(id))) plan.set(id, now);
      }
    }

    const goesOn = items.some(({ id }) => earlier.get(id)?.section === "fix" && !previous?.state.pushed[id]);
    const start = await startOf(source, goesOn ? previous?.state : undefined);
    const heads = [source.snapshot.pr.head];
    const round = new Round(source, {
      ...start,
      id: randomUUID(),
      heads,
      items,
      stamps,
      pushed: {},
      finishing: undefined,
    });
    if (dryRun) return { round, plan };
    const replaced = readIfPresent(round.planFile);
    if (replaced && (fresh || !previous)) writePrivate(`${round.planFile}.old`, replaced);
    round.save();
    round.writePlan(plan);
    return { round, plan };
  });
}

function firstDecision({ status, suggestion }: Item): Decision {
  const section = BY_STATUS[status];
  return section === "fix" && suggestion ? { section, fix: "Apply the suggestion." } : { section };
}

/** After more was said, the old decision is shown and not acted on. */
function reopened(item: Item, old: Decision): Decision {
  if (item.status !== "new" && !old.reply) return firstDecision(item);
  const note = ["More was said here since the last plan.", old.reply && `The reply was: ${old.reply}`];
  const section = item.status === "answered" ? "leave" : "escalate";
  return { section, fix: old.fix, files: old.files, note: note.filter(Boolean).join("\n") };
}

/** Unless fixes are under way, whatever is uncommitted now is the user's own. */
async function startOf({ workspace: { repository }, snapshot }: GitHubSource, previous?: RoundState) {
  if (previous) return previous;
  const changes = repository ? await uncommitted(repository) : [];
  return {
    base: snapshot.pr.head,
    own: Object.fromEntries(changes.map(({ path, to }) => [path, to])),
    asked: [],
    repairs: [],
  };
}
