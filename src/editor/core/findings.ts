// What features have found out about a head, for the changes view to show.
import { groupBy } from "../../base/group-by.ts";
import type { Annotation } from "../../review/model/pull-request.ts";
import type { Span } from "../ui/text/spans.ts";
import type { ActiveReview } from "./active-review.ts";
import type { MarkedItem } from "./placement.ts";

export interface Findings {
  /** They show only while this is the review's head. */
  head: string;
  /** Each stands under its line, or under its file's name if its anchor has no range. */
  notes: Annotation[];
  /** A row in the top of the view. `label` has at most 8 cells, and `<CR>` on the row runs `action`. */
  summary?: { label: string; spans: Span[]; action: string };
}

interface Shown {
  head?: string;
  summaries: NonNullable<Findings["summary"]>[];
  /** By the file's name at the head. */
  notes: Map<string, MarkedItem[]>;
}

const newFindingsState = (): { bySource: Map<string, Findings>; shown?: Shown } => ({ bySource: new Map() });

/** Replaces what `source` has found. The next render shows it. */
export function setFindings(review: ActiveReview, source: string, findings: Findings | undefined): void {
  const state = review.stateFor(newFindingsState);
  if (findings) state.bySource.set(source, findings);
  else state.bySource.delete(source);
  state.shown = undefined;
}

/** The same object until the findings change or the head moves. */
export function shownFindings(review: ActiveReview): Shown {
  const state = review.stateFor(newFindingsState);
  const head = review.state.changes?.head;
  if (state.shown && state.shown.head === head) return state.shown;
  const current = [...state.bySource.values()].filter((findings) => findings.head === head);
  const items = current.flatMap(({ notes }) => notes.map((annotation) => ({ annotation, anchor: annotation.anchor })));
  state.shown = {
    head,
    summaries: current.flatMap(({ summary }) => summary ?? []),
    notes: groupBy(items, ({ anchor }) => anchor.path),
  };
  return state.shown;
}
