// What the rows of the changes view say, other than code.

import { revealed } from "../../../base/hidden-text.ts";
import { counted, plainText } from "../../../base/plain-text.ts";
import { countLines, isHuge } from "../../../review/changes/file-diff.ts";
import { isImage } from "../../../review/changes/image-page.ts";
import { joinClaims, type Part } from "../../../review/changes/part.ts";
import { cutAtWords, wordsInRow } from "../../../review/changes/row-words.ts";
import type { AnalysedFile } from "../../../session/reading/analysed-diff.ts";
import type { RenderContext } from "../../core/render-context.ts";
import { CHANGE_GROUPS } from "../../ui/colours/changed-lines.ts";
import { cut } from "../../ui/text/cells.ts";
import { span } from "../../ui/text/rows.ts";
import type { Span } from "../../ui/text/spans.ts";
import { separated } from "../../ui/text/spans.ts";
import { checkMark, type FileFacts } from "../files/file-view.ts";
import type { CodeRow, ViewRow } from "./rows.ts";

const HEADING_SEARCH = 1000;
const HEADING_WIDTH = 48;

/** Too narrow for a gap's row to say what follows it without wrapping. */
export const isNarrow = (width: number): boolean => width < HEADING_WIDTH + 22;

export function spansOf(
  row: Exclude<ViewRow, CodeRow>,
  reading: AnalysedFile,
  facts: FileFacts,
  rendering: RenderContext,
): Span[] {
  switch (row.kind) {
    case "file":
      return fileSpans(reading, facts, rendering, row.isOpen);
    case "gap":
      return separated(
        [
          span(counted(row.lines, "unchanged line"), "FudeMuted"),
          span(isNarrow(rendering.width) ? "" : headingIn(reading, row.span), "FudeMuted"),
        ],
        "  ",
      );
    case "dropped": {
      const { within: part, index } = row;
      const text = plainText((part.dropped?.[index] ?? "").replaceAll("\r", "\ufffd"));
      const words = wordsInRow(reading.diff, { kind: "deleted", line: part.to + index + 1, part }, () => undefined);
      return cutAtWords(text, words).map((one) => ({
        text: revealed(one.text),
        group: one.isChanged ? CHANGE_GROUPS.deleted.word : undefined,
      }));
    }
    case "blank":
      return [];
    default: {
      const label = row.label ? span(row.label, "FudeFoldLabel") : span("✓ Read", "FudeViewed");
      const noise = row.label ? 0 : countLines(row.parts.filter(({ kind }) => kind !== "change"));
      const size = counted(row.lines - noise, "line") + (noise > 0 ? `, and ${noise} of noise between them` : "");
      return [label, span(`  ${size}`, "FudeMuted")];
    }
  }
}

function fileSpans(reading: AnalysedFile, facts: FileFacts, { options, path }: RenderContext, isOpen: boolean): Span[] {
  const { diff, found: parts, unanalysed, unreadLines, hasChanged } = reading;
  const { file, problem, notes = [] } = diff;
  const count = (size: (part: Part) => number): number => parts.reduce((sum, part) => sum + size(part), 0);
  const added = count((one) => one.newTo - one.newFrom);
  const deleted = count((one) => one.to - one.from);
  const generated = new Set(parts.flatMap(({ kind, label }) => (kind === "generated" && label) || []));
  const imageKey = options["changes.keymaps.image"];
  const remarks = [
    file.oldPath && `from ${path(file.oldPath)}`,
    file.status === "added" ? "new file" : file.status === "deleted" && "deleted",
    isImage(file.path) && imageKey ? `${imageKey} shows the image` : problem,
    ...notes,
    parts.length === 0 && !problem && notes.length === 0 && file.note,
    joinClaims(generated),
    !isOpen && generated.size === 0 && isHuge(diff) && "folded for its size",
  ];
  const isPart = hasChanged || (unreadLines > 0 && unreadLines < added + deleted);
  const toRead = isPart ? `${unreadLines} to read${hasChanged ? ", changed since you read it" : ""}` : "";
  return separated(
    [
      span(revealed(path(file.path)), "FudeFileName"),
      span(added ? `+${added}` : "", "FudeAdded"),
      span(deleted ? `-${deleted}` : "", "FudeRemoved"),
      span(remarks.filter(Boolean).join(", "), "FudeMuted"),
      span(unanalysed ? `not analysed, because ${unanalysed}` : "", "FudeWarning"),
      span(toRead, "FudeFoldLabel"),
      span(facts.threads > 0 ? `${options["signs.comment"]}${facts.threads}` : "", options["signs.comment_hl"]),
      span(
        facts.viewed === "yes" ? `${checkMark("yes", options).text} ${facts.isViewed ? "viewed" : "read"}` : "",
        options["signs.viewed_hl"],
      ),
    ],
    "  ",
  );
}

/** What the lines after a gap belong to: like git, the last line before them that starts with a word. */
function headingIn({ diff: { after } }: AnalysedFile, { newTo }: { newTo: number }): string {
  const startsWithWord = (line = ""): boolean => /^[\p{L}_$]/u.test(line);
  if (newTo >= after.length || startsWithWord(after[newTo])) return "";
  const above = after.slice(Math.max(0, newTo - HEADING_SEARCH), newTo).findLast((line) => /^[^\s/#*@-]/.test(line));
  return startsWithWord(above) ? cut(above?.trim() ?? "", HEADING_WIDTH) : "";
}
