import { type Change, changesOf } from "../../review/changes/change.ts";
import { countLines, type FileDiff } from "../../review/changes/file-diff.ts";
import { type FileParts, type Part, plainParts } from "../../review/changes/part.ts";
import type { ChangedFile } from "../../review/model/pull-request.ts";
import type { ReadMarks } from "../../store/read-marks.ts";
import { type AnalysisRequest, analyseChanges } from "../changes/analyse-changes.ts";
import { loadDiff } from "../changes/load-diff.ts";
import { Comparison } from "../compare/comparison.ts";
import { departedFiles } from "./departed.ts";
import { FileMarks } from "./file-marks.ts";

/** One file as far as it is known. It is replaced, never changed. */
export interface AnalysedFile extends FileParts {
  diff: FileDiff;
  /** The versions that the diff is between. */
  versions: Pick<Comparison, "from" | "to">;
  /** As the analysis gave them. `parts` are these, cut where the read lines end. */
  found: readonly Part[];
  /** Each is all read or all unread. */
  changes: Change[];
  read: ReadonlySet<Part>;
  /** The lines that are not noise, and those of them that are unread. */
  total: number;
  unreadLines: number;
  /** It has unread lines, and another version of it was read. */
  hasChanged: boolean;
}

export interface Progress {
  read: number;
  total: number;
}

interface Entry {
  marks: FileMarks;
  found: FileParts;
  file?: AnalysedFile;
  /** What `file` was made from, and the revision of the store at which that was last so. */
  cut?: object;
  revision?: number;
}

interface Source {
  store: ReadMarks;
  /** The name under which a file's marks are stored. */
  storedName(file: ChangedFile): string;
  /** Whether it is the whole change, and not a part of it. */
  isWhole: boolean;
}

/** One comparison as a reader meets it: each file's changes, the noise among them, and what has been read. */
export class AnalysedDiff {
  /** Once the whole change is analysed, it also has the files that `hasDeparted`. */
  comparison: Comparison;
  isAnalysed = false;
  private analysis?: Promise<void>;
  private readonly entries = new Map<string, Entry>();
  private repeats = { revision: -1, read: new Set<string>() };

  constructor(
    private readonly request: AnalysisRequest,
    private readonly source: Source,
    /** The head of the whole change when this was its comparison. */
    readonly head: string,
  ) {
    this.comparison = request.comparison;
  }

  get isWhole(): boolean {
    return this.source.isWhole;
  }

  /** Starts the analysis, unless it has begun. One that failed is tried again. */
  analyse(): Promise<void> {
    this.analysis ??= this.runAnalysis().catch((error: unknown) => {
      this.analysis = undefined;
      throw error;
    });
    return this.analysis;
  }

  private async runAnalysis(): Promise<void> {
    const { contents, comparison } = this.request;
    const found = await analyseChanges(this.request);
    const diffs = await Promise.all(comparison.files.map((file) => loadDiff(contents, comparison, file)));
    for (const diff of diffs)
      this.add(diff, found.get(diff.file.path) ?? { parts: plainParts(diff.edits) }).convertOldMarks();
    this.repeats.revision = -1;
    if (this.isWhole) await this.addDeparted(diffs);
    this.isAnalysed = true;
  }

  private async addDeparted(diffs: readonly FileDiff[]): Promise<void> {
    const { contents, comparison } = this.request;
    const { store, storedName } = this.source;
    const byName = new Map(diffs.map((diff) => [storedName(diff.file), diff]));
    const files: ChangedFile[] = [];
    for (const diff of await departedFiles(store, byName, contents, comparison.to)) {
      // Its name may be another file's by now.
      if (this.entries.has(diff.file.path)) continue;
      if (this.add(diff, { parts: [] }).cut().parts.length > 0) files.push(diff.file);
      else this.entries.delete(diff.file.path);
    }
    const { from: base, to: head, commits } = comparison;
    if (files.length > 0)
      this.comparison = new Comparison({ base, head, commits, files: [...comparison.files, ...files] });
  }

  /** Whether a file is listed only because it differs from what was read. */
  hasDeparted(path: string): boolean {
    return this.isWhole && this.entries.has(path) && !this.request.comparison.fileAt(path);
  }

  /** Makes a file known without waiting for the analysis. Until that ends, none of it is noise. */
  async load(file: ChangedFile): Promise<void> {
    if (this.entries.has(file.path)) return;
    const diff = await loadDiff(this.request.contents, this.comparison, file);
    if (!this.entries.has(file.path)) this.add(diff, { parts: plainParts(diff.edits) });
  }

  /** By a file's `path` in the comparison. */
  file(path: string): AnalysedFile | undefined {
    const entry = this.entries.get(path);
    if (!entry) return undefined;
    if (entry.revision === this.source.store.revision) return entry.file;
    const { marks, found } = entry;
    const cut = marks.cut(marks.hasRepeats ? this.readRepeats : undefined);
    // Until the analysis ends, another file may yet bring a repeat that was read.
    entry.revision = this.isAnalysed ? this.source.store.revision : undefined;
    if (entry.file && entry.cut === cut) return entry.file;
    const { parts, read } = cut;
    const toRead = parts.filter(({ kind }) => kind === "change");
    const unreadLines = sizeOf(toRead.filter((part) => !read.has(part)));
    entry.cut = cut;
    entry.file = {
      ...found,
      diff: marks.diff,
      versions: this.request.comparison,
      found: found.parts,
      parts,
      read,
      changes: stretchesOf(parts, read).flatMap((stretch) => changesOf(marks.diff, stretch)),
      total: sizeOf(toRead),
      unreadLines,
      hasChanged: unreadLines > 0 && marks.hasOtherVersion,
    };
    return entry.file;
  }

  /** For `ReadTracker`, which alone changes marks. */
  marksOf(path: string): FileMarks | undefined {
    return this.entries.get(path)?.marks;
  }

  get progress(): Progress {
    const progress = { read: 0, total: 0 };
    for (const path of this.entries.keys()) {
      const { total = 0, unreadLines = 0 } = this.file(path) ?? {};
      progress.read += total - unreadLines;
      progress.total += total;
    }
    return progress;
  }

  /** Notes which uses each repeat has now, unless that was done before. A use that comes later is shown. */
  coverRepeats(turn: number): void {
    const read = this.readRepeats;
    for (const { marks } of this.entries.values()) marks.coverRepeats(read, turn);
  }

  /** The claims of the repeats that have a use which was read or covered. */
  private get readRepeats(): ReadonlySet<string> {
    const { store } = this.source;
    if (this.repeats.revision !== store.revision) {
      const read = new Set([...this.entries.values()].flatMap(({ marks }) => marks.readRepeats));
      this.repeats = { revision: store.revision, read };
    }
    return this.repeats.read;
  }

  private add(diff: FileDiff, found: FileParts): FileMarks {
    const { store, storedName, isWhole } = this.source;
    const marks = new FileMarks(diff, found.parts, store, storedName(diff.file), isWhole);
    this.entries.set(diff.file.path, { marks, found });
    return marks;
  }
}

function sizeOf(parts: readonly Part[]): number {
  return parts.reduce((sum, { dropped = [] }) => sum + dropped.length, countLines(parts));
}

function stretchesOf(parts: readonly Part[], read: ReadonlySet<Part>): Part[][] {
  const stretches: Part[][] = [];
  for (const [at, part] of parts.entries()) {
    if (at === 0 || read.has(part) !== read.has(parts[at - 1] as Part)) stretches.push([]);
    stretches.at(-1)?.push(part);
  }
  return stretches;
}

export function isRead({ read }: AnalysedFile, { parts }: Change): boolean {
  return parts.every((part) => read.has(part));
}
