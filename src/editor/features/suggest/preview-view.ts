import { counted } from "../../../base/plain-text.ts";
import { changeAround } from "../../../review/lines/change-around.ts";
import type { OwnSuggestion, Refused } from "../../../session/suggest/own-edits.ts";
import type { RenderContext } from "../../core/render-context.ts";
import { wrap } from "../../ui/text/cells.ts";
import { diffRows } from "../../ui/text/diff-rows.ts";
import { markdownRows } from "../../ui/text/markdown.ts";
import { about, spaced, span } from "../../ui/text/rows.ts";
import type { Row } from "../../ui/text/spans.ts";
import { separated } from "../../ui/text/spans.ts";
import { placeOf } from "../threads/comment-view.ts";

export interface Proposal {
  suggestion: OwnSuggestion;
  explanation: string;
  isDropped: boolean;
  earlier?: "same" | "overlapping";
}

const NOTES = { same: "already suggested", overlapping: "overlaps a suggestion that you made before" };

function proposalRows({ suggestion, explanation, isDropped, earlier }: Proposal, rendering: RenderContext): Row[] {
  const { anchor, range, old, replacement } = suggestion;
  const isIdle = isDropped || earlier === "same";
  const note = isDropped ? "dropped; d takes it back" : earlier && NOTES[earlier];
  const heading = separated([
    span(placeOf(anchor, rendering), isIdle ? "FudeMuted" : "FudeTitle"),
    ...(note ? [span(note, isIdle ? "FudeMuted" : "FudeWarning")] : []),
  ]);
  const rows = wrap(heading, rendering.width).map((spans) => ({ spans }));
  if (isIdle) return rows;
  const hunk = changeAround(old, replacement, { start: 1, end: old.length }).hunks.flat();
  return [
    ...rows,
    ...markdownRows(explanation, placeOf(anchor, rendering), rendering),
    ...diffRows(
      hunk.map((row) => ({ ...row, line: row.line + range.start - 1, isOwn: false })),
      rendering.width,
    ),
  ];
}

/** The edits that are left come first, where they cannot be overlooked: the suggestions may not work without them. */
export function previewRows(proposals: Proposal[], refused: Refused[], rendering: RenderContext): Row<OwnSuggestion>[] {
  const left = refused.flatMap(({ path, range, reason }) =>
    wrap(
      [span(`  ${placeOf({ commit: "", path, side: "RIGHT", range }, rendering)}  `), span(reason, "FudeMuted")],
      rendering.width,
      [span("    ")],
    ).map((spans) => ({ spans })),
  );
  const warning = span(`GitHub would refuse ${counted(refused.length, "edit")}, left in your files:`, "FudeWarning");
  return spaced<OwnSuggestion>([
    refused.length > 0 ? [{ spans: [warning] }, ...left] : [],
    ...proposals.map((one) => about<OwnSuggestion>(one.suggestion, proposalRows(one, rendering))),
  ]);
}
