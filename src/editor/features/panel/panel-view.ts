import { counted } from "../../../base/plain-text.ts";
import type { ChangedFile, Commit } from "../../../review/model/pull-request.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import { ageOf } from "../../core/notices.ts";
import type { RenderContext } from "../../core/render-context.ts";
import { cutPath, cutSpans } from "../../ui/text/cells.ts";
import { about, BLANK, paragraph, section, span, withMargin } from "../../ui/text/rows.ts";
import { foldOf, type Row, type Span } from "../../ui/text/spans.ts";
import { filterOf, listedFiles, sortedFiles } from "../files/file-order.ts";
import { type Folder, treeOf } from "../files/file-tree.ts";
import { fileFacts, fileSpans } from "../files/file-view.ts";
import { fileStatus, progressIn, startedTracker } from "../progress/state.ts";
import { reviewedCommits, type ScopeEntry, scopeEntries, scopeSpans } from "../scopes/scope-view.ts";
import type { Icons } from "./icons.ts";

export interface PanelItem {
  file?: ChangedFile;
  folder?: string;
  scope?: ScopeEntry;
  /** On the rows of its message. */
  commit?: Commit;
  /** The number of a PR in the stack. */
  pull?: number;
}

/** More commits than this fold away, so that the files stay in sight. */
const SHOWN_COMMITS = 7;
export const MESSAGE_FOLD = "message";
const laidOut = new WeakMap<ChangedFile, { key: string; options: object; spans: Span[] }>();

function scopeRows(review: ActiveReview, { options, width, folds }: RenderContext): Row<PanelItem>[] {
  const entries = scopeEntries(review);
  const commits = entries.filter(({ position }) => position);
  const fold = foldOf(folds, "commits", false);
  const middle = Math.max(
    0,
    commits.findIndex(({ isCurrent }) => isCurrent),
  );
  const first = Math.max(0, Math.min(middle - (SHOWN_COMMITS >> 1), commits.length - SHOWN_COMMITS));
  const shown = fold.isOpen ? commits : commits.slice(first, first + SHOWN_COMMITS);
  const reviewed = reviewedCommits(review);
  const rows = [...entries.filter(({ position }) => !position), ...shown].map((scope) => ({
    spans: scopeSpans(scope, Boolean(scope.position) && reviewed.has(scope.spec), options, width),
    item: { scope },
  }));
  if (commits.length <= SHOWN_COMMITS) return rows;
  return [
    ...rows,
    {
      spans: [span(fold.isOpen ? "   ▾ show fewer" : `   ▸ ${commits.length - shown.length} more`, "FudeMuted")],
      fold,
    },
  ];
}

export const messageOfCommit = ({ subject, body }: Commit): string => [subject, body].filter(Boolean).join("\n\n");

/** The message of the commit in scope, if the scope is just one. */
function messageRows({ scope }: ActiveReview, { options, width, folds }: RenderContext): Row<PanelItem>[] {
  const [commit, another] = scope?.kind === "commits" ? scope.comparison.commits : [];
  if (!commit || another) return [];
  const lines = messageOfCommit(commit).split(/\r?\n/);
  const all = lines.flatMap((line) => (line.trim() ? paragraph(line, width - 1) : BLANK));
  const most = Math.floor(options["sidepanel.commit_message.max_lines"]);
  const fold = foldOf(folds, MESSAGE_FOLD, false);
  const last = fold.isOpen ? "▾ show less" : `▸ ${counted(all.length - most, "more line")}`;
  const shown = fold.isOpen ? all : all.slice(0, most);
  const rows =
    all.length > most ? [...shown, { spans: [span(last, "FudeMuted")] }].map((row) => ({ ...row, fold })) : all;
  return [BLANK, { spans: [span(" Message", "FudeTitle")] }, ...about<PanelItem>({ commit }, withMargin(rows))];
}

function fileRows(
  review: ActiveReview,
  files: ChangedFile[],
  current: ChangedFile | undefined,
  rendering: RenderContext,
  icons: Icons,
): Row<PanelItem>[] {
  const { options, width, folds } = rendering;
  const factsOf = fileFacts(review);
  const row = (file: ChangedFile, depth?: number): Row<PanelItem> => {
    const facts = factsOf(review.pathOf(file));
    const formatted = depth === undefined ? review.shownPaths.get(file.path) : undefined;
    const icon = icons.ofFile(file);
    // Thousands of rows are rebuilt on each toggle, so each is laid out only when something in it changed.
    const key = `${width} ${depth} ${file === current} ${facts.viewed} ${facts.threads} ${facts.unpublished} ${formatted} ${icon?.text}`;
    let known = laidOut.get(file);
    if (known?.key !== key || known.options !== options) {
      const indent = " ".repeat(Math.min(depth ?? 0, 6));
      const name =
        depth === undefined ? rendering.path(file.path) : span(file.path.slice(file.path.lastIndexOf("/") + 1)).text;
      const spans = [
        span(file === current ? "▶" : " ", "FudeCurrent"),
        span(indent),
        ...fileSpans(file, name, facts, options, width - 1 - indent.length, { icon, marksUnviewed: true }),
      ];
      known = { key, options, spans };
      laidOut.set(file, known);
    }
    return { spans: known.spans, item: { file } };
  };
  const branch = (folder: Folder, depth: number): Row<PanelItem>[] => [
    ...folder.folders.flatMap((inner) => {
      const fold = foldOf(folds, inner.path, true);
      const icon = icons.ofFolder(fold.isOpen);
      const name = span(`${icon}${cutPath(span(inner.name).text, width - depth - icon.length - 5)}/`, "FudeFolder");
      const [heading = BLANK, ...content] = section<PanelItem>([name], fold, () => branch(inner, depth + 1));
      const spans = [span(" ".repeat(Math.min(depth, 6) + 1)), ...heading.spans];
      return [{ ...heading, spans, item: { folder: inner.path.slice(0, -1) } }, ...content];
    }),
    ...folder.files.map((file) => row(file, depth)),
  ];
  return review.display.tree ? branch(treeOf(files), 0) : files.map((file) => row(file));
}

export function panelRows(
  review: ActiveReview,
  current: ChangedFile | undefined,
  rendering: RenderContext,
  stack: Row<PanelItem>[],
  icons: Icons,
): Row<PanelItem>[] {
  const { pr, outbox, offline, fetchedAt, loading } = review.state;
  const all = review.comparison && sortedFiles(review, review.comparison.files);
  const filter = filterOf(review);
  const files = filter ? all?.filter(filter.has) : all;
  const reading = startedTracker(review)?.shown;
  const { read = 0, total = 0 } = reading?.isAnalysed
    ? progressIn(reading, listedFiles(review, reading.comparison.files))
    : {};
  const heading = (...spans: Span[]): Row => ({ spans: cutSpans([span(" "), ...spans], rendering.width) });
  const note = (text: string, group = "FudeMuted"): Row[] => withMargin(paragraph(text, rendering.width - 1, group));
  const statusOf = fileStatus(review);
  const done = all?.filter((file) => statusOf(review.pathOf(file)) === "yes").length;
  return [
    heading(span(review.pullRequest ? `${review.name} ` : "", "FudeMuted"), span(pr.title, "FudeTitle")),
    ...(offline ? note(fetchedAt ? `Offline: ${ageOf(fetchedAt)} old` : "Offline", "FudeWarning") : []),
    ...(outbox.some(({ refusal, delay }) => refusal || delay)
      ? note(`${counted(outbox.length, "write")} not sent`, "FudeWarning")
      : []),
    // In a row that is always there, so that nothing moves when the analysis ends.
    total > 0
      ? heading(span(read < total ? `${counted(total - read, "line")} left of ${total}` : "All read", "FudeMuted"))
      : BLANK,
    ...stack,
    ...scopeRows(review, rendering),
    ...messageRows(review, rendering),
    BLANK,
    heading(
      span("Files", "FudeTitle"),
      span(all ? `  ${done}/${all.length} ${review.scope ? "read" : "viewed"}` : "", "FudeMuted"),
    ),
    ...(filter ? note(`Only ${filter.label}; & changes that`, "FudeWarning") : []),
    ...(files?.length
      ? fileRows(review, files, current, rendering, icons)
      : note(!files && loading ? "Loading…" : filter ? "No file matches." : "Nothing changed here.")),
    BLANK,
    heading(span("g?", "FudeKey"), span(" keys", "FudeMuted")),
  ];
}
