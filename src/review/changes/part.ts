import type { Side } from "../lines/anchor.ts";
import type { Edit } from "../lines/line-diff.ts";
import { countLines } from "./file-diff.ts";

export const NOISE_KINDS = ["generated", "format", "moved", "repeat"] as const;
export type NoiseKind = (typeof NOISE_KINDS)[number];

/** A piece of an edit. A file's parts are in order and partition its edits; either side of one may be empty. */
export interface Part extends Edit {
  kind: "change" | NoiseKind;
  /** What the fold's row says, without its line count. It holds text from the PR. */
  label?: string;
  /** The statements that `label` joins, where there are several. */
  claims?: readonly string[];
  /**
   * The other end of a move, 0-based and half-open, in the file whose `file.path` is `path`. On a `change` or a
   * `repeat` inside a moved block, the lines to compare it with.
   */
  counterpart?: { path: string; side: Side; from: number; to: number };
  /** Lines that the reader saw here in an earlier version, and that neither side of this one has. */
  dropped?: readonly string[];
}

export interface FileParts {
  parts: readonly Part[];
  /** Why nothing in the file is folded, if it is past a limit. */
  unanalysed?: string;
}

export function joinClaims(claims: Iterable<string>): string {
  return [...claims].join(" · ");
}

/** The parts of a file in which nothing is folded. */
export function plainParts(edits: readonly Edit[]): Part[] {
  return edits.map((edit) => ({ ...edit, kind: "change" }));
}

/** The added and deleted lines that are not noise. */
export function countToRead(parts: readonly Part[]): number {
  return countLines(parts.filter(({ kind }) => kind === "change"));
}
