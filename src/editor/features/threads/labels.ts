import type { Fit } from "../../../review/lines/line-map.ts";
import type { CommentState, Thread } from "../../../review/model/pull-request.ts";
import type { Draft } from "../../../review/writes/draft.ts";
import type { Options } from "../../core/options.ts";
import type { Span } from "../../ui/text/spans.ts";

export function stateLabel(state: CommentState, options: Options): Span[] {
  if (state === "published") return [];
  if (state === "pending") return [{ text: options["signs.pending"], group: options["signs.pending_hl"] }];
  return [{ text: state, group: state === "refused" ? "FudeError" : "FudeUnsent" }];
}

export function draftLabel(options: Options): Span {
  return { text: options["signs.draft"], group: options["signs.draft_hl"] };
}

/** The unsent reply or edit that belongs to a thread. */
export function draftsOf(thread: Thread, drafts: readonly Draft[]): Draft[] {
  return drafts.filter(
    ({ target }) =>
      (target.kind === "reply" && target.threadId === thread.id) ||
      (target.kind === "edit" && thread.comments.some(({ id }) => id === target.commentId)),
  );
}

/** The labels that say a thread is resolved, outdated, or shown only near its code. */
export function threadLabels({ isResolved, isOutdated, anchor }: Thread, options: Options, fit: Fit = "exact"): Span[] {
  const labels: Span[] = [];
  if (isResolved && options["resolved.show"])
    labels.push({ text: options["resolved.label"], group: options["resolved.hl_group"] });
  if (isOutdated) labels.push({ text: options["outdated.label"], group: options["outdated.hl_group"] });
  const where = !anchor.range
    ? "on the file"
    : fit === "exact"
      ? ""
      : anchor.side === "LEFT"
        ? "on old code"
        : fit === "near"
          ? "code changed"
          : "near: code gone";
  return where ? [...labels, { text: `(${where})`, group: "FudeMuted" }] : labels;
}
