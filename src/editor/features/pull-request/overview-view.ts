import { counted } from "../../../base/plain-text.ts";
import { readSummary } from "../../../review/bots/read.ts";
import type { MergeStatus } from "../../../review/model/merging.ts";
import {
  type Check,
  type Comment,
  isPullRequest,
  type PullRequest,
  type Review,
} from "../../../review/model/pull-request.ts";
import type { SessionState } from "../../../session/session.ts";
import type { RenderContext } from "../../core/render-context.ts";
import { cutSpans, spansWidth, wrap } from "../../ui/text/cells.ts";
import { markdownRows } from "../../ui/text/markdown.ts";
import { about, paragraph, section, spaced, span } from "../../ui/text/rows.ts";
import { foldOf, type Row, type Span } from "../../ui/text/spans.ts";
import { commentRows, type Subject } from "../threads/comment-view.ts";
import { type AnswerItem, answerRows } from "./answer-view.ts";
import { checkSpans, checksSummary } from "./checks-view.ts";
import { type History, type HistoryItem, historyEntries } from "./history-view.ts";
import type { Live } from "./live-status.ts";
import type { PullActionName } from "./pull-actions.ts";

export interface OverviewItem extends Subject, AnswerItem, HistoryItem {
  /** Set on the first row of each section or comment. */
  starts?: "description" | "comments" | "comment";
  reviewer?: string;
  check?: Check;
  action?: PullActionName;
}

const VERDICTS: Record<Review["state"] | "REQUESTED", [sign: string, text: string, group: string]> = {
  APPROVED: ["✓", "approved", "FudeOk"],
  CHANGES_REQUESTED: ["✗", "requested changes", "FudeError"],
  COMMENTED: ["·", "commented", "FudeMuted"],
  DISMISSED: ["⊘", "dismissed", "FudeMuted"],
  PENDING: ["·", "pending", "FudeMuted"],
  REQUESTED: ["●", "awaited", "FudeWarning"],
};

function starting(starts: OverviewItem["starts"], [first, ...rest]: Row<OverviewItem>[]): Row<OverviewItem>[] {
  return first ? [{ ...first, item: { ...first.item, starts } }, ...rest] : [];
}

interface TimedRows {
  at: number;
  rows: Row<OverviewItem>[];
}

function commentEntries({ conversation, reviews }: SessionState, rendering: RenderContext): TimedRows[] {
  const verdicts = reviews.filter(({ state, body }) => state !== "PENDING" && (state !== "COMMENTED" || body.trim()));
  const entries = [
    ...conversation.map((comment) => ({ comment, labels: [] as Span[], item: { comment } as OverviewItem })),
    ...verdicts.map((review) => {
      const [, text, group] = VERDICTS[review.state];
      const comment: Comment = { ...review, state: "published", createdAt: review.submittedAt ?? review.createdAt };
      return { comment, labels: [span(review.state === "COMMENTED" ? "reviewed" : text, group)], item: {} };
    }),
  ];
  return entries.map(({ comment, labels, item }) => {
    // A bot's report is long and seldom what the reader came for, so it starts folded.
    const isReport = comment.isBot && readSummary(comment).kind !== "remark";
    const [heading, ...body] = commentRows(comment, { ...rendering, width: rendering.width - 2 }, { labels });
    const rows = section<OverviewItem>(
      heading?.spans ?? [],
      foldOf(rendering.folds, `comment ${comment.id}`, !isReport),
      () => body.map((row) => ({ ...row, spans: [span("  "), ...row.spans] })),
    );
    return { at: Date.parse(comment.createdAt), rows: starting("comment", about<OverviewItem>(item, rows)) };
  });
}

/** In order of time. Comments stand apart, and events that follow each other stand together. */
function conversationRows(comments: TimedRows[], events: TimedRows[]): Row<OverviewItem>[] {
  const isEvent = new Set<TimedRows | undefined>(events);
  return [...events, ...comments]
    .sort((one, other) => one.at - other.at)
    .flatMap((entry, at, all) => {
      const before = all[at - 1];
      const isApart = before && !(isEvent.has(before) && isEvent.has(entry));
      return isApart ? [{ spans: [], item: before.rows.at(-1)?.item }, ...entry.rows] : entry.rows;
    });
}

export function stateSpan({ state, isDraft }: PullRequest): Span {
  if (state === "OPEN") return isDraft ? span("Draft", "FudeMuted") : span("Open", "FudeOk");
  return state === "MERGED" ? span("Merged", "FudeCurrent") : span("Closed", "FudeError");
}

export function descriptionRows(
  state: SessionState,
  status: Live<MergeStatus>,
  history: History,
  rendering: RenderContext,
): Row<OverviewItem>[] {
  const { pr, changes, notices } = state;
  const onGitHub = isPullRequest(pr) ? pr : undefined;
  const total = (key: "additions" | "deletions"): number =>
    changes?.files.reduce((sum, file) => sum + file[key], 0) ?? 0;
  const line = (...spans: Span[]): Row[] => wrap(spans, rendering.width).map((one) => ({ spans: one }));
  const comments = commentEntries(state, rendering);
  const conversation = conversationRows(comments, historyEntries(history, rendering));
  const none = (text: string): Row[] => paragraph(text, rendering.width, "FudeMuted");
  const description = (): Row[] =>
    pr.body.trim() ? markdownRows(pr.body, "body", rendering) : none("No description.");
  return spaced<OverviewItem>([
    [
      ...line({ ...span(pr.title, "FudeTitle"), url: onGitHub?.url }),
      ...about<OverviewItem>(
        onGitHub ? { action: "base" } : {},
        line(
          onGitHub ? stateSpan(onGitHub) : span("Local", "FudeMuted"),
          span(`  ${pr.author}  `, "FudeAuthor"),
          span(`${pr.baseRef} ← ${onGitHub?.fork ? `${onGitHub.fork.owner}:` : ""}${pr.headRef}`, "FudeFolder"),
        ),
      ),
      ...line(
        span(`${counted(pr.commitCount, "commit")}, ${counted(pr.changedFiles, "file")}  `, "FudeMuted"),
        span(`+${total("additions")} `, "FudeAdded"),
        span(`-${total("deletions")}`, "FudeRemoved"),
      ),
    ],
    onGitHub ? answerRows(onGitHub, state.threads, status, rendering.width) : [],
    notices.flatMap((notice) => paragraph(notice, rendering.width, "FudeWarning")),
    starting(
      "description",
      section([span("Description", "FudeTitle")], foldOf(rendering.folds, "description", true), description),
    ),
    starting(
      "comments",
      section(
        [span(`Conversation (${comments.length})`, "FudeTitle")],
        foldOf(rendering.folds, "conversation", true),
        () => [
          ...(history.problem && !state.offline
            ? none(`Changes of base and state are unavailable: ${history.problem}`)
            : []),
          ...(conversation.length > 0 ? conversation : none("No comments yet.")),
        ],
      ),
    ),
  ]);
}

/** Each reviewer's standing verdict: a later plain comment does not undo an approval. */
export function verdictsOf({ reviews, requestedReviewers, pr }: SessionState): Map<string, keyof typeof VERDICTS> {
  const verdicts = new Map<string, keyof typeof VERDICTS>();
  for (const { author, state } of reviews) {
    if (author !== pr.author && state !== "PENDING" && (state !== "COMMENTED" || !verdicts.has(author)))
      verdicts.set(author, state);
  }
  for (const login of requestedReviewers) verdicts.set(login, "REQUESTED");
  return verdicts;
}

/** On one line: each verdict in words if all fit, else only its sign. */
export function reviewerSpans(state: SessionState, width: number): Span[] {
  const spansOf = (hasWords: boolean): Span[] =>
    [...verdictsOf(state)].flatMap(([reviewer, verdict]) => {
      const [sign, text, group] = VERDICTS[verdict];
      return [span(`${sign} `, group), span(reviewer), span(hasWords ? ` ${text}  ` : "  ", group)];
    });
  return spansOf(spansWidth(spansOf(true)) <= width + 2);
}

export function statusRows(
  state: SessionState,
  status: MergeStatus | undefined,
  { width }: RenderContext,
): Row<OverviewItem>[] {
  const list = (title: string, rows: Row<OverviewItem>[]): Row<OverviewItem>[] => [
    { spans: [span(title, "FudeTitle")] },
    ...(rows.length > 0
      ? rows.map((row) => ({ ...row, spans: cutSpans(row.spans, width) }))
      : paragraph("None", width, "FudeMuted")),
  ];
  const editable = (title: string, action: PullActionName, rows: Row<OverviewItem>[]): Row<OverviewItem>[] =>
    list(title, rows).map((row) => ({ ...row, item: { ...row.item, action } }));
  const milestone = status?.settings?.milestone;
  const { assignees = [], labels = [] } = isPullRequest(state.pr) ? state.pr : {};
  const names = (all: string[]): Row[] => (all.length > 0 ? paragraph(all.join(", "), width) : []);
  const reviewers = [...verdictsOf(state)].map(([reviewer, verdict]) => {
    const [sign, text, group] = VERDICTS[verdict];
    const fits = reviewer.length + text.length + 3 <= width;
    return {
      spans: [span(`${sign} `, group), span(reviewer), span(fits ? ` ${text}` : "", group)],
      item: { reviewer },
    };
  });
  return spaced([
    editable("Reviewers", "reviewers", reviewers),
    list("Checks", [
      ...paragraph(checksSummary(state), width, "FudeMuted"),
      ...state.checks.map((check) => ({ spans: checkSpans(check), item: { check } })),
    ]),
    editable("Assignees", "assignees", names(assignees)),
    editable("Labels", "labels", names(labels)),
    milestone ? editable("Milestone", "milestone", names([milestone])) : [],
  ]);
}
