import { counted } from "../../../base/plain-text.ts";
import type { ChangedFile } from "../../../review/model/pull-request.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import { ageOf } from "../../core/notices.ts";
import type { RenderContext } from "../../core/render-context.ts";
import { cutPath, cutSpans } from "../../ui/text/cells.ts";
import { BLANK, paragraph, section, span, withMargin } from "../../ui/text/rows.ts";
import { foldOf, type Row, type Span } from "../../ui/text/spans.ts";
import { filterOf, listedFiles, sortedFiles } from "../files/file-order.ts";
import { type Folder, treeOf } from "../files/file-tree.ts";
import { fileFacts, fileSpans } from "../files/file-view.ts";
import { fileStatus, progressIn, startedTracker } from "../progress/state.ts";
import { reviewedCommits, type ScopeEntry, scopeEntries, scopeSpans } from "../scopes/scope-view.ts";

export interface PanelItem {
  file?: ChangedFile;
  scope?: ScopeEntry;
  /** The number of a PR in the stack. */
  pull?: number;
}

/** More commits than this fold away, so that the files stay in sight. */
const SHOWN_COMMITS = 7;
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

function fileRows(
  review: ActiveReview,
  files: ChangedFile[],
  current: ChangedFile | undefined,
  rendering: RenderContext,
): Row<PanelItem>[] {
  const { options, width, folds } = rendering;
  const factsOf = fileFacts(review);
  const row = (file: ChangedFile, depth?: number): Row<PanelItem> => {
    const facts = factsOf(review.pathOf(file));
    const formatted = depth === undefined ? review.shownPaths.get(file.path) : undefined;
    // Thousands of rows are rebuilt on each toggle, so each is laid out only when something in it changed.
    const key = `${width} ${depth} ${file === current} ${facts.viewed} ${facts.threads} ${facts.unpublished} ${formatted}`;
    let known = laidOut.get(file);
    if (known?.key !== key || known.options !== options) {
      const indent = " ".repeat(Math.min(depth ?? 0, 6));
      const name =
        depth === undefined ? rendering.path(file.path) : span(file.path.slice(file.path.lastIndexOf("/") + 1)).text;
      const spans = [
        span(file === current ? "▶" : " ", "FudeCurrent"),
        span(indent),
        ...fileSpans(file, name, facts, options, width - 1 - indent.length),
      ];
      known = { key, options, spans };
      laidOut.set(file, known);
    }
    return { spans: known.spans, item: { file } };
  };
  const branch = (folder: Folder, depth: number): Row<PanelItem>[] => [
    ...folder.folders.flatMap((inner) => {
      const name = span(`${cutPath(span(inner.name).text, width - depth - 5)}/`, "FudeFolder");
      const [heading = BLANK, ...content] = section<PanelItem>([name], foldOf(folds, inner.path, true), () =>
        branch(inner, depth + 1),
      );
      return [{ ...heading, spans: [span(" ".repeat(Math.min(depth, 6) + 1)), ...heading.spans] }, ...content];
    }),
    ...folder.files.map((file) => row(file, depth)),
  ];
  return review.display.tree ? branch(treeOf(files), 0) : files.map((file) => row(file));
}

export function panelRows(
  review: ActiveReview,
  current: ChangedFile | undefined,
  rendering: RenderContext,
  stack: Row<PanelItem>[] = [],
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
    BLANK,
    heading(
      span("Files", "FudeTitle"),
      span(all ? `  ${done}/${all.length} ${review.scope ? "read" : "viewed"}` : "", "FudeMuted"),
    ),
    ...(filter ? note(`Only ${filter.label}; & changes that`, "FudeWarning") : []),
    ...(files?.length
      ? fileRows(review, files, current, rendering)
      : note(!files && loading ? "Loading…" : filter ? "No file matches." : "Nothing changed here.")),
    BLANK,
    heading(span("g?", "FudeKey"), span(" keys", "FudeMuted")),
  ];
}
