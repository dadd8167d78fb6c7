import { readCache, writeCache } from "./cache.ts";

// GitHub files a review under the commit at which it was begun, even if it was submitted on a later head.
// Without this note "since my last review" only shows more, so the cache is place enough.

export function noteReviewedHead(reviewId: string, head: string): void {
  writeCache(`reviewed ${reviewId}`, head);
}

export function reviewedHead(reviewId: string): string | undefined {
  return readCache<string>(`reviewed ${reviewId}`);
}
