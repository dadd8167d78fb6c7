import type { Push, Sighting } from "../../review/model/pushes.ts";

/** The versions of a review: the pushes of a PR, or the rounds of a local one. */
export interface Pushes {
  /** As far as they are known without a request. The last is the head on screen. */
  known(): Push[];
  /** The same, after asking for those that we missed. */
  list(): Promise<Push[]>;
  /** Fetches versions if need be, and keeps them. Resolves to whether git has each. */
  obtain(heads: string[]): Promise<boolean[]>;
  /** Keeps objects from garbage collection for as long as the review needs them. */
  keep(ids: string[]): Promise<void>;
  /** Where the diff started at a version. */
  baseOf(version: Sighting): Promise<string | undefined>;
  /** Set if a version must be moved to another base, so that a later one differs from it only by the author's work. */
  rebaseOf(from: Sighting, to: { head: string; base: string }): Promise<{ base?: string; onto: string } | undefined>;
}
