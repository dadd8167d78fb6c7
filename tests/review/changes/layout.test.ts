import { expect, test } from "vitest";
import { layoutFile } from "../../../src/review/changes/layout.ts";
import { diffOf } from "./diffs.ts";

const before = Array.from({ length: 40 }, (_, at) => `line ${at + 1}`);
const diff = diffOf(
  "a.txt",
  before,
  before.map((line, at) => ([5, 10, 30].includes(at + 1) ? `${line}!` : line)),
);
const [first, second, third] = diff.edits;
const parts = [
  { ...first, kind: "format", label: "Reformatted" },
  { ...second, kind: "repeat", label: "`a` → `b`, 4 more" },
  { ...third, kind: "change" },
];

function picture(options, shown = parts) {
  const signs = { context: "", deleted: "-", added: "+" };
  return layoutFile(diff, shown, options)
    .map((row) => ("text" in row ? signs[row.kind] + row.line : `[${row.label ?? "gap"} ${row.lines}]`))
    .join(" ");
}

test("neighbouring noise shares a row, and context stands only round what is to be read", () => {
  expect(picture()).toBe("[gap 4] [Reformatted · `a` → `b`, 4 more 4] [gap 16] 27 28 29 -30 +30 31 32 33 [gap 7]");
});

test("a pinned line is shown, changed or not", () => {
  const isPinned = (side, line) => (side === "LEFT" ? line === 5 : line === 20);
  expect(picture({ isPinned, context: 1 })).toBe(
    "[gap 4] -5 [Reformatted · `a` → `b`, 4 more 3] [gap 8] 19 20 21 [gap 7] 29 -30 +30 31 [gap 9]",
  );
});

test("noise opens, a change folds, and hidden context opens", () => {
  const options = { isOpen: (part) => part === parts[0], isFolded: () => true, opened: [{ newFrom: 38, newTo: 40 }] };
  expect(picture({ ...options, context: 1 })).toBe(
    "[gap 3] 4 -5 +5 6 [gap 3] [`a` → `b`, 4 more 2] [gap 19] [ 2] [gap 8] 39 40",
  );
});

test("each move has its own row", () => {
  const moves = diff.edits.map((edit, at) => ({ ...edit, kind: "moved", label: at < 2 ? "To a" : "To b" }));
  expect(picture({}, moves)).toBe("[gap 4] [To a 4] [gap 19] [To b 2] [gap 10]");
});

test("a gap is not spent on a few lines beside code", () => {
  const changes = diff.edits.map((edit) => ({ ...edit, kind: "change" }));
  expect(picture({ context: 1, smallGap: 3 }, changes)).toBe(
    "1 2 3 4 -5 +5 6 7 8 9 -10 +10 11 [gap 17] 29 -30 +30 31 [gap 9]",
  );
});

test("context reaches past noise that stands next to a change", () => {
  const edited = diffOf(
    "a.txt",
    before,
    before.map((line, at) => ([10, 11, 13].includes(at + 1) ? `${line}!` : line)),
  );
  const line = (at, kind) => ({ from: at - 1, to: at, newFrom: at - 1, newTo: at, kind, label: kind });
  const rows = layoutFile(edited, [line(10, "format"), line(11, "change"), line(13, "repeat")]);
  expect(rows.map((row) => row.line ?? row.label ?? "gap").join(" ")).toBe(
    "gap 7 8 9 format 11 11 12 repeat 14 15 gap",
  );
});
