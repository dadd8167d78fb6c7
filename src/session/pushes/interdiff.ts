import { Failure } from "../../base/failure.ts";
import { counted } from "../../base/plain-text.ts";
import { replayedTree } from "../../git/replay.ts";
import { shortSha } from "../../review/lines/anchor.ts";
import type { Sighting } from "../../review/model/pushes.ts";
import type { Source } from "../sources/source.ts";

/** An earlier head, or what it takes to compare with it, is not available. */
export class VersionGone extends Failure {}

export interface Replay {
  /** A commit or a tree. */
  tree: string;
  /** Says where the old head and the new base conflicted, if they did. */
  warning?: string;
}

/**
 * An earlier head as it would be if the author had only moved it to the base of a later one. The diff from this to the
 * later head is their own work, without what a rebase or a merge brought in.
 */
export async function replayOn(
  { contents, pushes, repository }: Source,
  from: Sighting,
  to: { head: string; base: string },
): Promise<Replay> {
  const rebase = await pushes.rebaseOf(from, to);
  if (!rebase) return { tree: from.head };
  const { base, onto } = rebase;
  const git = repository?.git;
  if (!git || !base || !(await Promise.all([base, onto].map((one) => contents.obtain(one)))).every(Boolean))
    throw new VersionGone("not-found", `The base of ${shortSha(from.head)} cannot be fetched.`);
  const replayed = await replayedTree(git, { base, head: from.head, onto });
  if (!replayed) throw new VersionGone("refused", "Leaving out what a new base brought in needs git 2.38.");
  const { tree, conflicts } = replayed;
  await pushes.keep([tree]);
  const where = `${counted(conflicts.length, "file")} (${conflicts.slice(0, 3).join(", ")})`;
  return {
    tree,
    warning:
      conflicts.length > 0 ? `The new base conflicted in ${where}; the diff shows how that was settled.` : undefined,
  };
}
