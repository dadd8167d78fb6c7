// Small projects with a bug, its fix, a test of the fix and a test that proves nothing.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { git, ROOT, temporaryFolder } from "../../editor/editor.ts";
import { commitAll, repositoryWith, writeAll } from "../../session/local/work.ts";
import { fudeAt } from "../fude.ts";

export const NODE_TEST = "node --test --test-reporter=tap {}";
export const VITEST = `node "${join(ROOT, "node_modules/vitest/vitest.mjs")}" run`;

export const lib = (floor: string, greeting = "hello") => `export function total(price, off) {
  return ${floor};
}

export function same(value) {
  return value;
}

export const greeting = "${greeting}";
`;

export const testFile = (runner: string, ...tests: string[]) => `import assert from "node:assert";
import { test } from "${runner}";
import { total } from "./lib.mjs";

test("subtracts", () => assert.equal(total(5, 2), 3));
${tests.map((line) => `${line}\n`).join("")}`;

export const PROOF = 'test("stops at zero", () => assert.equal(total(1, 2), 0));';
export const VACUOUS = 'test("is a number", () => assert.equal(typeof total(1, 2), "number"));';

export function bugFix(runner = "node:test") {
  return {
    base: { "lib.mjs": lib("price - off"), "lib.test.mjs": testFile(runner) },
    head: { "lib.mjs": lib("Math.max(0, price - off)", "hi"), "lib.test.mjs": testFile(runner, PROOF, VACUOUS) },
  };
}

/** A clone whose branch has one commit, and `fude tests` for that commit. */
export function project({ base, head }, { isCommitted = true } = {}) {
  const dir = repositoryWith(base);
  writeAll(dir, head);
  if (isCommitted) commitAll(dir, "Fix");
  const fude = fudeAt({ root: temporaryFolder(), env: () => ({}) }, { cwd: dir });
  const args = (command: string, flags: string[]) => [
    "tests",
    isCommitted ? "main..HEAD" : "--local",
    "--yes",
    "--run",
    command,
    ...flags,
  ];
  return {
    dir,
    fude,
    json: (command: string, ...flags: string[]) => fude.json(args(command, flags)),
    start: (command: string, ...flags: string[]) => fude.start(args(command, flags)),
  };
}

export async function leavesNothing(dir: string, home: string) {
  await expect.poll(() => readdirSync(join(home, "state/fude/spare-trees"))).toEqual([]);
  await expect.poll(() => git(dir, "worktree", "list").split("\n")).toHaveLength(1);
}

/** Each single test as "line name head/base", with a + if it is new. */
export const casesOf = ({ cases }) =>
  cases.map((one) => `${one.line} ${one.new ? "+" : ""}${one.name} ${one.head}/${one.base}`);
