import { expect, test } from "vitest";
import { runToEnd } from "../../../src/base/steps.ts";
import { readingOrder } from "../../../src/review/order/reading-order.ts";
import { roleOfPath } from "../../../src/review/order/role.ts";
import { seededRandom } from "../../evidence/random.ts";
import { symbolsIn } from "./changed-file.ts";

function ordered(texts) {
  const paths = Object.keys(texts).sort();
  return runToEnd(
    readingOrder(paths.map((path) => ({ path, role: roleOfPath(path), ...symbolsIn(path, texts[path]) }))),
  );
}
const pathsOf = (texts) => ordered(texts).map(({ path }) => path);

test.each([
  [
    "source",
    "src/latest.ts src/contest/entry.py internal/docs/man.go lua/app/config.lua web/app.css bin/run Inspect.java",
  ],
  [
    "test",
    "a_test.go src/a.test.tsx spec/a_spec.rb test_a.py src/test/java/A.java CartTest.kt pkg/testdata/a.json tests/a.md",
  ],
  [
    "config",
    "package.json .github/workflows/test.yml go.mod Dockerfile.dev vite.config.ts requirements-dev.txt a/.env",
  ],
  ["docs", "README.md LICENSE doc/app.txt docs/conf.py examples/a.go .github/SECURITY.md tests/README.md specs/api.md"],
])("the role %s", (role, paths) => {
  expect(paths.split(" ").filter((path) => roleOfPath(path) !== role)).toEqual([]);
});

test("source comes first with definitions before their uses, then tests in the same order, config and docs", () => {
  const files = ordered({
    "README.md": "applyCode",
    "package.json": "{}",
    "src/api.ts": 'import { checkout } from "./checkout.ts";\ncheckout();',
    "src/banner.ts": "export const TEXT = 1;",
    "src/checkout.ts": 'import { applyCode } from "./discount.ts";\nexport function checkout() {\n  applyCode();\n}',
    "src/discount.ts": "export function applyCode() {}",
    "test/checkout.test.ts": "check();",
    "test/discount.test.ts": "check();",
  });
  expect(files.map(({ path, reason }) => `${path}: ${reason}`)).toEqual([
    "src/discount.ts: defines applyCode for checkout.ts",
    expect.stringMatching(/^src\/checkout.ts: (uses applyCode from discount.ts|defines checkout for api.ts)$/),
    "src/api.ts: uses checkout from checkout.ts",
    "src/banner.ts: stands alone",
    "test/discount.test.ts: tests discount.ts",
    "test/checkout.test.ts: tests checkout.ts",
    "package.json: configuration",
    "README.md: documentation",
  ]);
});

test.each([
  ["Go, in one package", "a.go", "func run() {\n\tparse()\n}", "z.go", "func parse() {}"],
  [
    "Go, a field",
    "a/a.go",
    "var c = z.Cart{Code: 1}",
    "z/b.go",
    ["type Cart struct {\n}", "type Cart struct {\n\tCode int\n}"],
  ],
  ["Python", "a.py", "from z import parse", "z/__init__.py", "def parse():\n    pass"],
  ["Lua", "a.lua", 'require("app.z").parse()', "z.lua", "function M.parse()\nend"],
  ["Lua, a key", "a.lua", "local n = config.poll_ms", "config.lua", ["return {\n}", "return {\n  poll_ms = 1,\n}"]],
  ["Lua, a type", "a.lua", "---@param one app.CartItem", "z.lua", "---@class app.CartItem"],
  ["Rust", "a.rs", "fn run() {\n    z::parse();\n}", "z.rs", "pub fn parse() {}"],
  ["Java", "a/A.java", "class A {\n  Z z = new Z();\n}", "z/Z.java", "class Z {\n}"],
])("a definition comes first in %s", (_, user, use, definer, definition) => {
  expect(pathsOf({ [user]: use, [definer]: definition })).toEqual([definer, user]);
});

test.each([
  ["in a comment", '// parseAll\nimport "./z.ts";'],
  ["in a string", 'log("parseAll");'],
  ["that the file declares itself", "function parseAll() {}\nparseAll();"],
  ["of one word, from a file that it does not name", "parse();"],
])("a name %s is no use", (_, use) => {
  expect(pathsOf({ "a.ts": use, "z.ts": "export function parseAll() {}\nexport function parse() {}" })).toEqual([
    "a.ts",
    "z.ts",
  ]);
});

test("a file with much new code goes before small edits, with what it needs; all else goes by path", () => {
  const code = (lines) => "applyCode();\n".repeat(lines);
  const texts = {
    "a.ts": "run();",
    "m.ts": "run();\n".repeat(30),
    "x.ts": code(90),
    "z.ts": "function applyCode() {}",
  };
  expect(pathsOf(texts)).toEqual(["m.ts", "z.ts", "x.ts", "a.ts"]);
});

test("in a cycle, the file that the other needs more comes first", () => {
  const a = "export function fromA() {\n  firstOfZ(secondOfZ());\n}";
  const z = "export function firstOfZ() {}\nexport function secondOfZ() {\n  fromA();\n}";
  expect(pathsOf({ "a.ts": a, "z.ts": z })).toEqual(["z.ts", "a.ts"]);
});

test("on random imports, each file comes once, and after all that it uses unless there is a cycle", () => {
  const random = seededRandom(7);
  for (let round = 0; round < 24; round++) {
    const hasCycles = round % 3 === 0;
    const names = Array.from({ length: 12 }, (_, at) => `f${random.below(100)}x${at}`);
    const uses = names.map((_, at) => names.slice(0, hasCycles ? undefined : at).filter(() => random.below(6) === 0));
    const text = (name, at) =>
      `export function ${name}Run() {\n${uses[at].map((used) => `  ${used}Run();\n`).join("")}}`;
    const order = pathsOf(Object.fromEntries(names.map((name, at) => [`${name}.ts`, text(name, at)])));
    expect(order.toSorted()).toEqual(names.map((name) => `${name}.ts`).sort());
    const place = (name) => order.indexOf(`${name}.ts`);
    if (!hasCycles) expect(names.filter((name, at) => uses[at].some((used) => place(used) > place(name)))).toEqual([]);
  }
});
