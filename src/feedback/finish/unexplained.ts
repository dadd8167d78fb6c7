import { posix } from "node:path";
import type { FeedbackItem } from "../collect/item.ts";
import { pointsOf } from "../collect/points.ts";
import { holds } from "../fix/claims.ts";
import { type Fixes, type FoundFixes, ownVersion } from "../fix/find-fixes.ts";
import { FixTraces, isTestFile } from "../fix/traces.ts";
import { decisionOn } from "../plan/decision.ts";
import type { Round } from "../round.ts";
import { changesBetween, type EntryChange } from "../trees.ts";

const IMPORTS = /\b(?:import|require|include|from|use|mod|source|load)\b/;
const LONGEST_LINE = 500;

/**
 * The files of a commit that hold edits which no agent made and no comment points at. Those may be part of a fix by
 * hand, or other work of the user's; only the user can tell.
 */
export async function unexplainedFiles({ round, plan, checkout, fixes }: FoundFixes): Promise<string[]> {
  const { source, state } = round;
  const traces = new FixTraces(source, state, plan);
  const { head } = checkout;
  const agentsFixed = new Set(state.agentChanges.flatMap(({ fixes }) => fixes ?? []));
  const overruled = state.items.filter((item) => agentsFixed.has(item.id) && decisionOn(plan, item).section !== "fix");

  /** Whether the user has committed something, since the reviewer wrote, that may be the fix instead of this file. */
  async function mayBeCommitted(item: FeedbackItem, path: string): Promise<boolean> {
    const [point] = pointsOf(source.snapshot, item);
    if (!point || !(await traces.filesOf(item, fixes.tree)).includes(path)) return false;
    const paths = decisionOn(plan, item).files && [path];
    const steps = await traces.history.steps(await traces.sinceOf(point), { head, tree: head }, paths);
    return steps.some(({ isOwn }) => isOwn);
  }

  async function isExplained({ path, from, to }: EntryChange): Promise<boolean> {
    const names = await traces.history.withRenames([path], state.base, fixes.tree);
    const pointsIn = (items: FeedbackItem[]) =>
      items.flatMap((item) =>
        item.anchor?.range && names.includes(item.path ?? "") ? pointsOf(source.snapshot, item) : [],
      );
    const points = pointsIn(fixes.unsent).filter(({ id }) => holds(fixes.claims, id));
    const byAgents = state.agentChanges
      .filter((change) => change.path === path)
      .reduce((entry, change) => (change.from === entry ? change.to : entry), from);
    const madeIn = await traces.versionsOf(state.agentChanges, path);
    if (madeIn.length > 0 && (await traces.edits.touchOnly(pointsIn(overruled), points, head, fixes.tree)))
      return false;
    if (byAgents === to) return true;
    if (points.length > 0 || byAgents !== from)
      return traces.edits.areOnLines(points, { from: head, to: fixes.tree, madeIn });
    // The user's earlier changes cannot be taken out of a file that was renamed since.
    if (to && names.some((name) => name !== path && ownVersion(round, name))) return false;
    // With no commented lines to go by, the user's word counts, unless the changes are older than the plan.
    const isOlder = ownVersion(round, path) !== undefined && !fixes.kept.some((change) => change.path === path);
    return !isOlder || !(await Promise.all(fixes.unsent.map((item) => mayBeCommitted(item, path)))).includes(true);
  }

  const changes = await changesBetween(checkout.repository.git, checkout.head, fixes.tree);
  const verdicts = await Promise.all(changes.map(isExplained));
  return changes.filter((_, at) => !verdicts[at]).map(({ path }) => path);
}

/**
 * Uncommitted files that the fixes seem to need: a new file that `diff` mentions or that may replace one it deletes, or
 * a test that was asked for.
 */
export function missingFiles(round: Round, { kept, unsent }: Fixes, diff: string): string[] {
  const lines = diff.split("\n");
  const added = lines.flatMap((line) => (/^\+(?!\+\+ )/.test(line) ? line.slice(0, LONGEST_LINE) : []));
  const words = new Set(added.filter((line) => IMPORTS.test(line)).flatMap((line) => line.match(/[\w-]+/g) ?? []));
  const lacksTest =
    unsent.some(({ category }) => category === "testing") &&
    !lines.some((line) => line.startsWith("+++ ") && isTestFile(line.slice(4)));
  const isNamed = (path: string): boolean => {
    const { dir, base, name } = posix.parse(path);
    const imported = ["index", "mod", "__init__"].includes(name) ? posix.basename(dir) : name;
    return words.has(imported) || (base !== name && added.some((line) => line.includes(base)));
  };
  const deletes = lines.includes("+++ /dev/null");
  return kept
    .filter(({ path, from, to }) => {
      const isAfterPlan = ownVersion(round, path) !== to;
      return (!from && (isNamed(path) || (deletes && isAfterPlan))) || (lacksTest && isTestFile(path) && isAfterPlan);
    })
    .map(({ path }) => path);
}
