import type { FeedbackItem } from "../collect/item.ts";
import type { FeedbackPoint } from "../collect/points.ts";
import { decisionOn } from "../plan/decision.ts";
import type { HistoryStep, Version } from "./history.ts";
import { type Claim, type FixTraces, fixedIn } from "./traces.ts";

export const COMMIT_SUBJECT = "Address review feedback";
export const AGENTS_FIX_GONE =
  "the agent's fix was taken back; if you have fixed it by hand, plan again and mark it done";
const IF_ADDRESSED = "if someone else pushed the fix, move it under Already addressed";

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
  const missing = named?.find((path) => path !== item.path && !changed.has(path));
  const isOnLines = await traces.edits.touch(point, since, to);
  const isAgentsGone =
    agentFixes.some(({ path }) => path === item.path && !changed.has(path)) ||
    (!isOnLines && (await traces.isEditedIn(agentFixes, item, point)));
  if (isAgentsGone) return { doubt: AGENTS_FIX_GONE };
  if (missing) return { doubt: `marked done, but ${missing} has not changed; correct its Files` };

  const allPaths = await traces.filesOf(item, to);
  const paths = allPaths.filter((path) => changed.has(path));
  const stepsIn = (some?: string[]) => traces.history.steps(since, version, some);
  const steps = await stepsIn(paths);
  const sinceUndo = isOnLines ? undefined : await stepsSinceUndo(traces, point, await stepsIn(allPaths));
  if (sinceUndo) {
    const search = { from: since, to, paths, madeIn: sinceUndo.filter(({ isOwn }) => isOwn) };
    if (await traces.hasEdit(item, point, search)) return fixedIn(search.madeIn[0], version);
    return { doubt: "marked done, but the edit of its lines was taken back; if it is fixed elsewhere, name the Files" };
  }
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
  for (const step of named ? [] : [...steps, ...(await stepsIn())].filter(({ isOwn }) => isOwn)) {
    // A commit of ours holds the fixes of other items, and says nothing about this one.
    if (!step.subject || step.subject.startsWith(`${COMMIT_SUBJECT} on #`)) continue;
    const touched = [...(await traces.history.changed(step.parent, step.id))];
    if (await traces.hasEdit(item, point, { from: since, to, paths: touched, madeIn: [step] }))
      return fixedIn(step, version);
  }
  return { doubt: `marked done, but none of its files changed for it; name them under Files, or ${IF_ADDRESSED}` };
}

/** For lines that are as the reviewer saw them: the step that put them back and those after it, if there is one. */
async function stepsSinceUndo({ edits }: FixTraces, point: FeedbackPoint, steps: HistoryStep[]) {
  const fits = await Promise.all(
    steps.map(({ id, parent, isRebased }) => !isRebased && edits.touch(point, parent, id)),
  );
  return fits.includes("exact") ? steps.slice(0, fits.findIndex(Boolean) + 1) : undefined;
}
