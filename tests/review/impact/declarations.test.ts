import { expect, test } from "vitest";
import { changedDeclarations, isImport } from "../../../src/review/impact/changed-declarations.ts";
import { maskedCode } from "../../../src/review/impact/languages.ts";
import { declarationsIn } from "../../../src/review/impact/symbols.ts";

/** `source` holds both sides: «old¦new». */
function changes(path, source, symbols) {
  const [before, after] = ["$1", "$2"].map((side) => source.replace(/«([^¦]*)¦([^»]*)»/g, side).split("\n"));
  return changedDeclarations({ path, before, after }, symbols).map(({ container, name, change, now }) =>
    [[container, name].filter(Boolean).join("."), change, now].filter(Boolean).join(" "),
  );
}

test.each([
  ["a.ts", "export function f(a«¦, b») {\n  return a;\n}", ["f changed"]],
  ["a.ts", "export function f(a) {\n  const x = «1¦2»;\n  function «g¦h»() {}\n}", []],
  ["a.ts", "export function f(a) { return «1¦2»; }", []],
  ["a.ts", "function f(«a, b¦\n  a,\n  b,\n») {\n}", []],
  ["a.ts", "function f(\n  a,\n«  b,\n¦») {\n}", ["f changed"]],
  ["a.ts", "«¦export »function f() {}\n«export ¦»function g() {}", ["g changed"]],
  ["a.ts", "function f(): { a: «1¦2» } {\n}", ["f changed"]],
  ["a.ts", "/** «function old() {¦New» */\nfunction f() {} // «a¦b»", []],
  ["a.ts", "const s = `\nfunction «a¦b»() {}\n`;", []],
  ["a.ts", "export const f = async (a«¦, b») => {\n};\nconst g = (a) => «a¦b»;\nconst N = «1¦2»;", ["f changed"]],
  ["a.ts", "export function «oldName¦newName»(a, b) {\n}", ["newName added", "oldName renamed newName"]],
  ["a.ts", "interface I {\n  a: «A¦B»;\n«  b: B;\n¦»  c: C;\n}", ["I changed", "I.a changed", "I.b removed"]],
  ["a.ts", 'type T =\n  | "a"\n  | "«b¦c»";\nfunction f() {}', ["T changed"]],
  [
    "a.ts",
    "class C {\n  n = «1¦2»;\n  constructor(a«¦, b») {}\n  async get<T>(k«¦, d») {\n    x(«1¦2»);\n  }\n}",
    ["C changed", "C.get changed"],
  ],
  ["a.ts", "«class C {\n  m() {}\n}\n¦»let x;", ["C removed"]],
  ["a.ts", 'test("x", () => {\n  const «a¦b» = 1;\n});\nrun(«1¦2»);', []],
  ["a.py", 'def f(a«¦, b=1»):\n    """def «x¦y»():"""\n    return «1¦2»', ["f changed"]],
  [
    "a.py",
    "class C:\n    def __init__(self«¦, a»):\n        pass\n\n    def m(self):\n        «x¦y» = 1",
    ["C changed"],
  ],
  ["a.py", "@dataclass\nclass P:\n    x: int\n«¦    y: int\n»\nLIMIT = «1¦2»", ["P changed", "P.y added"]],
  [
    "a.go",
    "func (c *Cart) Total(«¦tax int») int {\n}\ntype Cart struct {\n\tItems «[]Item¦Set»\n}",
    ["Cart.Total changed", "Cart changed", "Cart.Items changed"],
  ],
  [
    "a.rs",
    "impl<'a> Cart<'a> {\n    pub(crate) fn total(&'a self) -> «u32¦u64» {\n        «1¦2»\n    }\n}",
    ["Cart.total changed"],
  ],
  ["a.rs", "pub enum E {\n    A,\n«    B(u8),\n¦»}", ["E changed", "E.B removed"]],
  [
    "A.java",
    "public class A {\n  private «int¦long» n;\n  public List<B> all(«¦int a»)\n      throws E {\n  }\n}",
    ["A.n changed", "A.all changed"],
  ],
  [
    "a.c",
    "static const char *name(«int¦long» id)\n{\n\treturn «a¦b»(id);\n}\nstruct s *make(«¦int n»);",
    ["name changed", "make changed"],
  ],
  ["a.lua", "function M.go(a«¦, b»)\n  local «x¦y» = 1\nend\nM.f = function(«¦a»)\nend", ["go changed", "f changed"]],
  ["a.rb", "class A\n  def self.run(a«¦, b»)\n    «1¦2»\n  end\nend", ["A.run changed"]],
])("in %s, %j changes %j", (path, source, expected) => {
  expect(changes(path, source)).toEqual(expected);
});

test("a server's symbols add what the text does not show, without locals, callbacks and imports", () => {
  const source = 'import { x } from "x";\nconst api = {\n  get(a«¦, b») {\n    const y = «1¦2»;\n  },\n};';
  const symbol = (name, kind, from, to, children) => {
    const range = { start: { line: from, character: 0 }, end: { line: to, character: 0 } };
    return { name, kind, range, selectionRange: range, children };
  };
  const symbols = [symbol("x", 13, 0, 0), symbol("api", 13, 1, 5, [symbol("get", 6, 2, 4, [symbol("y", 13, 3, 3)])])];
  const found = declarationsIn(symbols, source.split("\n"));
  expect([changes("a.ts", source), changes("a.ts", source, found)]).toEqual([[], ["api.get changed"]]);
  const flat = [{ name: "(*api).get", kind: 6, location: { range: symbol("", 0, 2, 4).range } }];
  expect(declarationsIn(flat, source.split("\n"))).toMatchObject([{ name: "get", line: 3 }]);
});

test("an import is told from a use, over several lines too", () => {
  const code = ["import {", "  a,", "  b,", '} from "x";', "use(", "  a,", ");", "from x import a", "a"];
  expect(code.flatMap((_, at) => (isImport(code, at + 1) ? at + 1 : []))).toEqual([1, 2, 3, 8]);
});

test("very long lines are passed over", () => {
  const after = [" ", "(", "'", '"', "const ", "a<"].map((text) => `function f(${text.repeat(60_000)}`);
  expect(maskedCode("a.ts", after)).toHaveLength(6);
  expect(changedDeclarations({ path: "a.ts", before: [], after })).toEqual([]);
});

test("an untouched class has not changed just because a server finds more of its members", () => {
  const file = (last) => ["class Source(Enum):", "    def read(self):", "        self.seen = 1", "", last];
  const sides = { path: "a.py", before: file("def other(a): pass"), after: file("def other(a, b): pass") };
  const symbols = [{ name: "seen", kind: "field", container: "Source", line: 3 }];
  expect(changedDeclarations(sides, symbols).map(({ name }) => name)).toEqual(["other"]);
});
