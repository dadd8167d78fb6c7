import { expect, test } from "vitest";
import { testFinder } from "../../../src/review/tests/test-files.ts";

const LINES = [
  "describe('cart', () => {",
  "  it('is empty', () => {});",
  "});",
  "describe('order', () => {",
  "  it('is empty', () => {});",
  "  it.each(['a', 'b'])('ships to %s', () => {});",
  "  it('won\\'t ship', () => {});",
  "});",
  "require('node:test').test('stands alone', () => {});",
  "def test_total(rate):",
];

test.each([
  [["cart", "is empty"], 2],
  [["order", "is empty"], 5],
  [["order", "ships to b"], 6],
  [["order", "won't ship"], 7],
  [["stands alone"], 9],
  [["test_total[0.2]"], 10],
  [["made in a loop"], undefined],
])("the test %j is on line %s", (names, line) => {
  expect(testFinder(LINES)(names)).toBe(line);
});
