import { expect, test } from "vitest";
import { mapLines } from "../../../src/review/lines/line-map.ts";
import { diagnosticsIn } from "../../../src/review/problems/diagnostic.ts";
import { matchDiagnostics } from "../../../src/review/problems/match.ts";

/** A line is its code, then any number of ` !code:message`. */
function sideOf(text) {
  const rows = text ? text.split("\n").map((row) => row.split(" !")) : [];
  const diagnostics = rows.flatMap(([, ...said], at) =>
    said.map((one) => ({ line: at + 1, code: one.split(":")[0], message: one.split(":")[1] })),
  );
  return { lines: rows.map(([code]) => code), diagnostics };
}

function compare(files) {
  const { added, gone } = matchDiagnostics(
    files.map((texts, at) => {
      const [base, head] = texts.map(sideOf);
      return { path: `${at}`, map: mapLines(base.lines, head.lines), base: base.diagnostics, head: head.diagnostics };
    }),
  );
  return [...[...added].map(({ line }) => `+${line}`), ...[...gone].map(({ line }) => `-${line}`)];
}

test.each([
  ["lines were added above it", [["a\nuse(x) !1:no x", "b\nc\na\nuse(x) !1:no x"]]],
  ["a name in its message changed", [["cart.size !2:Cart has no size", "cart.size !2:Bag has no size"]]],
  ["it has no code and its message quotes a new name", [["f(a) !:'a' is unused", "f(a) !:'b' is unused"]]],
  ["its line was wrapped anew", [["call(one, two) !3:bad two", "call(\n  one,\n  two, !3:bad two\n)"]]],
  [
    "it moved to another file, with a name changed",
    [
      ["keep\nlet a: string = 1 !4:not a string", "keep"],
      ["", "let b: string = 1 !4:not a string"],
    ],
  ],
  ["it is past the last line", [["f( \n !5:expected )", "a\nf( \n !5:expected )"]]],
])("an old diagnostic is not new when %s", (_, files) => {
  expect(compare(files)).toEqual([]);
});

test.each([
  ["a copy of an old one", [["f(1) !1:few", "f(1) !1:few\nb\nf(1) !1:few"]], ["+3"]],
  ["a second on the same line", [["f(1) !1:few", "f(1) !1:few !2:other"]], ["+1"]],
  ["the same message on another untouched line", [["f(1) !1:few\ng(1)", "f(1)\ng(1) !1:few"]], ["+2", "-1"]],
  [
    "the same message on unlike code in another file",
    [
      ["keep\nf(1) !1:few", "keep"],
      ["", "const a = new Cart() !1:few"],
    ],
    ["+1", "-2"],
  ],
])("%s is new", (_, files, expected) => {
  expect(compare(files)).toEqual(expected);
});

test("a server's list is read without hints or the spare tree's name, and anything else is no answer", () => {
  const range = { start: { line: 0, character: 2 }, end: { line: 0, character: 3 } };
  const items = [
    { range, message: 'import("/spare/a") is wrong', code: 7 },
    { range, message: "unused", severity: 4 },
  ];
  expect(diagnosticsIn(items, "/spare")).toEqual([
    { line: 1, character: 2, severity: 1, code: "7", message: 'import("./a") is wrong' },
  ]);
  expect([diagnosticsIn(undefined, "/spare"), diagnosticsIn([{}], "/spare")]).toEqual([undefined, undefined]);
});
