import { plainLine } from "../../../base/plain-text.ts";
import { type FeedbackItem, placeOf, pointIds } from "../../../feedback/collect/item.ts";
import { type Fixes, isFixed } from "../../../feedback/fix/find-fixes.ts";
import { NOT_FIXED } from "../../../feedback/fix/inference.ts";
import { type Decision, decisionOn, type Plan, resolves, type Section } from "../../../feedback/plan/decision.ts";
import { factsOf } from "../../../feedback/plan/plan-text.ts";
import type { RenderContext } from "../../core/render-context.ts";
import { cutPath, cutSpans, padded, widthOf } from "../../ui/text/cells.ts";
import { codeRows, markdownRows } from "../../ui/text/markdown.ts";
import { paragraph, spaced, span } from "../../ui/text/rows.ts";
import type { Row } from "../../ui/text/spans.ts";

export interface BoardState {
  items: FeedbackItem[];
  plan: Plan;
  /** Absent until the work tree has been read. */
  fixes?: Pick<Fixes, "claims">;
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
const SEVERITY_WIDTH = 9;

function labelOf({ plan, fixes }: BoardState, item: FeedbackItem): [string, string] {
  const { section } = decisionOn(plan, item);
  if (section === "leave" && item.status === "answered") return ["answered", "FudeMuted"];
  return section === "fix" && fixes && isFixed(fixes, item) ? ["fixed", "FudeOk"] : LABELS[section];
}

/** Why an item under Fix does not count as fixed. */
export function doubtOn({ plan, fixes }: BoardState, item: FeedbackItem): string | undefined {
  if (decisionOn(plan, item).section !== "fix") return undefined;
  return pointIds(item)
    .map((id) => fixes?.claims.get(id)?.doubt)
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
  const placeWidth = Math.min(Math.floor(width / 5), Math.max(...state.items.map((item) => widthOf(where(item)))));
  return state.items.map((item) => {
    const [label, group] = labelOf(state, item);
    const isGrave = item.severity === "critical" || item.severity === "major";
    const spans = [
      span(padded(label, VERDICT_WIDTH), group),
      span(decisionOn(state.plan, item).reply ? "✎ " : "  ", "FudeDraft"),
      span(padded(item.severity ?? "", SEVERITY_WIDTH), isGrave ? "FudeError" : "FudeMuted"),
      span(`${padded(cutPath(where(item), placeWidth), placeWidth)} `, item.path ? "FudeFolder" : "FudeMuted"),
      span(item.carried_over ? "↻ " : "", "FudeWarning"),
      span(item.hints.length > 0 ? "Δ " : "", "FudeChanged"),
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
  const open = doubt?.startsWith(NOT_FIXED) ? undefined : doubt;
  const fields = { Open: open, Reply: reply, Fix: fix, Files: files?.join(", "), Note: note, Thread: thread };
  return Object.entries(fields).flatMap(([name, text]) =>
    codeRows(text ? text.split("\n") : [], "", width - 8).map(({ spans }, at) => ({
      spans: [span(padded(at === 0 ? name : "", 8), "FudeKey"), ...spans],
    })),
  );
}

/** The decision comes first: on a small screen the comment may run out of sight. */
export function detailRows(state: BoardState, item: FeedbackItem, rendering: RenderContext): Row[] {
  return spaced([
    [
      ...paragraph(factsOf(item), rendering.width, "FudeMuted"),
      ...decisionRows(item, decisionOn(state.plan, item), doubtOn(state, item), rendering),
    ],
    markdownRows(item.body, item.id, rendering),
  ]);
}
