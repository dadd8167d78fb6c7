// Apart from diff.ts, which a start does not load.
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";

/** What each tab page's base pane was last asked to show. */
export const basePanes = new WeakMap<Editor, { review: ActiveReview; key: string }>();
