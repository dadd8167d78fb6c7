// Takes back each change to source in turn, to see whether a test notices.
import type { Progress } from "../../base/progress.ts";
import { treeWith } from "../../git/entries.ts";
import { type FileVersion, readBlob, readEntry } from "../../git/objects.ts";
import type { Change } from "../../review/changes/change.ts";
import type { FileDiff } from "../../review/changes/file-diff.ts";
import { NOISE_KINDS } from "../../review/changes/part.ts";
import { isCode } from "../../review/impact/languages.ts";
import { formatAnchor } from "../../review/lines/anchor.ts";
import { joinLines, type RawLines, rawLines } from "../../review/lines/raw-lines.ts";
import { nameOf, roleOfPath, stemOf } from "../../review/order/role.ts";
import type { ChangePlace, EachResults, TakenBack } from "../../review/tests/results.ts";
import { changesToCode } from "../../review/tests/source-changes.ts";
import { type FileRun, hasPass, setbackIn } from "../../review/tests/verdict.ts";
import { analyseChanges } from "../changes/analyse-changes.ts";
import { loadDiff } from "../changes/load-diff.ts";
import type { TestedChange } from "./plan.ts";
import type { TestRunner } from "./runner.ts";

interface SourceChange {
  place: ChangePlace;
  diff: FileDiff;
  /** Absent if the file could not be read. */
  change?: Change;
}

export async function sourceChanges(tested: TestedChange, signal?: AbortSignal): Promise<SourceChange[]> {
  const { contents, comparison } = tested;
  const analysis = await analyseChanges({ ...tested, kinds: new Set(NOISE_KINDS), signal });
  const found: SourceChange[] = [];
  for (const file of comparison.files.filter(({ path, note }) => roleOfPath(path) === "source" && note !== "symlink")) {
    const { path } = file;
    const diff = await loadDiff(contents, comparison, file);
    const isScript = !nameOf(path).includes(".") && diff.after[0]?.startsWith("#!");
    if (!isCode(path) && !isScript) continue;
    if (diff.problem && file.note !== "binary") found.push({ place: { path, side: "RIGHT" }, diff });
    for (const change of changesToCode(diff, analysis.get(path)?.parts ?? [])) {
      const { from, to, newFrom, newTo } = change;
      const place: ChangePlace =
        newFrom < newTo
          ? { path, side: "RIGHT", range: { start: newFrom + 1, end: newTo } }
          : { path, side: "LEFT", range: { start: from + 1, end: to }, deletedAt: Math.max(1, newFrom) };
      found.push({ place, diff, change });
    }
  }
  return found;
}

/** `heads` are the test files' runs on the head, and `budget` is in seconds. */
export async function takeBackEach(
  tested: TestedChange,
  runner: TestRunner,
  heads: Map<string, FileRun>,
  { budget, signal, onProgress }: Progress & { budget: number },
): Promise<EachResults> {
  const all = await sourceChanges(tested, signal);
  const passing = [...heads].filter(([, head]) => hasPass(head));
  const results: EachResults = { budgetSeconds: budget, changes: [], unreached: [] };
  const stopped = new AbortController();
  const cancel = (): void => stopped.abort("cancelled");
  signal?.addEventListener("abort", cancel);
  const timer = setTimeout(
    () => stopped.abort(`the budget of ${budget} s ran out; --budget allows more`),
    budget * 1000,
  );
  if (signal?.aborted) cancel();
  if (passing.length === 0) stopped.abort(heads.size > 0 ? "no test passes on the head" : "there is no test to run");

  async function noticer(tree: string, source: string): Promise<TakenBack["noticedBy"]> {
    const isOwn = (path: string): number => Number(stemOf(path) === stemOf(source));
    for (const [path, head] of passing.toSorted(([one], [other]) => isOwn(other) - isOwn(one))) {
      const setback = setbackIn(head, await runner.run(tree, path, { head, signal: stopped.signal }));
      if (setback) return { path, ...setback };
    }
    return undefined;
  }

  try {
    for (const [at, { place, diff, change }] of all.entries()) {
      try {
        stopped.signal.throwIfAborted();
        onProgress?.(`Taking back ${formatAnchor(place)} (${at + 1} of ${all.length}, within ${budget} s)`);
        const tree = change && (await treeWithout(tested, diff, change));
        if (tree) results.changes.push({ ...place, noticedBy: await noticer(tree, place.path) });
        else results.unreached.push({ ...place, reason: `the file ${diff.problem ?? "could not be read"}` });
      } catch (error) {
        if (!stopped.signal.aborted) throw error;
        results.unreached.push({ ...place, reason: String(stopped.signal.reason) });
      }
    }
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", cancel);
  }
  return results;
}

/** The head, but for one change. Every other byte stays. Undefined if a file's bytes are not plain lines. */
async function treeWithout(tested: TestedChange, { file }: FileDiff, change: Change): Promise<string | undefined> {
  const { repository, comparison } = tested;
  const { git } = repository;
  const withEntry = (entry: string): Promise<string> => treeWith(git, comparison.to, { [file.path]: entry });
  const read = async (version: FileVersion): Promise<RawLines | undefined> => {
    const blob = await readBlob(git, version);
    if (blob === "missing") return rawLines();
    return blob === "too-large" || blob.includes(0) ? undefined : rawLines(blob);
  };
  const [head, base] = [comparison.versionOf(file.path, "RIGHT"), comparison.versionOf(file.path, "LEFT")];
  if (file.status === "deleted") return withEntry(await readEntry(git, base));
  const now = await read(head);
  if (!now) return undefined;
  let { lines } = now;
  for (const part of change.parts.toReversed()) {
    const { path, from, to } = part.counterpart ?? { ...part, path: file.path };
    const old = await read(comparison.versionOf(path, "LEFT"));
    if (!old) return undefined;
    lines = [...lines.slice(0, part.newFrom), ...old.lines.slice(from, to), ...lines.slice(part.newTo)];
  }
  if (lines.length === 0) return withEntry(await readEntry(git, base));
  const id = await git.run(["hash-object", "-w", "--no-filters", "--stdin"], { input: joinLines({ ...now, lines }) });
  return withEntry(`${(await readEntry(git, head)).split(" ")[0]} ${id.trim()}`);
}
