import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { isRunning } from "../../agent/processes.ts";
import { git, temporaryFolder } from "../../editor/editor.ts";
import { bugFix, casesOf, leavesNothing, NODE_TEST, PROOF, project, testFile } from "./projects.ts";

/** A command that never ends, and has a child. */
function hanging() {
  const file = join(temporaryFolder(), "pid");
  const read = () => (existsSync(file) ? Number(readFileSync(file, "utf8")) : 0);
  return {
    command: `{ sleep 600 & echo $! >"${file}"; wait; }; : {}`,
    started: () => expect.poll(read).toBeGreaterThan(0),
    ended: async () => {
      expect(read()).toBeGreaterThan(0);
      await expect.poll(() => isRunning(read())).toBe(false);
    },
  };
}

test("without a command or a yes, and in a dry run, nothing runs", async () => {
  const { base, head } = bugFix();
  const { dir, fude } = project({ base, head: { ...head, "package.json": '{"scripts": {"test": "true"}}' } });
  const run = (...flags) => fude.run(["tests", "main..HEAD", ...flags]);
  expect(await run("--yes")).toMatchObject({ code: 2, stderr: expect.stringContaining("git config fude.test") });
  const ran = join(temporaryFolder(), "ran");
  git(dir, "config", "fude.test", `touch "${ran}" {}`);
  expect(await run()).toMatchObject({ code: 2, stderr: expect.stringMatching(/runs the change's code.*--yes/) });
  const refused = await fude.run(["tests", "main..HEAD"], { terminal: true, input: "n\n" });
  expect(refused).toMatchObject({ code: 5, stdout: expect.stringContaining("on 1 test file?") });
  expect(JSON.parse((await run("--each", "--dry-run")).stdout)).toMatchObject({
    tests: [{ path: "lib.test.mjs" }],
    changes: [{ line: 2 }, { line: 9 }],
  });
  expect(existsSync(ran)).toBe(false);
  expect((await fude.run(["tests", "main..HEAD"], { terminal: true, input: "y\n" })).code).toBe(0);
  expect(existsSync(ran)).toBe(true);
});

test.each(["no-such-runner {}", "no-such-runner {} | cat"])("a missing command checks nothing: %s", async (command) => {
  const { dir, fude, start } = project(bugFix());
  const { code, stdout, stderr } = await start(command, "--each").done;
  expect(code).toBe(5);
  expect(stderr).toMatch(/^fude: Nothing was checked.*no-such-runner.*not found/m);
  expect(JSON.parse(stdout)).toMatchObject({
    summary: "1 test not checked · 2 changes not reached",
    tests: [{ head: "cannot-run", base: "cannot-run" }],
    changes: [],
  });
  await leavesNothing(dir, fude.home);
});

test("a command that hangs is stopped, with its children", async () => {
  const { dir, fude, start } = project(bugFix());
  const { command, ended } = hanging();
  const { code, stdout } = await start(command, "--timeout", "1").done;
  expect(code).toBe(5);
  expect(JSON.parse(stdout).tests).toMatchObject([
    { head: "cannot-run", head_reason: expect.stringContaining("did not end within 1 s"), base: "cannot-run" },
  ]);
  await ended();
  await leavesNothing(dir, fude.home);
});

test("a test that fails on the head too proves nothing and notices nothing", async () => {
  const { base, head } = bugFix();
  const broken = testFile(
    "node:test",
    'test("is broken", () => assert.equal(total(1, 2), 7));',
    PROOF.replace("test", "test.skip"),
  );
  const { dir, fude, json } = project({ base, head: { ...head, "lib.test.mjs": broken } });
  const { tests, changes, summary } = await json(NODE_TEST, "--each");
  expect(tests).toMatchObject([{ head: "fails", head_reason: "0 == 7", base: "fails" }]);
  expect(casesOf(tests[0]).slice(1)).toEqual(["6 +is broken fails/fails", "7 +stops at zero cannot-run/cannot-run"]);
  expect(changes.map(({ noticed }) => noticed)).toEqual([false, false]);
  expect(summary).toBe("1 test fails on the head · 1 not checked · 2 changes not noticed");
  await leavesNothing(dir, fude.home);
});

test.each([
  ["SIGINT", 130],
  ["SIGKILL", null],
])("%s ends the tests and leaves nothing behind", async (signal, exitCode) => {
  const { dir, fude, start } = project(bugFix());
  const { command, started, ended } = hanging();
  const { child, done } = start(command);
  await started();
  child.kill(signal);
  const { code, stdout, stderr } = await done;
  expect([code, stdout, stderr.includes("Interrupted")]).toEqual([exitCode, "", signal === "SIGINT"]);
  await ended();
  await leavesNothing(dir, fude.home);
});

/** It hangs once the second change alone is taken back. */
const hangingLate = (command: string) =>
  `if grep -q Math.max lib.mjs && grep -q hello lib.mjs; then ${command}; fi; ${NODE_TEST}`;

test("Ctrl-C during --each reports what was found until then", async () => {
  const { dir, fude, start } = project(bugFix());
  const { command, started, ended } = hanging();
  const { child, done } = start(hangingLate(command), "--each");
  await started();
  child.kill("SIGINT");
  const { code, stdout } = await done;
  expect(code).toBe(130);
  expect(JSON.parse(stdout)).toMatchObject({
    changes: [{ line: 2, noticed: true }],
    unreached: [{ line: 9, reason: "cancelled" }],
  });
  await ended();
  await leavesNothing(dir, fude.home);
});

test("--each stops at its budget, and lists what it did not reach", async () => {
  const { changes, unreached, budget_seconds } = await project(bugFix()).json(
    hangingLate(hanging().command),
    "--budget",
    "2",
  );
  expect(budget_seconds).toBe(2);
  expect(unreached.at(-1)).toMatchObject({
    path: "lib.mjs",
    line: 9,
    reason: expect.stringContaining("budget of 2 s"),
  });
  expect([...changes, ...unreached].map(({ line }) => line)).toEqual([2, 9]);
});

test("a change with no test says so, and needs no yes", async () => {
  const { base, head } = bugFix();
  const { fude } = project({ base, head: { "lib.mjs": head["lib.mjs"] } });
  expect(await fude.json(["tests", "main..", "--run", NODE_TEST, "--each"])).toMatchObject({
    summary: "The change adds or edits no test · 2 changes not reached",
    tests: [],
  });
});
