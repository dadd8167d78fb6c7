import { counted } from "../../../base/plain-text.ts";
import type { Verdict } from "../../../review/model/pull-request.ts";
import type { DraftTarget } from "../../../review/writes/draft.ts";
import { VERDICT_LABELS } from "../../../review/writes/write.ts";
import type { PromptThread } from "../../../session/local/prompt.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { RenderContext } from "../../core/render-context.ts";
import type { InputPane } from "../../rpc/frames.ts";
import { cutSpans } from "../../ui/text/cells.ts";
import { codeRows } from "../../ui/text/markdown.ts";
import { paragraph, prefixed, span } from "../../ui/text/rows.ts";
import type { Row } from "../../ui/text/spans.ts";
import { separated } from "../../ui/text/spans.ts";
import { placeOf, remarkOf, threadRows } from "../threads/comment-view.ts";
import { stateLabel, threadLabels } from "../threads/labels.ts";

/** What is being written. Plain data, so that a new host can take it over. */
export interface Composition {
  target: DraftTarget;
  /** The text to start from when there is no draft. */
  initial?: string;
  /** The PR's text of the lines, set when the buffer shows a different text. */
  differs?: string[];
  review?: { verdict: Verdict; head: string; whileOpen?: true };
  /** For the summary of a local review's round: the tree that it is about, and what is sent with it. */
  round?: { head: string; number: number; threads: PromptThread[]; warning?: string };
  /** The refused outbox entry that this takes the place of. */
  replaces?: string;
  /** What an approval says about the lines that are not marked as read. */
  unread?: string;
  screenRow?: number;
  screenRowsAbove?: number;
  /** The rows of a buffer that stay marked while it is written. */
  selected?: { buf: number; first: number; last: number };
  /** Buffer options for the code in a suggestion. */
  indent?: InputPane["options"];
  /** When its window opened. */
  begunAt?: string;
  /** Its window has outlived a host. */
  isResumed?: boolean;
}

export function composerTitle(
  { target, review, round }: Composition,
  { session, name }: ActiveReview,
  rendering: RenderContext,
): string {
  switch (target.kind) {
    case "thread":
    case "suggest":
      return `${target.kind === "thread" ? "Comment on" : "Suggest for"} ${placeOf(target.anchor, rendering, rendering.width - 14)}`;
    case "reply":
      return `Reply to ${session.thread(target.threadId)?.comments.at(-1)?.author ?? "the thread"}`;
    case "edit":
      return "Edit your comment";
    default:
      if (round) return `Send round ${round.number}: summary (optional)`;
      return review ? `${VERDICT_LABELS[review.verdict]} ${name}: summary (optional)` : `Comment on ${name}`;
  }
}

function roundContext({ threads, warning }: NonNullable<Composition["round"]>, rendering: RenderContext) {
  const { width } = rendering;
  const rows = threads.flatMap(({ path, start_line: start, line: end, code, comments }): Row[] => {
    const place = placeOf(
      { commit: "", path, side: "RIGHT", range: start && end ? { start, end } : undefined },
      rendering,
    );
    const firstLine = code.find((line) => line.trim())?.trim() ?? "";
    const { body = "", author_type } = comments.at(-1) ?? {};
    return [
      { spans: cutSpans(separated([span(place, "FudeFolder"), span(firstLine, "FudeMuted")], "  "), width) },
      ...prefixed(span("  "), paragraph(author_type === "agent" ? `Still open after: ${body}` : body, width - 2)),
    ];
  });
  return {
    title: `${counted(threads.length, "open comment")} for your agent`,
    rows: [
      ...(warning ? paragraph(warning, width, "FudeWarning") : []),
      ...(rows.length > 0 ? rows : paragraph("With no summary either, the round just ends.", width, "FudeMuted")),
    ],
  };
}

/** What to keep in view while writing. */
export function composerContext(
  { target, differs, review, unread, round }: Composition,
  { session, state }: ActiveReview,
  rendering: RenderContext,
): { title: string; rows: Row[] } | undefined {
  if (differs) return { title: "In the PR these lines read", rows: codeRows(differs, "", rendering.width) };
  if (round) return roundContext(round, rendering);
  const thread = target.kind === "reply" ? session.thread(target.threadId) : undefined;
  if (thread)
    return {
      title: placeOf(thread.anchor, rendering),
      rows: threadRows(thread, rendering).map(({ spans, fold }) => ({ spans, fold })),
    };
  if (!review) return undefined;
  const rows = state.threads.flatMap((one) =>
    one.comments
      .filter(({ state }) => state !== "published")
      .map((comment) => {
        const labels = [
          ...(comment.state === "pending" ? [] : stateLabel(comment.state, rendering.options)),
          ...threadLabels({ ...one, isResolved: false }, rendering.options),
        ];
        const place = span(placeOf(one.anchor, rendering, Math.floor(rendering.width / 2)), "FudeFolder");
        return { spans: cutSpans(separated([place, ...labels, span(remarkOf(comment).title)]), rendering.width) };
      }),
  );
  return {
    title: counted(rows.length, "pending comment"),
    rows: [
      ...(unread ? paragraph(unread, rendering.width, "FudeWarning") : []),
      ...(rows.length > 0 ? rows : paragraph("Only your summary and verdict are sent.", rendering.width, "FudeMuted")),
    ],
  };
}
