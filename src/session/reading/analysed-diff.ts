import { type Change, changesOf } from "../../review/changes/change.ts";
import { countLines, type FileDiff } from "../../review/changes/file-diff.ts";
import { type FileParts, type Part, plainParts } from "../../review/changes/part.ts";
import type { ChangedFile } from "../../review/model/pull-request.ts";
import type { ReadMarks, ReadRecord } from "../../store/read-marks.ts";
import { type AnalysisRequest, analyseChanges } from "../changes/analyse-changes.ts";
import { loadDiff } from "../changes/load-diff.ts";
import type { Comparison } from "../compare/comparison.ts";
import { findRead, marksFor, type ReadMark } from "./old-marks.ts";

/** One file as far as it is known. It is replaced, never changed. */
export interface AnalysedFile extends FileParts {
  diff: FileDiff;
  changes: Change[];
  read: ReadonlySet<Part>;
  /** The lines that are not noise, and those of them that are unread. */
  total: number;
  unreadLines: number;
}

export interface Progress {
  read: number;
  total: number;
}

interface Entry {
  reading: AnalysedFile;
  record: ReadRecord;
  marks?: Map<Part, ReadMark>;
}

const NONE: ReadonlySet<Part> = new Set();

/** One comparison as a reader meets it: each file's changes, the noise among them, and what has been read. */
export class AnalysedDiff {
  readonly comparison: Comparison;
  isAnalysed = false;
  private analysis?: Promise<void>;
  private readonly entries = new Map<string, Entry>();

  constructor(
    private readonly request: AnalysisRequest,
    private readonly store: ReadMarks,
    /** The name under which a file's marks are stored. */
    private readonly storedName: (file: ChangedFile) => string,
  ) {
    this.comparison = request.comparison;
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
    for (const diff of diffs) this.add(diff, found.get(diff.file.path) ?? { parts: plainParts(diff.edits) });
    this.isAnalysed = true;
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
    const record = this.store.get(this.storedName(entry.reading.diff.file));
    if (record.marks !== entry.record.marks) {
      const read = record.marks.length > 0 ? new Set(findRead(marksOf(entry), record.marks).keys()) : NONE;
      entry.reading = { ...entry.reading, read, unreadLines: entry.reading.total - countLines([...read]) };
    }
    entry.record = record;
    return entry.reading;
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

  /** Marks some parts of a file, or all of them. */
  setRead(path: string, isRead: boolean, parts?: readonly Part[]): void {
    const entry = this.entries.get(path);
    if (!entry) return;
    const own = marksOf(entry);
    const chosen = [...new Set(parts ?? own.keys())];
    this.store.update(this.storedName(entry.reading.diff.file), (record) => {
      const read = findRead(own, record.marks);
      const added = chosen.flatMap((part) => (isRead && !read.has(part) && own.get(part)) || []);
      const dropped = new Set(isRead ? [] : chosen.flatMap((part) => read.get(part) ?? []));
      return { ...record, marks: [...record.marks.filter((mark) => !dropped.has(mark)), ...added] };
    });
  }

  /** Whether the file's viewed mark has been turned into read marks. That happens once, as a push may follow it. */
  hasTakenViewed(file: ChangedFile): boolean {
    return this.store.get(this.storedName(file)).isViewed;
  }

  noteViewed(file: ChangedFile, isViewed: boolean): void {
    this.store.update(this.storedName(file), (record) => ({ ...record, isViewed }));
  }

  private add(diff: FileDiff, found: FileParts): void {
    const changes = changesOf(diff, found.parts);
    const total = countLines(changes.flatMap(({ parts }) => parts));
    const reading = { ...found, diff, changes, read: NONE, total, unreadLines: total };
    this.entries.set(diff.file.path, { reading, record: { marks: [], isViewed: false } });
  }
}

function marksOf(entry: Entry): Map<Part, ReadMark> {
  entry.marks ??= marksFor(entry.reading.diff, entry.reading.parts);
  return entry.marks;
}

export function isRead({ read }: AnalysedFile, { parts }: Change): boolean {
  return parts.every((part) => read.has(part));
}
