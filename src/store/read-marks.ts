import { statSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod/mini";
import type { Lines, ReadVersion } from "../review/reading/version.ts";
import { digest, namesIn, parseJson, readOrReport, readRecord, storedVersion, writePrivate } from "./files.ts";
import { log } from "./log.ts";

const VERSION = 2;

const oldMarks = z.array(
  z.object({ text: z.string(), above: z.string(), below: z.string(), copy: z.optional(z.string()) }),
);
const marked = z.array(z.tuple([z.number(), z.number(), z.number()]));
const viewed = z.object({
  /** Names the file's content. */
  content: z.string(),
  head: z.string(),
});
const firstSchema = z.object({ marks: oldMarks, isViewed: z.boolean() });
const schema = z
  .object({
    texts: z.array(z.string()),
    /** Each side names one of `texts` by its index. */
    versions: z.array(
      z.object({
        kind: z.enum(["latest", "earlier", "revisited", "repeats"]),
        texts: z.object({ LEFT: z.number(), RIGHT: z.number() }),
        marked: z.object({ LEFT: marked, RIGHT: marked }),
        finishedIn: z.optional(z.number()),
      }),
    ),
    viewed: z.optional(viewed),
    oldMarks,
  })
  .check(
    z.refine(({ texts, versions }) => versions.every((one) => one.texts.LEFT in texts && one.texts.RIGHT in texts)),
  );

export interface ReadRecord {
  versions: readonly ReadVersion[];
  /** What the file was when it was last marked viewed, here or elsewhere. */
  viewed?: z.infer<typeof viewed>;
  /** The marks of version 1 that have not yet met their change. */
  oldMarks: z.infer<typeof oldMarks>;
}

interface Entry {
  record: ReadRecord;
  file: string;
  /** Of the file as it was last read or written. */
  stamp?: string;
  /** A newer release wrote it, so it is left alone. */
  isNewer?: boolean;
}

const NOTHING: ReadRecord = { versions: [], oldMarks: [] };

/** What the user has read of one review, with a record for each file. It holds the texts, which git may not keep. */
export class ReadMarks {
  /** Rises with each change to any record. */
  revision = 0;
  private readonly known = new Map<string, Entry>();
  private names?: Set<string>;

  constructor(private readonly folder: string) {}

  /** The same object until the record changes. */
  get(path: string): ReadRecord {
    return this.entry(path).record;
  }

  /** The paths of the records other than these. */
  pathsBesides(paths: readonly string[]): string[] {
    const own = new Set(paths.map((path) => `${digest(path)}.json`));
    return namesIn(this.folder, ".json").flatMap((name) => {
      const json = own.has(name) ? undefined : readOrReport(join(this.folder, name), log);
      return z.object({ path: z.string() }).safeParse(parseJson(json ?? "")).data?.path ?? [];
    });
  }

  /** Takes in what other editors have stored. */
  refresh(): void {
    this.names = undefined;
    for (const path of this.known.keys()) if (this.isListed(path)) this.reread(path);
  }

  /** Starts from what is on disk, since another editor may have added to it. */
  update(path: string, change: (record: ReadRecord) => ReadRecord): void {
    const entry = this.reread(path);
    const record = change(entry.record);
    if (record === entry.record) return;
    if (!entry.isNewer) {
      writePrivate(entry.file, JSON.stringify({ version: VERSION, path, ...packed(record) }), { fsync: false });
      entry.stamp = stampOf(entry.file);
    }
    entry.record = record;
    this.revision++;
  }

  private isListed(path: string): boolean {
    this.names ??= new Set(namesIn(this.folder, ".json"));
    return this.names.has(`${digest(path)}.json`);
  }

  private entry(path: string): Entry {
    const known = this.known.get(path);
    if (known) return known;
    const entry: Entry = { record: NOTHING, file: join(this.folder, `${digest(path)}.json`) };
    this.known.set(path, entry);
    if (this.isListed(path)) this.reread(path);
    return entry;
  }

  private reread(path: string): Entry {
    const entry = this.entry(path);
    const stamp = stampOf(entry.file);
    if (stamp === entry.stamp) return entry;
    const json = readOrReport(entry.file, log);
    const version = storedVersion(parseJson(json ?? ""));
    entry.record = (json !== undefined && unpacked(entry.file, json, version)) || NOTHING;
    entry.isNewer = version > VERSION;
    entry.stamp = stamp;
    this.revision++;
    return entry;
  }
}

/** Each write makes a new file, so the inode tells two writes in one tick of the clock apart. */
function stampOf(file: string): string | undefined {
  const stat = statSync(file, { throwIfNoEntry: false });
  return stat && `${stat.ino} ${stat.mtimeMs} ${stat.size}`;
}

function packed({ versions, ...rest }: ReadRecord) {
  const texts = [...new Set(versions.flatMap((version) => Object.values(version.texts)))];
  return {
    ...rest,
    versions: versions.map((one) => ({
      ...one,
      texts: { LEFT: texts.indexOf(one.texts.LEFT), RIGHT: texts.indexOf(one.texts.RIGHT) },
    })),
    texts: texts.map((lines) => [...lines, ""].join("\n")),
  };
}

function unpacked(file: string, json: string, version: number): ReadRecord | undefined {
  if (version === 1) {
    const old = readRecord(file, json, 1, firstSchema, log);
    return old && { versions: [], oldMarks: old.marks, viewed: old.isViewed ? { content: "", head: "" } : undefined };
  }
  const stored = readRecord(file, json, VERSION, schema, log);
  if (!stored) return undefined;
  const texts = stored.texts.map((text) => text.split("\n").slice(0, -1));
  const versions = stored.versions.map((one) => ({
    ...one,
    texts: { LEFT: texts[one.texts.LEFT] as Lines, RIGHT: texts[one.texts.RIGHT] as Lines },
  }));
  return { versions, viewed: stored.viewed, oldMarks: stored.oldMarks };
}
