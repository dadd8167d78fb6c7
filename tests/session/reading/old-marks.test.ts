import { expect, test } from "vitest";
import { changesOf } from "../../../src/review/changes/change.ts";
import { plainParts } from "../../../src/review/changes/part.ts";
import { diffLines } from "../../../src/review/lines/line-diff.ts";
import { findRead, marksFor } from "../../../src/session/reading/old-marks.ts";

/** Each word is a line. */
function diffOf(from: string, to: string) {
  const [before, after] = [from.split(" "), to.split(" ")];
  const edits = diffLines(before, after);
  return { diff: { before, after, edits }, parts: plainParts(edits) };
}

function marksOf(from: string, to: string) {
  const { diff, parts } = diffOf(from, to);
  return marksFor(diff, parts);
}

test.each([
  ["the base grows", ["a b c", "a X c"], [0], ["z a b c", "z a X c"], [true]],
  ["both neighbours change", ["a b c", "a X c"], [0], ["y b z", "y X z"], [true]],
  ["the new text differs", ["a b c", "a X c"], [0], ["a b c", "a Y c"], [false]],
  ["the old text differs", ["a b c", "a X c"], [0], ["a B c", "a X c"], [false]],
  ["an added line goes elsewhere", ["a b c d", "a X b c d"], [0], ["a b c d", "a b c X d"], [false]],
  ["a deletion goes elsewhere", ["a o b c o d", "a b c o d"], [0], ["a o b c o d", "a o b c d"], [false]],
  ["a copy is added above", ["a b c d", "a b c X d"], [0], ["a b c d", "a X b c X d"], [false, true]],
  ["one of two copies was read", ["a b c d", "a X b c X d"], [1], ["z a b c d", "z a X b c X d"], [false, true]],
  ["the copy that was read is dropped", ["a o b o c", "a X b X c"], [0], ["a o b o c", "a o b X c"], [false]],
  ["the unread copy is dropped", ["a o b o c", "a X b X c"], [1], ["a o b o c", "a o b X c"], [true]],
])("what is read when %s", (_, [base, head], read, [newBase, newHead], expected) => {
  const stored = [...marksOf(base, head).values()].filter((_, at) => read.includes(at));
  const now = marksOf(newBase, newHead);
  expect([...now.keys()].map((part) => findRead(now, stored).has(part))).toEqual(expected);
});

test("edits with only a brace between them are one change, and those with code between are two", () => {
  const { diff, parts } = diffOf("a } b keep c", "A } B keep C");
  expect(changesOf(diff, parts).map(({ newFrom, newTo }) => [newFrom, newTo])).toEqual([
    [0, 3],
    [4, 5],
  ]);
});
