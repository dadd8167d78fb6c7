import { diffArrays } from "diff";
import fc from "fast-check";
import { expect, test } from "vitest";
import { runToEnd } from "../../../src/base/steps.ts";
import { countLines } from "../../../src/review/changes/file-diff.ts";
import { diffLines } from "../../../src/review/lines/line-diff.ts";
import { mapLines } from "../../../src/review/lines/line-map.ts";
import { editsOf, matchSequences } from "../../../src/review/lines/sequence-diff.ts";
import { seededRandom } from "../../evidence/random.ts";
import { diffOf } from "../changes/diffs.ts";

const text = fc.array(fc.constantFrom("a", "b", "c", "}", "", "d", "e", "f"), { maxLength: 40, size: "max" });

function apply(before, after, edits) {
  const lines = [...before];
  for (const { from, to, newFrom, newTo } of edits.toReversed())
    lines.splice(from, to - from, ...after.slice(newFrom, newTo));
  return lines;
}

test("the edits give the new text, and are as few as can be", () => {
  const property = fc.property(text, text, (before, after) => {
    const edits = diffLines(before, after);
    expect(apply(before, after, edits)).toEqual(after);
    const least = diffArrays(before, after).reduce((sum, one) => sum + (one.added || one.removed ? one.count : 0), 0);
    expect(countLines(edits)).toBe(least);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test("past its cost limit the diff is still right", () => {
  const property = fc.property(text, text, fc.integer({ min: 1, max: 5 }), (before, after, limit) => {
    expect(apply(before, after, editsOf(runToEnd(matchSequences(before, after, limit))))).toEqual(after);
  });
  fc.assert(property, { seed: 2, numRuns: 1000 });
});

test("an added block starts and ends where a reader would cut it", () => {
  const block = (name) => ["/**", ` * ${name}`, " */", `function ${name}() {`, "}", ""];
  const edits = diffLines([...block("a"), ...block("c")], [...block("a"), ...block("b"), ...block("c")]);
  expect(edits).toEqual([{ from: 6, to: 6, newFrom: 6, newTo: 12 }]);
});

test("an edited block keeps its own closing bracket when the next one is deleted", () => {
  const edits = diffLines(["a {", "  one", "}", "", "b {", "  two", "}"], ["a {", "  uno", "}"]);
  expect(edits).toEqual([
    { from: 1, to: 2, newFrom: 1, newTo: 2 },
    { from: 3, to: 7, newFrom: 3, newTo: 3 },
  ]);
});

test("indented lines are not matched with others that have their old indentation", () => {
  const tests = [0, 1, 2, 3]
    .flatMap((at) => [`test ${at}`, "  open", "  check", "  close"])
    .map((line, at) => (at % 8 < 4 ? `  ${line}` : line));
  const indented = tests.map((line) => `  ${line}`);
  expect(diffLines(tests, indented)).toEqual([{ from: 0, to: 16, newFrom: 0, newTo: 16 }]);
});

test("the edits give the new text, however it was indented", () => {
  const lines = fc.array(
    fc.tuple(fc.constantFrom("", " ", "  "), fc.nat(30)).map((both) => both.join("")),
    { size: "max", maxLength: 60 },
  );
  const property = fc.property(lines, lines, (before, after) => {
    expect(apply(before, after, diffLines(before, after))).toEqual(after);
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
});

test("the signs and the changes view have the same edits", () => {
  const property = fc.property(text, text, (before, after) => {
    expect(mapLines(before, after).edits).toEqual(diffOf("a", before, after).edits);
  });
  fc.assert(property, { seed: 4, numRuns: 200 });
});

test("shuffled records keep the lines that all records have", () => {
  const { below } = seededRandom(1);
  const record = (id) => ["{", `  "id": ${id},`, '  "active": true,', `  "name": "n${id}"`, "},"];
  const ids = Array.from({ length: 1000 }, (_, id) => ({ id, order: below(1e6) }));
  const [before, after] = [ids, ids.toSorted((one, other) => one.order - other.order)].map((all) =>
    all.flatMap(({ id }) => record(id)),
  );
  const edits = diffLines(before, after);
  expect(apply(before, after, edits)).toEqual(after);
  // Changing the two lines of each record that are its own is enough.
  expect(countLines(edits)).toBeLessThanOrEqual(1.05 * 4 * ids.length);
});
