import {
  closeSync,
  constants,
  existsSync,
  fstatSync,
  fsyncSync,
  lstatSync,
  openSync,
  readFileSync,
  readSync,
  rmSync,
  writeSync,
} from "node:fs";
import { dirname, join } from "node:path";
import * as z from "zod/mini";
import { Failure, messageOf } from "../base/failure.ts";
import { type LocalEvent, localEventSchema } from "../review/model/local-review.ts";
import { makePrivateFolder, namesIn, parseJson, readIfPresent, writePrivate } from "./files.ts";
import { logLines } from "./log-lines.ts";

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
const MOST_DAMAGE_NAMED = 3;
const NEEDED_KEYS: Record<string, string[]> = { comment: ["path"], reply: ["in_reply_to"], round: ["tree"] };
/** A value of another type is read as unset, which changes what the event says. */
const TYPED_KEYS = {
  start_line: "a line number",
  end_line: "a line number",
  body: "text",
  thread_id: "text",
  viewed: "true or false",
} as const;
const anyEvent = z.looseObject({ event: z.string() });

/** What is wrong with a line of the log, if anything. An unknown kind of event is another tool's, and is not damage. */
function problemIn(line: string): string | undefined {
  if (line.trim() === "") return undefined;
  const data = parseJson(line);
  if (line.includes("\ufffd") || !z.object({}).safeParse(data).success) return "not one JSON object in UTF-8";
  const event = anyEvent.safeParse(data).data;
  if (!event) return 'it has no "event"';
  if (!localEventSchema.shape.event.safeParse(event.event).success) return undefined;
  const needed = ["id", ...(NEEDED_KEYS[event.event] ?? [])];
  const lacking = needed.find((key) => typeof event[key] !== "string");
  if (lacking) return `the ${event.event} has no "${lacking}"`;
  const read: Record<string, unknown> = localEventSchema.parse(event);
  const mistyped = Object.entries(TYPED_KEYS).find(
    ([key]) => (event[key] ?? undefined) !== undefined && read[key] === undefined,
  );
  return mistyped && `the ${event.event}'s "${mistyped[0]}" is not ${mistyped[1]}`;
}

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

  /** The ids of the reviews that have not ended, on any branch. */
  running(): string[] {
    return [...this.pointers().values()].flatMap((pointer) => pointerSchema.safeParse(pointer).data?.id ?? []);
  }

  /** The newest log that was begun on a branch, whether or not its review has ended. */
  latest(branch: string | undefined): string | undefined {
    const ids = namesIn(this.pathTo("reviews"), ".jsonl").map((name) => name.slice(0, -".jsonl".length));
    const opening = z.object({ event: z.literal("session"), branch: text });
    return ids.findLast((id) => {
      const session = opening.safeParse(parseJson(this.lines(id)[0] ?? "")).data;
      return session && session.branch === branch;
    });
  }

  /** Sets the branch's current review. An undefined pointer ends the review but keeps its log. */
  setCurrent(branch: string | undefined, pointer: LocalPointer | undefined): void {
    const pointers = this.pointers();
    if (pointer) pointers.set(branch ?? DETACHED, pointer);
    else pointers.delete(branch ?? DETACHED);
    if (pointers.size > 0) writePrivate(this.pathTo("current.json"), JSON.stringify(Object.fromEntries(pointers)));
    else rmSync(this.pathTo("current.json"), { force: true });
  }

  /** Reads a log's events, skipping lines that are incomplete or of an unknown kind. */
  read(id: string): LocalEvent[] {
    return this.lines(id).flatMap((line) => localEventSchema.safeParse(parseJson(line)).data ?? []);
  }

  /**
   * Says where a log is damaged. An unterminated last line may still be being written, so it counts only with `toEnd`.
   */
  damage(id: string, { toEnd = false } = {}): string[] {
    const lines = this.lines(id);
    const problems = lines.flatMap((line, index) => {
      const problem = (toEnd || index < lines.length - 1) && problemIn(line);
      return problem ? `line ${index + 1}: ${problem}` : [];
    });
    if (problems.length === 0) return [];
    const more = problems.length - MOST_DAMAGE_NAMED;
    const named = [...problems.slice(0, MOST_DAMAGE_NAMED), ...(more > 0 ? [`${more} more lines`] : [])];
    return [`${this.logFile(id)}, ${named.join("; ")}; a comment may be missing or garbled.`];
  }

  /** Appends events in a single write, so that they cannot interleave with another writer's line. */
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
    const file = this.logFile(id);
    return existsSync(file) ? logLines(readFileSync(file)) : [];
  }

  private pointers(): Map<string, unknown> {
    const file = this.pathTo("current.json");
    const data = existsSync(file) ? parseJson(logLines(readFileSync(file)).join("\n")) : undefined;
    // The oldest files hold one review and no branch names.
    const flat = pointerSchema.safeParse(data).data;
    if (flat) return new Map([[flat.branch ?? DETACHED, flat]]);
    return new Map(Object.entries(z.record(z.string(), z.unknown()).safeParse(data).data ?? {}));
  }

  /** A path under `.fude`. Links are refused, because a checkout could contain one that points anywhere. */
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
