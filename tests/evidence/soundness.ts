// Plants edits in real commits, and looks whether a fold hides them:
// npm run measure:soundness -- FOLDER_OF_CLONES [EDITS] [SEED]
import { extname } from "node:path";
import { runToEnd } from "../../src/base/steps.ts";
import { analyse } from "../../src/review/changes/analyse.ts";
import { fileEdits } from "../../src/review/changes/file-diff.ts";
import { countToRead } from "../../src/review/changes/part.ts";
import { loadDiff } from "../../src/session/changes/load-diff.ts";
import { EFFECTS, PLANTS } from "./plants.ts";
import { seededRandom } from "./random.ts";
import { refactorsIn } from "./refactors.ts";

const TRIES = 200;
const KINDS = new Set(["format", "moved", "repeat"]);

const [folder, wanted = "1000", seed = "1"] = process.argv.slice(2);
if (!folder) throw new Error("Give the folder that holds the clones.");
const random = seededRandom(Number(seed));
const partsOf = (diffs) => runToEnd(analyse(diffs, KINDS));

const commits = [];
for await (const { name, id, contents, comparison } of refactorsIn(folder)) {
  const diffs = await Promise.all(comparison.files.map((file) => loadDiff(contents, comparison, file)));
  const unedited = partsOf(diffs);
  const folded = [...unedited].flatMap(([path, { parts }]) =>
    parts.flatMap(({ kind, newFrom, newTo }) =>
      kind === "change" ? [] : Array.from({ length: newTo - newFrom }, (_, at) => ({ path, kind, at: newFrom + at })),
    ),
  );
  if (folded.length > 0) commits.push({ name: `${name} ${id}`, diffs, folded, unedited });
}
if (commits.length === 0) throw new Error("None of the clones was found.");

/** Plants one edit of a kind in a random commit, if a place for it turns up. */
function plant(edit) {
  const { name, diffs, folded, unedited } = random.pick(commits);
  for (let tries = 0; tries < TRIES; tries++) {
    const { path, kind, at } = random.pick(folded);
    const diff = diffs.find(({ file }) => file.path === path);
    const lines = edit({ path, lines: diff.after, at, random });
    // An edit that gives a line of the base back, as an indent can, leaves nothing to show.
    if (!lines || (lines.length === 1 && diffs.some(({ before }) => before.includes(lines[0])))) continue;
    const edited = { ...diff, after: diff.after.toSpliced(at, lines.length, ...lines) };
    edited.edits = runToEnd(fileEdits(edited));
    const { parts } = partsOf(diffs.map((other) => (other === diff ? edited : other))).get(path);
    const covering = parts.filter(({ newFrom, newTo }) => newFrom < at + lines.length && newTo > at);
    // A word that had a line to itself before a reformat shows as that line deleted.
    const isDeletion =
      parts.some(
        ({ kind, newFrom, newTo }) => kind === "change" && newFrom === newTo && [at, at + 1].includes(newFrom),
      ) && countToRead(parts) > countToRead(unedited.get(path).parts);
    const isShown = isDeletion || covering.some(({ kind, newFrom, newTo }) => kind === "change" && newTo > newFrom);
    if (!isShown) console.error(`Hidden: ${name} ${path}:${at + 1}`, diff.after[at], lines, covering);
    return { path, kind, isShown };
  }
}

const tallies = { Edit: {}, "Planted in": {}, "File type": {} };
const edits = Object.entries(PLANTS);
let [planted, hidden] = [0, 0];
for (let misses = 0; planted < Number(wanted); ) {
  // An edit that fits no commit, such as an indent without Python, gives way to the next.
  const [name, edit] = edits[(planted + Math.floor(misses / TRIES)) % edits.length];
  const result = plant(edit);
  misses = result ? 0 : misses + 1;
  if (!result) continue;
  planted++;
  if (!result.isShown) hidden++;
  for (const [tally, key] of [name, result.kind, extname(result.path) || "none"].map((key, at) => [
    Object.values(tallies)[at],
    key,
  ]))
    tally[key] = (tally[key] ?? 0) + 1;
}
for (const [title, tally] of Object.entries(tallies)) {
  const counts = Object.entries(tally).sort(([, one], [, other]) => other - one);
  console.log(`${title}: ${counts.map(([key, count]) => `${key} ${count}`).join(", ")}`);
}
console.log(`${planted} edits planted in ${commits.length} commits, ${hidden} hidden`);

/** Plants one effect in a random file of a commit. */
function plantEffect(effect) {
  for (let tries = 0; tries < 20 * TRIES; tries++) {
    const { name, diffs } = random.pick(commits);
    const diff = random.pick(diffs);
    // The head is the base here, so that what the commit itself shows cannot stand in for the effect.
    const { after, allOf = [], anyOf } = effect({ path: diff.file.path, lines: diff.after, random }) || {};
    if (!after) continue;
    const edited = { file: { ...diff.file, oldPath: undefined }, before: diff.after, after };
    edited.edits = runToEnd(fileEdits(edited));
    if (edited.edits.length === 0) continue;
    const { parts } = partsOf([edited]).get(diff.file.path);
    const isFolded = (at) => parts.some(({ kind, newFrom, newTo }) => kind !== "change" && newFrom <= at && at < newTo);
    const isRead = (at) => parts.some(({ kind, newFrom, newTo }) => kind === "change" && newFrom <= at && at < newTo);
    const hasFolds = parts.some(({ kind }) => kind !== "change");
    const isShown = !hasFolds || (!allOf.some(isFolded) && (anyOf?.some(isRead) ?? true));
    if (!isShown) console.error(`Hidden: ${name} ${diff.file.path}:${(anyOf ?? allOf)[0] + 1}`, parts);
    return isShown;
  }
}

const each = Math.ceil(Number(wanted) / Object.keys(EFFECTS).length);
for (const [name, effect] of Object.entries(EFFECTS)) {
  const results = Array.from({ length: each }, () => plantEffect(effect)).filter((isShown) => isShown !== undefined);
  const missed = results.filter((isShown) => !isShown).length;
  console.log(`${name}: ${results.length} planted, ${missed} hidden`);
  hidden += missed;
}
process.exitCode = hidden > 0 ? 1 : 0;
