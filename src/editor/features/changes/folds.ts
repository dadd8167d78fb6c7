import type { DiffRow, LayoutOptions } from "../../../review/changes/layout.ts";
import type { Part } from "../../../review/changes/part.ts";
import type { Side } from "../../../review/lines/anchor.ts";
import type { Edit } from "../../../review/lines/line-diff.ts";

/** What the user has opened or closed in one file. Each change makes a new one, so that its rows are laid out again. */
export interface FileFolds {
  /** Absent until the user chooses. */
  isOpen?: boolean;
  /** Each group was one fold's row. */
  opened: readonly (readonly Part[])[];
  /** Lines that a search found in a part that is too long to open. */
  found?: readonly { side: Side; line: number }[];
  context: NonNullable<LayoutOptions["opened"]>;
}

export const NO_FOLDS: FileFolds = { opened: [], context: [] };

/** The lines that one press shows at each end of a long gap. */
const CONTEXT_STEP = 15;

export function withOpened(folds: FileFolds, parts: readonly Part[]): FileFolds {
  return { ...folds, isOpen: true, opened: [...folds.opened, parts] };
}

export function withClosed(folds: FileFolds, parts: readonly Part[]): FileFolds {
  return { ...folds, opened: folds.opened.filter((group) => !group.some((part) => parts.includes(part))) };
}

export function withContext(folds: FileFolds, ...ranges: Pick<Edit, "newFrom" | "newTo">[]): FileFolds {
  return { ...folds, isOpen: true, context: [...folds.context, ...ranges] };
}

/** Opens a gap where it meets code, and gives the first line that is still hidden, or else the first that is shown. */
export function withGapOpened(
  folds: FileFolds,
  { newFrom, newTo }: Extract<DiffRow, { kind: "gap" }>["span"],
  lineCount: number,
): { folds: FileFolds; line: number } {
  const from = newFrom === 0 && newTo < lineCount ? newFrom : newFrom + CONTEXT_STEP;
  const to = newTo === lineCount ? newTo : newTo - CONTEXT_STEP;
  if (to - from < CONTEXT_STEP) return { folds: withContext(folds, { newFrom, newTo }), line: newFrom + 1 };
  return { folds: withContext(folds, { newFrom, newTo: from }, { newFrom: to, newTo }), line: from + 1 };
}
