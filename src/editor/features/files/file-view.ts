import { plainText } from "../../../base/plain-text.ts";
import { mapLines } from "../../../review/lines/line-map.ts";
import type { ChangedFile } from "../../../review/model/pull-request.ts";
import type { FileStatus } from "../../../session/reading/read-tracker.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Options } from "../../core/options.ts";
import { itemsByPath } from "../../core/placement.ts";
import { cutPath, padded, spansWidth, widthOf } from "../../ui/text/cells.ts";
import { span } from "../../ui/text/rows.ts";
import type { Span } from "../../ui/text/spans.ts";
import { separated } from "../../ui/text/spans.ts";
import { fileStatus } from "../progress/state.ts";

const STATUS = {
  added: span("A", "FudeAdded"),
  deleted: span("D", "FudeRemoved"),
  modified: span("M", "FudeChanged"),
  renamed: span("R", "FudeChanged"),
};
const NOTES: Partial<Record<NonNullable<ChangedFile["note"]>, string>> = { mode: "mode change" };
const CONTEXT = 3;
const MAX_PREVIEW_LINES = 2000;
/** The counts are dropped before a name is cut shorter than this. */
const NAME_WIDTH = 14;

/** What the review adds to a file's row. */
export interface FileFacts {
  viewed: FileStatus;
  /** Whether GitHub has that too. It has not while other scopes have more of the file to read. */
  isViewed: boolean;
  threads: number;
  unpublished: number;
}

/** What only the panel's rows have. */
interface Extras {
  icon?: Span;
  marksUnviewed?: boolean;
}

/** Looks facts up by the PR's name for a file. */
export function fileFacts(review: ActiveReview): (path: string) => FileFacts {
  const statusOf = fileStatus(review);
  const viewed = new Set(review.state.viewed);
  const items = itemsByPath(review.state);
  return (path) => {
    let threads = 0;
    let unpublished = 0;
    for (const { thread, draft } of items.get(path) ?? []) {
      if (draft || (thread && thread.comments[0]?.state !== "published")) unpublished++;
      else if (thread && !thread.isResolved) threads++;
    }
    return { viewed: statusOf(path), isViewed: viewed.has(path), threads, unpublished };
  };
}

export function checkMark(viewed: FileFacts["viewed"], options: Options, marksUnviewed = false): Span {
  const unviewed = marksUnviewed ? span(options["signs.unviewed"]).text : "";
  const width = Math.max(1, widthOf(options["signs.viewed"]), widthOf(unviewed));
  if (viewed === "yes") return span(padded(options["signs.viewed"], width), options["signs.viewed_hl"]);
  return viewed === "changed"
    ? span(padded("~", width), "FudeWarning")
    : span(padded(unviewed, width), options["signs.unviewed_hl"]);
}

/** Viewed mark, status and name on the left; counts flush right. */
export function fileSpans(
  file: ChangedFile,
  name: string,
  facts: FileFacts,
  options: Options,
  width: number,
  { icon, marksUnviewed }: Extras = {},
): Span[] {
  const left = [
    checkMark(facts.viewed, options, marksUnviewed),
    span(" "),
    STATUS[file.status],
    span(" "),
    ...(icon ? [icon] : []),
  ];
  const comments = [
    ...(facts.threads > 0 ? [span(`${options["signs.comment"]}${facts.threads}`, options["signs.comment_hl"])] : []),
    ...(facts.unpublished > 0 ? [span(`✎${facts.unpublished}`, options["signs.draft_hl"])] : []),
  ];
  const counts = [
    file.additions > 0 && span(`+${file.additions}`, "FudeAdded"),
    file.deletions > 0 && span(`-${file.deletions}`, "FudeRemoved"),
  ];
  const size = file.note ? [span(NOTES[file.note] ?? file.note, "FudeMuted")] : counts.filter((one) => one !== false);
  const changed = facts.viewed === "changed" ? [span("changed since viewed", "FudeWarning")] : [];
  const room = (right: Span[]): number => width - spansWidth(left) - spansWidth(right) - 1;
  const choices = [[...changed, ...comments, ...size], [...comments, ...size], comments].map((parts) =>
    separated(parts),
  );
  const right =
    choices.find(
      (one, at) => room(one) >= (at === 0 && changed.length > 0 ? widthOf(name) : Math.min(NAME_WIDTH, widthOf(name))),
    ) ?? [];
  return [
    ...left,
    span(padded(cutPath(name, room(right)), room(right) + 1), facts.viewed === "yes" ? "FudeMuted" : undefined),
    ...right,
  ];
}

/** A unified diff, for a picker's preview. */
export function diffPreview(before: readonly string[], after: readonly string[]): Span[][] {
  const rows: Span[][] = [];
  const add = (lines: readonly string[], sign: string, group?: string): void => {
    for (const line of lines.slice(0, Math.max(0, MAX_PREVIEW_LINES - rows.length)))
      rows.push([{ text: sign + plainText(line).replaceAll("\n", " "), group }]);
  };
  const { edits } = mapLines(before, after);
  let shown = -1;
  edits.forEach(({ from, to, newFrom, newTo }, at) => {
    const start = Math.max(0, shown, newFrom - CONTEXT);
    if (start > shown) add([`line ${start + 1}`], "@@ ", "FudeMuted");
    add(after.slice(start, newFrom), " ");
    add(before.slice(from, to), "-", "FudeRemoved");
    add(after.slice(newFrom, newTo), "+", "FudeAdded");
    shown = Math.min(newTo + CONTEXT, edits[at + 1]?.newFrom ?? after.length);
    add(after.slice(newTo, shown), " ");
  });
  return rows.length < MAX_PREVIEW_LINES ? rows : [...rows, [span("… open the file for the rest", "FudeMuted")]];
}
