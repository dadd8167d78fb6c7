// The order of a review's files, and the filter on them. The view, the panel and the keys that walk share both.
import { setTimeout as sleep } from "node:timers/promises";
import { isFailure } from "../../../base/failure.ts";
import type { ChangedFile } from "../../../review/model/pull-request.ts";
import { type OrderFile, readOrderFile } from "../../../session/changes/chosen-order.ts";
import { FileOrdering } from "../../../session/changes/file-ordering.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Host } from "../../core/host.ts";
import { startedTracker } from "../progress/state.ts";
import { inTreeOrder } from "./file-tree.ts";

/** Narrows the panel and the changes view. */
export interface FileFilter {
  /** Follows the word "only". */
  label: string;
  has(file: ChangedFile): boolean;
}

/** A change with more files is read for its order only once it is analysed too, and no key waits for that. */
const QUICK_FILES = 200;
/** Nor does a key wait with more changed lines, since their order would come too late. */
const QUICK_LINES = 5000;
const PATIENCE_MS = 1500;

export const newFilterState = (): { filter?: FileFilter } => ({});

interface OrderState {
  /** Gives the ordering of the scope on screen. */
  current?: () => FileOrdering;
  /** Set by the changes view. */
  reached?: () => string | undefined;
}

export const newOrderState = (): OrderState => ({});

export function filterOf(review: ActiveReview): FileFilter | undefined {
  return review.stateFor(newFilterState).filter;
}

/** Starts to keep a review's files in order, unless that has begun. */
export function orderingOf(host: Host, review: ActiveReview): FileOrdering {
  const state = review.stateFor(newOrderState);
  if (state.current) return state.current();
  const orderFile = orderFileOf(host, review);
  const byScope = new Map<string, FileOrdering>();
  /** Those whose files are being read, or could not be. */
  const asked = new WeakMap<FileOrdering, string>();
  state.current = () => {
    const { comparison, whole, scope, session, repository } = review;
    const order = host.options["changes.order"];
    const name = `${order} ${scope?.spec}`;
    const ordering = byScope.get(name) ?? new FileOrdering({ order, orderFile, reached: () => state.reached?.() });
    byScope.set(name, ordering);
    if (!comparison || review.isStopped) return ordering;
    const request = { contents: session.source.contents, repository, comparison, base: whole?.from };
    ordering.follow(request, { isTentative: review.state.loading });
    const version = `${comparison.from} ${comparison.to} ${review.state.fetchedAt}`;
    const isWanted = comparison.files.length <= QUICK_FILES || startedTracker(review);
    if (isWanted && !ordering.isMapped && asked.get(ordering) !== version) {
      asked.set(ordering, version);
      // Files that cannot be read stay in the order of their roles, and the analysis says why.
      ordering.map().then(
        () => host.render(),
        (error: unknown) => isFailure(error) || host.fail(error),
      );
    }
    return ordering;
  };
  review.painters.push(state.current);
  review.disposers.add(() => {
    for (const ordering of byScope.values()) ordering.stop();
  });
  return state.current();
}

function orderFileOf(host: Host, review: ActiveReview): OrderFile | undefined {
  try {
    return readOrderFile(review.repository);
  } catch (error) {
    host.fail(error);
    return undefined;
  }
}

/** For a key that goes by the order: gives it a moment to become the final one. */
export async function awaitOrder(host: Host, review: ActiveReview): Promise<void> {
  const { files } = await review.compared();
  const ordering = orderingOf(host, review);
  const lines = files.reduce((sum, { additions, deletions }) => sum + additions + deletions, 0);
  if (ordering.isMapped || files.length > QUICK_FILES || lines > QUICK_LINES) return;
  await Promise.race([ordering.map().catch(() => undefined), sleep(PATIENCE_MS, undefined, { ref: false })]);
}

/** The scope's files in the chosen order, before the panel's tree gathers them by folder. */
export function sortedFiles(review: ActiveReview, files: ChangedFile[]): ChangedFile[] {
  return review.stateFor(newOrderState).current?.().sort(files) ?? files;
}

/** The scope's files in the order of the panel. */
export function orderedFiles(review: ActiveReview, files: ChangedFile[]): ChangedFile[] {
  const sorted = sortedFiles(review, files);
  return review.display.tree ? inTreeOrder(sorted) : sorted;
}

/** Those of them that the filter lets through. */
export function listedFiles(review: ActiveReview, files: ChangedFile[]): ChangedFile[] {
  const ordered = orderedFiles(review, files);
  const filter = filterOf(review);
  return filter ? ordered.filter(filter.has) : ordered;
}
