import type { LineRange } from "../review/lines/anchor.ts";
import { type Git, objectId } from "./git.ts";
import type { FileVersion } from "./objects.ts";

/** The commits that last changed these lines, or any line of the file. None if the commit has no such file. */
export async function blamedCommits(git: Git, { commit, path }: FileVersion, range?: LineRange): Promise<Set<string>> {
  const lines = range ? [`-L${range.start},${range.end}`] : [];
  const output = await git.ask(["blame", "--porcelain", "--ignore-revs-file=", ...lines, objectId(commit), "--", path]);
  return new Set(output?.match(/^[0-9a-f]{40,64}(?= \d+ \d+)/gm));
}
