import { formatRange } from "../../../review/lines/anchor.ts";
import { commentedCode } from "../../../review/lines/excerpt.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Options } from "../../core/options.ts";
import type { Placed } from "../../core/placement.ts";
import { type RenderContext, renderContextOf } from "../../core/render-context.ts";
import { cutSpans, spansWidth } from "../../ui/text/cells.ts";
import { spaced, span } from "../../ui/text/rows.ts";
import type { Row, Span } from "../../ui/text/spans.ts";
import { separated } from "../../ui/text/spans.ts";
import { commentRows, draftRows } from "./comment-view.ts";
import { draftsOf, threadLabels } from "./labels.ts";

const MAX_WIDTH = 100;
const rendered = new WeakMap<object, { key: unknown[]; rows: Row[] }>();

function framed(title: Span[], rows: Row[], width: number, group: string): Span[][] {
  const edge = (text: string): Span => ({ text, group });
  const heading = title.length > 0 ? cutSpans([{ text: " " }, ...title, { text: " " }], width) : [];
  return [
    [edge("╭─"), ...heading, edge(`${"─".repeat(width - spansWidth(heading) + 1)}╮`)],
    ...rows.map(({ spans }) => [
      edge("│ "),
      ...spans,
      { text: " ".repeat(Math.max(0, width - spansWidth(spans))) },
      edge(" │"),
    ]),
    [edge(`╰${"─".repeat(width + 2)}╯`)],
  ];
}

/** Draws a thread or draft as a box to go under its line. */
export function boxPainter(
  options: Options,
  review: ActiveReview,
  windowWidth: number,
): (placed: Placed, maxRows?: number) => Span[][] {
  const base = renderContextOf(options, review, Math.max(10, Math.min(MAX_WIDTH, windowWidth) - 4));
  const rendering: RenderContext = {
    ...base,
    group: options["inline.hl_group"],
    groups: options["inline.markdown_highlight"] ? base.groups : {},
  };
  const header = {
    author: options["inline.show_author"] && options["inline.author_hl"],
    time: options["inline.show_timestamp"] && options["inline.timestamp_hl"],
  };
  // Typing repaints every box of the file, so each comment is laid out once.
  const once = (subject: object, layOut: () => Row[]): Row[] => {
    const key = [rendering.width, options];
    const known = rendered.get(subject);
    const rows = known?.key.every((part, at) => part === key[at]) ? known.rows : layOut();
    rendered.set(subject, { key, rows });
    return rows;
  };
  return ({ thread, draft, fit, anchor, range }, maxRows = Infinity) => {
    const comments =
      thread?.comments.map((one) =>
        once(one, () => commentRows(one, rendering, { header, code: commentedCode(thread) })),
      ) ?? [];
    const drafts = (thread ? draftsOf(thread, review.state.drafts) : draft ? [draft] : []).map((one) =>
      draftRows(one, rendering),
    );
    const rows = spaced([...comments, ...drafts]);
    const opener = options["changes.keymaps.thread"] || ":FudeReviewViewComment";
    const more = {
      spans: [span(`… ${rows.length - maxRows + 1} more lines; ${opener} opens the thread`, "FudeMuted")],
    };
    const lines = anchor.range && range.start < range.end ? [span(`lines ${formatRange(range)}`, "FudeMuted")] : [];
    return framed(
      separated([...lines, ...(thread ? threadLabels(thread, options, fit) : [])]),
      rows.length > maxRows ? [...rows.slice(0, maxRows - 1), { spans: cutSpans(more.spans, rendering.width) }] : rows,
      rendering.width,
      options["inline.border_hl"],
    );
  };
}
