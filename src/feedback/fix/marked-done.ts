import type { FeedbackItem } from "../collect/item.ts";
import type { FeedbackPoint } from "../collect/points.ts";
import { decisionOn } from "../plan/decision.ts";
import type { EntryChange } from "../trees.ts";
import { type HistoryStep, isByHand, type Version } from "./history.ts";
import { type Claim, type FixTraces, fixedIn } from "./traces.ts";

export const COMMIT_SUBJECT = "Address review feedback";
const IF_ADDRESSED = "move it under Already addressed if it is fixed anyway";

/**
 * Checks an item that is marked done. Only what differs from the version that the reviewer saw counts, so a fix that was
 * taken back or stashed does not. `left` are changed files that are not in `version`.
 */
export async function checkDone(
  traces: FixTraces,
  item: FeedbackItem,
  point: FeedbackPoint,
  version: Version,
  left: string[],
): Promise<Claim> {
  const named = decisionOn(traces.plan, item).files;
  const agentFixes = traces.round.agentChanges.filter(({ fixes }) => fixes?.includes(item.id));
  const byAgent = agentFixes.length > 0;
  const [since, to] = [await traces.sinceOf(point), version.tree];
  const changed = await traces.history.changed(since, to);
  const missing = named?.find((path) => (byAgent || path !== item.path) && !changed.has(path));
  if (missing) return { doubt: `marked done, but ${missing} has not changed; correct its Files` };

  const paths = (await traces.filesOf(item, to)).filter((path) => changed.has(path));
  const stepsIn = (some?: string[]) => traces.history.steps(since, version, some);
  const steps = await stepsIn(paths);
  const isOnLines = await traces.edits.touch(point, since, to);
  if (!isOnLines && (await wasEdited(traces, item, point, await stepsIn([item.path ?? []].flat()), agentFixes)))
    return { doubt: `marked done, but the edit of its lines was taken back; ${IF_ADDRESSED}` };
  const [onLines] = isOnLines ? await traces.onItsLines(point, steps) : [];
  const [elsewhere] = await stepsIn(paths.filter((path) => path !== item.path));
  const own = steps.filter(({ isOwn }) => isOwn);
  const last = steps.find(({ id }) => id === onLines?.id || id === elsewhere?.id) ?? own[0];
  // The user's word also covers an edit from before the plan, and any edit in a file that they name.
  const anywhere = !byAgent && named !== undefined;
  const isVouchedFor = (!byAgent && onLines) || (anywhere && elsewhere);
  const search = { from: anywhere ? since : traces.round.base, to, paths, byAgent, anywhere, madeIn: own };
  if (last && (isVouchedFor || (await traces.hasEdit(item, point, search)))) return fixedIn(last, version);

  if (left.length > 0) return { doubt: `marked done, but its fix may be in ${left[0]}; name its files under Files` };
  for (const step of named ? [] : [...steps, ...(await stepsIn())].filter(isByHand)) {
    // A commit of ours holds the fixes of other items, and says nothing about this one.
    if (!step.subject || step.subject.startsWith(COMMIT_SUBJECT)) continue;
    const touched = [...(await traces.history.changed(step.parent, step.id))];
    if (await traces.hasEdit(item, point, { from: since, to, paths: touched, madeIn: [step] }))
      return fixedIn(step, version);
  }
  return { doubt: `marked done, but none of its files changed for it; name them under Files, or ${IF_ADDRESSED}` };
}

/** Whether a commit, or the agent's last fix for it, edited the point's lines. */
async function wasEdited(
  traces: FixTraces,
  item: FeedbackItem,
  point: FeedbackPoint,
  steps: HistoryStep[],
  agentFixes: EntryChange[],
) {
  const fits = steps.map(({ id, parent, isRebased }) => !isRebased && traces.edits.touch(point, parent, id));
  const lastFix = agentFixes.filter(({ path }) => path === item.path).slice(-1);
  return (await Promise.all(fits)).includes("exact") || traces.isEditedIn(lastFix, item, point);
}
