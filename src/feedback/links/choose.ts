import { type FeedbackItem, pointIds } from "../collect/item.ts";
import { type FeedbackPoint, pointsOf } from "../collect/points.ts";
import { holdsSuggestion } from "../collect/suggestion.ts";
import { decisionOn, namedPlaces, type Plan } from "../round/decision.ts";
import type { Change, Round } from "../round/round.ts";
import { type Candidate, type Candidates, those } from "./candidates.ts";
import { overlap } from "./presence.ts";

/** Why a point stays open. */
export interface Held {
  status: "held";
  kind: "not-fixed" | "taken-back" | "other";
  reason: string;
}

export const held = (reason: string, kind: Held["kind"] = "other"): Held => ({ status: "held", kind, reason });

/** Changes that may be a point's fix. */
export interface Proposal {
  changes: Change[];
  /** A `rewrite` of the commented lines needs no confirmation. An `old` one was in the PR when the item was planned. */
  kind: "rewrite" | "old" | "other";
  /** The files in which it has changes that are not on the commented lines. */
  unexplained: string[];
}

const changesOf = (candidates: Candidate[]): Change[] => [...new Set(candidates.map(({ change }) => change))];

/** Chooses the changes that the user's word links to a point, and those that are only proposed for it. */
export class Chooser {
  constructor(
    private readonly round: Round,
    private readonly plan: Plan,
    private readonly candidates: Candidates,
    /** By point. It grows as links are made. */
    private readonly linked: Map<string, Change[]>,
  ) {}

  /** What "Done" means: the changes in the item's Files, and those on its lines unless it names lines of that file. */
  async done(item: FeedbackItem, point: FeedbackPoint): Promise<Change[] | Held> {
    const { candidates } = this;
    const hasLines = point.item.anchor?.range;
    const { files = [] } = decisionOn(this.plan, item);
    const places = namedPlaces({ files: hasLines || files.length > 0 || !item.path ? files : [item.path] });
    const onLines = hasLines ? await candidates.onLines(point) : [];
    const chosen = places.some(({ path, span }) => span && path === item.path) ? [] : [...onLines];
    for (const { name, path, span } of places) {
      const inFile = await candidates.inFile(point, path);
      const found = span
        ? inFile.filter((one) => overlap(one.span, span))
        : await this.ownIn(item, path, inFile, onLines);
      if (found.length === 0 && (span || path !== item.path))
        return held(`marked done, but ${name} has not changed; correct its Files`);
      chosen.push(...found);
    }
    if (await candidates.isNews(point, chosen)) return changesOf(chosen);
    return held(`marked done, but nothing changed for it${item.path ? " on its lines" : ""}; name the fix under Files`);
  }

  /** The changes on a point's lines that put the item's suggestion in the code, if it is there. */
  async suggested(item: FeedbackItem, point: FeedbackPoint): Promise<Change[]> {
    const { candidates, round } = this;
    const file = { commit: candidates.version.tree, path: item.path ?? "" };
    const isApplied = (one: FeedbackPoint) => holdsSuggestion(round.source, file, one.thread, one.suggested);
    const [applied] = await those(pointsOf(round.source.snapshot, item), isApplied);
    if (!applied) return [];
    const [own, suggested] = await Promise.all([candidates.onLines(point), candidates.onLines(applied)]);
    return changesOf(own.filter((one) => suggested.includes(one)));
  }

  /** For a point with no link: the changes on its lines that nothing else accounts for, and the rest of that work. */
  async propose(item: FeedbackItem, point: FeedbackPoint): Promise<Proposal | Held> {
    const { candidates } = this;
    const onLines = await candidates.onLines(point);
    if (!(await candidates.isNews(point, onLines))) return held("not fixed yet", "not-fixed");
    const isFree = async (one: Candidate) =>
      !(await this.isLinkedToOther(item, one)) && !(await candidates.lines.isShared(point, one));
    const own = await those(onLines, isFree);
    const path = own.at(-1)?.change.path;
    if (!path) return held("its lines changed, but maybe for another comment; if it is fixed, mark it done");
    const planned = item.anchor?.commit ?? this.round.state.base;
    if (await candidates.versions.has(planned, changesOf(own)))
      return { changes: changesOf(own), kind: "old", unexplained: [] };
    const beside = await this.beside(item, point, changesOf(own));
    const named = namedPlaces(decisionOn(this.plan, item)).filter((place) => place.path !== item.path);
    const elsewhere = await Promise.all(named.map((place) => candidates.uncommitted(place.path)));
    const isRewrite =
      !beside &&
      !point.suggested &&
      own.every(({ age }) => age !== "earlier") &&
      !(await candidates.isTangled(path)) &&
      (await candidates.lines.isRewritten(point, planned, candidates.version.tree, path));
    const changes = [...changesOf([...own, ...elsewhere.flat()]), ...(beside?.changes ?? [])];
    return { changes, kind: isRewrite ? "rewrite" : "other", unexplained: beside?.unexplained ?? [] };
  }

  /** The changes in an item's file that no comment accounts for, such as an import that its fix needs. */
  async beside(item: FeedbackItem, point: FeedbackPoint, fix: Change[]): Promise<Proposal | undefined> {
    const { candidates } = this;
    // With no fix to be beside, the fix itself may be anywhere in the file, and committed.
    const all = fix.length > 0 || !item.path ? this.leftBeside(item, point, fix) : candidates.inFile(point, item.path);
    const free = await those(await all, async (one) => {
      const isOnOthers = (await candidates.lines.othersOn(item, item.path ?? "", one)).length > 0;
      return !isOnOthers && !(await this.isLinkedToOther(item, one));
    });
    const changes = changesOf(free);
    return free.length > 0 ? { changes, kind: "other", unexplained: changes.map(({ path }) => path) } : undefined;
  }

  /** What `fix` leaves uncommitted in the item's file. Work from before the plan is the user's own, unless the fix is. */
  async leftBeside(item: FeedbackItem, point: FeedbackPoint, fix: Change[]): Promise<Candidate[]> {
    const { candidates } = this;
    const uncommitted = item.path
      ? (await candidates.inFile(point, item.path)).filter(({ age }) => age !== "committed")
      : [];
    const inFix = await those(uncommitted, (one) => candidates.isAmong(one, fix));
    const isEarlier = inFix.some(({ age }) => age === "earlier");
    return uncommitted.filter((one) => !inFix.includes(one) && (one.age === "later" || isEarlier));
  }

  /** A named file's changes. Other items' fixes and work from before the plan count only if it has nothing else. */
  private async ownIn(item: FeedbackItem, path: string, inFile: Candidate[], onLines: Candidate[]) {
    const isForOther = async (one: Candidate): Promise<boolean> =>
      !onLines.includes(one) &&
      (await this.candidates.lines.othersOn(item, path, one)).some((other) => {
        const { section, done } = decisionOn(this.plan, other);
        return path === item.path ? section === "fix" : done;
      });
    const free = await those(inFile, async (one) => !(await isForOther(one)));
    const unlinked = await those(
      free,
      async (one) => onLines.includes(one) || !(await this.isLinkedToOther(item, one)),
    );
    const isFixEarlier = onLines.some(({ age }) => age === "earlier");
    const later = unlinked.filter(({ age }) => isFixEarlier || age !== "earlier");
    return [later, unlinked, free, path === item.path ? [] : inFile].find(({ length }) => length > 0) ?? [];
  }

  private isLinkedToOther(item: FeedbackItem, candidate: Candidate): Promise<boolean> {
    const others = [...this.linked].flatMap(([id, changes]) => (pointIds(item).includes(id) ? [] : changes));
    return this.candidates.isAmong(candidate, [...others, ...this.round.state.answered]);
  }
}
