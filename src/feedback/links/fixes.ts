import { groupBy } from "../../base/group-by.ts";
import { type Entries, treeWith } from "../../git/entries.ts";
import { type Checkout, type FoundCheckout, localTree } from "../checkout.ts";
import { type FeedbackItem, pointIds } from "../collect/item.ts";
import { type FeedbackPoint, pointsOf } from "../collect/points.ts";
import { decisionOn, namedPlaces, type Plan } from "../round/decision.ts";
import { type Change, type Link, REPAIR, type Round } from "../round/round.ts";
import { changesBetween, type EntryChange } from "../trees.ts";
import { Candidates, those } from "./candidates.ts";
import { Chooser, type Held, held, type Proposal } from "./choose.ts";
import { CommentedLines } from "./commented-lines.ts";
import { Versions } from "./versions.ts";

/** The changes for one point. An act has linked them, or else they only rewrote its lines. */
export interface Fix {
  status: "linked" | "rewritten";
  changes: Change[];
}

/** Which proposals count as accepted: none, those that need no confirmation, or all that are new since the plan. */
export type Accepting = "none" | "rewrites" | "all";

/** What the work tree has for the items under Fix. The maps are by point. */
export interface Fixes {
  byPoint: Map<string, Fix | Held>;
  /** With any link that the point has, so that accepting one replaces that. */
  proposals: Map<string, Proposal & { linked: Change[] }>;
  /** The links to store: those that the plan still stands by, and those that it has just made. */
  links: Record<string, Link>;
  /** The items with a fix that `finish` has yet to push or answer. */
  unsent: FeedbackItem[];
  /** HEAD with their changes and nothing else, and where that differs from HEAD. */
  tree: string;
  entries: Entries;
  uncommitted: Change[];
  /** What stays uncommitted, and the files in which that is right beside a fix. */
  kept: EntryChange[];
  keptBeside: string[];
  /** Absent outside a clone. */
  candidates?: Candidates;
}

export interface FoundFixes {
  round: Round;
  plan: Plan;
  checkout: Checkout;
  fixes: Fixes;
  candidates: Candidates;
}

const NOTHING_FOUND = { unsent: [], entries: {}, uncommitted: [], kept: [], keptBeside: [] };
const TAKEN: Record<Accepting, Proposal["kind"][]> = { none: [], rewrites: ["rewrite"], all: ["rewrite", "other"] };
const OLD = "its lines changed before the plan was made; if that fixed it, mark it done";
const AGAIN = "if it is fixed, mark it again (x on the board, `fude feedback decide ID --fixed`)";

export const changesIn = (fix?: Fix | Held): Change[] => (fix && fix.status !== "held" ? fix.changes : []);

export function isFixed({ byPoint }: Pick<Fixes, "byPoint">, item: FeedbackItem): boolean {
  return pointIds(item).every((id) => changesIn(byPoint.get(id)).length > 0);
}

/** HEAD's files with those changes that it lacks, and the changes that are neither there nor in the work tree. */
export async function applied({ versions, version: { head, tree } }: Candidates, changes: Change[]) {
  const uncommitted = await those(changes, async (change) => !(await versions.has(head, [change])));
  const entries: Entries = {};
  const lost: Change[] = [];
  for (const [path, inFile] of groupBy(uncommitted, (change) => change.path)) {
    const base = await versions.entry(head, path);
    const file = await versions.apply(inFile, base, await versions.entry(tree, path));
    if (file.entry !== base) entries[path] = file.entry;
    lost.push(...inFile.filter((change) => !file.applied.includes(change)));
  }
  return { entries, lost, uncommitted: uncommitted.filter((change) => !lost.includes(change)) };
}

/** The stored links of the items that are still marked done, with the same Files. */
async function standingLinks({ state }: Round, plan: Plan, versions?: Versions): Promise<Record<string, Link>> {
  const links: Record<string, Link> = {};
  for (const [id, link] of Object.entries(state.links)) {
    const item = state.items.find((one) => pointIds(one).includes(id));
    const { section, done, files = [] } = decisionOn(plan, item ?? { id });
    if (id !== REPAIR && !(section === "fix" && done && String(link.files ?? files) === String(files))) continue;
    // Earlier releases recorded an agent's work by the file.
    const changes = await Promise.all(link.changes.map((change) => versions?.split(change) ?? change));
    links[id] = { ...link, files, changes: changes.flat() };
  }
  return links;
}

export async function findFixes(
  round: Round,
  plan: Plan,
  checkout: FoundCheckout,
  accepting: Accepting,
): Promise<Fixes> {
  const { source, state } = round;
  const { head, whyElsewhere } = checkout;
  const toFix = state.items.filter((item) => decisionOn(plan, item).section === "fix");
  const points = toFix.flatMap((item) => pointsOf(source.snapshot, item).map((point) => ({ item, point })));
  const byPoint = new Map<string, Fix | Held>();
  const proposals: Fixes["proposals"] = new Map();
  const versions = checkout.repository && new Versions(checkout.repository.git, state.base);
  const links = await standingLinks(round, plan, versions);
  if (!versions) {
    for (const { point } of points) byPoint.set(point.id, held(whyElsewhere ?? ""));
    return { ...NOTHING_FOUND, byPoint, proposals, links, tree: head };
  }
  const version = { head, tree: (await localTree(checkout)) ?? head };
  const linked = new Map(Object.entries(links).map(([id, { changes }]) => [id, changes]));
  const lines = new CommentedLines(source, state.items, plan);
  const candidates = new Candidates(source, versions, lines, version, state, [...linked.values()].flat());
  const chooser = new Chooser(round, plan, candidates, linked);

  for (const { item, point } of points.filter(({ point }) => !links[point.id])) {
    const { done, files = [] } = decisionOn(plan, item);
    const changes = await (done ? chooser.done(item, point) : chooser.suggested(item, point));
    if (!Array.isArray(changes)) byPoint.set(point.id, changes);
    else if (changes.length > 0) linked.set(point.id, changes);
    if (done && Array.isArray(changes)) links[point.id] = { files, changes };
  }
  const { lost } = await applied(candidates, [...linked.values()].flat());
  const namesOwnFile = (item: FeedbackItem) =>
    namedPlaces(decisionOn(plan, item)).some(({ path }) => path === item.path);

  async function judge(item: FeedbackItem, point: FeedbackPoint): Promise<[Fix | Held, (Proposal | Held)?]> {
    const changes = linked.get(point.id);
    const unlinked = byPoint.get(point.id);
    if (unlinked) return [unlinked, namesOwnFile(item) ? undefined : await chooser.beside(item, point, [])];
    if (!changes) return [held("not fixed yet", "not-fixed"), await chooser.propose(item, point)];
    const missing = changes.filter((change) => lost.includes(change));
    if (missing.length === 0) {
      const isComplete = namesOwnFile(item) || state.pushed[point.id];
      return [{ status: "linked", changes }, isComplete ? undefined : await chooser.beside(item, point, changes)];
    }
    const found = await Promise.all(missing.map((change) => candidates.versions.presence(change, version.tree)));
    if (found.some((one) => one.state === "absent"))
      return [held(`its fix was taken back; ${AGAIN}`, "taken-back"), await chooser.propose(item, point)];
    const again = await chooser.done(item, point);
    const proposal = Array.isArray(again) ? { changes: again, kind: "other" as const, unexplained: [] } : undefined;
    return [held(`its fix was edited after it was marked; ${AGAIN}`), proposal];
  }

  for (const { item, point } of points) {
    let [fix, proposal] = await judge(item, point);
    const isUnmarked = !linked.has(point.id) && !byPoint.has(point.id);
    if (proposal && "changes" in proposal) {
      const all = [...changesIn(fix), ...proposal.changes];
      // What an interrupted run has pushed was approved then.
      const kind = isUnmarked && point.id in state.pushed ? "rewrite" : proposal.kind;
      proposals.set(point.id, { ...proposal, kind, linked: all });
      if (TAKEN[accepting].includes(kind)) fix = { status: kind === "rewrite" ? "rewritten" : "linked", changes: all };
      else if (isUnmarked) fix = held(kind === "old" ? OLD : "a fix is proposed, and not accepted", "not-fixed");
    } else if (proposal && isUnmarked) fix = proposal;
    byPoint.set(point.id, fix.status === "held" && whyElsewhere ? held(whyElsewhere) : fix);
  }

  const waiting = await those(points, async ({ point: { id } }) => {
    const changes = changesIn(byPoint.get(id));
    return changes.length > 0 && !(state.pushed[id] && (await versions.has(source.snapshot.pr.head, changes)));
  });
  const repairs = waiting.length > 0 ? (linked.get(REPAIR) ?? []) : [];
  const sending = [...waiting.flatMap(({ point }) => changesIn(byPoint.get(point.id))), ...repairs];
  const { entries, uncommitted } = await applied(candidates, [...new Set(sending)]);
  const beside = await Promise.all(
    waiting.map(({ item, point }) => (namesOwnFile(item) ? [] : chooser.leftBeside(item, point, sending))),
  );
  return {
    ...{ byPoint, proposals, links, entries, uncommitted, candidates },
    unsent: [...new Set(waiting.map(({ item }) => item))],
    tree: await treeWith(versions.git, head, entries),
    kept: (await changesBetween(versions.git, head, version.tree)).filter(({ path, to }) => entries[path] !== to),
    keptBeside: beside.flat().map(({ change }) => change.path),
  };
}

/** Stores the links that were found, and makes links of these points' proposals. Their items are then marked done. */
export function recordLinks(round: Round, { links, proposals }: Fixes, accepted: string[] = []): Plan {
  const plan = round.readPlan();
  const all = { ...links };
  const marked: Record<string, { done: "yes" }> = {};
  for (const item of round.state.items) {
    const { files = [], done } = decisionOn(plan, item);
    for (const id of pointIds(item).filter((one) => accepted.includes(one))) {
      const changes = proposals.get(id)?.linked;
      if (changes) all[id] = { ...links[id], files, changes };
      if (changes && !done) marked[item.id] = { done: "yes" };
    }
  }
  round.save({ links: all });
  return Object.keys(marked).length > 0 ? round.decide(marked) : plan;
}
