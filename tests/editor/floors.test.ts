import { expect, test } from "vitest";
import { floorProblems } from "../../scripts/floors/floors.ts";

const EMPTY = ["rpc/a", "ui/a", "core/a", "features/low/a", "features/high/a", "app/a"].map((name) => [
  `${name}.ts`,
  "",
]);
const problemsOf = (sources) => floorProblems({ ...Object.fromEntries(EMPTY), ...sources }, ["low", "high"]);

test.each([
  'import { a } from "PATH";',
  'import type { A } from "PATH";',
  'export { a } from "PATH";',
  'export * from "PATH";',
  'const load = () => import("PATH");',
  'type A = import("PATH").A;',
])("%s may only point down", (code) => {
  expect(problemsOf({ "features/high/a.ts": code.replace("PATH", "../low/a.ts") })).toEqual([]);
  expect(problemsOf({ "features/low/a.ts": code.replace("PATH", "../high/a.ts") })).toEqual([
    "features/low/a.ts imports features/high/a.ts, which is above it.",
  ]);
  expect(problemsOf({ "core/a.ts": code.replace("PATH", "../features/low/a.ts") })).toHaveLength(1);
});

test("folders of one floor may not import each other, by way of a third either", () => {
  const chain = { "ui/one/a.ts": 'import "../two/a.ts";', "ui/two/a.ts": 'import "../a.ts";' };
  expect(problemsOf(chain)).toEqual([]);
  expect(problemsOf({ ...chain, "ui/b.ts": 'import "./one/b.ts";' })).toHaveLength(3);
});

test("a feature must have its place in the order", () => {
  expect(problemsOf({ "features/new/a.ts": "" })).toEqual(["features/new/a.ts is on no floor; see app/features.ts."]);
});
