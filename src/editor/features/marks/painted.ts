// What the shim has of each buffer's marks and signs. A buffer has one set, which is the current tab page's.
import type { ActiveReview } from "../../core/active-review.ts";

export const paintedMarks = new Map<number, { review: ActiveReview; pass: number; isWhole: boolean; frame: string }>();
/** What each buffer's signs were worked out from. */
export const paintedSigns = new Map<number, string>();

export function forgetPainted(buf: number): void {
  paintedMarks.delete(buf);
  paintedSigns.delete(buf);
}
