import { groupBy } from "../../base/group-by.ts";
import { type LineRange, lineRange } from "../../review/lines/anchor.ts";
import type { Edit } from "../../review/lines/line-diff.ts";
import { mapLines } from "../../review/lines/line-map.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { makeSamePoint } from "../collect/comment-intent.ts";
import { type FeedbackItem, pointIds } from "../collect/item.ts";
import { type FeedbackPoint, isQuestion, openPoints, pointsIn } from "../collect/points.ts";
import { decisionOn, type Plan } from "../round/decision.ts";
import { withoutLayout } from "./presence.ts";

/** A comment to the end of its line, a line inside a block comment, or a docstring, in the common languages. */
const CODE_COMMENT = /(?:^|[ \t])(?:\/\/|\{?\/\*|<!--|(?:#+|--+|;;+)(?: |$)).*|^[ \t]*(?:\*[ /].*|"""[^"]*""")/gm;
const PROSE_FILE = /\.(?:md|markdown|rst|txt|adoc)$/i;

/** An edit of these lines. Without `edit`, the whole file is new, gone or replaced. */
export interface EditOf {
  lines: readonly string[];
  edit?: Edit;
}

/** Whether the lines were edited, or lines were put right beside them. */
function touches({ from, to }: Pick<Edit, "from" | "to">, { start, end }: LineRange): boolean {
  return from === to ? from >= start - 1 && from <= end : from < end && to >= start;
}

/** Relates edits to the lines that comments are on. This is all that a proposal goes by. */
export class CommentedLines {
  private readonly holders: Map<string, FeedbackItem>;
  private readonly byPath: Map<string, FeedbackPoint[]>;

  constructor(
    private readonly source: GitHubSource,
    items: FeedbackItem[],
    private readonly plan: Plan,
  ) {
    this.holders = new Map(items.flatMap((item) => pointIds(item).map((id) => [id, item])));
    // An edit may have been made for a planned comment that has since been resolved or deleted.
    const planned = [...this.holders].map(
      ([id, item]): FeedbackPoint => pointsIn(source.snapshot).get(id) ?? { id, item, requests: [item.body] },
    );
    const points = [...new Set([...openPoints(source.snapshot), ...planned])];
    const onLines = points.filter(({ item }) => item.anchor?.range && item.kind !== "check");
    this.byPath = groupBy(onLines, (point) => this.pathOf(point) ?? "");
  }

  /** The name of the point's file at the PR's head. */
  pathOf({ id, item }: FeedbackPoint): string | undefined {
    return (this.holders.get(id) ?? item).path;
  }

  /** For an edit of the point's file. A comment on a whole file has all its lines. */
  async isOn(point: FeedbackPoint, { lines, edit }: EditOf): Promise<boolean> {
    if (!edit || !point.item.anchor?.range) return true;
    const place = await this.place(point, lines);
    // Lines that the PR deleted have only a place, to which they may come back.
    const isDeleted = place?.fit === "gone" && point.item.anchor.side === "LEFT";
    if (isDeleted && edit.newTo - edit.newFrom <= edit.to - edit.from) return false;
    return place !== undefined && touches(edit, place.range);
  }

  /** The points of other items that have lines under an edit of this file. */
  async othersOn(item: FeedbackItem, path: string, edit: EditOf): Promise<FeedbackItem[]> {
    const others = (this.byPath.get(path) ?? []).filter(({ id }) => !pointIds(item).includes(id));
    const isOn = await Promise.all(others.map((other) => this.isStillOn(other, edit)));
    return others.filter((_, at) => isOn[at]).map((other) => this.holders.get(other.id) ?? other.item);
  }

  /** Whether the part of an edit that is on a point's lines may as well be for another comment. */
  async isShared(point: FeedbackPoint, { lines, edit }: EditOf): Promise<boolean> {
    const own = (await this.place(point, lines))?.range;
    const isNarrowed = edit && own && edit.from < edit.to;
    const part = isNarrowed
      ? { ...edit, from: Math.max(edit.from, own.start - 1), to: Math.min(edit.to, own.end) }
      : edit;
    for (const other of this.byPath.get(this.pathOf(point) ?? "") ?? []) {
      const holder = this.holders.get(other.id);
      const section = holder && decisionOn(this.plan, holder).section;
      const needsNoEdit = section === "decline" || section === "reply";
      if (other.id === point.id || needsNoEdit || makeSamePoint(point.item, other.item)) continue;
      if (await this.isStillOn(other, { lines, edit: part })) return true;
    }
    return false;
  }

  /** The edits between two versions that are on a point's lines. `path` is the file's name in the second. */
  async editsOn(point: FeedbackPoint, from: string, to: string, path = this.pathOf(point) ?? "") {
    const { contents } = this.source;
    const { anchor } = point.item;
    const [{ lines = [] }, { lines: after }] = await Promise.all([
      contents.read({ commit: from, path: anchor?.commit === from ? anchor.path : (this.pathOf(point) ?? "") }),
      contents.read({ commit: to, path }),
    ]);
    const map = mapLines(lines, after ?? []);
    const place = await this.place(point, lines);
    const edits = place ? map.edits.filter((edit) => touches(edit, place.range)) : [];
    return { map, place: after && place, edits };
  }

  /**
   * Whether the commented code itself is different now. New lines beside it, a move, layout and code comments do not
   * count, and neither does anything for a comment that only asks why.
   */
  async isRewritten(point: FeedbackPoint, from: string, to: string, path = this.pathOf(point) ?? ""): Promise<boolean> {
    const { map, place, edits } = await this.editsOn(point, from, to, path);
    if (!place || place.fit === "gone" || point.item.anchor?.side !== "RIGHT" || isQuestion(point)) return false;
    const code = (lines: readonly string[]): string =>
      withoutLayout(PROSE_FILE.test(path) ? lines : [lines.join("\n").replace(CODE_COMMENT, "")]);
    for (const edit of edits) {
      const now = map.after.slice(edit.newFrom, edit.newTo);
      const [first, end] = [Math.max(edit.from, place.range.start - 1), Math.min(edit.to, place.range.end)];
      const kept = new Set(["", ...now.map((line) => code([line]))]);
      const isDifferent =
        map.before.slice(first, end).some((line) => !kept.has(code([line]))) &&
        code(map.before.slice(edit.from, edit.to)) !== code(now) &&
        map.place(lineRange(first + 1, end)).fit !== "exact";
      if (isDifferent && !(await this.isShared(point, { lines: map.before, edit }))) return true;
    }
    return false;
  }

  /** An edit where a comment's code once stood is hardly for that comment. */
  private async isStillOn(point: FeedbackPoint, edit: EditOf): Promise<boolean> {
    const isGone = point.item.anchor?.side === "RIGHT" && (await this.place(point, edit.lines))?.fit === "gone";
    return !isGone && this.isOn(point, edit);
  }

  private async place({ thread, item: { anchor } }: FeedbackPoint, lines: readonly string[]) {
    return anchor?.range && this.source.locator.place(thread ?? { anchor }, lines);
  }
}
