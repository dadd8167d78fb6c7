// What the top of the view says of the PR and the scope.

import { counted, plainLines } from "../../../../base/plain-text.ts";
import type { ClosingIssue } from "../../../../github/closing-issues.ts";
import { shortSha } from "../../../../review/lines/anchor.ts";
import type { Comment, Commit } from "../../../../review/model/pull-request.ts";
import { lastReview, type Scope, SINCE_REVIEW } from "../../../../session/compare/scopes.ts";
import type { SessionState } from "../../../../session/session.ts";
import type { ActiveReview } from "../../../core/active-review.ts";
import { shownFindings } from "../../../core/findings.ts";
import type { RenderContext } from "../../../core/render-context.ts";
import { cutSpans, spansWidth, wrap } from "../../../ui/text/cells.ts";
import { markdownRows } from "../../../ui/text/markdown.ts";
import { about, paragraph, prefixed, section, spaced, span } from "../../../ui/text/rows.ts";
import { foldOf, type Span, separated } from "../../../ui/text/spans.ts";
import { checksSpans } from "../../pull-request/checks-view.ts";
import { reviewerSpans, stateSpan } from "../../pull-request/overview-view.ts";
import { commentRows } from "../../threads/comment-view.ts";
import { answerRows } from "./answers.ts";
import { clipped } from "./clipped.ts";
import type { TopItem, TopRow } from "./top.ts";

const COMMENT_ROWS = 6;
const COMMIT_ROWS = 5;
const INDENT = span("  ");

export function scopeName({ kind, label }: Scope): string {
  if (kind !== "commits" || !label.includes("/")) return label;
  return `${label.includes("-") ? "commits" : "commit"} ${label.replace("/", " of ")}`;
}

/** `height` is the screen's. A long description folds, so that the map starts on the first screen. */
export function aboutRows(
  review: ActiveReview,
  issues: ClosingIssue[],
  rendering: RenderContext,
  height: number,
): TopRow[] {
  const { state, scope } = review;
  const { body } = state.pr;
  const description = body.trim() ? markdownRows(body, "body", rendering) : [];
  const { width, folds } = rendering;
  const closes = issues.map(({ name, title, url }) => ({
    spans: cutSpans([span("Closes ", "FudeMuted"), { ...span(name, "FudeFolder"), url }, span(` ${title}`)], width),
  }));
  // In a part of the PR, the reader has come for that part.
  const shown = scope
    ? description.length > 0
      ? section<TopItem>([span("Description", "FudeTitle")], foldOf(folds, "scoped body", false), () => description)
      : []
    : clipped(description, Math.max(5, Math.floor(height / 4)), foldOf(folds, "long body", false));
  const blocks = [
    headRows(review, rendering),
    scope ? scopeRows(review, scope, rendering) : [],
    shown,
    review.pullRequest ? [...closes, ...commentsRows(state, rendering)] : answerRows(state, rendering),
  ];
  return [...spaced<TopItem>(blocks), { spans: [] }];
}

function line(width: number, ...spans: Span[]): TopRow[] {
  return wrap(spans, width).map((one) => ({ spans: one }));
}

function hint(lhs: string | false, does: string): Span[] {
  return lhs ? [span(lhs, "FudeKey"), span(` ${does}  `, "FudeMuted")] : [];
}

/** The rows for checks and reviews are always there, so that nothing moves when they load. */
function headRows(review: ActiveReview, { width, options }: RenderContext): TopRow[] {
  const { state, pullRequest, parts, repository } = review;
  const { title, author, baseRef, headRef, commitCount } = state.pr;
  const facts = separated(
    [
      pullRequest ? stateSpan(pullRequest) : span(`Round ${state.reviews.length + 1}`, "FudeMuted"),
      span(author, "FudeAuthor"),
      span(`${baseRef} ← ${pullRequest?.fork ? `${pullRequest.fork.owner}:` : ""}${headRef}`, "FudeFolder"),
      span(commitCount > 0 ? counted(commitCount, "commit") : "", "FudeMuted"),
    ],
    "  ",
  );
  const labelled = (label: string, action: string, spans: Span[]): TopRow => ({
    spans: cutSpans([span(label.padEnd(9), "FudeMuted"), ...spans], width),
    item: { action },
  });
  const reviewers = reviewerSpans(state, width - 9);
  // An author's checkout is more often ahead than behind.
  const lacksHead = !parts.isCheckedOut || (repository.head.sha !== state.pr.head && author !== state.viewer);
  const keys = [
    ...hint(options["changes.keymaps.read"], "read"),
    ...(pullRequest
      ? hint(options["changes.keymaps.overview"], "overview")
      : [
          ...hint(options["changes.keymaps.comment"], "comment"),
          ...hint(options["changes.keymaps.submit"], "send"),
          ...hint(options["changes.keymaps.revert"], "revert"),
          ...hint(options["changes.keymaps.stage"], "stage"),
        ]),
    ...hint(options["changes.keymaps.panel"], "panel"),
    ...hint(options["changes.keymaps.scope"], "scope"),
    ...(pullRequest ? hint(options["changes.keymaps.checks"], "checks") : []),
    ...(pullRequest && lacksHead ? hint(options["changes.keymaps.checkout"], "check out") : []),
  ];
  return [
    ...about<TopItem>({ action: "Overview" }, [
      ...line(width, span(pullRequest ? `#${pullRequest.number} ` : "", "FudeMuted"), span(title, "FudeTitle")),
      ...line(width, ...facts),
    ]),
    ...(pullRequest
      ? [
          labelled("Checks", "Checks", checksSpans(state)),
          labelled("Reviews", "Overview", spansWidth(reviewers) > 0 ? reviewers : [span("None", "FudeMuted")]),
        ]
      : []),
    ...shownFindings(review).summaries.flatMap(({ label, action, spans }) =>
      wrap(spans, width - 9).map((one, at) => labelled(at === 0 ? label : "", action, one)),
    ),
    { spans: cutSpans(keys, width) },
  ];
}

function scopeRows({ state, pullRequest, wholeName }: ActiveReview, scope: Scope, rendering: RenderContext): TopRow[] {
  const { width, folds } = rendering;
  const { commits, files } = scope.comparison;
  const reviewed = lastReview(state);
  const name = scopeName(scope);
  const since = pullRequest
    ? `your review of ${rendering.date(reviewed?.submittedAt ?? "")}`
    : `you sent round ${state.reviews.length}`;
  const what =
    scope.kind === SINCE_REVIEW
      ? `${files.length > 0 ? "What is new" : "No code has changed"} since ${since}.`
      : `Only ${name}.`;
  const [only] = scope.kind === "commits" && commits.length === 1 ? commits : [];
  const subject = ({ sha, subject }: Commit): Span[] => [
    span(`${shortSha(sha)} `, "FudeMuted"),
    span(subject, only && "FudeTitle"),
  ];
  const message = only
    ? [
        ...line(width, ...subject(only)),
        ...plainLines(only.body.trim()).flatMap((text) => (only.body.trim() ? line(width, span(text)) : [])),
      ]
    : clipped<TopItem>(
        commits.map((commit) => ({ spans: cutSpans(subject(commit), width) })),
        COMMIT_ROWS,
        foldOf(folds, "commits", false),
      );
  return [
    ...line(width, span(`${what} `, "FudeWarning"), ...hint(rendering.options["changes.keymaps.whole_pr"], wholeName)),
    ...(scope.warning ? paragraph(scope.warning, width, "FudeWarning") : []),
    ...message,
  ];
}

/** What others have said of the PR as a whole since the user's last review. Before any review, it starts folded. */
function commentsRows(state: SessionState, rendering: RenderContext): TopRow[] {
  const { folds, width } = rendering;
  const since = lastReview(state)?.submittedAt;
  const summaries = state.reviews.flatMap((review): Comment[] =>
    review.submittedAt && review.body.trim() ? [{ ...review, state: "published", createdAt: review.submittedAt }] : [],
  );
  const comments = [...state.conversation, ...summaries]
    .filter(
      ({ mine, minimized, createdAt }) => !mine && !minimized && (!since || Date.parse(createdAt) > Date.parse(since)),
    )
    .sort((one, other) => Date.parse(one.createdAt) - Date.parse(other.createdAt));
  if (comments.length === 0) return [];
  const rowsOf = (comment: Comment): TopRow[] => {
    const [heading, ...body] = commentRows(comment, { ...rendering, width: width - 4 });
    // A bot's report is long and seldom what the reader came for.
    return section<TopItem>(heading?.spans ?? [], foldOf(folds, `comment ${comment.id}`, !comment.isBot), () =>
      prefixed(INDENT, clipped(body, COMMENT_ROWS, foldOf(folds, `long ${comment.id}`, false))),
    );
  };
  const authors = [...new Set(comments.map(({ author }) => author))].join(", ");
  const title = span(`${counted(comments.length, "comment")}${since ? " since your review" : ""}`, "FudeTitle");
  const isWanted = since !== undefined && comments.some(({ isBot }) => !isBot);
  return section<TopItem>(
    cutSpans([title, span(`  ${authors}`, "FudeMuted")], width - 2),
    foldOf(folds, "comments", isWanted),
    () => prefixed(INDENT, comments.flatMap(rowsOf)),
  );
}
