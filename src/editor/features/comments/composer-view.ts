import { counted } from "../../../base/plain-text.ts";
import type { Verdict } from "../../../review/model/pull-request.ts";
import type { DraftTarget } from "../../../review/writes/draft.ts";
import { VERDICT_LABELS } from "../../../review/writes/write.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { RenderContext } from "../../core/render-context.ts";
import type { InputPane } from "../../rpc/frames.ts";
import { cutSpans } from "../../ui/text/cells.ts";
import { codeRows } from "../../ui/text/markdown.ts";
import { paragraph, span } from "../../ui/text/rows.ts";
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
  { target, review }: Composition,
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
      return review ? `${VERDICT_LABELS[review.verdict]} ${name}: summary (optional)` : `Comment on ${name}`;
  }
}

/** What to keep in view while writing. */
export function composerContext(
  { target, differs, review, unread }: Composition,
  { session, state }: ActiveReview,
  rendering: RenderContext,
): { title: string; rows: Row[] } | undefined {
  if (differs) return { title: "In the PR these lines read", rows: codeRows(differs, "", rendering.width) };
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
