import { plainLine } from "../../../base/plain-text.ts";
import { type FeedbackItem, placeOf, pointIds } from "../../../feedback/collect/item.ts";
import { changesIn, type Fixes, isFixed } from "../../../feedback/links/fixes.ts";
import { shownChanges } from "../../../feedback/links/shown.ts";
import { type Decision, decisionOn, type Plan, resolves, type Section } from "../../../feedback/round/decision.ts";
import { factsOf } from "../../../feedback/round/plan-text.ts";
import type { RenderContext } from "../../core/render-context.ts";
import { cutPath, cutSpans, padded, widthOf } from "../../ui/text/cells.ts";
import { codeRows, markdownRows } from "../../ui/text/markdown.ts";
import { paragraph, spaced, span } from "../../ui/text/rows.ts";
import type { Row } from "../../ui/text/spans.ts";

export interface BoardState {
  items: FeedbackItem[];
  plan: Plan;
  /** Absent until the work tree has been read. */
  fixes?: Fixes;
  /** By item, the changes that are linked to it and those that are proposed. */
  changes?: Map<string, Record<"linked" | "proposed", ShownChange[]>>;
}

type ShownChange = Awaited<ReturnType<typeof shownChanges>>[number];

export async function changesByItem(items: FeedbackItem[], fixes: Fixes): Promise<BoardState["changes"]> {
  const entries = items.map(async (item) => {
    const linked = pointIds(item).flatMap((id) => changesIn(fixes.byPoint.get(id)));
    const proposed = pointIds(item).flatMap((id) => fixes.proposals.get(id)?.changes ?? []);
    return [
      item.id,
      { proposed: await shownChanges(fixes, proposed), linked: await shownChanges(fixes, linked) },
    ] as const;
  });
  return new Map(await Promise.all(entries));
}

export function hasProposal({ fixes, plan }: BoardState, item: FeedbackItem): boolean {
  return decisionOn(plan, item).section === "fix" && pointIds(item).some((id) => fixes?.proposals.has(id));
}

const LABELS: Record<Section, [label: string, group: string]> = {
  fix: ["to fix", "FudeWarning"],
  addressed: ["addressed", "FudeOk"],
  reply: ["reply", "FudeOk"],
  decline: ["decline", "FudeComment"],
  escalate: ["person", "FudeError"],
  leave: ["leave", "FudeMuted"],
};
const VERDICT_WIDTH = 10;
const FIELD_WIDTH = 8;
const CHANGE_LINES = 12;

function labelOf(state: BoardState, item: FeedbackItem): [string, string] {
  const { section } = decisionOn(state.plan, item);
  if (section === "leave" && item.status === "answered") return ["answered", "FudeMuted"];
  if (section === "fix" && state.fixes && isFixed(state.fixes, item)) return ["fixed", "FudeOk"];
  return hasProposal(state, item) ? ["proposed", "FudeChanged"] : LABELS[section];
}

/** Why an item under Fix does not count as fixed. */
export function doubtOn({ plan, fixes }: BoardState, item: FeedbackItem): string | undefined {
  if (decisionOn(plan, item).section !== "fix") return undefined;
  return pointIds(item)
    .map((id) => fixes?.byPoint.get(id))
    .map((fix) => (fix?.status === "held" && fix.kind !== "not-fixed" ? fix.reason : undefined))
    .find(Boolean);
}

export function boardTitle(state: BoardState): string {
  const counts = new Map<string, number>();
  for (const [label] of state.items.map((item) => labelOf(state, item)))
    counts.set(label, (counts.get(label) ?? 0) + 1);
  return ["Feedback", ...[...counts].map(([label, count]) => `${count} ${label}`)].join(" · ");
}

export function listRows(state: BoardState, width: number): Row<FeedbackItem>[] {
  if (state.items.length === 0) return paragraph("No feedback is open.", width, "FudeMuted");
  const where = (item: FeedbackItem): string => plainLine(placeOf(item) || item.kind);
  const who = ({ authors: [first = "", ...others] }: FeedbackItem): string =>
    plainLine(first) + (others.length > 0 ? "+" : "");
  const columnFor = (text: typeof who, share: number): number =>
    Math.min(Math.floor(width * share), Math.max(...state.items.map((item) => widthOf(text(item)))));
  const [placeWidth, whoWidth] = [columnFor(where, 1 / 5), columnFor(who, 1 / 7)];
  return state.items.map((item) => {
    const [label, group] = labelOf(state, item);
    const isGrave = item.severity === "critical" || item.severity === "major";
    const spans = [
      span(padded(label, VERDICT_WIDTH), group),
      span(decisionOn(state.plan, item).reply ? "✎ " : "  ", "FudeDraft"),
      ...cutSpans([span(padded(who(item), Math.max(whoWidth, widthOf(who(item)))), "FudeAuthor")], whoWidth),
      span(" "),
      span(`${padded(cutPath(where(item), placeWidth), placeWidth)} `, item.path ? "FudeFolder" : "FudeMuted"),
      span(item.carried_over ? "↻ " : "", "FudeWarning"),
      span(item.hints.length > 0 ? "Δ " : "", "FudeChanged"),
      span(item.severity ? `${item.severity} ` : "", isGrave ? "FudeError" : "FudeMuted"),
      { ...span(item.title), url: item.url },
    ];
    return { item, spans: cutSpans(spans, width) };
  });
}

function decisionRows(
  item: FeedbackItem,
  decision: Decision,
  doubt: string | undefined,
  { width }: RenderContext,
): Row[] {
  const { section, fix, files, reply, note } = decision;
  const isSettled = section !== "leave" && section !== "fix";
  const thread =
    item.kind === "thread" &&
    (isSettled || decision.resolve === false) &&
    (resolves(decision) ? "will be resolved" : "stays open");
  const fields = { Open: doubt, Reply: reply, Fix: fix, Files: files?.join(", "), Note: note, Thread: thread };
  return Object.entries(fields).flatMap(([name, text]) =>
    codeRows(text ? text.split("\n") : [], "", width - FIELD_WIDTH).map(({ spans }, at) => ({
      spans: [span(padded(at === 0 ? name : "", FIELD_WIDTH), "FudeKey"), ...spans],
    })),
  );
}

function changeRows(heading: string, changes: ShownChange[], width: number): Row[] {
  return changes.flatMap(({ place, diff }) => [
    { spans: cutSpans([span(heading, "FudeKey"), span(` ${place}`, "FudeFolder")], width) },
    ...diff
      .slice(0, CHANGE_LINES)
      .flatMap((line) =>
        codeRows([line.slice(1)], line.charAt(0), width, line[0] === "+" ? "FudeAdded" : "FudeRemoved"),
      ),
    ...(diff.length > CHANGE_LINES ? paragraph(`… ${diff.length - CHANGE_LINES} more lines`, width, "FudeMuted") : []),
  ]);
}

/** The decision comes first: on a small screen the comment may run out of sight. */
export function detailRows(state: BoardState, item: FeedbackItem, rendering: RenderContext): Row[] {
  const { linked = [], proposed = [] } =
    (decisionOn(state.plan, item).section === "fix" && state.changes?.get(item.id)) || {};
  return spaced([
    [
      ...paragraph(factsOf(item), rendering.width, "FudeMuted"),
      ...decisionRows(item, decisionOn(state.plan, item), doubtOn(state, item), rendering),
      ...changeRows("Proposed (y accepts)", proposed, rendering.width),
    ],
    markdownRows(item.body, item.id, rendering),
    changeRows("Fixed by", linked, rendering.width),
  ]);
}
