import type { ChangedFile } from "../../../review/model/pull-request.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import { inTreeOrder } from "./file-tree.ts";

/** Narrows the panel and the changes view. */
export interface FileFilter {
  /** Follows the word "only". */
  label: string;
  has(file: ChangedFile): boolean;
}

export const newFilterState = (): { filter?: FileFilter } => ({});

export function filterOf(review: ActiveReview): FileFilter | undefined {
  return review.stateFor(newFilterState).filter;
}

/** The scope's files in the order of the panel. */
export function orderedFiles(review: ActiveReview, files: ChangedFile[]): ChangedFile[] {
  return review.display.tree ? inTreeOrder(files) : files;
}

/** Those of them that the filter lets through. */
export function listedFiles(review: ActiveReview, files: ChangedFile[]): ChangedFile[] {
  const ordered = orderedFiles(review, files);
  const filter = filterOf(review);
  return filter ? ordered.filter(filter.has) : ordered;
}
