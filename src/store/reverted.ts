import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod/mini";
import { makePrivateFolder, namesIn, readIfPresent, readRecord, writePrivate } from "./files.ts";
import { log } from "./log.ts";

const VERSION = 1;
const MOST_KEPT = 100;
const schema = z.object({ root: z.string(), path: z.string(), mode: z.optional(z.number()) });

/** A file before and after a revert. A side is absent where there was no file. */
export interface Revert extends z.infer<typeof schema> {
  before?: Buffer;
  after?: Buffer;
}

export interface StoredRevert extends Revert {
  /** Where each side is, as a plain file. */
  files: { before: string; after: string };
  forget(): void;
}

/** What a review's reverts took away. It is on disk before the work tree is touched. */
export class Reverted {
  constructor(private readonly folder: string) {}

  add({ before, after, ...record }: Revert): StoredRevert {
    const names = this.names();
    const name = String(Number(names.at(-1) ?? 0) + 1).padStart(8, "0");
    const stored = { ...record, before, after, ...this.at(name) };
    makePrivateFolder(this.folder);
    for (const side of ["before", "after"] as const) {
      const bytes = stored[side];
      if (bytes) writeFileSync(stored.files[side], bytes, { mode: 0o600, flush: true });
      else rmSync(stored.files[side], { force: true });
    }
    writePrivate(join(this.folder, `${name}.json`), JSON.stringify({ version: VERSION, ...record }));
    for (const old of names.slice(0, 1 - MOST_KEPT)) this.at(old).forget();
    return stored;
  }

  /** A PR may be checked out in several work trees. */
  last(root: string): StoredRevert | undefined {
    for (const name of this.names().reverse()) {
      const file = join(this.folder, `${name}.json`);
      const record = readRecord(file, readIfPresent(file) ?? "", VERSION, schema, log);
      if (record?.root !== root) continue;
      const { files, forget } = this.at(name);
      const [before, after] = [files.before, files.after].map((one) =>
        existsSync(one) ? readFileSync(one) : undefined,
      );
      return { ...record, before, after, files, forget };
    }
    return undefined;
  }

  private names(): string[] {
    return namesIn(this.folder, ".json").flatMap((name) => /^\d+(?=\.json$)/.exec(name)?.[0] ?? []);
  }

  private at(name: string): Pick<StoredRevert, "files" | "forget"> {
    const stem = join(this.folder, name);
    const forget = (): void => {
      for (const ending of ["json", "before", "after"]) rmSync(`${stem}.${ending}`, { force: true });
    };
    return { files: { before: `${stem}.before`, after: `${stem}.after` }, forget };
  }
}
