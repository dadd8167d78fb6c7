import type { LineRange } from "../../review/lines/anchor.ts";
import type { Edit } from "../../review/lines/line-diff.ts";
import { type Fit, type LineMap, mapLines, type Placement } from "../../review/lines/line-map.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { makeSamePoint } from "../collect/comment-intent.ts";
import { type FeedbackItem, groupBy, pointIds } from "../collect/item.ts";
import { type FeedbackPoint, isQuestion, pointsIn } from "../collect/points.ts";
import { decisionOn, type Plan } from "../plan/decision.ts";
import type { HistoryStep } from "./history.ts";
import { type Commented, doubtAbout, NOT_FIXED, touches, touchesAny } from "./inference.ts";

export type VersionPair = Pick<HistoryStep, "parent" | "id">;

export interface EditSearch {
  from: string;
  to: string;
  /** The steps whose edits count. */
  madeIn?: VersionPair[];
  /** An edit on another comment's lines counts too. */
  anywhere?: boolean;
}

/** The lines that an edit removes and adds, without what a formatter may change in them later. */
function linesOf({ from, to, newFrom, newTo }: Edit, { before, after }: LineMap): string[] {
  const lines = [
    ...before.slice(from, to).map((line) => `-${line}`),
    ...after.slice(newFrom, newTo).map((line) => `+${line}`),
  ];
  return lines.map((line) => line.replace(/[\s,;'"]/g, ""));
}

/** Relates the edits between two commits or trees to the lines of a point, and to the other comments in its file. */
export class Edits {
  private readonly holders: Map<string, FeedbackItem>;
  private readonly byPath: Map<string, FeedbackPoint[]>;

  constructor(
    private readonly source: GitHubSource,
    items: FeedbackItem[],
    private readonly plan: Plan,
  ) {
    this.holders = new Map(items.flatMap((item) => pointIds(item).map((id) => [id, item])));
    const points = pointsIn(source.snapshot);
    // An edit may have been made for a comment that has since been deleted.
    const deleted = [...this.holders].flatMap(([id, item]) =>
      points.has(id) || item.kind === "check" ? [] : { id, item, requests: [item.body] },
    );
    const requests = [...points.values(), ...deleted].filter((point) => point.requests.length > 0);
    this.byPath = groupBy(requests, (point) => this.pathOf(point) ?? "");
  }

  /** If an edit touches the point's lines, how well they still fitted before it. Adding or deleting the file counts. */
  async touch(point: FeedbackPoint, from: string, to: string): Promise<Fit | undefined> {
    if (!point.item.anchor?.range) return undefined;
    const { isChanged, map, place } = await this.compare(point, from, to);
    if (!map) return isChanged ? "near" : undefined;
    return place && map.edits.some((edit) => touches(edit, place.range)) ? place.fit : undefined;
  }

  /** Whether a changed file has an edit on the point's lines, or at least one that is on no other comment's. */
  async hasOwn(point: FeedbackPoint, path: string, { from, to, madeIn, anywhere }: EditSearch): Promise<boolean> {
    const { map, place } = await this.compare(point, from, to, path);
    if (!map || map.edits.length === 0) return true;
    const competing = anywhere ? [] : (await this.neighbours(point, path, map.before, place?.range)).competing;
    const made = madeIn && (await this.linesEditedIn(path, madeIn));
    return map.edits
      .filter((edit) => !made || linesOf(edit, map).some((line) => made.has(line)))
      .some((edit) => (place && touches(edit, place.range)) || !touchesAny(edit, competing));
  }

  /** Whether an edit in a file is on the lines of one of `points`, and on none of `others`. */
  async touchOnly(points: FeedbackPoint[], others: FeedbackPoint[], from: string, to: string): Promise<boolean> {
    const { map, ranges } = await this.locate(points, from, to);
    if (!map) return false;
    const excused = (await this.locate(others, from, to)).ranges;
    return map.edits.some((edit) => touchesAny(edit, ranges) && !touchesAny(edit, excused));
  }

  /** Whether every edit in a file is on the lines of one of these points, or was made in one of the steps. */
  async areOnLines(points: FeedbackPoint[], { from, to, madeIn = [] }: EditSearch): Promise<boolean> {
    const { map, ranges } = await this.locate(points, from, to);
    const path = points[0] && this.pathOf(points[0]);
    if (!map || !path) return false;
    const made = await this.linesEditedIn(path, madeIn);
    return map.edits.every((edit) => touchesAny(edit, ranges) || linesOf(edit, map).every((line) => made.has(line)));
  }

  /** Why the edits alone do not show that the point is dealt with. Undefined if they do. */
  async doubt(point: FeedbackPoint, from: string, to: string): Promise<string | undefined> {
    const { anchor, category, body } = this.holders.get(point.id) ?? point.item;
    const { map, place } = await this.compare(point, from, to);
    // If the lines had already changed, an edit at their old position may be about other code.
    if (!map || place?.fit !== "exact" || anchor?.side !== "RIGHT") return NOT_FIXED;
    const neighbours = await this.neighbours(point, this.pathOf(point) ?? "", map.before, place.range);
    return doubtAbout(map, { range: place.range, category, body, ...neighbours });
  }

  /** The edits of the file that these points are on, and their lines in it. */
  private async locate(points: FeedbackPoint[], from: string, to: string) {
    const compared = await Promise.all(points.map((point) => this.compare(point, from, to)));
    return { map: compared[0]?.map, ranges: compared.flatMap(({ place }) => place?.range ?? []) };
  }

  /** The lines that these steps added to a file or removed from it. */
  private async linesEditedIn(path: string, steps: VersionPair[]): Promise<Set<string>> {
    const lines = new Set<string>();
    for (const { parent, id } of steps) {
      const read = async (commit: string) => (await this.source.contents.read({ commit, path })).lines ?? [];
      const map = mapLines(await read(parent), await read(id));
      for (const line of map.edits.flatMap((edit) => linesOf(edit, map))) lines.add(line);
    }
    return lines;
  }

  /** The name of the point's file at the PR's head. */
  private pathOf({ id, item }: FeedbackPoint): string | undefined {
    return (this.holders.get(id) ?? item).path;
  }

  /** Compares two versions of a file. `place` is where the point's lines are in the first, if it is their file. */
  private async compare(point: FeedbackPoint, from: string, to: string, path = this.pathOf(point) ?? "") {
    const { contents } = this.source;
    const isOwnFile = path === this.pathOf(point);
    // In the commit that it was written on, the point's file may have had another name.
    const written = point.item.anchor;
    const [before, after] = await Promise.all([
      contents.read({ commit: from, path: isOwnFile && written?.commit === from ? written.path : path }),
      contents.read({ commit: to, path }),
    ]);
    const map = before.lines && after.lines && mapLines(before.lines, after.lines);
    const place = map && isOwnFile ? await this.place(point, map.before) : undefined;
    return { isChanged: before.kind !== after.kind, map, place };
  }

  private async place({ thread, item: { anchor } }: FeedbackPoint, lines: readonly string[]) {
    return anchor?.range && this.source.locator.place(thread ?? { anchor }, lines);
  }

  private async neighbours(point: FeedbackPoint, path: string, lines: readonly string[], range?: LineRange) {
    const neighbours: Pick<Commented, "competing" | "samePoint"> = { competing: [], samePoint: [] };
    for (const other of this.byPath.get(path) ?? []) {
      const place = other.id === point.id ? undefined : await this.place(other, lines);
      if (!place || !this.mayBeEditedFor(other, place)) continue;
      const isSamePoint = makeSamePoint(point.item, other.item);
      // The same remark on other lines is another fault.
      const overlaps = range && range.start <= place.range.end && place.range.start <= range.end;
      if (isSamePoint) neighbours.samePoint.push(place.range);
      if (!isSamePoint || !overlaps) neighbours.competing.push(place.range);
    }
    return neighbours;
  }

  /** Whether a comment's code is still there, and the user may have changed it on that comment's account. */
  private mayBeEditedFor(other: FeedbackPoint, { fit }: Placement): boolean {
    const holder = this.holders.get(other.id);
    const section = holder && decisionOn(this.plan, holder).section;
    // A comment on deleted lines is answered where they stood.
    const isThere = other.thread?.isResolved ? fit === "exact" : fit !== "gone" || other.item.anchor?.side === "LEFT";
    return isThere && !other.check && section !== "decline" && !(section === "reply" && isQuestion(other));
  }
}
