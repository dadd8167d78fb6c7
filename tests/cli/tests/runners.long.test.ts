import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { git, temporaryFolder } from "../../editor/editor.ts";
import { commitAll, writeAll } from "../../session/local/work.ts";
import { bugFix, casesOf, lib, NODE_TEST, PROOF, project, testFile, VACUOUS, VITEST } from "./projects.ts";

test.each([
  ["node:test", "node --test --test-reporter=junit {}"],
  ["vitest", `${VITEST} --reporter=tap`],
  ["vitest", `${VITEST} --reporter=junit --outputFile=out/report.xml '{}'`],
])("%s: single tests, and a file that does not load on the base (%#)", async (runner, command) => {
  const { base, head } = bugFix(runner);
  const added = `import { test } from "${runner}";\nimport "./new.mjs";\ntest("loads", () => {});\n`;
  const { tests } = await project({ base, head: { ...head, "new.mjs": "", "new.test.mjs": added } }).json(command);
  expect(tests).toMatchObject([
    { path: "lib.test.mjs", head: "passes", base: "fails" },
    { path: "new.test.mjs", head: "passes", base: "cannot-run" },
  ]);
  expect(tests.flatMap(casesOf)).toEqual([
    "5 subtracts passes/passes",
    "6 +stops at zero passes/fails",
    "7 +is a number passes/passes",
    "3 +loads passes/cannot-run",
  ]);
});

const python = (sign: string, doc: string) =>
  `def larger(a, b):\n    """${doc}"""\n    print(a)\n    return a if a ${sign} b else b\n`;
const table = (rows: string) => `import pytest
from lib import larger

class TestLarger:
    @pytest.mark.parametrize("a,b", [${rows}])
    def test_pair(self, a, b):
        assert larger(a, b) == max(a, b)
`;

test("pytest: the new rows of a table, a file that it cannot import, and a docstring", async () => {
  const { json } = project({
    base: { ".gitignore": "__pycache__/\n", "lib.py": python("<", "One."), "test_lib.py": table("(1, 1)") },
    head: {
      "lib.py": python(">", "The larger."),
      "test_lib.py": table("(1, 1), (1, 2), (3, 3)"),
      "new.py": "VALUE = 1\n",
      "test_new.py": "from new import VALUE\n\ndef test_value():\n    assert VALUE == 1\n",
    },
  });
  const { tests, changes } = await json("pytest -q --junitxml=report.xml {}", "--each");
  expect(casesOf(tests[0])).toEqual([
    "6 TestLarger > test_pair[1-1] passes/passes",
    "6 +TestLarger > test_pair[1-2] passes/fails",
    "6 +TestLarger > test_pair[3-3] passes/passes",
  ]);
  expect(tests[1]).toMatchObject({ base: "cannot-run", base_reason: "ModuleNotFoundError: No module named 'new'" });
  expect(changes).toMatchObject([
    { path: "lib.py", line: 4, by: { result: "fails" } },
    { path: "new.py", line: 1, by: { path: "test_new.py", result: "cannot-run" } },
  ]);
});

test("unittest gives no report, so files are judged whole; and stale bytecode is not run", async () => {
  const check = `import unittest\nfrom lib import larger\n\nclass T(unittest.TestCase):\n    def test_it(self):\n        self.assertEqual(larger(1, 2), 2)\n`;
  const { json } = project({
    base: { ".gitignore": "__pycache__/\n", "lib.py": python("<", "One.") },
    head: { "lib.py": python(">", "One."), "test_lib.py": check },
  });
  const { tests, notes } = await json("env -u PYTHONDONTWRITEBYTECODE python3 -m unittest {}");
  expect(tests).toEqual([
    { path: "test_lib.py", head: "passes", base: "fails", base_reason: "AssertionError: 1 != 2" },
  ]);
  expect(notes).toEqual([expect.stringContaining("no TAP or JUnit XML")]);
});

test("a build step that fails on the base is no failed test", async () => {
  const { base, head } = bugFix();
  const { tests } = await project({ base, head: { ...head, "new.mjs": "" } }).json(`node new.mjs && ${NODE_TEST}`);
  expect(tests).toMatchObject([
    { head: "passes", base: "cannot-run", base_reason: expect.stringContaining("new.mjs") },
  ]);
});

test("a file's name is data, and helpers go along to the base without being run", async () => {
  const name = "-a $(touch \"$HOME\"'ran') ;b.test.mjs";
  const { base, head } = bugFix();
  const files = { [name]: `import "./test/helper.mjs";\n${testFile("node:test", PROOF)}`, "test/helper.mjs": "" };
  const { json, fude } = project({ base, head: { "lib.mjs": head["lib.mjs"], ...files } });
  expect((await json(`sh -c 'node --test --test-reporter=tap {}'`)).tests).toMatchObject([
    { path: name, head: "passes", base: "fails" },
  ]);
  expect(existsSync(`${fude.home}ran`)).toBe(false);
});

test("a renamed test file keeps its old tests, and one that was only renamed is not run", async () => {
  const { base, head } = bugFix();
  const long = `${"// A long file.\n".repeat(20)}`;
  const { dir, json } = project({
    base: { ...base, "lib.test.mjs": long + base["lib.test.mjs"], "a.test.mjs": "// Empty.\n" },
    head: {},
  });
  git(dir, "mv", "lib.test.mjs", "total.test.mjs");
  git(dir, "mv", "a.test.mjs", "b.test.mjs");
  writeAll(dir, { "lib.mjs": head["lib.mjs"], "total.test.mjs": long + testFile("node:test", PROOF) });
  commitAll(dir, "Rename");
  expect((await json(NODE_TEST)).tests.flatMap(casesOf)).toEqual([
    "25 subtracts passes/passes",
    "26 +stops at zero passes/fails",
  ]);
});

test("it says so if the tests load a copy of the code from elsewhere", async () => {
  const installed = temporaryFolder();
  writeAll(installed, { "lib.mjs": lib("Math.max(0, price - off)") });
  const { base, head } = bugFix();
  const elsewhere = head["lib.test.mjs"].replace("./lib.mjs", join(installed, "lib.mjs"));
  const misled = await project({ base, head: { ...head, "lib.test.mjs": elsewhere } }).json(NODE_TEST);
  expect(misled.notes).toEqual([expect.stringContaining("also pass with the changed source files deleted")]);
  const vacuous = await project({ base, head: { ...head, "lib.test.mjs": testFile("node:test", VACUOUS) } }).json(
    NODE_TEST,
  );
  expect([vacuous.summary, vacuous.notes]).toEqual(["1 test passes either way", undefined]);
});

test("--each takes an edit back where its function has moved to, and a deletion in a file with CRLF", async () => {
  const steps = ["first", "second", "third", "fourth", "fifth"].map(
    (name) => `  const ${name} = Number(price) - Number(off);\n`,
  );
  const total = (result: string) => `export function total(price, off) {\n${steps.join("")}  return ${result};\n}\n`;
  const other = (line: string) => `export function other(a) {\r\n${line}  return a;\r\n}\r\n`;
  const { json } = project({
    base: {
      "lib.mjs": `export const one = 1;\n${total("Math.min(fifth, 1e9)")}`,
      "other.mjs": other("  console.log(a);\r\n"),
    },
    head: {
      "lib.mjs": 'export const one = 1;\nimport { total } from "./total.mjs";\n',
      "total.mjs": total("Math.max(fifth, 0)"),
      "other.mjs": other(""),
      "lib.test.mjs": testFile("node:test", PROOF).replace("./lib.mjs", "./total.mjs"),
    },
  });
  expect((await json(NODE_TEST, "--each")).changes).toMatchObject([
    { path: "other.mjs", side: "LEFT", start_line: 2, line: 2, noticed: false },
    { path: "total.mjs", side: "RIGHT", line: 7, by: { result: "fails", reason: "-1 == 0" } },
  ]);
});

test("a shared suite that the runner leaves out is run through the files that load it", async () => {
  const { base, head } = bugFix("vitest");
  const shared = ({ "lib.test.mjs": suite, ...others }) => ({
    ...others,
    "shared.test.mjs": suite,
    "user.test.mjs": 'import "./shared.test.mjs";\n',
  });
  const { json } = project({ base: shared(base), head: shared(head) });
  const { tests, notes } = await json(`${VITEST} --reporter=junit --exclude shared.test.mjs {}`);
  expect(tests).toMatchObject([{ path: "shared.test.mjs", head: "passes", base: "fails" }]);
  expect(casesOf(tests[0])).toEqual([
    "5 subtracts passes/passes",
    "6 +stops at zero passes/fails",
    "7 +is a number passes/passes",
  ]);
  expect(notes).toEqual(["shared.test.mjs was run through user.test.mjs."]);
});
