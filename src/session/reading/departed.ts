// Files that were read and that the change no longer has. A check that left with its file must not go unseen.
import type { FileDiff } from "../../review/changes/file-diff.ts";
import type { Lines } from "../../review/reading/version.ts";
import type { ReadMarks } from "../../store/read-marks.ts";
import type { Contents } from "../content/contents.ts";

/** The share of its lines that a file must have kept to be the same file under another name, as in git. */
const SAME_FILE = 0.5;

/**
 * Gives each such file as a diff with no edits, for comparing with what was read. One that only has another name now
 * hands its marks on instead. `diffs` are the change's files, by the names under which their marks are stored.
 */
export async function departedFiles(
  store: ReadMarks,
  diffs: ReadonlyMap<string, FileDiff>,
  contents: Contents,
  head: string,
): Promise<FileDiff[]> {
  const departed: FileDiff[] = [];
  for (const path of store.pathsBesides([...diffs.keys()])) {
    const record = store.get(path);
    const read = record.versions.findLast(({ kind }) => kind === "latest")?.texts.RIGHT;
    const text = read && (await contents.read({ commit: head, path }));
    if (!read || (text?.kind !== "text" && text?.kind !== "absent")) continue;
    const heir =
      text.kind === "absent" &&
      heirOf(
        read,
        [...diffs].filter(([name]) => store.get(name).versions.length === 0),
      );
    if (heir) {
      store.update(heir, () => ({ ...record, viewed: undefined }));
      store.update(path, () => ({ versions: [], oldMarks: [] }));
      continue;
    }
    const lines = text.lines ?? [];
    const endings = text.kind === "text" && text.endings ? { before: text.endings, after: text.endings } : undefined;
    const file = { path, status: "modified", additions: 0, deletions: 0 } as const;
    departed.push({ file, before: lines, after: lines, endings, edits: [], notes: ["no longer in the change"] });
  }
  return departed;
}

function heirOf(read: Lines, candidates: [name: string, diff: FileDiff][]): string | undefined {
  const known = new Set(read);
  const likeness = ({ after }: FileDiff): number =>
    after.filter((line) => known.has(line)).length / Math.max(1, after.length, read.length);
  const ranked = candidates
    .map(([name, diff]) => ({ name, share: likeness(diff) }))
    .sort((one, other) => other.share - one.share);
  return ranked[0] && ranked[0].share >= SAME_FILE ? ranked[0].name : undefined;
}
