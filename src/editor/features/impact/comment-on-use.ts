import type { LineRange } from "../../../review/lines/anchor.ts";
import type { Use } from "../../../session/impact/find-impact.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import type { Editor } from "../../core/editor.ts";
import { commentOnCause, linesAtHead, takesComment } from "../comments/on-declaration.ts";

/** A review's search for uses: the one that runs, and what the last one found at which head. */
export const newSearchState = (): { running?: AbortController; head?: string; uses: Use[] } => ({ uses: [] });

/** Offers the declaration for a use that takes no comment. Resolves to whether that has dealt with the user's wish. */
export async function offerOnDeclaration(
  editor: Editor,
  review: ActiveReview,
  document: Document,
  picked: LineRange,
): Promise<boolean> {
  const { head, uses } = review.stateFor(newSearchState);
  const inFile = uses.filter(({ path }) => path === document.path);
  const lines =
    review.state.changes?.head === head && inFile.length > 0 && (await linesAtHead(review, document, picked));
  if (!lines) return false;
  const here = inFile.filter(({ line }) => lines.range.start <= line && line <= lines.range.end);
  if (here.length === 0 || (await takesComment(review, lines))) return false;
  await commentOnCause(editor, review, lines, [...new Set(here.map(({ declaration }) => declaration))]);
  return true;
}
