import type { FileDiff } from "../../review/changes/file-diff.ts";
import { type Part, plainParts } from "../../review/changes/part.ts";
import { compareWithRead, type ReadLines } from "../../review/reading/compare.ts";
import { originsOf, type ReadParts, readParts, withRead } from "../../review/reading/read-parts.ts";
import {
  type CurrentDiff,
  currentOf,
  keepMarked,
  type ReadVersion,
  rangeOn,
  sameLines,
  withMarked,
} from "../../review/reading/version.ts";
import { digest } from "../../store/files.ts";
import type { ReadMarks, ReadRecord } from "../../store/read-marks.ts";
import { findRead, marksFor } from "./old-marks.ts";

/** With more, a file that has been read to its end forgets the oldest. */
const MAX_VERSIONS = 12;

interface Compared {
  versions: readonly ReadVersion[];
  lines: ReadLines;
  /** The uses of repeats that were read or covered. */
  covered: Set<Part>;
  cut?: { newUses: string; value: ReadParts };
}

const claimsOf = ({ claims, label = "" }: Part): readonly string[] => claims ?? [label];

/** One file of one diff, and the stored marks that apply to it. */
export class FileMarks {
  private readonly uses: Part[];
  private currentDiff?: CurrentDiff;
  private last?: Compared;
  /** A part that is cut the same way again stays the same object, so that its fold stays open. */
  private readonly pieces = new Map<string, Part>();

  constructor(
    readonly diff: FileDiff,
    private readonly found: readonly Part[],
    private readonly store: ReadMarks,
    private readonly name: string,
    private readonly isWhole: boolean,
  ) {
    this.uses = found.filter(({ kind }) => kind === "repeat");
  }

  get record(): ReadRecord {
    return this.store.get(this.name);
  }

  get hasRepeats(): boolean {
    return this.uses.length > 0;
  }

  get readRepeats(): string[] {
    return this.hasRepeats ? [...this.compared.covered].flatMap(claimsOf) : [];
  }

  get hasOtherVersion(): boolean {
    const latest = this.record.versions.findLast(({ kind }) => kind === "latest");
    return this.isWhole && latest !== undefined && !sameLines(latest.texts.RIGHT, this.current.texts.RIGHT);
  }

  /** Names the file's new side. One without text is only known by git's id for it, or else by `head`. */
  contentId(head: string): string {
    const { file, problem, notes } = this.diff;
    return digest(JSON.stringify([problem ? (file.blob ?? head) : this.current.texts.RIGHT, notes]));
  }

  /** The parts, cut by what is read. It is the same object until that changes. */
  cut(readRepeats?: ReadonlySet<string>): ReadParts {
    const { compared } = this;
    const newUses = this.uses.filter(
      (use) => !compared.covered.has(use) && claimsOf(use).some((one) => readRepeats?.has(one)),
    );
    const key = newUses.map(({ from, newFrom }) => `${from} ${newFrom}`).join();
    if (compared.cut?.newUses === key) return compared.cut.value;
    const isNew = new Set(newUses);
    const shown = this.found.map((part) =>
      isNew.has(part) ? this.piece({ ...part, kind: "change", label: undefined, claims: undefined }) : part,
    );
    const { parts, read, undone } = readParts(this.current, shown, compared.lines);
    const own = new Set(shown);
    const kept = parts.map((part) => (own.has(part) || undone.has(part) ? part : this.piece(part)));
    const isUncut = kept.length === this.found.length && kept.every((part, at) => part === this.found[at]);
    const value = {
      parts: isUncut ? this.found : kept,
      read: new Set(kept.filter((_, at) => read.has(parts[at] as Part))),
      undone,
    };
    compared.cut = { newUses: key, value };
    return value;
  }

  /** `parts` are of the last `cut`. `viewed` says that nothing of the whole change is left to read in the file. */
  mark(parts: readonly Part[], kind: ReadVersion["kind"], turn: number, viewed?: ReadRecord["viewed"]): void {
    const undone = this.last?.cut?.value.undone ?? new Map();
    this.store.update(this.name, (record) => {
      const versions = withRead(record.versions, { texts: this.current.texts, kind }, parts, undone, turn);
      return {
        ...record,
        versions: viewed ? this.finished(versions, turn) : versions,
        viewed: viewed ?? record.viewed,
      };
    });
  }

  /** Without `parts`, nothing of the file stays read. */
  unmark(parts?: readonly Part[]): void {
    this.store.update(this.name, (record) => {
      if (!parts) return { versions: record.versions.filter(({ kind }) => kind === "repeats"), oldMarks: [] };
      const isOrigin = originsOf(this.compared.lines, parts);
      return {
        ...record,
        versions: keepMarked(record.versions, (version, side, line) => !isOrigin(version, side, line)),
      };
    });
  }

  hasTurn(turn: number): boolean {
    return this.record.versions.some(
      ({ kind, marked }) => kind !== "repeats" && [...marked.LEFT, ...marked.RIGHT].some((one) => one[2] === turn),
    );
  }

  undo(turn: number): void {
    this.store.update(this.name, (record) => ({
      ...record,
      versions: keepMarked(
        record.versions.map((one) => (one.finishedIn === turn ? { ...one, finishedIn: undefined } : one)),
        ({ kind }, _side, _line, own) => own !== turn || kind === "repeats",
      ),
    }));
  }

  setViewed(viewed: ReadRecord["viewed"]): void {
    this.store.update(this.name, (record) => ({ ...record, viewed }));
  }

  coverRepeats(readRepeats: ReadonlySet<string>, turn: number): void {
    const uses = this.uses.filter((use) => !claimsOf(use).some((claim) => readRepeats.has(claim)));
    if (uses.length > 0) this.mark(uses, "repeats", turn);
  }

  convertOldMarks(): void {
    if (this.record.oldMarks.length === 0) return;
    this.store.update(this.name, (record) => {
      // What is noise has changed between releases, so a mark may be of a whole edit.
      const met = [this.found, plainParts(this.diff.edits)].flatMap((parts) => [
        ...findRead(marksFor(this.diff, parts), record.oldMarks),
      ]);
      if (met.length === 0) return record;
      const used = new Set(met.flatMap(([, marks]) => marks));
      const read = { texts: this.current.texts, kind: this.isWhole ? "latest" : "revisited" } as const;
      const versions = withMarked(
        record.versions,
        read,
        met.map(([part]) => part),
        1,
      );
      return { ...record, versions, oldMarks: record.oldMarks.filter((mark) => !used.has(mark)) };
    });
  }

  private get current(): CurrentDiff {
    this.currentDiff ??= currentOf(this.diff);
    return this.currentDiff;
  }

  private get compared(): Compared {
    const { versions } = this.record;
    if (this.last?.versions === versions) return this.last;
    // Without its text, nothing can be said of a file's lines.
    const usable = this.diff.problem ? [] : versions;
    const compare = (isFolded: boolean): ReadLines =>
      compareWithRead(
        this.current,
        usable.filter(({ kind }) => (kind === "repeats") === isFolded),
        this.isWhole,
      );
    const lines = compare(false);
    const folded = this.hasRepeats ? compare(true) : lines;
    const isCovered = (use: Part): boolean =>
      (["LEFT", "RIGHT"] as const).every((side) => {
        const [from, to] = rangeOn(use, side);
        for (let at = from; at < to; at++)
          if (!lines.origins[side].has(at) && !folded.origins[side].has(at)) return false;
        return true;
      });
    this.last = { versions, lines, covered: new Set(this.uses.filter(isCovered)) };
    return this.last;
  }

  /** Marks all of the present version, so that later ones are compared with it alone. */
  private finished(versions: readonly ReadVersion[], turn: number): readonly ReadVersion[] {
    const { texts } = this.current;
    const changes = this.found.filter(({ kind }) => kind === "change");
    if (changes.length + versions.length === 0) return versions;
    const kept =
      versions.length <= MAX_VERSIONS
        ? versions
        : withMarked(versions.slice(-MAX_VERSIONS), { texts, kind: "repeats" }, this.uses, turn);
    return withMarked(kept, { texts, kind: "latest", finishedIn: turn }, changes, turn);
  }

  private piece(part: Part): Part {
    const key = `${part.from} ${part.to} ${part.newFrom} ${part.newTo}`;
    if (!this.pieces.has(key)) this.pieces.set(key, part);
    return this.pieces.get(key) as Part;
  }
}
