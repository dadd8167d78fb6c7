// Puts changes back on disk as the scope's base has them, and brings them back again.
import { mkdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Failure } from "../../base/failure.ts";
import { inTurn } from "../../base/in-turn.ts";
import { objectId } from "../../git/git.ts";
import { readEntry } from "../../git/objects.ts";
import { pathInWorkTree } from "../../git/work-tree.ts";
import { diffLines } from "../../review/lines/line-diff.ts";
import { allOf, type Picked, sizeOf, withoutPicked } from "../../review/lines/picked-lines.ts";
import { commonEnding, joinLines, rawLines } from "../../review/lines/raw-lines.ts";
import { sameLines } from "../../review/reading/version.ts";
import { Reverted, type StoredRevert } from "../../store/reverted.ts";
import {
  changedSinceShown,
  isText,
  readFromDisk,
  requireAsShown,
  type ShownChange,
  sameBytes,
  type WorkTree,
} from "./shown-change.ts";

/** What our reverts have made of a file as it was shown. A PR's view goes on showing it so. */
interface Earlier {
  change: ShownChange;
  original?: Buffer;
  written?: Buffer;
  previous?: Earlier;
}

export class Reverter {
  private readonly store: Reverted;
  private readonly earlier = new Map<string, Earlier | undefined>();

  constructor(
    private readonly workTree: WorkTree,
    folder: string,
  ) {
    this.store = new Reverted(join(folder, "reverted"));
  }

  revert(wanted: ShownChange): Promise<void> {
    return inTurn(this, async () => {
      const { root } = this.workTree.repository;
      const { path } = wanted;
      const onDisk = readFromDisk(root, path);
      const known = this.earlier.get(path);
      const earlier = known && isSameDiff(known.change, wanted) && sameBytes(known.written, onDisk) ? known : undefined;
      const original = earlier ? earlier.original : onDisk;
      await requireAsShown(this.workTree, wanted, original);
      const change = earlier ? { ...wanted, picked: union(earlier.change.picked, wanted.picked) } : wanted;
      const base = await this.baseOf(change);
      const written = reverted(change, base?.bytes, original);
      if (sameBytes(written, onDisk)) throw new Failure("usage", "That is reverted already.");
      const mode = onDisk && statSync(join(root, path), { throwIfNoEntry: false })?.mode;
      const stored = this.store.add({ root, path, mode, before: onDisk, after: written });
      try {
        this.replace(path, onDisk, written, base?.mode);
      } catch (error) {
        // A write that broke off has left the stored copy as the only one.
        if (error instanceof Failure) stored.forget();
        throw error;
      }
      this.earlier.set(path, { change, original, written, previous: earlier });
    });
  }

  /** The file of the last revert that has not been brought back. */
  get lastPath(): string | undefined {
    return this.store.last(this.workTree.repository.root)?.path;
  }

  /** Edits that were made to the file since then stay. */
  bringBack(): Promise<void> {
    return inTurn(this, async () => {
      const { root } = this.workTree.repository;
      const last = this.store.last(root);
      if (!last) throw new Failure("usage", "Nothing has been reverted.");
      const onDisk = readFromDisk(root, last.path);
      if (!sameBytes(onDisk, last.before)) this.replace(last.path, onDisk, restored(last, onDisk), last.mode);
      last.forget();
      this.earlier.set(last.path, this.earlier.get(last.path)?.previous);
    });
  }

  /** In one turn, so that no write of another program can be overlooked for longer than it takes. */
  private replace(path: string, expected: Buffer | undefined, bytes: Buffer | undefined, mode?: number): void {
    const { root } = this.workTree.repository;
    if (!sameBytes(readFromDisk(root, path), expected)) throw changedSinceShown(path);
    const name = pathInWorkTree(root, path);
    mkdirSync(dirname(name), { recursive: true });
    if (bytes) writeFileSync(name, bytes, { mode });
    else rmSync(name);
  }

  /** The old side as a checkout would write it. Undefined if the file is new. */
  private async baseOf({ base, path }: ShownChange): Promise<{ bytes: Buffer; mode: number } | undefined> {
    const { git } = this.workTree.repository;
    const [mode, id] = (await readEntry(git, base)).split(" ");
    if (!mode || !id) return undefined;
    if (!mode.startsWith("100")) throw new Failure("refused", `${path} was not a plain file; use git for it.`);
    const { stdout, exitCode } = await git.attempt(["cat-file", "--filters", `--path=${path}`, objectId(id)]);
    if (exitCode !== 0) throw new Failure("refused", `git could not check out the old ${path}.`);
    return { bytes: stdout, mode: mode === "100755" ? 0o777 : 0o666 };
  }
}

function isSameDiff(one: ShownChange, other: ShownChange): boolean {
  const [first = [], second = []] = [one.after, other.after].map((after) => (isText(after) ? after : []));
  return sameLines(one.before, other.before) && sameLines(first, second);
}

function union(one: Picked, other: Picked): Picked {
  return { deleted: new Set([...one.deleted, ...other.deleted]), added: new Set([...one.added, ...other.added]) };
}

/** The file's new bytes, or undefined if it is to go. Every byte outside the picked lines stays. */
function reverted(change: ShownChange, base: Buffer | undefined, onDisk: Buffer | undefined): Buffer | undefined {
  const { path, before, edits, picked, showsEndings } = change;
  const isAll = sizeOf(picked) === sizeOf(allOf(edits));
  const [old, now] = [rawLines(base), rawLines(onDisk)];
  const hasPlainLines = old.lines.length === before.length && !base?.includes(0) && !onDisk?.includes(0);
  if (edits.length === 0 || (isAll && (!base || !onDisk || !hasPlainLines))) return base;
  if (!hasPlainLines)
    throw new Failure("refused", `${path} is converted on checkout, so it can be reverted only whole.`);
  const ending = showsEndings ? undefined : commonEnding(now.lines);
  const oldLines = ending ? old.lines.map((line) => line.replace(/\r?\n$/, ending)) : old.lines;
  return joinLines({ mark: onDisk ? now.mark : old.mark, lines: withoutPicked(oldLines, now.lines, edits, picked) });
}

/** Makes a revert's edits backwards in the file as it is now, unless later edits touch them. */
function restored({ path, before, after, files }: StoredRevert, onDisk: Buffer | undefined): Buffer | undefined {
  if (sameBytes(onDisk, after)) return before;
  const [wanted, left, now] = [rawLines(before), rawLines(after), rawLines(onDisk)];
  const [undone, later] = [diffLines(left.lines, wanted.lines), diffLines(left.lines, now.lines)];
  const isTouched = undone.some((one) => later.some((other) => one.from <= other.to && other.from <= one.to));
  if (isTouched || !before || !after || !onDisk || onDisk.includes(0))
    throw new Failure(
      "refused",
      `${path} has changed there since.${before ? ` Its old text is in ${files.before}.` : ""}`,
    );
  const edits = [...undone.map((edit) => ({ edit, side: wanted })), ...later.map((edit) => ({ edit, side: now }))];
  let lines = left.lines;
  for (const { edit, side } of edits.sort((one, other) => other.edit.from - one.edit.from))
    lines = [...lines.slice(0, edit.from), ...side.lines.slice(edit.newFrom, edit.newTo), ...lines.slice(edit.to)];
  return joinLines({ mark: now.mark, lines });
}
