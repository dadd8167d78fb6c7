import { randomBytes } from "node:crypto";
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod/mini";
import { type OutboxEntry, outboxEntrySchema, type Write } from "../review/writes/write.ts";
import { namesIn, type Report, readOrReport, readRecord, writePrivate } from "./files.ts";
import { withLock } from "./lock.ts";

const VERSION = 1;

/** Viewed marks are sent apart from all other writes, so that words and verdicts never wait for them. */
export type Lane = "main" | "viewed";

/** Stores each of a review's writes in its own file, so that any number of processes can add to it without a lock. */
export class Outbox {
  /** By file name. A delivered entry never changes again, and another is parsed again only if its text has. */
  private readonly known = new Map<string, { json: string; entry: OutboxEntry }>();

  constructor(
    readonly folder: string,
    private readonly report: Report,
  ) {}

  /** Oldest first, delivered ones included. */
  list(): OutboxEntry[] {
    return namesIn(this.folder, ".json").flatMap((name) => this.read(name) ?? []);
  }

  add(write: Write, author: string): OutboxEntry {
    // The id must sort after every existing entry, even if the clock was set back.
    const last = Number.parseInt(namesIn(this.folder, ".json").at(-1) ?? "0", 10) || 0;
    const id = `${Math.max(Date.now(), last + 1)}-${randomBytes(6).toString("hex")}`;
    return this.save({ id, createdAt: new Date().toISOString(), author, write });
  }

  save(entry: OutboxEntry): OutboxEntry {
    // A viewed mark holds no words, and there may be many at once.
    writePrivate(this.fileOf(entry), JSON.stringify({ version: VERSION, ...entry }), {
      fsync: entry.write.kind !== "viewed",
    });
    return entry;
  }

  has(entry: OutboxEntry): boolean {
    return existsSync(this.fileOf(entry));
  }

  remove(entry: OutboxEntry): void {
    rmSync(this.fileOf(entry), { force: true });
    this.known.delete(`${entry.id}.json`);
  }

  /** Runs `work` while holding the lock of a lane's sender. If another process holds it, nothing runs and the result is false. */
  async asSender(lane: Lane, work: (lost: AbortSignal) => Promise<void>): Promise<boolean> {
    const locked = lane === "main" ? this.folder : `${this.folder}-${lane}`;
    return (await withLock(locked, (lost) => work(lost).then(() => true as const))) ?? false;
  }

  private read(name: string): OutboxEntry | undefined {
    const known = this.known.get(name);
    if (known?.entry.delivered) return known.entry;
    const file = join(this.folder, name);
    const json = readOrReport(file, this.report);
    if (json === undefined) return undefined;
    if (json === known?.json) return known.entry;
    // A copy under another name could never be marked as delivered, and would be sent again and again.
    const schema = outboxEntrySchema.check(z.refine((entry) => this.fileOf(entry) === file));
    const entry = readRecord(file, json, VERSION, schema, this.report);
    if (entry) this.known.set(name, { json, entry });
    return entry;
  }

  private fileOf(entry: OutboxEntry): string {
    return join(this.folder, `${entry.id}.json`);
  }
}
