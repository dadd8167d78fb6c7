import { expect, test } from "vitest";
import { markdownRows } from "../../../src/editor/ui/text/markdown.ts";
import { textOf } from "../../../src/editor/ui/text/spans.ts";

const rowsOf = (body, width) => markdownRows(body, "", { width, groups: { code: "Code" } });
const shown = (body, width = 40) => rowsOf(body, width).map(({ spans }) => textOf(spans).trimEnd());
const TABLE = "| Case | ms | Note |\n|---|--:|---|\n| 日本 | 9 | `a \\| b` is much quicker now |\n| big | 1200 |";

test("a table has aligned columns, and its widest one wraps", () => {
  expect(shown(TABLE, 30)).toEqual([
    "Case │   ms │ Note",
    "─────┼──────┼─────────────────",
    "日本 │    9 │ a | b is much",
    "     │      │ quicker now",
    "big  │ 1200 │",
  ]);
});

test("a table that has no room becomes a list, and loses no cell", () => {
  expect(shown(TABLE, 16).join("\n")).toMatch(/^• Case: 日本\n {2}ms: 9\n {2}Note: a \| b is\n[^•]*now\n• Case: big/);
});

test("bars in prose or code make no table", () => {
  expect(shown("a | b\nc | d\n\n```\na | b\n--|--\n```")).toEqual(["a | b", "c | d", "", "  a | b", "  --|--"]);
});

test("tasks show whether they are done", () => {
  expect(shown("- [x] one\n  - [ ] two words here\n- [link](u)\n\n[x] prose", 14)).toEqual([
    "✓ one",
    "  ○ two words",
    "    here",
    "• link",
    "",
    "[x] prose",
  ]);
});

test("an image can be opened, with or without a name", () => {
  const links = rowsOf('![shot](https://a.test/1.png) <img width=9 src="https://a.test/2?a=1&amp;b=2">', 80)
    .flatMap(({ spans }) => spans)
    .flatMap(({ text, url }) => (url ? `${text} ${url}` : []));
  expect(links).toEqual(["[shot] https://a.test/1.png", "[image] https://a.test/2?a=1&b=2"]);
});
