import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { lineRange, linesIn } from "../../../src/review/lines/anchor.ts";
import { decodeFile } from "../../../src/review/lines/file-text.ts";
import { mapLines } from "../../../src/review/lines/line-map.ts";
import { hunkSpans, parsePatch } from "../../../src/review/lines/patch.ts";
import { tryGit } from "../../github/git/run.ts";

const SEED = 20_261;
const root = mkdtempSync(join(tmpdir(), "fude-diff-"));
afterAll(() => rmSync(root, { recursive: true }));

/** Git's patch for each pair of texts, from one run of git. */
function gitPatches(pairs: string[][], setting: string) {
  const folder = mkdtempSync(join(root, "pairs-"));
  for (const [side, name] of ["old", "new"].entries()) {
    mkdirSync(join(folder, name));
    for (const [index, pair] of pairs.entries()) writeFileSync(join(folder, name, `${index}`), pair[side]);
  }
  const output = tryGit(folder, ["-c", setting, "diff", "--no-index", "--no-renames", "old", "new"]).stdout.toString();
  const patches = output.split(/^(?=diff --git a\/old\/\d+ b\/new)/m);
  return pairs.map((_, index) => patches.find((patch) => patch.startsWith(`diff --git a/old/${index} `)) ?? "");
}

const awkward = fc.constantFrom("", " ", "}", "x", "é", "@@ -1 +1 @@", "-- a/x", "++ b/x", "\\ No newline", "+", "a\r");
const awkwardLines = fc.array(awkward, { maxLength: 30, size: "max" });
const script = fc.array(fc.constantFrom(...Array(8).fill("keep"), "add", "remove", "edit"), {
  minLength: 1,
  maxLength: 60,
  size: "max",
});

/** Two texts in which no line repeats, so that there is one right mapping. */
function distinctTexts(steps: string[]) {
  const line = (index: number) => `const value${index} = lookUpSetting("${index}");`;
  const fate = { keep: line, edit: (index) => `${line(index)} // new`, add: (index) => `#${index}`, remove: () => [] };
  return [
    steps.flatMap((step, index) => (step === "add" ? [] : line(index))),
    steps.flatMap((step, index) => fate[step](index)),
  ];
}

const textOf = (lines: string[]) => lines.map((line) => `${line}\n`).join("");

test.for([false, true])("each patch line has its file's text and number (bare blank lines: %s)", (bare) => {
  const text = fc.tuple(awkwardLines, fc.constantFrom("", "last")).map(([lines, last]) => textOf(lines) + last);
  const pairs = fc.sample(fc.tuple(text, text), { seed: SEED, numRuns: 200 });
  for (const [index, patch] of gitPatches(pairs, `diff.suppressBlankEmpty=${bare}`).entries()) {
    const [LEFT, RIGHT] = pairs[index].map((one) => decodeFile(Buffer.from(one)).lines);
    const rows = parsePatch(patch).flat();
    for (const [side, lines] of Object.entries({ LEFT, RIGHT })) {
      const own = rows.filter(({ at }) => at[side]);
      expect(own.map(({ text }) => text.slice(1))).toEqual(own.map(({ at }) => lines[at[side] - 1]));
    }
    const unchanged = (lines, side, mark) =>
      lines.filter((_, at) => !rows.some((row) => row.at[side] === at + 1 && row.text[0] === mark));
    expect(unchanged(LEFT, "LEFT", "-")).toEqual(unchanged(RIGHT, "RIGHT", "+"));

    const span = (start, count = "1") => (count === "0" ? undefined : lineRange(+start, +start + +count - 1));
    const headers = [...patch.matchAll(/^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@/gm)];
    expect(hunkSpans(patch)).toEqual(headers.map((at) => ({ LEFT: span(at[1], at[2]), RIGHT: span(at[3], at[4]) })));
  }
});

test("a line that git keeps maps to git's line, and one that it removes is never exact", () => {
  const pairs = fc.sample(script, { seed: SEED, numRuns: 200 }).map(distinctTexts);
  const patches = gitPatches(
    pairs.map((pair) => pair.map(textOf)),
    "diff.context=100",
  );
  let compared = 0;
  for (const [index, [before, after]] of pairs.entries()) {
    for (const { at } of parsePatch(patches[index]).flat()) {
      if (!at.LEFT) continue;
      const placement = mapLines(before, after).place(lineRange(at.LEFT));
      if (at.RIGHT) expect(placement).toEqual({ range: lineRange(at.RIGHT), fit: "exact" });
      else expect(placement.fit).not.toBe("exact");
      compared++;
    }
  }
  expect(compared).toBeGreaterThan(3000);
});

test("any range lands inside the text, and is exact only on the same lines", () => {
  const line = fc.integer({ min: 1, max: 32 });
  const lands = (before, after, from, to) => {
    const { range, fit } = mapLines(before, after).place(lineRange(from, to));
    expect(range.start >= 1 && range.start <= range.end && range.end <= Math.max(1, after.length)).toBe(true);
    if (fit === "exact") expect(linesIn(after, range)).toEqual(linesIn(before, lineRange(from, to)));
  };
  fc.assert(fc.property(awkwardLines, awkwardLines, line, line, lands), { seed: SEED, numRuns: 1000 });
});

test("a moved block is followed", () => {
  const lines = distinctTexts(Array(40).fill("keep"))[0];
  const follows = (from, length, to) => {
    const moved = lines.toSpliced(from, length).toSpliced(to, 0, ...lines.slice(from, from + length));
    for (const [index, text] of lines.entries()) {
      const expected = { range: lineRange(moved.indexOf(text) + 1), fit: "exact" };
      expect(mapLines(lines, moved).place(lineRange(index + 1))).toEqual(expected);
    }
  };
  const block = fc.property(fc.nat(30), fc.integer({ min: 2, max: 9 }), fc.nat(30), follows);
  fc.assert(block, { seed: SEED, numRuns: 50 });
});
