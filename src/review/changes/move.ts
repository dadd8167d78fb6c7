import type { Version } from "./move-runs.ts";
import type { Pair, Segment } from "./segment.ts";
import type { Shift } from "./syntax/source.ts";

/** A block that was deleted in one place and added in another. */
export interface Move {
  old: Version;
  fresh: Version;
  /** Set where indentation means something. */
  shift?: Shift;
  /** In order, and never empty. Only the lines in them that are `TAKEN` belong to the move. */
  segments: Segment[];
  /** The segments that are in no whole declaration. Their new place is to be read. */
  displaced?: ReadonlySet<Segment>;
  /** The first line of the function or block that those have left. */
  outOf?: string;
}

export function pairOf({ old, fresh, shift }: Omit<Move, "segments">): Pair {
  return { old: old.source, fresh: fresh.source, shift };
}
