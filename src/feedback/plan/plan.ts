import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { Agent } from "../../agent/resolve.ts";
import type { Progress } from "../../base/progress.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { readIfPresent, writePrivate } from "../../store/files.ts";
import { type FoundCheckout, findCheckout } from "../checkout.ts";
import { type FeedbackItem, pointIds } from "../collect/item.ts";
import { listFeedback } from "../collect/triage.ts";
import { type Fixes, findFixes, ownVersion } from "../fix/find-fixes.ts";
import { AGENTS_FIX_GONE } from "../fix/marked-done.ts";
import { withFeedbackLock } from "../journal.ts";
import { completeLocalWrites } from "../resume.ts";
import { Round, type RoundState, withoutFixesFor } from "../round.ts";
import { uncommitted } from "../trees.ts";
import { assess, recluster } from "./assess.ts";
import { type Decision, decisionOn, type Plan, withoutAgentFix } from "./decision.ts";
import { driftOf, isHalfSent, type Planned, plannedIn, stampsOf } from "./staleness.ts";

interface PlanOptions extends Progress {
  agent?: Agent;
  /** Forgets the decisions of the plan that is there. Its text is kept beside the new one. */
  fresh?: boolean;
  dryRun?: boolean;
}

const MORE_SAID = "More was said here since the last plan.";
const BY_STATUS = { new: "fix", answered: "leave", "awaiting-decision": "escalate" } as const;

/** Writes the plan, or brings the one that is there up to date. Nothing is posted. */
export function planFeedback(source: GitHubSource, options: PlanOptions = {}): Promise<{ round: Round; plan: Plan }> {
  const { agent, fresh, dryRun } = options;
  return withFeedbackLock(source, async (journal) => {
    const listed = await listFeedback(source);
    const previous = fresh ? undefined : Round.find(source);
    if (!dryRun) await completeLocalWrites(source, journal, previous);
    const earlier: Plan = previous?.readPlan() ?? new Map();
    const checkout = await findCheckout(source);
    const fixes = previous && (await findFixes(previous, earlier, checkout));
    const standing = previous && fixes && !checkout.whyElsewhere ? forgetLostFixes(previous, earlier, fixes) : earlier;
    const progress = await progressSoFar(source, checkout, previous, fixes);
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
      localHead: checkout.head,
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
    (item) => item.status === "new" && isDeepStrictEqual(plan.get(item.id), firstDecision(item)),
  );
  if (open.length === 0) return items;
  const judged = await assess(source, agent, open, progress);
  for (const [id, decision] of judged.plan) plan.set(id, decision);
  const assessed = items.map((item) => ({ ...item, ...judged.assessments.get(item.id) }));
  return recluster(source, agent, assessed, plan, progress);
}

/** The item as it is now, with what an agent may have added to it before. */
function carriedOver(
  item: FeedbackItem,
  { old, decision, isCurrent }: Planned,
  fixes: Fixes | undefined,
): FeedbackItem {
  const { category, cluster, proposal, agentReply, evidence } = old;
  if (!isCurrent || old.thread_ids.length !== item.thread_ids.length) return { ...item, proposal, agentReply };
  // A fix by hand is detected against the lines as they were when it was planned.
  const anchor = fixes?.unsent.includes(old) ? old.anchor : item.anchor;
  return {
    ...item,
    category,
    cluster,
    proposal,
    agentReply,
    evidence: decision.section === "addressed" || decision.section === "decline" ? evidence : undefined,
    anchor,
  };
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

/** Drops agents' fixes that were taken back from the round, and gives the plan without their Done, Files and Reply. */
function forgetLostFixes(round: Round, plan: Plan, { unpushed, claims }: Fixes): Plan {
  const isLost = (item: FeedbackItem) => pointIds(item).every((id) => claims.get(id)?.doubt === AGENTS_FIX_GONE);
  const lost = unpushed.filter(isLost);
  const cleared = lost.map(
    (item) => [item.id, withoutAgentFix(item, decisionOn(plan, item), round.agentFiles(item))] as const,
  );
  round.state.agentChanges = withoutFixesFor(
    round.state.agentChanges,
    lost.map(({ id }) => id),
  );
  return new Map([...plan, ...cleared]);
}

type RoundProgress = Pick<RoundState, "base" | "own" | "agentChanges" | "command" | "validated">;

/**
 * What the new round takes over. It goes on from the last one if that has fixes to send, or may have them on a branch
 * that is not checked out. All other uncommitted changes count as the user's own.
 */
async function progressSoFar(
  source: GitHubSource,
  checkout: FoundCheckout,
  previous?: Round,
  fixes?: Fixes,
): Promise<RoundProgress> {
  const { repository } = source.workspace;
  if (previous && fixes?.unpushed.length && checkout.whyElsewhere) return previous.state;
  const own = Object.fromEntries(
    (repository ? await uncommitted(repository) : []).flatMap(({ path, to }) => {
      const version = previous && fixes && Object.hasOwn(fixes.entries, path) ? ownVersion(previous, path) : to;
      return version === undefined ? [] : [[path, version]];
    }),
  );
  const start: RoundProgress = { base: source.snapshot.pr.head, own, agentChanges: [], validated: {} };
  return previous && fixes?.unsent.length ? { ...previous.state, own } : start;
}

/** The existing plan if it still covers the PR or is partly sent. Otherwise the plan is updated first. */
export async function currentPlan(source: GitHubSource): Promise<Round> {
  const round = Round.find(source);
  if (round) {
    await source.load(() => undefined);
    round.readPlan();
    const drift = driftOf(round, () => false);
    const hasMoved =
      round.state.head !== source.snapshot.pr.head || drift.closed.size + drift.discussed.size + drift.unplanned > 0;
    if (isHalfSent(round) || !hasMoved) return round;
  }
  return (await planFeedback(source)).round;
}
