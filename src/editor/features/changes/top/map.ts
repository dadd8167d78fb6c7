// The map of a change: each file with its size and progress, and under it the functions and types that it touches.
import { counted } from "../../../../base/plain-text.ts";
import type { LineRange } from "../../../../review/lines/anchor.ts";
import type { ChangedFile } from "../../../../review/model/pull-request.ts";
import type { ChangedSymbol } from "../../../../review/order/changed-symbols.ts";
import type { FileOrdering } from "../../../../session/changes/file-ordering.ts";
import type { MappedFile } from "../../../../session/changes/map-change.ts";
import type { AnalysedDiff, AnalysedFile } from "../../../../session/reading/analysed-diff.ts";
import type { ActiveReview } from "../../../core/active-review.ts";
import type { RenderContext } from "../../../core/render-context.ts";
import { cut, cutPath, cutSpans, padded, spansWidth, widthOf } from "../../../ui/text/cells.ts";
import { span } from "../../../ui/text/rows.ts";
import { foldOf, separated } from "../../../ui/text/spans.ts";
import { type FileFacts, fileFacts } from "../../files/file-view.ts";
import type { TopRow, TopSpan } from "./top.ts";

/** More files than this fold away, and so do a file's symbols past two rows. */
const SHOWN_FILES = 100;
const SYMBOL_ROWS = 2;
const SYMBOL_INDENT = "    ";
const SIGNS = { added: ["+", "FudeAdded"], changed: ["~", "FudeWarning"], removed: ["-", "FudeRemoved"] } as const;
const BLANK: TopRow = { spans: [] };

interface Entry {
  file: ChangedFile;
  /** Absent until the change is analysed. */
  analysed?: AnalysedFile;
  mapped?: MappedFile;
  facts: FileFacts;
}

/** The widths of the columns. */
interface Columns {
  path: number;
  size: number;
}

/** Gives the same rows for a file until something in them changes. */
export class MapRows {
  private readonly known = new Map<string, { inputs: unknown[]; rows: TopRow[] }>();

  rows(
    review: ActiveReview,
    reading: AnalysedDiff,
    files: readonly ChangedFile[],
    ordering: FileOrdering,
    rendering: RenderContext,
  ): TopRow[] {
    const { folds, width, options } = rendering;
    if (files.length === 0) return [];
    const whole = foldOf(folds, "map", true);
    const rest = foldOf(folds, "all files", false);
    const shown = !whole.isOpen ? [] : rest.isOpen ? files : files.slice(0, SHOWN_FILES);
    const widest = (text: (file: ChangedFile) => string): number =>
      shown.reduce((most, file) => Math.max(most, widthOf(text(file))), 0);
    const size = widest(({ additions, deletions }) => `+${additions} -${deletions}`);
    const columns = {
      size,
      path: Math.min(
        widest(({ path }) => rendering.path(path)),
        Math.max(12, Math.floor(width * 0.42)),
      ),
    };
    const factsOf = fileFacts(review);
    const rows = shown.flatMap((file) => {
      const analysed = reading.isAnalysed ? reading.file(file.path) : undefined;
      const entry = { file, analysed, mapped: ordering.files.get(file.path), facts: factsOf(review.pathOf(file)) };
      const { viewed, threads } = entry.facts;
      const looks = [folds, width, options, columns.path, size, rendering.path(file.path)];
      return this.kept(`file ${file.path}`, [file, analysed, entry.mapped, viewed, threads, ...looks], () => [
        fileRow(entry, columns, rendering),
        ...symbolRows(entry, rendering),
      ]);
    });
    const sum = (key: "additions" | "deletions"): number => files.reduce((all, file) => all + file[key], 0);
    const total = { additions: sum("additions"), deletions: sum("deletions") };
    const heading = this.kept("heading", [files.length, total.additions, total.deletions, whole.isOpen], () => {
      const title = [span(whole.isOpen ? "▾ " : "▸ ", "FudeMuted"), span(counted(files.length, "file"), "FudeTitle")];
      return [{ spans: [...title, span("  "), ...sizeSpans(total)], fold: whole }];
    });
    const hidden = whole.isOpen ? files.length - shown.length : 0;
    const more = this.kept("more", [hidden], () =>
      hidden > 0 ? [{ spans: [span(`  ▸ ${counted(hidden, "more file")}`, "FudeMuted")], fold: rest }] : [],
    );
    return [...heading, ...rows, ...more, BLANK];
  }

  private kept(key: string, inputs: unknown[], build: () => TopRow[]): TopRow[] {
    const known = this.known.get(key);
    if (known && inputs.every((input, at) => input === known.inputs[at])) return known.rows;
    const rows = build();
    this.known.set(key, { inputs, rows });
    return rows;
  }
}

function sizeSpans({ additions, deletions }: Pick<ChangedFile, "additions" | "deletions">): TopSpan[] {
  return separated([
    span(additions ? `+${additions}` : "", "FudeAdded"),
    span(deletions ? `-${deletions}` : "", "FudeRemoved"),
  ]);
}

function fileRow({ file, analysed, mapped, facts }: Entry, columns: Columns, rendering: RenderContext): TopRow {
  const { total = 0, unreadLines = 0, parts = [] } = analysed ?? {};
  const isDone = total > 0 ? unreadLines === 0 : facts.viewed === "yes";
  const isNoise = parts.length > 0 && total === 0;
  // The size says as much of a file that is unread and has little noise.
  const isWorthSaying = unreadLines > 0 && (unreadLines < total || total < 0.8 * (file.additions + file.deletions));
  const progress = isWorthSaying ? `${unreadLines} to read` : "";
  const size = sizeSpans(file);
  const { options } = rendering;
  const remarks = [
    span(isNoise && mapped?.role !== "generated" ? "only noise" : progress, "FudeFoldLabel"),
    span(facts.threads > 0 ? `${options["signs.comment"]}${facts.threads}` : "", options["signs.comment_hl"]),
  ];
  const spans = [
    span(isDone ? "✓ " : "  ", "FudeViewed"),
    span(
      padded(cutPath(rendering.path(file.path), columns.path), columns.path),
      isDone || isNoise ? "FudeMuted" : undefined,
    ),
    span("  "),
    ...size,
    span(" ".repeat(2 + columns.size - size.reduce((sum, { text }) => sum + text.length, 0))),
    ...remarks.flatMap((remark) => (remark.text ? [remark, span("  ")] : [])),
  ];
  const { reason = "" } = mapped ?? {};
  // In a narrow window the name matters more than the file at its other end.
  const fits = spansWidth(spans) + widthOf(reason) <= rendering.width;
  const why = span(fits ? reason : reason.replace(/ (?:for|from) .*/, ""), "FudeMuted");
  return { spans: cutSpans([...spans, why], rendering.width), item: { path: file.path } };
}

function symbolRows({ file: { path }, analysed, mapped }: Entry, { width, folds }: RenderContext): TopRow[] {
  const fold = foldOf(folds, `symbols ${path}`, false);
  const symbols = (mapped?.symbols ?? []).filter((symbol) => analysed && isToRead(symbol, analysed));
  const rows: TopRow[] = [];
  let room = 0;
  for (const [at, { name, container, change, side, line }] of symbols.entries()) {
    const label = cut(span(container ? `${container}.${name}` : name).text, Math.max(8, width - 20));
    const more = `▸ ${symbols.length - at} more`;
    const isLastRow = !fold.isOpen && rows.length === SYMBOL_ROWS;
    const needed = widthOf(label) + 3;
    if (isLastRow && room < needed + (at < symbols.length - 1 ? more.length : 0)) {
      rows.at(-1)?.spans.push(span(more, "FudeMuted"));
      break;
    }
    if (room < needed) {
      rows.push({ spans: [span(SYMBOL_INDENT)], item: { path }, fold });
      room = width - SYMBOL_INDENT.length;
    }
    const [sign, group] = SIGNS[change];
    const place = { path, side, line };
    rows.at(-1)?.spans.push({ ...span(sign, group), place }, { text: `${label}  `, group: "FudeMuted", place });
    room -= needed;
  }
  return rows;
}

/** A symbol that was only moved, reformatted or touched by a rename is noise too. */
function isToRead({ ranges }: ChangedSymbol, { found }: AnalysedFile): boolean {
  const overlaps = (range: LineRange | undefined, from: number, to: number): boolean =>
    range !== undefined && Math.max(from, range.start - 1) < Math.min(to, range.end);
  return found.some(
    ({ kind, from, to, newFrom, newTo }) =>
      kind === "change" && (overlaps(ranges.LEFT, from, to) || overlaps(ranges.RIGHT, newFrom, newTo)),
  );
}
