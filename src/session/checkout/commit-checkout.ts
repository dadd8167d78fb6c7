import { rmSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod/mini";
import { Failure, messageOf } from "../../base/failure.ts";
import { inTurn } from "../../base/in-turn.ts";
import { isJjClone } from "../../git/jj.ts";
import { type Head, type Repository, readHead } from "../../git/repository.ts";
import { checkOut, isClean, obstacleTo } from "../../git/switch.ts";
import { shortSha } from "../../review/lines/anchor.ts";
import { codeOf, readIfPresent, readRecord, writePrivate } from "../../store/files.ts";
import { log } from "../../store/log.ts";

const VERSION = 1;
const recordSchema = z.object({
  pid: z.number(),
  from: z.object({ sha: z.optional(z.string()), branch: z.optional(z.string()) }),
  at: z.string(),
  /** Where HEAD still is if the move to `at` never happened. */
  previous: z.optional(z.string()),
});
type ReturnRecord = z.infer<typeof recordSchema>;

/** Checks out single commits and returns to the user's branch. Where to return to is saved before HEAD moves. */
export class CommitCheckout {
  /** Whether this instance has a commit checked out. Several reviews in one process may share a work tree. */
  isHeld = false;
  private readonly file: string;

  constructor(private readonly repository: Repository) {
    this.file = join(repository.gitDir, "fude-return.json");
  }

  /** Where the user was, while a commit is checked out. */
  get origin(): Head | undefined {
    return this.read()?.from;
  }

  /**
   * The record of another process's checkout that is still in place. Whether that process is alive is not checked,
   * because its id may have been reused.
   */
  abandoned(): ReturnRecord | undefined {
    const record = this.read();
    if (!record || record.pid === process.pid) return undefined;
    if (isStillThere(record, this.repository.head)) return record;
    this.forgetIfDead();
    return undefined;
  }

  forgetIfDead(): void {
    const record = this.read();
    if (record && !isAlive(record.pid)) this.forget();
  }

  /** Takes over a dead process's checkout, so that this process returns to the user's branch. */
  adopt(): void {
    const record = this.read();
    if (record && !isAlive(record.pid)) this.write({ ...record, pid: process.pid });
  }

  private forget(): void {
    this.isHeld = false;
    rmSync(this.file, { force: true });
  }

  /** Puts the commit in the work tree. If that is not safe it touches nothing, and returns why. */
  enter(sha: string): Promise<string | undefined> {
    return inTurn(this, async () => {
      const { git } = this.repository;
      if (await isJjClone(git)) return "jj manages this clone";
      const [head, known] = [await readHead(git), this.read()];
      if (head.sha === sha) return undefined;
      const record = known && isStillThere(known, head) ? known : undefined;
      if (known?.pid === process.pid && !record && !head.branch) return "HEAD has moved";
      if (known && known.pid !== process.pid && isAlive(known.pid)) return "another editor has a commit checked out";
      const from = record?.from ?? head;
      try {
        const obstacle = (await isClean(git)) ? await obstacleTo(this.repository, sha) : "uncommitted changes";
        if (obstacle) return obstacle;
        this.write({ pid: process.pid, from, at: sha, previous: record && head.sha });
        await checkOut(git, from.sha === sha ? from : { sha });
      } catch (error) {
        log("A commit could not be checked out", error);
        if (record) this.write(record);
        else this.forget();
        return messageOf(error);
      }
      if (from.sha === sha) this.forget();
      return undefined;
    });
  }

  /** Returns to where the user was. `ownOnly` leaves anyone else's checkout alone. */
  leave({ ownOnly = false } = {}): Promise<void> {
    return inTurn(this, async () => {
      const record = this.read();
      if (!record || (ownOnly && !(this.isHeld && record.pid === process.pid))) return;
      const head = await readHead(this.repository.git);
      const name = record.from.branch ?? shortSha(record.from.sha ?? "");
      if (isStillThere(record, head) && (await isJjClone(this.repository.git))) {
        // jj came in while the commit was checked out.
        this.forget();
        throw new Failure("refused", `jj manages this clone; run \`jj new ${name}\` to return.`);
      }
      if (isStillThere(record, head)) {
        await checkOut(this.repository.git, record.from).catch((cause: unknown) => {
          throw new Failure(
            "refused",
            `Could not return to ${name}; stash your edits and run \`git switch ${name}\`. ${messageOf(cause)}`,
            { cause },
          );
        });
      }
      this.forget();
      if (!head.branch && !isStillThere(record, head)) {
        throw new Failure(
          "refused",
          `HEAD has moved to ${shortSha(head.sha ?? "")} and is left there; you came from ${name}.`,
        );
      }
    });
  }

  private read(): ReturnRecord | undefined {
    const json = readIfPresent(this.file);
    return json === undefined ? undefined : readRecord(this.file, json, VERSION, recordSchema, log);
  }

  private write(record: ReturnRecord): void {
    writePrivate(this.file, JSON.stringify({ version: VERSION, ...record }));
    this.isHeld = true;
  }
}

function isStillThere({ at, previous }: ReturnRecord, { branch, sha }: Head): boolean {
  return !branch && sha !== undefined && (sha === at || sha === previous);
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}
