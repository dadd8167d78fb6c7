import { expect, test } from "vitest";
import { failsAlike, newFailures, whyItCannotRun } from "../../../src/review/tests/command-output.ts";

const red = (output, more = {}) => ({ command: "npm test", tree: "", passed: false, exitCode: 1, output, ...more });
const OLD = "✓ adds 3ms\n FAIL  old.test.ts:4:2 > rounds\nTests  1 failed | 2 passed (3)\nDuration 1.2s";

test.each([
  ["sh: 1: nmp: not found", 127],
  ["sh: 1: ./check: Permission denied", 126],
  ['npm error Missing script: "tset"', 1],
  ["make: *** No rule to make target 'tset'.  Stop.", 2],
  ["error: no such command: `tset`", 101],
  ["/bin/sh: 1: Syntax error: Unterminated quoted string", 2],
  ["'nmp' is not recognized as an internal or external command,", 1],
])("%j cannot run", (output, exitCode) => {
  expect(whyItCannotRun(red(output, { exitCode }))).toBe(output);
});

test("a red test that quotes such a message did run", () => {
  expect(whyItCannotRun(red(`${OLD}\nexpected "Unknown command"`))).toBeUndefined();
});

test.each([
  [
    "other times, lines and one more passing test",
    OLD.replace("3ms", "9ms").replace(":4:", ":7:").replace("2 passed (3)", "3 passed (4)"),
    "alike",
  ],
  ["a syntax error beside it", `${OLD}\nSyntaxError: Unexpected token`, "new"],
  ["another test in its place", OLD.replace("rounds", "adds"), "new"],
  ["the same failure twice", `${OLD}\n FAIL  old.test.ts:9:2 > rounds`, "new"],
  ["a higher count", OLD.replace("1 failed", "2 failed"), "unclear"],
  ["fewer passes", OLD.replace("2 passed", "1 passed"), "unclear"],
])("an old failure with %s", (_, output, expected) => {
  const [before, after] = [red(OLD), red(output)];
  expect([newFailures(before, after).length > 0, failsAlike(before, after)]).toEqual([
    expected === "new",
    expected === "alike",
  ]);
});

test.each([
  ["prints nothing", red("")],
  ["stops at the failure", red("AssertionError: 1 == 2")],
  ["has a later step", red(OLD, { command: "npm test && tsc" })],
  ["runs a script with a later step", red(`> vitest && tsc\n${OLD}`)],
  ["prints more than is kept", red(OLD, { isCut: true })],
])("the same output twice proves nothing when the command %s", (_, run) => {
  expect(failsAlike(run, run)).toBe(false);
});
