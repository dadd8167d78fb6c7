// Puts a change that the user was shown into their index.

import { devNull } from "node:os";
import { Failure } from "../../base/failure.ts";
import { CONFLICT, type Entry, entriesInIndex, stage } from "../../git/entries.ts";
import { refuseInJjClone } from "../../git/jj.ts";
import { readObject } from "../../git/objects.ts";
import { entriesOnDisk } from "../../git/snapshot.ts";
import { diffLines } from "../../review/lines/line-diff.ts";
import { mapLines } from "../../review/lines/line-map.ts";
import { allOf, hasPicked, type Picked, sizeOf, withPicked } from "../../review/lines/picked-lines.ts";
import { joinLines, rawLines } from "../../review/lines/raw-lines.ts";
import {
  changedSinceShown,
  isText,
  readFromDisk,
  requireAsShown,
  type ShownChange,
  sameBytes,
  type WorkTree,
} from "./shown-change.ts";

/**
 * The index may be neither side of the shown diff. So this stages its own differences from the work tree: each that has
 * a picked line, as `git add -p` would, or with `isExact` only those lines. Resolves to how many lines that was.
 */
export async function stageChange(workTree: WorkTree, change: ShownChange, { isExact = false } = {}): Promise<number> {
  const { repository, contents } = workTree;
  const { git, root } = repository;
  const { path, base, before, after } = change;
  await refuseInJjClone(git, "`jj split` or `jj squash -i`, as it has no staging");
  const bytes = readFromDisk(root, path);
  await requireAsShown(workTree, change, bytes);
  const index = await entriesInIndex(git, [path, base.path]);
  if (index[path] === CONFLICT) throw new Failure("refused", `${path} has a conflict; settle that with git first.`);
  const { entries } = await entriesOnDisk(repository, index[path] ? { [path]: index[path] } : {}, [path]);
  if (!sameBytes(readFromDisk(root, path), bytes)) throw changedSinceShown(path);
  const source = entries[path] ?? "";
  if (bytes && !source) throw new Failure("refused", `git ignores ${path}; use \`git add -f\`.`);
  // Half of a rename would leave the file in the index twice.
  const oldName = !index[path] && index[base.path] && !readFromDisk(root, base.path) ? base.path : path;
  const staged = index[oldName] ?? "";
  const put = (entry: Entry): Promise<void> => stage(git, { [oldName]: "", [path]: entry });

  const blobOf = async (entry: Entry) => (entry ? readObject(git, entry.slice(7)) : undefined);
  const [oldBytes, newBytes] = await Promise.all([blobOf(staged), blobOf(source)]);
  const [old, now] = [rawLines(oldBytes), rawLines(newBytes)];
  const edits = diffLines(old.lines, now.lines);
  const isWhole = sizeOf(change.picked) === sizeOf(allOf(change.edits));
  const hasPlainLines =
    now.lines.length === (isText(after) ? after.length : 0) && !oldBytes?.includes(0) && !newBytes?.includes(0);
  if (source === staged && oldName === path) throw new Failure("usage", "That is staged already.");
  if (change.edits.length === 0 || !hasPlainLines) {
    if (!isWhole) throw new Failure("refused", `${path} is converted by git, so it can be staged only whole.`);
    await put(source);
    return 0;
  }

  const inIndex = mapLines(before, (oldBytes && contents.decode(path, oldBytes).lines) ?? []);
  const deleted = [...change.picked.deleted].flatMap((line) => {
    const { range, fit } = inIndex.place({ start: line + 1, end: line + 1 });
    return fit === "exact" ? range.end - 1 : [];
  });
  const meant = { deleted: new Set(deleted), added: change.picked.added };
  const met = edits.filter((edit) => hasPicked(edit, meant));
  const all = allOf(met);
  const within = (side: keyof Picked) => new Set([...all[side]].filter((line) => meant[side].has(line)));
  const picked = isExact ? { deleted: within("deleted"), added: within("added") } : all;
  if (sizeOf(picked) === 0) throw new Failure("usage", "That is staged already.");
  if (sizeOf(picked) === sizeOf(allOf(edits)) && (!staged || !source)) await put(source);
  else {
    const input = joinLines({
      mark: (staged ? old : now).mark,
      lines: withPicked(old.lines, now.lines, edits, picked),
    });
    const args = ["hash-object", "-w", "--no-filters", ...(input.length > 0 ? ["--stdin"] : ["--", devNull])];
    const id = await git.run(args, { input: input.length > 0 ? input : undefined });
    await put(`${(staged || source).slice(0, 6)} ${id.trim()}`);
  }
  return sizeOf(picked);
}
