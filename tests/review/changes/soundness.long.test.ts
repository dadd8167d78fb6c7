// The promise: the base, with what is shown and what the rows of the folds say, gives the head.
import fc from "fast-check";
import { expect, test } from "vitest";
import { countLines } from "../../../src/review/changes/file-diff.ts";
import { NOISE_KINDS } from "../../../src/review/changes/part.ts";
import { analysed, diffOf } from "./diffs.ts";
import { LANGUAGES, refactoring } from "./programs.ts";

const RUNS = Number(process.env.FUDE_RUNS ?? 150);

/** The meaning of some lines of the base, once all that a row says is done to them. */
function applyRow(language, lines, label = "") {
  const [, direction, spaces] = /(un)?indented by (\d+) space/.exec(label) ?? [];
  const shift = (line) => (direction ? line.replace(" ".repeat(spaces), "") : " ".repeat(spaces ?? 0) + line);
  const renames = [...label.matchAll(/`(\w+)` → `(\w+)`( in strings)?,/g)];
  const renamed = (word, isString) =>
    renames.find(([, old, , place]) => old === word && Boolean(place) === isString)?.[2] ?? word;
  return language
    .meaning(lines.map(shift))
    .map((token) => token.replace(/\w+/g, (word) => renamed(word, token.startsWith('"'))));
}

/** Reads the head only where a part is shown. */
function rebuild(language, file, files) {
  const meaning = [];
  let [done, source] = [0, undefined];
  for (const { from, to, newFrom, newTo, kind, label, counterpart } of file.parts) {
    meaning.push(...language.meaning(file.before.slice(done, from)));
    done = to;
    if (kind === "change") meaning.push(...language.meaning(file.after.slice(newFrom, newTo)));
    else if (kind !== "moved") meaning.push(...applyRow(language, file.before.slice(from, to), label));
    else if (counterpart.side === "LEFT" && counterpart !== source) {
      source = counterpart;
      const { before } = files.find((other) => other.file.path === counterpart.path);
      meaning.push(...applyRow(language, before.slice(counterpart.from, counterpart.to), label));
    }
  }
  return [...meaning, ...language.meaning(file.before.slice(done))];
}

function expectPartition({ edits, parts }) {
  const joined = [];
  for (const { from, to, newFrom, newTo } of parts) {
    expect(to - from + newTo - newFrom).toBeGreaterThan(0);
    const last = joined.at(-1);
    if (last?.to === from && last.newTo === newFrom) Object.assign(last, { to, newTo });
    else joined.push({ from, to, newFrom, newTo });
  }
  expect(joined).toEqual(edits);
}

/** Nothing is deleted under the name of a move: what leaves arrives, folded or shown. */
function expectBalance(language, files) {
  const tokens = { left: 0, folded: 0, shown: 0 };
  for (const { before, after, parts } of files) {
    for (const { from, to, newFrom, newTo, kind } of parts.filter(({ counterpart }) => counterpart)) {
      if (kind === "moved") tokens.left += language.meaning(before.slice(from, to)).length;
      tokens[kind === "moved" ? "folded" : "shown"] += language.meaning(after.slice(newFrom, newTo)).length;
    }
  }
  expect(tokens.left).toBeLessThanOrEqual(tokens.folded + tokens.shown);
}

/** The functions at the top of a file, each with its decorator. A blank line follows each. */
function functionsIn(language, lines) {
  const ends = lines.flatMap((line, at) => (line === "" ? at : []));
  return ends.map((to, at) => {
    const from = (ends[at - 1] ?? -1) + 1;
    return { from, to, meaning: language.meaning(lines.slice(from, to)).join(" ") };
  });
}

test.each(Object.keys(LANGUAGES))("folds in a refactored .%s file hide nothing", (extension) => {
  const language = LANGUAGES[extension];
  const folded = Object.fromEntries(NOISE_KINDS.map((kind) => [kind, 0]));
  const allKinds = fc.oneof({ arbitrary: fc.constant(NOISE_KINDS), weight: 3 }, fc.subarray([...NOISE_KINDS]));
  const property = fc.property(fc.nat(), allKinds, (seed, kinds) => {
    const diffs = refactoring(language, seed).map(([old, fresh], at) => diffOf(`${at}.${extension}`, old, fresh));
    const files = analysed(diffs, kinds);
    for (const file of files) {
      expectPartition(file);
      expect(rebuild(language, file, files).join(" ")).toBe(language.meaning(file.after).join(" "));
      for (const part of file.parts.filter(({ kind }) => kind !== "change")) {
        expect(kinds).toContain(part.kind);
        folded[part.kind] += countLines([part]);
      }
    }
    expectBalance(language, files);
  });
  fc.assert(property, { seed: 17, numRuns: RUNS, endOnFailure: true });
  // Showing everything would pass too.
  for (const kind of ["format", "moved", "repeat"]) expect(folded[kind], kind).toBeGreaterThan(2 * RUNS);
});

const isToRead = ({ kind, label }) => kind === "change" || label.includes("out of");

/** A line that a function dropped on its way is shown where the function was. */
function hasLostLine(language, { counterpart }, files) {
  if (counterpart?.side !== "LEFT") return false;
  const { before, parts } = files.find(({ file }) => file.path === counterpart.path);
  const origin = functionsIn(language, before).find(({ to }) => to >= counterpart.from);
  return parts.some((part) => isToRead(part) && Math.max(part.from, origin.from) < Math.min(part.to, origin.to));
}

// A row can be true and still hide an effect: "moved" is true of a check that now runs after the payment.
test.each(Object.keys(LANGUAGES))(
  "a function of a .%s file with nothing to read is one that the base had",
  (extension) => {
    const language = LANGUAGES[extension];
    let movedWhole = 0;
    const property = fc.property(fc.nat(), (seed) => {
      const diffs = refactoring(language, seed).map(([old, fresh], at) => diffOf(`${at}.${extension}`, old, fresh));
      const files = analysed(diffs, ["format", "moved"]);
      const known = files.flatMap(({ before }) => functionsIn(language, before)).map(({ meaning }) => meaning);
      for (const { after, parts } of files) {
        for (const { from, to, meaning } of functionsIn(language, after)) {
          // What was taken out of it stands between two of its lines, or at one of its ends.
          const own = parts.filter(({ newFrom, newTo }) =>
            newFrom < newTo ? newFrom < to && from < newTo : from <= newFrom && newFrom <= to + 1,
          );
          if (own.some((part) => isToRead(part) || hasLostLine(language, part, files))) continue;
          expect(known).toContain(meaning);
          movedWhole += Number(own.some(({ kind, newFrom, newTo }) => kind === "moved" && newFrom < newTo));
        }
      }
    });
    fc.assert(property, { seed: 18, numRuns: RUNS, endOnFailure: true });
    expect(movedWhole).toBeGreaterThan(RUNS / 10);
  },
);
