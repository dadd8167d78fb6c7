import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { Agent } from "../../agent/resolve.ts";
import type { Progress } from "../../base/progress.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { readIfPresent, writePrivate } from "../../store/files.ts";
import { type FoundCheckout, findCheckout } from "../checkout.ts";
import { type FeedbackItem, pointIds } from "../collect/item.ts";
import { listFeedback } from "../collect/triage.ts";
import { type Fixes, findFixes } from "../links/fixes.ts";
import { type Decision, decisionOn, type Plan, withoutAgentFix } from "../round/decision.ts";
import { withFeedbackLock } from "../round/journal.ts";
import { completeLocalWrites } from "../round/resume.ts";
import { REPAIR, Round, type RoundState } from "../round/round.ts";
import { driftOf, isHalfSent, type Planned, plannedIn, stampsOf } from "../round/staleness.ts";
import { uncommitted } from "../trees.ts";
import { assess, recluster } from "./assess.ts";

interface PlanOptions extends Progress {
  agent?: Agent;
  /** Forgets the decisions of the plan that is there. Its text is kept beside the new one. */
  fresh?: boolean;
  dryRun?: boolean;
  /** What is uncommitted may be fixes that were made first, and so is not taken for the user's other work. */
  isAfterFixing?: boolean;
}

const MORE_SAID = "More was said here since the last plan.";
const BY_STATUS = { new: "fix", answered: "leave", "awaiting-decision": "escalate" } as const;

/** Writes the plan, or brings the one that is there up to date. Nothing is posted. */
export function planFeedback(source: GitHubSource, options: PlanOptions = {}): Promise<{ round: Round; plan: Plan }> {
  const { agent, fresh, dryRun } = options;
  return withFeedbackLock(source, async (journal) => {
    const last = fresh ? Round.readable(source) : Round.find(source);
    const previous = fresh ? undefined : last;
    const listed = await listFeedback(source, Object.keys(previous?.state.links ?? {}));
    if (!dryRun) await completeLocalWrites(source, journal, previous);
    const earlier: Plan = previous?.readPlan() ?? new Map();
    const checkout = await findCheckout(source);
    const fixes = previous && (await findFixes(previous, earlier, checkout, "rewrites"));
    const standing = previous && fixes && !checkout.whyElsewhere ? forgetLostFixes(previous, earlier, fixes) : earlier;
    const progress = await progressSoFar(source, checkout, previous, fixes, options);
    const lookUp = previous && plannedIn(previous, standing);
    const plan: Plan = new Map();
    let items = listed.map((item) => {
      // A check that still fails after its fix was pushed is a new item.
      const planned = item.kind === "check" && previous?.isPushed(item) ? undefined : lookUp?.(item);
      plan.set(
        item.id,
        !planned ? firstDecision(item) : planned.isCurrent ? planned.decision : reopened(item, planned, fixes),
      );
      return planned ? carriedOver(item, planned, fixes) : item;
    });

    if (agent) {
      items = await judgeUndecided(source, agent, items, plan, options);
      // The file may have been edited while the agent thought.
      for (const [id, now] of previous?.readPlan() ?? []) {
        if (plan.has(id) && !isDeepStrictEqual(now, earlier.get(id))) plan.set(id, now);
      }
    }

    const { head } = source.snapshot.pr;
    const stamps = stampsOf(source.snapshot, listed);
    const round = new Round(source, {
      ...progress,
      id: randomUUID(),
      items,
      stamps,
      head,
      ...linksCarriedOver(last, fixes?.links ?? {}, items, plan),
      ownPush: undefined,
      isSending: false,
      pushed: {},
    });
    if (dryRun) return { round, plan };
    const replaced = readIfPresent(round.planFile);
    if (replaced && !previous) writePrivate(`${round.planFile}.old`, replaced);
    round.save();
    round.writePlan(plan);
    return { round, plan };
  });
}

/** Puts the agent's decisions in the plan, and returns the items with what it learnt about them. */
async function judgeUndecided(
  source: GitHubSource,
  agent: Agent,
  items: FeedbackItem[],
  plan: Plan,
  progress: Progress,
) {
  const open = items.filter(
    (item) =>
      item.status === "new" &&
      (isDeepStrictEqual(plan.get(item.id), firstDecision(item)) ||
        (item.agentFailure && isDeepStrictEqual(plan.get(item.id), { section: "escalate", note: item.agentFailure }))),
  );
  if (open.length === 0) return items;
  const judged = await assess(source, agent, open, progress);
  for (const [id, decision] of judged.plan) plan.set(id, decision);
  const assessed = items.map((item) => ({ ...item, ...judged.assessments.get(item.id) }));
  return recluster(source, agent, assessed, plan, progress);
}

/** The item as it is now, with what an agent may have added to it before. */
function carriedOver(item: FeedbackItem, { old, decision, isCurrent }: Planned, fixes?: Fixes): FeedbackItem {
  const { category, cluster, proposal, agentReply, agentFailure } = old;
  if (!isCurrent || old.thread_ids.length !== item.thread_ids.length) return { ...item, proposal, agentReply };
  const evidence = decision.section === "addressed" || decision.section === "decline" ? old.evidence : undefined;
  // A proposal stays new, though it has been pushed since.
  const isProposed = pointIds(old).some((id) => (fixes?.proposals.get(id)?.kind ?? "old") !== "old");
  const anchor = isProposed ? old.anchor : item.anchor;
  return { ...item, category, cluster, proposal, agentReply, agentFailure, evidence, anchor };
}

function firstDecision({ status, suggestion }: FeedbackItem): Decision {
  const section = BY_STATUS[status];
  return section === "fix" && suggestion ? { section, fix: "Apply the suggestion." } : { section };
}

/** The decision for an item with new comments. The old decision is shown in the note but not acted on. */
function reopened(item: FeedbackItem, { old: was, decision: old }: Planned, fixes: Fixes | undefined): Decision {
  const note = [
    item.status === "new" && !old.note?.includes(MORE_SAID) && MORE_SAID,
    old.note,
    old.reply && !item.body.includes(old.reply) && `The reply was: ${old.reply}`,
  ];
  const section = item.status === "answered" ? "leave" : "escalate";
  // The files of a fix that the reviewer has seen say nothing about the next one.
  const files = old.done && !fixes?.unsent.includes(was) ? undefined : old.files;
  return { section, fix: old.fix, files, note: note.filter(Boolean).join("\n") || undefined };
}

/** The plan without the Done, Files and Reply of agents' fixes that were taken back. */
function forgetLostFixes({ state }: Round, plan: Plan, { byPoint, links }: Fixes): Plan {
  const isLost = (id: string, fix = byPoint.get(id)) =>
    links[id]?.isAgents && (fix?.status === "rewritten" || (fix?.status === "held" && fix.kind === "taken-back"));
  const lost = state.items.filter((item) => pointIds(item).every((id) => isLost(id)));
  return new Map([...plan, ...lost.map((item) => [item.id, withoutAgentFix(item, decisionOn(plan, item))] as const)]);
}

/** The links of the items that are still marked done. Those that were pushed and are now answered are kept apart. */
function linksCarriedOver(last: Round | undefined, links: RoundState["links"], items: FeedbackItem[], plan: Plan) {
  const done = items.filter((item) => decisionOn(plan, item).done).flatMap(pointIds);
  const stands = (id: string): boolean => (id === REPAIR ? done.length > 0 : done.includes(id));
  const { answered = [], pushed = {}, links: old = {} } = last?.state ?? {};
  const spent = Object.entries(old).flatMap(([id, { changes }]) => (pushed[id] && !stands(id) ? changes : []));
  return {
    links: Object.fromEntries(Object.entries(links).filter(([id]) => stands(id))),
    answered: [...answered, ...spent],
  };
}

type RoundProgress = Pick<RoundState, "base" | "own" | "command" | "validated">;

/**
 * What the new round takes over. It goes on from the last one if that has fixes to send, or may have them on a branch
 * that is not checked out. Uncommitted changes in files that hold no fix count as the user's own.
 */
async function progressSoFar(
  source: GitHubSource,
  checkout: FoundCheckout,
  previous: Round | undefined,
  fixes: Fixes | undefined,
  { isAfterFixing }: PlanOptions,
): Promise<RoundProgress> {
  const { repository } = source.workspace;
  if (previous && fixes?.byPoint.size && checkout.whyElsewhere) return previous.state;
  const proposed = [...(fixes?.proposals.values() ?? [])].flatMap(({ changes }) => changes.map(({ path }) => path));
  const known = new Map(Object.entries(previous?.state.own ?? {}));
  const own = Object.fromEntries(
    (repository ? await uncommitted(repository) : []).flatMap(({ path, to }) => {
      const mayHoldFix = isAfterFixing || proposed.includes(path) || Object.hasOwn(fixes?.entries ?? {}, path);
      const version = mayHoldFix ? known.get(path) : to;
      return version === undefined ? [] : [[path, version]];
    }),
  );
  return previous && fixes?.unsent.length
    ? { ...previous.state, own }
    : { base: source.snapshot.pr.head, own, validated: {} };
}

/** The existing plan if it still covers the PR or is partly sent. Otherwise the plan is updated first. */
export async function currentPlan(source: GitHubSource, options?: PlanOptions): Promise<Round> {
  const round = Round.find(source);
  if (round) {
    await source.load(() => undefined);
    round.readPlan();
    const drift = driftOf(round, () => false);
    const hasMoved =
      round.state.head !== source.snapshot.pr.head || drift.closed.size + drift.discussed.size + drift.unplanned > 0;
    if (isHalfSent(round) || !hasMoved) return round;
  }
  return (await planFeedback(source, options)).round;
}
