import type { LineMap } from "../../../review/lines/line-map.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import { changesIn } from "../../core/documents.ts";
import type { Host } from "../../core/host.ts";
import type { Mark } from "../../rpc/frames.ts";
import { paintedSigns } from "./painted.ts";

/** Under the signs of threads and diagnostics. */
const PRIORITY = 6;

/** Puts signs on the lines of a buffer that differ from the scope's base. */
export async function paintSigns(host: Host, review: ActiveReview, document: Document): Promise<void> {
  const { buf, tick, path } = document;
  const isWanted = host.options["signs.changes"];
  const key = [review.id, review.comparison?.from, path, tick, isWanted].join(" ");
  if (!review.comparison || paintedSigns.get(buf) === key) return;
  paintedSigns.set(buf, key);
  const map = isWanted ? await changesIn(review, document) : undefined;
  if (paintedSigns.get(buf) !== key || review.isStopped) return;
  const applied = await host.shim.call("signs.paint", { buf, tick, marks: map ? signsOf(map) : [] });
  if (!applied && paintedSigns.get(buf) === key) paintedSigns.delete(buf);
}

function signsOf({ before, after, edits }: LineMap): Mark[] {
  // An empty buffer still has one line.
  if (before.length === 0 && after.length === 1 && after[0] === "") return [];
  return edits.map(({ from, to, newFrom, newTo }) => {
    const isAtEnd = newFrom >= after.length;
    const [text, group] =
      newFrom < newTo ? ["▎", from < to ? "FudeChanged" : "FudeAdded"] : [isAtEnd ? "▁" : "▔", "FudeRemoved"];
    const row = isAtEnd ? after.length - 1 : newFrom;
    return {
      row,
      opts: { end_row: Math.max(row, newTo - 1), sign_text: text, sign_hl_group: group, priority: PRIORITY },
    };
  });
}
