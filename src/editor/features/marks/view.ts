import { plainText } from "../../../base/plain-text.ts";
import type { CommentState } from "../../../review/model/pull-request.ts";
import type { Draft } from "../../../review/writes/draft.ts";
import type { Options } from "../../core/options.ts";
import type { Placed } from "../../core/placement.ts";
import type { Diagnostic, Mark } from "../../rpc/frames.ts";
import { chunksOf, type Span, separated } from "../../ui/text/spans.ts";
import { draftLabel, draftsOf, stateLabel, threadLabels } from "../threads/labels.ts";

/** Just above the priority of gitsigns' signs. Priority also orders the indicators on a line. */
const SIGN_PRIORITY = 7;
const MOST_URGENT_FIRST: CommentState[] = ["refused", "unsent", "pending"];
const SEVERITY = { FAILURE: 1, WARNING: 2, NOTICE: 3 };

export function isShown({ thread, annotation }: Placed, options: Options): boolean {
  return !annotation && (!thread?.isOutdated || options["outdated.show"] || thread.answerId !== undefined);
}

export function indicator(
  { thread, fit }: Placed,
  drafts: readonly Draft[],
  options: Options,
  hasAgents: boolean,
): Span[] {
  if (!thread) return [draftLabel(options)];
  const state = MOST_URGENT_FIRST.find((one) => thread.comments.some((comment) => comment.state === one));
  return [
    { text: `${options["signs.comment"]}${thread.comments.length}`, group: options["signs.comment_hl"] },
    ...stateLabel(state ?? "published", options),
    ...(draftsOf(thread, drafts).length > 0 ? [draftLabel(options)] : []),
    ...(hasAgents && thread.comments.at(-1)?.isBot ? [{ text: "[agent]", group: "FudeWarning" }] : []),
    ...threadLabels(thread, options, fit),
  ];
}

/** `box` gives the rows to put under the line when an item shows as a box, and none if it is drawn elsewhere. */
export function threadMarks(
  placed: Placed[],
  drafts: readonly Draft[],
  options: Options,
  hasAgents: boolean,
  box?: (one: Placed) => Span[][] | undefined,
): Mark[] {
  // The sign still shows when a long line pushes the indicator off screen.
  const sign = /^[!-~]{1,2}$/.test(options["signs.comment"]) ? options["signs.comment"] : "#";
  const onLine = new Map<number, number>();
  return placed.map((one) => {
    const rows = box?.(one);
    const earlier = onLine.get(one.range.end) ?? 0;
    onLine.set(one.range.end, earlier + 1);
    const divider = earlier > 0 ? [{ text: "·", group: "FudeMuted" }] : [];
    const group = one.draft
      ? options["signs.draft_hl"]
      : one.thread?.isResolved
        ? options["resolved.hl_group"]
        : options["signs.comment_hl"];
    const text = rows
      ? { virt_lines: rows.map(chunksOf) }
      : {
          virt_text: chunksOf(separated([...divider, ...indicator(one, drafts, options, hasAgents)])),
          hl_mode: "combine" as const,
        };
    return {
      row: one.range.end - 1,
      stop: true,
      opts: { ...text, sign_text: sign, sign_hl_group: group, priority: SIGN_PRIORITY + earlier },
    };
  });
}

/** A comment shows on its last line, so these tell where one on several lines starts. */
export function rangeMarks(placed: Placed[], options: Options): Mark[] {
  const group = options["comment_range.number_hl"] || undefined;
  return placed
    .filter(({ range, fit }) => range.start < range.end && fit !== "gone")
    .map(({ range }) => ({
      row: range.start - 1,
      is_range: true,
      opts: { end_row: range.end - 1, number_hl_group: group, priority: SIGN_PRIORITY },
    }));
}

export function diagnosticsOf(placed: Placed[]): Diagnostic[] {
  return placed.flatMap(({ annotation, range, fit }) => {
    if (!annotation || fit === "gone") return [];
    return {
      lnum: range.start - 1,
      end_lnum: range.end - 1,
      col: 0,
      severity: SEVERITY[annotation.level],
      message: plainText(annotation.message),
      source: "CI",
    };
  });
}
