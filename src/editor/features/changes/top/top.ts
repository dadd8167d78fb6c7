// The rows above the first file: what the change is for, and a map of it.
import type { ChangedFile, Thread } from "../../../../review/model/pull-request.ts";
import type { AnalysedDiff } from "../../../../session/reading/analysed-diff.ts";
import type { ActiveReview } from "../../../core/active-review.ts";
import { shownFindings } from "../../../core/findings.ts";
import type { Host } from "../../../core/host.ts";
import { renderContextOf } from "../../../core/render-context.ts";
import type { FileLine } from "../../../rpc/context.ts";
import type { BlockFrame } from "../../../rpc/frames.ts";
import { cut } from "../../../ui/text/cells.ts";
import { span } from "../../../ui/text/rows.ts";
import { type Folds, type Row, runsOf, type Span, textOf } from "../../../ui/text/spans.ts";
import type { Section } from "../../../ui/text/splices.ts";
import { orderingOf } from "../../files/file-order.ts";
import { liveClosingIssues } from "../../pull-request/live-status.ts";
import { aboutRows, scopeName } from "./about.ts";
import { MapRows } from "./map.ts";

/** What `<CR>` does on a row. */
export interface TopItem {
  action?: string;
  /** The file that the row is about. */
  path?: string;
  thread?: Thread;
}

export type TopSpan = Span & { place?: FileLine };
export type TopRow = Omit<Row<TopItem>, "spans"> & { spans: TopSpan[] };

export interface Top {
  rows: readonly TopRow[];
  /** Tells each row from the others while its text changes. */
  ids: readonly string[];
  section: Section<string>;
  /** To the shim it is a block with no path. */
  picture: BlockFrame;
  /** Side by side, the left window has as many empty rows. */
  left?: Top;
}

/** Prose is hard to read in longer lines. */
const PROSE_WIDTH = 100;
/** From this width the bar has room for the PR's title beside a path. */
const WIDE_BAR = 130;
const BAR_TITLE_WIDTH = 44;

const EMPTY_ROW: TopRow = { spans: [] };

export const NO_TOP = topOf([], "");

/** Lays the top out, and again only when something that it shows has changed. */
export class TopBuilder {
  folds: Folds = { chosen: new Map() };
  private about?: { inputs: unknown[]; rows: TopRow[] };
  private readonly map = new MapRows();
  private last = NO_TOP;

  constructor(
    private readonly host: Host,
    private readonly review: ActiveReview,
  ) {}

  setFold(id: string, isOpen: boolean): void {
    this.folds = { ...this.folds, chosen: new Map(this.folds.chosen).set(id, isOpen) };
  }

  /** `files` are those that the view lists, and `width` is that of its text. */
  build(reading: AnalysedDiff, files: readonly ChangedFile[], width: number): Top {
    const { host, review, folds } = this;
    const { options, editor } = host;
    const issues = liveClosingIssues(editor, review).value;
    const height = editor.context.rows;
    const { state, scope, parts } = review;
    const inputs = [state, scope, parts.isCheckedOut, shownFindings(review), issues, options, folds, width, height];
    if (!this.about || inputs.some((input, at) => input !== this.about?.inputs[at])) {
      const rendering = renderContextOf(options, review, Math.min(width, PROSE_WIDTH), folds);
      this.about = { inputs, rows: aboutRows(review, issues ?? [], rendering, height) };
    }
    const rendering = renderContextOf(options, review, width, folds);
    const rows = [...this.about.rows, ...this.map.rows(review, reading, files, orderingOf(host, review), rendering)];
    const room = width - review.name.length - (review.scope ? 46 : 30);
    const title = width < WIDE_BAR ? cut(barTitle(review), Math.max(10, room)) : "";
    const isSame = rows.length === this.last.rows.length && rows.every((row, at) => row === this.last.rows[at]);
    if (!isSame)
      this.last = {
        ...topOf(rows, title),
        left: topOf(
          rows.map(() => EMPTY_ROW),
          title,
        ),
      };
    return this.last;
  }

  /** What names the PR and the scope: in the bar, and in the buffer's name, which a tab page's label shows. */
  names(width: number): { heading: string; name: string } {
    const { review } = this;
    const scope = review.scope ? ` [${scopeName(review.scope)}]` : "";
    const title = width < WIDE_BAR ? "" : ` ${cut(barTitle(review), BAR_TITLE_WIDTH)}`;
    return {
      heading: `${review.name}${title}${scope}`.replaceAll("%", "%%"),
      name: span(`${review.pullRequest ? review.longName : "local"}${scope}`).text,
    };
  }
}

/** A local review's title would only repeat the name that stands before it. */
function barTitle({ pullRequest, state: { pr } }: ActiveReview): string {
  return span(pullRequest ? pr.title : pr.headRef).text;
}

function topOf(rows: readonly TopRow[], title: string): Top {
  const lines = rows.map(({ spans }) => textOf(spans));
  const none = rows.map(() => 0);
  return {
    rows,
    ids: rows.map(({ item }, at) => item?.path ?? lines[at] ?? ""),
    section: { id: "", length: rows.length, keys: () => lines, lines: (from, to) => lines.slice(from, to) },
    picture: {
      path: "",
      title: title.replaceAll("%", "%%"),
      text: 0,
      kinds: "n".repeat(rows.length),
      old: none,
      new: none,
      runs: Object.fromEntries(rows.map(({ spans }, at) => [at + 1, runsOf(spans)])),
      marks: [],
    },
  };
}
