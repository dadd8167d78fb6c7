import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { digest, writePrivate } from "./files.ts";

/** A stored set of names. Each member is a file, so two editors never undo each other's change. */
export class MarkedSet {
  constructor(private readonly folder: string) {}

  has(name: string): boolean {
    return existsSync(join(this.folder, digest(name)));
  }

  set(name: string, member: boolean): void {
    const file = join(this.folder, digest(name));
    if (member) writePrivate(file, JSON.stringify({ version: 1, name }), { fsync: false });
    else rmSync(file, { force: true });
  }
}
