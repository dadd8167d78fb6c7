import { readComment } from "../../../review/bots/read.ts";
import { formatRange } from "../../../review/lines/anchor.ts";
import { commentedCode } from "../../../review/lines/excerpt.ts";
import type { Fit } from "../../../review/lines/line-map.ts";
import { type Comment, REACTIONS, type Thread } from "../../../review/model/pull-request.ts";
import type { Draft } from "../../../review/writes/draft.ts";
import type { RenderContext } from "../../core/render-context.ts";
import { cutPath, wrap } from "../../ui/text/cells.ts";
import { codeRows, markdownRows } from "../../ui/text/markdown.ts";
import { about, section, spaced, span } from "../../ui/text/rows.ts";
import { foldOf, type Row, type Span, separated } from "../../ui/text/spans.ts";
import { draftLabel, draftsOf, stateLabel, threadLabels } from "./labels.ts";

/** What a key acts on in a view of comments. A comment with no thread is on the PR itself. */
export interface Subject {
  thread?: Thread;
  comment?: Comment;
  draft?: Draft;
}

/** A thread's lines as they were written on, and as they are at the head. */
export interface ThreadCode {
  written: string[];
  now?: string[];
}

const SEVERITY_GROUPS = {
  critical: "FudeError",
  major: "FudeError",
  medium: "FudeWarning",
  minor: "FudeMuted",
  nitpick: "FudeMuted",
};
const remarks = new WeakMap<Comment, ReturnType<typeof readComment>>();

/** A comment without its bot's boilerplate. */
export function remarkOf(comment: Comment): ReturnType<typeof readComment> {
  const remark = remarks.get(comment) ?? readComment(comment);
  remarks.set(comment, remark);
  return remark;
}

export function severityLabel(comment: Comment): Span[] {
  const { severity } = remarkOf(comment);
  return severity ? [span(severity, SEVERITY_GROUPS[severity])] : [];
}

interface CommentOptions {
  /** The highlight of each part of the header, or false to leave it out. */
  header?: { author: string | false; time: string | false };
  code?: readonly string[];
  labels?: Span[];
}

export function commentRows(
  comment: Comment,
  rendering: RenderContext,
  { header = { author: "FudeAuthor", time: "FudeMuted" }, code, labels = [] }: CommentOptions = {},
): Row[] {
  const heading = separated([
    ...(header.author ? [span(comment.author, header.author)] : []),
    ...(comment.isBot ? [rendering.hasAgents ? span("[agent]", "FudeWarning") : span("[bot]", "FudeMuted")] : []),
    ...severityLabel(comment),
    ...labels,
    ...(header.time
      ? [{ ...span(rendering.date(comment.createdAt), header.time), url: comment.url || undefined }]
      : []),
    ...stateLabel(comment.state, rendering.options),
  ]);
  const body = (): Row[] => markdownRows(remarkOf(comment).body, comment.id, rendering, code);
  const reactions = (rendering.reactions.get(comment.id) ?? []).map(({ content, count, mine }) =>
    span(`${REACTIONS[content]} ${count}`, mine ? "FudeCurrent" : "FudeMuted"),
  );
  return [
    ...(heading.length > 0 ? wrap(heading, rendering.width).map((spans) => ({ spans })) : []),
    ...(comment.minimized
      ? section(
          [span(`Hidden as ${comment.minimized}`, "FudeMuted")],
          foldOf(rendering.folds, `hidden ${comment.id}`, false),
          body,
        )
      : body()),
    ...(reactions.length > 0 ? wrap(separated(reactions, "  "), rendering.width).map((spans) => ({ spans })) : []),
  ];
}

export function draftRows({ target, body, savedAt }: Draft, rendering: RenderContext): Row[] {
  const source = "source" in target && target.source ? [span(`from ${target.source}`, "FudeMuted")] : [];
  return [
    { spans: separated([draftLabel(rendering.options), ...source]) },
    ...markdownRows(body, `draft ${savedAt}`, rendering),
  ];
}

export function placeOf(
  { path, range, side }: Thread["anchor"],
  rendering: RenderContext,
  width = rendering.width,
): string {
  const suffix = range && side === "LEFT" ? " (base)" : "";
  return cutPath(rendering.path(path) + (range ? `:${formatRange(range)}` : ""), width - suffix.length) + suffix;
}

interface ThreadRowOptions {
  fit?: Fit;
  code?: ThreadCode;
  drafts?: readonly Draft[];
  /** Shows the commented lines, for when the file is not on screen. */
  withCode?: boolean;
}

export function threadRows(
  thread: Thread,
  rendering: RenderContext,
  { fit, code, drafts = [], withCode }: ThreadRowOptions = {},
): Row<Subject>[] {
  const written = code?.written ?? commentedCode(thread);
  const labels = threadLabels(thread, rendering.options, fit);
  const labelled = (label: string, rows: Row[]): Row[] => [{ spans: [span(label, "FudeMuted")] }, ...rows];
  const hasChanged = thread.isOutdated && code && code.now?.join("\n") !== written.join("\n");
  const lines: Row[] = hasChanged
    ? [
        ...labelled("Then", codeRows(written, "- ", rendering.width, "FudeRemoved")),
        ...labelled(
          code.now
            ? rendering.hasAgents
              ? "Now"
              : "Now, at the PR's head"
            : rendering.hasAgents
              ? "Removed since"
              : "Removed by a later commit",
          codeRows(code.now ?? [], "+ ", rendering.width, "FudeAdded"),
        ),
      ]
    : withCode || (thread.anchor.side === "LEFT" && fit !== "exact")
      ? codeRows(
          written.slice(-6),
          thread.anchor.side === "LEFT" ? "- " : "│ ",
          rendering.width,
          thread.anchor.side === "LEFT" ? "FudeRemoved" : "FudeMuted",
        )
      : [];
  const top = [...(labels.length > 0 ? [{ spans: separated(labels) }] : []), ...(written.length > 0 ? lines : [])];
  return spaced<Subject>([
    about<Subject>({ thread, comment: thread.comments[0] }, top),
    ...thread.comments.map((comment) =>
      about<Subject>({ thread, comment }, commentRows(comment, rendering, { code: written })),
    ),
    ...draftsOf(thread, drafts).map((draft) => about<Subject>({ thread, draft }, draftRows(draft, rendering))),
  ]);
}
