import { expect, test } from "vitest";
import { blocksAround, namedBlocks } from "../../../src/review/impact/enclosing.ts";

/** The blocks round the line that says HERE, innermost first. */
function around(path, text) {
  const lines = text.split("\n");
  const line = lines.findIndex((one) => one.includes("HERE")) + 1;
  return blocksAround(namedBlocks(path, lines), line).map(({ name, lead, end }) => `${name} ${lead}-${end}`);
}

test.each([
  [
    "a.ts",
    "export class Cart {\n  /** Sums. */\n  total(\n    tax: number,\n  ): number {\n    if (tax) {\n      HERE;\n    }\n  }\n}",
    ["Cart.total 2-9", "Cart 1-10"],
  ],
  ["a.ts", "function outer() {\n  const inner = (a) => {\n    HERE;\n  };\n}", ["inner 2-4", "outer 1-5"]],
  [
    "a.test.js",
    'describe("cart", () => {\n  it("sums", async () => {\n    HERE;\n  });\n});',
    ['it "sums" 2-4', 'describe "cart" 1-5'],
  ],
  ["a.py", "@cached\ndef f():\n    a = 1\n\n# off\n    HERE\n\ndef g():\n    pass", ["f 1-6"]],
  ["a.go", "func (c *Cart) Total() int {\n\tHERE\n}\n\ntype T struct {\n\tA int\n}", ["Cart.Total 1-3"]],
  ["a.lua", "function M.one()\nend\n\nfunction M.two()\n  HERE()\nend", ["two 4-6"]],
  ["a.c", "static int\ncount(void)\n{\n  HERE;\n}", ["count(void) 2-5"]],
  ["a.yml", "on: push\njobs:\n  test:\n    run: HERE", ["jobs 2-4"]],
  ["a.md", "# Top\n## One\n```\n# not one\n```\nHERE\n## Two", ["One 2-6", "Top 1-7"]],
  ["a.ts", "function f() {\n  g();\n}\nconst HERE = 1;", []],
])("the blocks round a line of %s", (path, text, blocks) => {
  expect(around(path, text)).toEqual(blocks);
});
