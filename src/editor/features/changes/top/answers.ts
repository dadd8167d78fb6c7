// What the agent has said in a local review, and what it has yet to answer. The threads may be in files that the scope lacks.

import { counted } from "../../../../base/plain-text.ts";
import { formatAnchor } from "../../../../review/lines/anchor.ts";
import type { Comment, Thread } from "../../../../review/model/pull-request.ts";
import type { SessionState } from "../../../../session/session.ts";
import { anchorNow } from "../../../core/placement.ts";
import type { RenderContext } from "../../../core/render-context.ts";
import { cutSpans } from "../../../ui/text/cells.ts";
import { markdownRows } from "../../../ui/text/markdown.ts";
import { about, prefixed, section, spaced, span } from "../../../ui/text/rows.ts";
import { foldOf, separated } from "../../../ui/text/spans.ts";
import { placeOf, remarkOf } from "../../threads/comment-view.ts";
import { clipped } from "./clipped.ts";
import type { TopItem, TopRow } from "./top.ts";

const ANSWER_ROWS = 4;
const INDENT = span("    ");

export function answerRows(state: SessionState, rendering: RenderContext): TopRow[] {
  const inOrder = (one: Thread, other: Thread): number =>
    formatAnchor(anchorNow(state, one)).localeCompare(formatAnchor(anchorNow(state, other)), "en", { numeric: true });
  const answered = state.threads.filter(({ answerId }) => answerId).sort(inOrder);
  const waiting = state.threads.filter(({ isAwaited }) => isAwaited).sort(inOrder);
  const report = state.conversation.at(-1);
  const title = [
    answered.length > 0 && counted(answered.length, "answer"),
    waiting.length > 0 && `${counted(waiting.length, "comment")} not answered`,
  ].filter(Boolean);
  const threads = (): TopRow[] => [...answered, ...waiting].flatMap((thread) => threadRows(state, thread, rendering));
  return spaced<TopItem>([
    report ? [{ spans: [span(`${report.author} is done`, "FudeTitle")] }, ...textRows(report, rendering)] : [],
    title.length > 0
      ? section<TopItem>([span(title.join(", "), "FudeTitle")], foldOf(rendering.folds, "answers", true), threads)
      : [],
  ]);
}

function threadRows(state: SessionState, thread: Thread, rendering: RenderContext): TopRow[] {
  const { width } = rendering;
  const { answerId, isResolved, comments } = thread;
  const reply = answerId ? comments.findLast(({ isBot }) => isBot) : undefined;
  const asked = comments.findLast(({ isBot }) => !isBot);
  const isWordless = answerId !== undefined && comments.at(-1) !== reply;
  const heading = separated([
    answerId ? span(isResolved ? "  ✓" : "  ●", isResolved ? "FudeViewed" : "FudeWarning") : span("  ○", "FudeMuted"),
    span(placeOf(anchorNow(state, thread), rendering, Math.floor(width / 2)), "FudeFolder"),
    span(asked ? remarkOf(asked).title : "", "FudeMuted"),
  ]);
  const without = { spans: [INDENT, span(`${isResolved ? "Resolved" : "Reopened"} without a reply.`, "FudeWarning")] };
  const text = isWordless ? [without] : reply ? textRows(reply, rendering) : [];
  return about<TopItem>({ thread }, [{ spans: cutSpans(heading, width) }, ...text]);
}

function textRows({ id, body }: Comment, rendering: RenderContext): TopRow[] {
  if (!body.trim()) return [];
  const rows = markdownRows(body, id, { ...rendering, width: rendering.width - INDENT.text.length });
  return prefixed(INDENT, clipped(rows, ANSWER_ROWS, foldOf(rendering.folds, `long ${id}`, false)));
}
