import type { Use } from "../../../session/impact/find-impact.ts";

/** A review's search for uses: the one that runs, and what the last one found at which head. */
export const newSearchState = (): { running?: AbortController; head?: string; uses: Use[] } => ({ uses: [] });
