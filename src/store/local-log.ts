import { closeSync, constants, fstatSync, fsyncSync, lstatSync, openSync, readSync, rmSync, writeSync } from "node:fs";
import { dirname, join } from "node:path";
import * as z from "zod/mini";
import { Failure, messageOf } from "../review/failure.ts";
import { type LocalEvent, localEventSchema } from "../review/local-review.ts";
import { makePrivateFolder, namesIn, parseJson, readIfPresent, writePrivate } from "./files.ts";

const text = z.catch(z.optional(z.string()), undefined);
// Loose, so that keys written by other tools survive a rewrite.
const pointerSchema = z.looseObject({
  id: z.string().check(z.regex(/^[\w-]+$/)),
  base_ref: text,
  base_sha: text,
  head_sha: text,
  branch: text,
  worktree_root: text,
  created_at: text,
  scope: text,
});

/** Which log a branch's review is in. */
export type LocalPointer = z.infer<typeof pointerSchema>;

const DETACHED = "__detached__";

/** `.fude/` in a work tree, in the format of flexphere/fude.nvim. */
export class LocalStore {
  constructor(private readonly root: string) {}

  logFile(id: string): string {
    return this.pathTo("reviews", `${id}.jsonl`);
  }

  current(branch = DETACHED): LocalPointer | undefined {
    const pointer = pointerSchema.safeParse(this.pointers().get(branch)).data;
    return pointer?.worktree_root === this.root && readIfPresent(this.logFile(pointer.id)) !== undefined
      ? pointer
      : undefined;
  }

  /** The newest log that was begun on a branch, whether or not its review has ended. */
  latest(branch: string | undefined): string | undefined {
    const ids = namesIn(this.pathTo("reviews"), ".jsonl").map((name) => name.slice(0, -".jsonl".length));
    const opening = z.object({ event: z.literal("session"), branch: text });
    return ids.findLast((id) => {
      const session = opening.safeParse(parseJson(readIfPresent(this.logFile(id))?.split("\n", 1)[0] ?? "")).data;
      return session && session.branch === branch;
    });
  }

  /** No pointer ends the branch's review; its log stays. */
  setCurrent(branch: string | undefined, pointer: LocalPointer | undefined): void {
    const pointers = this.pointers();
    if (pointer) pointers.set(branch ?? DETACHED, pointer);
    else pointers.delete(branch ?? DETACHED);
    if (pointers.size > 0) writePrivate(this.pathTo("current.json"), JSON.stringify(Object.fromEntries(pointers)));
    else rmSync(this.pathTo("current.json"), { force: true });
  }

  /** Lines that are torn or of an unknown kind are passed over. */
  read(id: string): LocalEvent[] {
    return this.lines(id).flatMap((line) => localEventSchema.safeParse(parseJson(line)).data ?? []);
  }

  /** Says where a log is damaged. A last line with no end may still be being written, and does not count. */
  damage(id: string): string[] {
    const lines = this.lines(id);
    const isSound = (line: string): boolean =>
      line.trim() === "" || (!line.includes("\ufffd") && z.object({}).safeParse(parseJson(line)).success);
    const at = lines.findIndex((line, index) => !isSound(line) && index < lines.length - 1);
    return at < 0
      ? []
      : [`${this.logFile(id)}, line ${at + 1}: not one JSON object in UTF-8; a comment may be missing or garbled.`];
  }

  /** One write in append mode, so that it cannot mix with another writer's line. */
  append(id: string, events: object[]): void {
    const file = this.logFile(id);
    try {
      makePrivateFolder(dirname(file));
      const fd = openSync(file, constants.O_RDWR | constants.O_APPEND | constants.O_CREAT, 0o600);
      try {
        const [{ size }, last] = [fstatSync(fd), Buffer.alloc(1)];
        const isTorn = size > 0 && readSync(fd, last, 0, 1, size - 1) === 1 && last[0] !== 10;
        const bytes = Buffer.from(
          `${isTorn ? "\n" : ""}${events.map((event) => `${JSON.stringify(event)}\n`).join("")}`,
        );
        if (writeSync(fd, bytes) < bytes.length)
          throw Object.assign(new Error("the disk is full"), { syscall: "write" });
        fsyncSync(fd);
      } finally {
        closeSync(fd);
      }
    } catch (cause) {
      throw new Failure("refused", `Could not write ${file}: ${messageOf(cause)}; fix that and try again.`, { cause });
    }
  }

  private lines(id: string): string[] {
    return (readIfPresent(this.logFile(id)) ?? "").replace(/^\ufeff/, "").split(/\r\n?|\n/);
  }

  private pointers(): Map<string, unknown> {
    const data = parseJson((readIfPresent(this.pathTo("current.json")) ?? "").replace(/^\ufeff/, ""));
    // The oldest files hold one review and no branch names.
    const flat = pointerSchema.safeParse(data).data;
    if (flat) return new Map([[flat.branch ?? DETACHED, flat]]);
    return new Map(Object.entries(z.record(z.string(), z.unknown()).safeParse(data).data ?? {}));
  }

  /** A checkout could bring `.fude` as a link to anywhere. */
  private pathTo(...parts: string[]): string {
    let path = this.root;
    for (const part of [".fude", ...parts]) {
      path = join(path, part);
      if (lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) {
        throw new Failure("refused", `${path} is a link, and a local review will not write through it; remove it.`);
      }
    }
    return path;
  }
}
