import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { git } from "../../editor/editor.ts";
import { bugFix, casesOf, leavesNothing, NODE_TEST, project } from "./projects.ts";

test("of uncommitted work, it tells a proof from a vacuous test, and a change that no test notices", async () => {
  const { dir, fude, json } = project(bugFix(), { isCommitted: false });
  const status = git(dir, "status", "--porcelain");
  const { tests, changes, unreached, budget_seconds, summary } = await json(NODE_TEST, "--each");
  expect(tests).toMatchObject([{ path: "lib.test.mjs", head: "passes", base: "fails" }]);
  expect(casesOf(tests[0])).toEqual([
    "5 subtracts passes/passes",
    "6 +stops at zero passes/fails",
    "7 +is a number passes/passes",
  ]);
  expect(changes).toMatchObject([
    { path: "lib.mjs", start_line: 2, line: 2, noticed: true, by: { path: "lib.test.mjs", result: "fails" } },
    { path: "lib.mjs", start_line: 9, line: 9, noticed: false },
  ]);
  expect([unreached, budget_seconds]).toEqual([[], 300]);
  expect(summary).toBe("1 test passes either way · 1 fails without the change · 1 change not noticed · 1 noticed");
  expect([git(dir, "status", "--porcelain"), existsSync(join(dir, ".fude"))]).toEqual([status, false]);
  await leavesNothing(dir, fude.home);
});
