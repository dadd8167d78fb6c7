import { expect, test } from "vitest";
import { symbolsIn } from "./changed-file.ts";

const listed = (path, texts) =>
  symbolsIn(path, texts)
    .symbols.filter(({ isListed }) => isListed)
    .map(({ change, container, name, side, line }) =>
      [change, container ? `${container}.${name}` : name, side, line].join(" "),
    );

test("functions are added, changed in their bodies or removed, in the order of the diff", () => {
  const before = "function gone() {\n  return 1;\n}\nfunction same() {}\nfunction edited() {\n  return 2;\n}";
  const after = "function same() {}\nfunction edited() {\n  return 3;\n}\nconst fresh = (a) => a;\nconst LIMIT = 3;";
  expect(listed("a.ts", [before, after])).toEqual([
    "removed gone LEFT 1",
    "changed edited RIGHT 3",
    "added fresh RIGHT 5",
  ]);
});

test("a function that only lost a line is changed there", () => {
  const lines = ["def total():", "    check()", "    return 1"];
  expect(listed("a.py", [lines.join("\n"), lines.toSpliced(1, 1).join("\n")])).toEqual(["changed total LEFT 2"]);
});

test("a new type stands for its members, and a changed method for its type", () => {
  const cart = (sum) => `class Cart {\n  total() {\n    return ${sum};\n  }\n}`;
  expect(listed("a.ts", cart(1))).toEqual(["added Cart RIGHT 1"]);
  expect(listed("a.ts", [cart(1), cart(2)])).toEqual(["changed Cart.total RIGHT 3"]);
  expect(listed("a.ts", [cart(1), ""])).toEqual(["removed Cart LEFT 1"]);
});

test("a new field changes its struct, and a Go method is listed beside its new type", () => {
  const struct = (fields) => `type Cart struct {\n\tItems []Item\n${fields}}`;
  expect(listed("a.go", [struct(""), struct("\tCode string\n")])).toEqual(["changed Cart RIGHT 3"]);
  const method = "\nfunc (c *Cart) Total() int {\n\treturn 1\n}";
  expect(listed("a.go", struct("") + method)).toEqual(["added Cart RIGHT 1", "added Cart.Total RIGHT 4"]);
});

test("a new overload is added, and leaves the old one alone", () => {
  const type = (more) => `class A {\n${more}  int sum(int a) {\n    return a;\n  }\n}`;
  expect(listed("A.java", [type(""), type("  int sum() { return 0; }\n")])).toEqual(["added A.sum RIGHT 2"]);
});

test("comments, prose and very long files have no symbols", () => {
  expect(listed("a.lua", ["function M.f()\n  -- one\nend", "function M.f()\n  -- two\nend"])).toEqual([]);
  expect(listed("a.md", "function f() {}")).toEqual([]);
  expect(listed("a.js", `function f() {}${"\n".repeat(20_000)}`)).toEqual([]);
});
