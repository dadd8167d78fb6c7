import type { Reason } from "../../../review/model/inbox.ts";
import { fullName } from "../../../review/model/selector.ts";
import { reviewLabel, shortAge } from "../../../session/inbox/labels.ts";
import type { InboxEntry, InboxSection } from "../../../session/inbox/sections.ts";
import { cut, cutSpans, spansWidth, widthOf } from "../../ui/text/cells.ts";
import { BLANK, section, span } from "../../ui/text/rows.ts";
import { type Folds, foldOf, type Row, type Span } from "../../ui/text/spans.ts";

/** Below this, columns are a cell apart, names are cut, and a repository goes without its owner. */
const ROOMY = 110;

const CHECKS = { failed: span("✗", "FudeError"), pending: span("●", "FudeWarning"), passed: span("✓", "FudeOk") };
const REVIEW_GROUPS: Record<string, string> = { approved: "FudeOk", changes: "FudeError" };
const REASON_GROUPS: Partial<Record<Reason, string>> = {
  "ready to merge": "FudeOk",
  "changes asked": "FudeError",
  "check failed": "FudeError",
  conflict: "FudeError",
};
/** The columns for checks and reviews say these too, so a narrow row leaves them out. */
const IN_COLUMNS: Reason[] = ["changes asked", "check failed"];

const short = (count: number): string => (count < 1000 ? String(count) : `${Math.round(count / 1000)}k`);

const blank = (width: number): Span => ({ text: " ".repeat(Math.max(0, width)) });

/** Makes the row a link. Blanks join the span before them, which halves what a long list sends to the editor. */
function linked(spans: Span[], url: string): Span[] {
  const joined: Span[] = [];
  for (const { text, group } of spans) {
    const last = joined.at(-1);
    if (last && !text.trim()) last.text += text;
    else joined.push({ text, group, url });
  }
  return joined;
}

interface Column {
  cell(entry: InboxEntry): Span[];
  isRightAligned?: boolean;
}

function columnsFor(entries: InboxEntry[], isRoomy: boolean): { before: Column[]; after: Column[] } {
  const distinct = (nameOf: (entry: InboxEntry) => string): number => new Set(entries.map(nameOf)).size;
  const needsOwner =
    isRoomy || distinct(({ repository }) => repository.name) < distinct(({ repository }) => fullName(repository));
  const name: Column["cell"] = ({ repository, number }) => [
    span(cut(needsOwner ? fullName(repository) : repository.name, isRoomy ? 32 : 12), "FudeFolder"),
    span(`#${number}`, "FudeMuted"),
  ];
  return {
    before: [{ cell: name }],
    after: [
      { cell: ({ author }) => [span(cut(author, isRoomy ? 20 : 8), "FudeAuthor")] },
      { cell: ({ createdAt }) => [span(shortAge(createdAt), "FudeMuted")], isRightAligned: true },
      { cell: ({ additions }) => [span(`+${short(additions)}`, "FudeAdded")], isRightAligned: true },
      { cell: ({ deletions }) => [span(`-${short(deletions)}`, "FudeRemoved")] },
      { cell: ({ checks }) => (checks ? [CHECKS[checks]] : []) },
      { cell: (entry) => [span(reviewLabel(entry), REVIEW_GROUPS[reviewLabel(entry)] ?? "FudeMuted")] },
    ],
  };
}

/** The title, and after it why the PR is the user's turn. The title gives way, down to a third of the room. */
function titleCell({ title, reasons, unsent }: InboxEntry, width: number, isRoomy: boolean): Span[] {
  const shown = isRoomy ? reasons : reasons.filter((reason) => !IN_COLUMNS.includes(reason)).slice(0, 1);
  const notes = [
    ...(unsent > 0 ? [span(` ✎${unsent}`, "FudeDraft")] : []),
    ...shown.map((reason) => span(` · ${reason}`, REASON_GROUPS[reason] ?? "FudeWarning")),
  ];
  const room = Math.max(width - spansWidth(notes), Math.floor(width / 3));
  const spans = cutSpans([span(cut(span(title).text, room)), ...notes], width);
  return [...spans, blank(width - spansWidth(spans))];
}

/** Lays out all PRs in the same columns. The result is kept, so that a repaint costs nothing. */
export function layOut(sections: InboxSection[], width: number): Map<InboxEntry, Row<InboxEntry>> {
  const entries = sections.flatMap((one) => one.entries);
  const isRoomy = width >= ROOMY;
  const gap = isRoomy ? 2 : 1;
  const aligned = ({ cell, isRightAligned }: Column): Span[][] => {
    const cells = entries.map(cell);
    const size = Math.max(0, ...cells.map(spansWidth));
    return cells.map((spans) => {
      const fill = blank(size - spansWidth(spans));
      return size === 0 ? [] : [blank(gap), ...(isRightAligned ? [fill, ...spans] : [...spans, fill])];
    });
  };
  const columns = columnsFor(entries, isRoomy);
  const before = columns.before.map(aligned);
  const after = columns.after.map(aligned);
  const longestTitle = Math.max(0, ...entries.map((entry) => widthOf(entry.title) + entry.reasons.join(" · ").length));
  return new Map(
    entries.map((entry, at) => {
      const [left = [], right = []] = [before, after].map((side) => side.flatMap((cells) => cells[at] ?? []));
      const room = Math.min(longestTitle + 8, Math.max(10, width - spansWidth([...left, ...right]) - gap));
      const spans = [...left, blank(gap), ...titleCell(entry, room, isRoomy), ...right];
      return [entry, { spans: linked(spans, entry.url), item: entry }];
    }),
  );
}

export function sectionRows(
  sections: InboxSection[],
  laidOut: Map<InboxEntry, Row<InboxEntry>>,
  folds: Folds,
): Row<InboxEntry>[] {
  const shown = sections.filter(({ id, entries }) => id === "search" || entries.length > 0);
  return shown.flatMap(({ id, title, entries, unlisted }, at) => {
    const count = unlisted > 0 ? `${entries.length} of ${entries.length + unlisted}` : String(entries.length);
    const isOpen = id !== "reviewed" || entries.some(({ unsent }) => unsent > 0);
    const heading = [span(title, "FudeTitle"), span(` ${count}`, "FudeMuted")];
    return [
      ...(at > 0 ? [BLANK] : []),
      ...section(heading, foldOf(folds, `${id} ${title}`, isOpen), () =>
        entries.flatMap((entry) => laidOut.get(entry) ?? []),
      ),
    ];
  });
}
