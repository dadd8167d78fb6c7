import { lstatSync, readFileSync } from "node:fs";
import { Failure } from "../../base/failure.ts";
import type { FileVersion } from "../../git/objects.ts";
import type { Repository } from "../../git/repository.ts";
import { pathInWorkTree } from "../../git/work-tree.ts";
import { FILE_SIZE_LIMIT } from "../../review/lines/file-text.ts";
import type { Edit } from "../../review/lines/line-diff.ts";
import type { Picked } from "../../review/lines/picked-lines.ts";
import { sameLines } from "../../review/reading/version.ts";
import type { Contents } from "../content/contents.ts";

/** A change to one file as the user was shown it, and the lines of it that they mean. */
export interface ShownChange {
  /** In the work tree. */
  path: string;
  /** The old side. The file may be absent there. */
  base: FileVersion;
  before: readonly string[];
  /** The new side: its lines, a version that has no text, or nothing for a deleted file. */
  after: readonly string[] | FileVersion | undefined;
  edits: readonly Edit[];
  picked: Picked;
  /** The diff showed that lines end differently now, so that is part of the change. */
  showsEndings?: boolean;
}

export interface WorkTree {
  repository: Repository;
  contents: Contents;
}

export const isText = (after: ShownChange["after"]): after is readonly string[] => Array.isArray(after);

/** Undefined if there is no such file. */
export function readFromDisk(root: string, path: string): Buffer | undefined {
  const name = pathInWorkTree(root, path);
  const stats = lstatSync(name, { throwIfNoEntry: false });
  if (stats && (!stats.isFile() || stats.size > FILE_SIZE_LIMIT))
    throw new Failure("refused", `${path} is ${stats.isFile() ? "over 10 MB" : "not a plain file"}; use git for it.`);
  return stats && readFileSync(name);
}

export function sameBytes(one: Buffer | undefined, other: Buffer | undefined): boolean {
  return one && other ? one.equals(other) : one === other;
}

export function changedSinceShown(path: string): Failure {
  return new Failure("refused", `${path} has changed since it was shown; look again.`);
}

export async function requireAsShown({ contents }: WorkTree, { path, after }: ShownChange, bytes?: Buffer) {
  if (!after || !bytes) {
    if (after || bytes) throw changedSinceShown(path);
  } else if (isText(after)) {
    const { lines } = contents.decode(path, bytes);
    // An empty buffer has one line.
    const isEmpty = lines?.length === 0 && after.join("\n") === "";
    if (!lines || !(isEmpty || sameLines(lines, after))) throw changedSinceShown(path);
  } else {
    const shown = await contents.bytesIn("checked-out", after);
    if (typeof shown === "string" || !shown.equals(bytes)) throw changedSinceShown(path);
  }
}
