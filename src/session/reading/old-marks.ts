// Read marks of format version 1, which are hashes of a run of lines. Each is converted when it meets its change.

import { createHash } from "node:crypto";
import { groupBy } from "../../base/group-by.ts";
import type { FileDiff } from "../../review/changes/file-diff.ts";
import type { Part } from "../../review/changes/part.ts";

/** Each string is a hash. */
export interface ReadMark {
  /** The deleted and the added lines. */
  text: string;
  /** The lines next to it. */
  above: string;
  below: string;
  /** Where the file has the same change more than once: the lines round this one, and how many like it came before. */
  copy?: string;
}

const AROUND = 2;

const hash = (...values: unknown[]): string =>
  createHash("sha1").update(JSON.stringify(values)).digest("base64url").slice(0, 16);

/** The mark that each `change` part would get. */
export function marksFor({ before, after }: FileDiff, parts: readonly Part[]): Map<Part, ReadMark> {
  const marks = new Map<Part, ReadMark>();
  const counts = new Map<string, number>();
  const count = (key: string): number => counts.set(key, (counts.get(key) ?? 0) + 1).get(key) ?? 0;
  for (const part of parts.filter(({ kind }) => kind === "change")) {
    const text = hash(before.slice(part.from, part.to), after.slice(part.newFrom, part.newTo));
    marks.set(part, { text, above: hash(before[part.from - 1]), below: hash(before[part.to]) });
    count(text);
  }
  for (const [{ from, to }, mark] of marks) {
    if (counts.get(mark.text) === 1) continue;
    const around = hash(mark.text, before.slice(Math.max(0, from - AROUND), from), before.slice(to, to + AROUND));
    mark.copy = hash(around, count(around));
  }
  return marks;
}

/** Whether a stored mark is about this part. `rivals` are the marks of all the parts with the same text. */
function covers(stored: ReadMark, part: Part, own: ReadMark, rivals: readonly ReadMark[]): boolean {
  if (stored.text !== own.text) return false;
  if (stored.copy && own.copy) return stored.copy === own.copy;
  const shared = ({ above, below }: ReadMark): number =>
    Number(above === stored.above) + Number(below === stored.below);
  // A replacement's two sides say where it is. Lines that were only added or only deleted need their neighbours.
  const needed = stored.copy ? 2 : part.from < part.to && part.newFrom < part.newTo ? 0 : 1;
  return shared(own) >= needed && rivals.every((rival) => rival === own || shared(rival) < shared(own));
}

/** For each part that was read, the stored marks that say so. */
export function findRead(marks: Map<Part, ReadMark>, stored: readonly ReadMark[]): Map<Part, ReadMark[]> {
  const storedByText = groupBy(stored, ({ text }) => text);
  const ownByText = groupBy(marks.values(), ({ text }) => text);
  const read = new Map<Part, ReadMark[]>();
  for (const [part, own] of marks) {
    const found = storedByText.get(own.text)?.filter((one) => covers(one, part, own, ownByText.get(own.text) ?? []));
    if (found?.length) read.set(part, found);
  }
  return read;
}
