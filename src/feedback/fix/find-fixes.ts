import { Failure } from "../../base/failure.ts";
import { isAncestor } from "../../git/checkouts.ts";
import { type Checkout, type FoundCheckout, localTree } from "../checkout.ts";
import { type FeedbackItem, pointIds } from "../collect/item.ts";
import { pointsOf } from "../collect/points.ts";
import { decisionOn, type Plan } from "../plan/decision.ts";
import type { Round } from "../round.ts";
import { changesBetween, type Entries, type EntryChange, entriesOf, mergeEntries, treeWith } from "../trees.ts";
import { ClaimChecker, type Claims, holds } from "./claims.ts";
import { FixTraces } from "./traces.ts";

/** The fixes as they stand in the work tree, apart from the user's own changes. */
export interface Fixes {
  /** HEAD with the fixes and nothing else. */
  tree: string;
  /** Where `tree` differs from HEAD. */
  entries: Entries;
  /** For the points under Fix. */
  claims: Claims;
  /** The items under Fix that `finish` has not pushed yet, and those of them that have a fix. */
  unpushed: FeedbackItem[];
  unsent: FeedbackItem[];
  /** Changes that stay uncommitted. */
  kept: EntryChange[];
  /** A file in which a fix overlaps the user's own change. When this is set, `tree` must not be used. */
  overlapping?: string;
}

/** Fixes that have not been answered yet, which may be uncommitted, committed or pushed. */
export interface FoundFixes {
  round: Round;
  plan: Plan;
  checkout: Checkout;
  fixes: Fixes;
}

/** Whether an item is fixed in all its threads. */
export function isFixed({ claims }: Pick<Fixes, "claims">, item: FeedbackItem): boolean {
  return pointIds(item).every((id) => holds(claims, id));
}

/** The user's own version of a file that was uncommitted before any fix touched it. */
export function ownVersion({ state }: Round, path: string): string | undefined {
  return Object.hasOwn(state.own, path) ? state.own[path] : undefined;
}

export async function findFixes(round: Round, plan: Plan, checkout: FoundCheckout): Promise<Fixes> {
  const { head, whyElsewhere } = checkout;
  const { state } = round;
  const toFix = state.items.filter((item) => decisionOn(plan, item).section === "fix");
  const unpushed = toFix.filter((item) => !round.isPushed(item));
  if (!checkout.repository) {
    const claims = new Map(toFix.flatMap(pointIds).map((id) => [id, { doubt: whyElsewhere }]));
    return { tree: head, entries: {}, claims, unpushed, unsent: [], kept: [] };
  }
  const { git } = checkout.repository;
  const checker = new ClaimChecker(round.source, state, plan);
  const { traces } = checker;
  const repairs = state.agentChanges.flatMap(({ path, fixes }) => (fixes ? [] : path));
  const workTree = (await localTree(checkout)) ?? head;
  const changes = await changesBetween(git, head, workTree);
  const pathsOf = async (items: FeedbackItem[]): Promise<Set<string>> =>
    new Set(
      (await Promise.all(items.map((item) => traces.filesOf(item, workTree)))).flatMap((own) => [...own, ...repairs]),
    );
  const wanted = await pathsOf(unpushed);

  // Each file that may hold a fix, without what the user had changed in it before.
  const files = await Promise.all(
    changes
      .filter(({ path }) => wanted.has(path))
      .map(async (change): Promise<FixFile> => {
        const { path, from, to } = change;
        return { ...change, fix: await mergeEntries(git, ownVersion(round, path) ?? from, from, to) };
      }),
  );
  for (const file of await fixedBeforePlan({ round, plan, checkout, traces }, unpushed, files)) file.fix = file.to;

  // Once the user has committed after the plan, changes that were uncommitted before it count as other work.
  const left = changes
    .filter(
      ({ path, to }) =>
        !wanted.has(path) && (head === (state.localHead ?? state.base) || ownVersion(round, path) !== to),
    )
    .map(({ path }) => path);
  const version = { head, tree: await treeWith(git, head, fixEntries(files)) };
  const claims = await checker.check(toFix, version, left);
  for (const claim of claims.values()) claim.doubt &&= whyElsewhere ?? claim.doubt;

  const unsent = unpushed.filter((item) => pointIds(item).some((id) => holds(claims, id) && !state.pushed[id]));
  const usedPaths = await pathsOf(unsent);
  const used = files.filter(({ path }) => usedPaths.has(path));
  const entries = fixEntries(used);
  return {
    tree: used.length === files.length ? version.tree : await treeWith(git, head, entries),
    entries,
    claims,
    unpushed,
    unsent,
    kept: changes.filter(({ path, to }) => entries[path] !== to),
    overlapping: used.find(({ fix }) => fix === undefined)?.path,
  };
}

interface FixFile extends EntryChange {
  /** The file with the fix alone. Undefined if the fix overlaps the user's own change. */
  fix?: string;
}

function fixEntries(files: FixFile[]): Entries {
  return entriesOf(files.map((file) => ({ ...file, to: file.fix ?? file.to })).filter(({ from, to }) => from !== to));
}

/**
 * The files whose changes from before the plan are a fix and not the user's other work: the user marked an item done,
 * and they are on its lines or the file has no other edit for it.
 */
async function fixedBeforePlan(
  { round, plan, checkout, traces }: { round: Round; plan: Plan; checkout: Checkout; traces: FixTraces },
  items: FeedbackItem[],
  files: FixFile[],
): Promise<FixFile[]> {
  const { source, state } = round;
  const done = items.filter((item) => decisionOn(plan, item).done);
  const mixed = files.filter(({ path, to, fix }) => fix !== to && !state.agentChanges.some((one) => one.path === path));
  if (done.length === 0 || mixed.length === 0) return [];
  const treeOf = (entries: Entries): Promise<string> => treeWith(checkout.repository.git, checkout.head, entries);
  const [whole, separated, fixed] = await Promise.all([
    treeOf(entriesOf(files)),
    treeOf(fixEntries(files.filter(({ fix }) => fix !== undefined))),
    treeOf(fixEntries(files)),
  ]);

  const paths = new Set<string>();
  for (const item of done) {
    const named = decisionOn(plan, item).files ?? (item.path ? [item.path] : []);
    for (const point of pointsOf(source.snapshot, item)) {
      if (item.path && (await traces.edits.touch(point, separated, whole))) paths.add(item.path);
      const isOnLines = await traces.edits.touch(point, await traces.sinceOf(point), fixed);
      for (const path of named.filter((one) => !(isOnLines && one === item.path)))
        if (!(await traces.hasEdit(item, point, { from: state.base, to: fixed, paths: [path] }))) paths.add(path);
    }
  }
  const fixPaths = await traces.history.withRenames([...paths], state.base, whole);
  return mixed.filter(({ path }) => fixPaths.includes(path));
}

export async function separableFixes(round: Round, plan: Plan, checkout: FoundCheckout): Promise<Fixes> {
  const fixes = await findFixes(round, plan, checkout);
  if (fixes.overlapping === undefined) return fixes;
  throw new Failure(
    "refused",
    `In ${fixes.overlapping} the fix runs into your own uncommitted changes, or you edited those again after the plan; commit the fix yourself (git add -p), then try again.`,
  );
}

/** The PR without the fixes: as the round found it, or as the reviewer saw it if a fix was pushed before that. */
export async function versionBefore({ round, plan, checkout, fixes }: FoundFixes): Promise<string> {
  const { source, state } = round;
  const { git } = checkout.repository;
  const traces = new FixTraces(source, state, plan);
  let earliest = state.base;
  for (const point of fixes.unsent.flatMap((item) => pointsOf(source.snapshot, item))) {
    const commit = fixes.claims.get(point.id)?.commit;
    if (commit && (await isAncestor(git, commit, earliest))) earliest = await traces.sinceOf(point);
  }
  return earliest;
}
