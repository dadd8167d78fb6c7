import { suggestionsIn } from "../../../review/lines/suggestion.ts";
import type { Comment } from "../../../review/model/pull-request.ts";
import { draftKey } from "../../../review/writes/draft.ts";
import type { SessionState } from "../../../session/session.ts";
import { anchorNow } from "../../core/placement.ts";
import type { RenderContext } from "../../core/render-context.ts";
import { cutSpans, padded } from "../../ui/text/cells.ts";
import { about, paragraph, span } from "../../ui/text/rows.ts";
import type { Row, Span } from "../../ui/text/spans.ts";
import { separated } from "../../ui/text/spans.ts";
import {
  commentRows,
  draftRows,
  placeOf,
  remarkOf,
  type Subject,
  severityLabel,
  type ThreadCode,
  threadRows,
} from "../threads/comment-view.ts";
import { draftLabel, draftsOf, stateLabel } from "../threads/labels.ts";

export const FILTERS = {
  all: () => true,
  unresolved: ({ thread }) => thread !== undefined && !thread.isResolved,
  mine: ({ thread, comment, draft }) => Boolean(draft) || (thread?.comments ?? [comment]).some((one) => one?.mine),
  bots: ({ comment }) => comment?.isBot === true,
} satisfies Record<string, (subject: Subject) => boolean>;

export type Filter = keyof typeof FILTERS;

export function keyOf({ thread, comment, draft }: Subject): string {
  return thread?.id ?? comment?.id ?? (draft ? draftKey(draft.target) : "");
}

const lists = new WeakMap<SessionState, Subject[]>();

/** Threads, PR comments and drafts, the most recently active first. */
export function subjectsOf(state: SessionState): Subject[] {
  const known = lists.get(state);
  if (known) return known;
  const attached = new Set(
    state.drafts.length > 0 ? state.threads.flatMap((thread) => draftsOf(thread, state.drafts)) : [],
  );
  const timeOf = (comment?: Comment): number => Date.parse(comment?.createdAt ?? "") || 0;
  const dated: [number, Subject][] = [
    ...state.threads.map((thread): [number, Subject] => [
      timeOf(thread.comments.at(-1)),
      { thread, comment: thread.comments[0] },
    ]),
    ...state.conversation.map((comment): [number, Subject] => [timeOf(comment), { comment }]),
    ...state.drafts
      .filter((draft) => !attached.has(draft))
      .map((draft): [number, Subject] => [draft.savedAt, { draft }]),
  ];
  const subjects = dated.sort(([one], [other]) => other - one).map(([, subject]) => subject);
  lists.set(state, subjects);
  return subjects;
}

function whereOf({ thread, draft }: Subject, state: SessionState, rendering: RenderContext, width: number): string {
  if (thread) return placeOf(anchorNow(state, thread), rendering, width);
  if (draft && "anchor" in draft.target) return placeOf(draft.target.anchor, rendering, width);
  return draft?.target.kind === "submit" ? "Review summary" : "PR comment";
}

function labelsOf({ thread, comment, draft }: Subject, state: SessionState, { options }: RenderContext): Span[] {
  const last = thread?.comments.at(-1) ?? comment;
  const isGone = thread && state.relocated.has(thread.id) && (state.relocated.get(thread.id)?.fit ?? "gone") === "gone";
  return [
    ...(draft || (thread && draftsOf(thread, state.drafts).length > 0) ? [draftLabel(options)] : []),
    ...(last ? stateLabel(last.state, options) : []),
    ...(thread?.isResolved && options["resolved.show"]
      ? [span(options["resolved.label"], options["resolved.hl_group"])]
      : []),
    ...(thread?.isOutdated ? [span(isGone ? "[gone]" : options["outdated.label"], options["outdated.hl_group"])] : []),
    ...(comment?.isBot ? severityLabel(comment) : []),
  ];
}

export function listRows(
  subjects: Subject[],
  state: SessionState,
  rendering: RenderContext,
  filter: Filter,
): Row<Subject>[] {
  if (subjects.length === 0) {
    return paragraph(
      filter === "all"
        ? "No comments yet. :FudeReviewComment writes one on a line."
        : "Nothing matches; f changes the filter.",
      rendering.width,
      "FudeMuted",
    );
  }
  const whereWidth = Math.min(30, Math.floor(rendering.width * 0.3));
  const authorWidth = rendering.width < 70 ? 10 : 12;
  return subjects.map((item) => {
    const { thread, comment, draft } = item;
    const replies = thread && thread.comments.length > 1 ? [span(`+${thread.comments.length - 1}`, "FudeComment")] : [];
    // Only a bot's text needs reading for its title, and thousands of rows may be listed.
    const title =
      comment?.isBot || comment?.body.startsWith("<")
        ? remarkOf(comment).title
        : (comment ?? draft)?.body
            .trimStart()
            .slice(0, 200)
            .split(/[\r\n]/, 1)[0];
    const spans = separated([
      span(padded(whereOf(item, state, rendering, whereWidth), whereWidth), "FudeFolder"),
      span(padded(span(comment?.author ?? state.viewer).text, authorWidth), "FudeAuthor"),
      ...replies,
      ...labelsOf(item, state, rendering),
      span(title?.replace(/^#+ |\*\*/g, "").replace(/\s+/g, " ") ?? "", thread?.isResolved ? "FudeMuted" : undefined),
    ]);
    return { spans: cutSpans(spans, rendering.width), item };
  });
}

export function detailOf(
  subject: Subject | undefined,
  state: SessionState,
  rendering: RenderContext,
  code?: ThreadCode,
): { title: string; rows: Row<Subject>[] } {
  if (!subject) return { title: "Thread", rows: [] };
  const { thread, comment, draft } = subject;
  const title = whereOf(subject, state, rendering, rendering.width);
  if (thread)
    return {
      title,
      rows: threadRows(thread, rendering, { code, withCode: suggestionsIn(comment?.body ?? "").length === 0 }),
    };
  return {
    title,
    rows: about(subject, comment ? commentRows(comment, rendering) : draft ? draftRows(draft, rendering) : []),
  };
}
