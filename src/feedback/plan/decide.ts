import { Failure } from "../../base/failure.ts";
import { checkBody } from "../../review/writes/write.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { withLock } from "../../store/lock.ts";
import { findCheckout } from "../checkout.ts";
import { pointIds } from "../collect/item.ts";
import { type Fixes, findFixes, recordLinks } from "../links/fixes.ts";
import { type Decision, decisionOn, isAgentsReply, type Plan, SECTIONS } from "../round/decision.ts";
import { withFeedbackLock } from "../round/journal.ts";
import { Round } from "../round/round.ts";
import { feedbackFile } from "../storage.ts";

/** The plan, and what the work tree has for it. */
export interface Standing {
  round: Round;
  plan: Plan;
  fixes: Fixes;
}

/** Reads the plan, and links what it marks done. While another run holds the lock, that run stores the links. */
export async function readStanding(source: GitHubSource): Promise<Standing> {
  const checkout = await findCheckout(source);
  const round = Round.open(source);
  const plan = round.readPlan();
  const fixes = await findFixes(round, plan, checkout, "none");
  const isStored = (links: Fixes["links"]): boolean => JSON.stringify(links) === JSON.stringify(round.state.links);
  const store = async (now = Round.open(source)) => (isStored(now.state.links) ? recordLinks(now, fixes) : plan);
  if (!isStored(fixes.links)) await withLock(feedbackFile(source, ""), () => store());
  return { round, plan, fixes };
}

/** Makes links of the proposals that were shown for these items. */
export async function accept(source: GitHubSource, fixes: Fixes, ids: string[]): Promise<void> {
  await withFeedbackLock(source, async () => {
    const round = Round.open(source);
    recordLinks(round, fixes, round.state.items.filter(({ id }) => ids.includes(id)).flatMap(pointIds));
  });
}

/** Checks a reply that is given with a decision, or that the plan has for it. */
export function requireReplies(round: Round, plan: Plan, changes: Record<string, Partial<Decision>>): void {
  for (const item of round.state.items.filter(({ id, kind }) => kind !== "check" && changes[id])) {
    const { section, reply } = { ...decisionOn(plan, item), ...changes[item.id] };
    checkBody(reply ?? "");
    if ((section === "reply" || section === "decline") && !reply?.trim() && item.status !== "answered")
      throw new Failure("usage", `${item.id} needs a reply to go under ${SECTIONS[section]}; give one.`);
  }
}

/** Changes decisions. Marking an item done links its fix as the work tree has it now, in place of any earlier link. */
export async function decide(round: Round, changes: Record<string, Partial<Decision>>): Promise<Standing> {
  await withFeedbackLock(round.source, async () => {
    const now = Round.open(round.source);
    const plan = now.readPlan();
    const links = { ...now.state.links };
    for (const item of now.state.items.filter(({ id }) => changes[id]?.done)) {
      // An agent's reply describes the agent's fix.
      if (isAgentsReply(item, decisionOn(plan, item))) changes[item.id] = { reply: undefined, ...changes[item.id] };
      for (const id of pointIds(item)) delete links[id];
    }
    now.decide(changes);
    now.save({ links });
  });
  return readStanding(round.source);
}
