import fc from "fast-check";
import { expect, test } from "vitest";
import { doubtAbout } from "../../../src/feedback/fix/inference.ts";
import { mapLines } from "../../../src/review/lines/line-map.ts";

const BEFORE = Array.from({ length: 14 }, (_, at) => `const a${at + 1} = ${at + 1};`);

const FIXES = {
  rewrite: (_, n) => [`repaired${n}();`],
  amend: (line, n) => [line.replace(";", ` + more${n};`)],
  guard: (line, n) => [`check${n}();`, line],
  append: (line, n) => [line, `close${n}();`],
  remove: () => [],
  wrap: (line, n) => [`try { // ${n}`, `  ${line}`, `} finally { end${n}() }`],
};
const CHORES = {
  none: (line) => [line],
  reformat: (line) => [`  ${line.replace(";", "")}`],
  rewrap: (line) => line.split(/(?<==) /),
  todo: (line) => [`${line} // TODO`],
};

const comment = fc.record({
  end: fc.integer({ min: 3, max: 12 }),
  span: fc.constantFrom(0, 0, 1, 2),
  edit: fc.constantFrom(...Object.keys(FIXES), ...Object.keys(CHORES), "none", "reformat"),
});

function doubts(comments, category = "bug") {
  const after = BEFORE.flatMap((line, at) => {
    const edit = comments.find(({ end }) => end === at + 1)?.edit ?? "none";
    return (FIXES[edit] ?? CHORES[edit])(line, at + 1);
  });
  const ranges = comments.map(({ end, span }) => ({ start: end - span, end }));
  const map = mapLines(BEFORE, after);
  return ranges.map((range) =>
    doubtAbout(map, { range, category, body: "", competing: ranges.filter((one) => one !== range), samePoint: [] }),
  );
}

test("no comment is credited with an edit that was made for another, or with a chore", () => {
  const comments = fc.uniqueArray(comment, { selector: ({ end }) => end, minLength: 1, maxLength: 5 });
  const check = (given, category) => {
    const credited = doubts(given, category).flatMap((doubt, at) => (doubt ? [] : given[at].edit));
    expect(credited.filter((edit) => edit in CHORES)).toEqual([]);
  };
  fc.assert(fc.property(comments, fc.constantFrom("bug", "other"), check), {
    seed: 14,
    numRuns: Number(process.env.FUDE_RUNS ?? 2000),
  });
});

test.each(Object.keys(FIXES))("a comment with lines of its own is credited with a fix: %s", (edit) => {
  const [doubt, other] = doubts([
    { end: 5, span: 0, edit },
    { end: 8, span: 0, edit: "none" },
  ]);
  expect([doubt, other]).toEqual([undefined, "not fixed yet"]);
});

function doubtOnLine(category, body, from, to) {
  const map = mapLines(["start();", from, "end();"], ["start();", ...to.split("\n"), "end();"]);
  return doubtAbout(map, { range: { start: 2, end: 2 }, category, body, competing: [], samePoint: [] });
}

const QUERY = 'const rows = db.query("selct * from t where id = " + id);';

test.each([
  ["a renamed variable", QUERY.replace("rows", "found")],
  ["a corrected word", QUERY.replace("selct", "select")],
  ["another keyword", QUERY.replace("const", "let")],
  ["a comment after it", `${QUERY} // looks up the user`],
  ["a comment above it", `// Look up the user.\n${QUERY}`],
])("%s on a lone comment's line fixes a point about wording, and none about behaviour", (_, edited) => {
  expect(doubtOnLine("security", "SQL injection in this query", QUERY, edited)).toContain("wording");
  expect(doubtOnLine("documentation", "Typo", QUERY, edited)).toBeUndefined();
});

test.each([
  ["SQL injection", QUERY, 'const rows = db.query("selct * from t where id = ?", [id]);'],
  ["Off by one", "if (at <= size) read();", "if (at < size) read();"],
  ["Off by one", "read(size - 2);", "read(size - 1);"],
  ["`md5` is broken", "const sum = md5(text);", "const sum = sha256(text);"],
])("%j is fixed by a change of signs, numbers or quoted names", (body, from, to) => {
  expect(doubtOnLine("security", body, from, to)).toBeUndefined();
});

test("comments on neighbouring lines are each credited with their own fix", () => {
  const both = [5, 6].map((end) => ({ end, span: 0, edit: "rewrite" }));
  expect(doubts(both)).toEqual([undefined, undefined]);
});

const doubtAfter = (lines, category, body = "") =>
  doubtAbout(mapLines(BEFORE, BEFORE.toSpliced(4, 1, ...lines)), {
    ...{ range: { start: 5, end: 5 }, category, body, competing: [], samePoint: [] },
  });

test.each([
  ...["# type: ignore", "# pylint: disable=no-member", "# rubocop:disable Metrics", "#[allow(dead_code)]"],
  ...[
    '@SuppressWarnings("unchecked")',
    "// NOSONAR",
    "// eslint-disable-next-line",
    "// @ts-ignore",
    "//nolint:errcheck",
  ],
  ...["# shellcheck disable=SC2086", "#pragma warning disable CS0168", "-- luacheck: ignore", "// ignore: unused"],
])("%s silences a checker, and fixes nothing", (text) => {
  expect(doubtAfter([text, BEFORE[4]], "other")).toContain("silences");
});

test.each([
  "-- It is safe.",
  "<!-- It is safe. -->",
  '"""It is\nsafe."""',
  "/*\n * It is safe.\n */",
  ";; Safe.",
  "# Safe.",
])("the code comment %j fixes no bug", (text) => {
  expect(doubtAfter([...text.split("\n"), BEFORE[4]], "bug")).toContain("wording");
});

test("layout fixes only a comment that is about layout", () => {
  const edited = ["const a5 = 5"];
  expect(doubtAfter(edited, "style", "Remove this unused constant.")).toContain("layout");
  expect(doubtAfter(edited, "style", "Our style has no semicolons.")).toBeUndefined();
});
