import { execFile } from "node:child_process";
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { FUDE } from "./fude.ts";
import { startLocalReview } from "./local-review.ts";
import { smallPull, words } from "./small-pull.ts";

const LOUD = "\u001b]0;title\u0007\u001b[31mred\u009b2J\u202e";

test("a comment's escape codes never reach a terminal, and JSON still holds them", async () => {
  const { repo, fude, run, thread } = await smallPull();
  thread({ body: LOUD });
  const cwd = repo.clone({ branch: "feature" });
  await (await startLocalReview(cwd)).comment("a.txt", 5, LOUD);
  const view = await run(words("review view"), { terminal: true });
  const table = await fude.run(words("local list"), { cwd, terminal: true });
  const forced = await fude.run(words("local list --json"), { cwd, terminal: true });
  const error = await run(["comments", "reply", "--body", "Hm", "--thread-id", LOUD], { terminal: true });
  for (const { stdout } of [view, table, forced, error]) expect(stdout).not.toMatch(/[^\P{Cc}\r\n]|\u202e/u);
  expect(JSON.parse(view.stdout).reviews[0].comments[0].body).toBe(LOUD);
  expect(JSON.parse(forced.stdout).threads[0].comments[0].body).toBe(LOUD);
  expect(table.stdout).toMatch(/^THREAD +PLACE +STATE +LAST COMMENT\r\n\S+ +a.txt:5 +open .*red/);
  expect(error.stdout).toContain("Nothing has the id");
});

test("a closed pipe is no crash", async () => {
  const { pr, fude, thread } = await smallPull();
  thread({ body: "x".repeat(200_000) });
  for (const args of [["review", "view", pr.url], ["--help"]]) {
    const { child, done } = fude.start(args);
    child.stdout.destroy();
    expect(await done).toMatchObject({ code: 0, stderr: "" });
  }
});

test("Ctrl-C ends a request that hangs", async () => {
  const { github, pr, fude } = await smallPull();
  github.fail("hang");
  const { child, done } = fude.start(["review", "view", pr.url]);
  await expect.poll(() => github.requests.length).toBe(1);
  child.kill("SIGINT");
  expect(await done).toEqual({ code: 130, stdout: "", stderr: "" });
});

test("a bare group is help, and an error only where gh pr-review makes it one", async () => {
  const { fude } = await smallPull();
  const lines = [[], ["threads"], ["local"], ["comments"], ["review"], ["local", "lisp"], ["reviews"]];
  const results = await Promise.all(lines.map((args) => fude.run(args)));
  expect(results.map(({ code }) => code)).toEqual([0, 0, 0, 1, 1, 2, 2]);
  for (const { stdout, stderr } of results.slice(0, 5)) expect(stdout + stderr).toContain("Example:");
  expect(results[5].stderr).toContain("Did you mean list?");
});

test("outside a clone, the error names -R", async () => {
  const { fude } = await smallPull();
  expect(await fude.run(words("review view 1"))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("-R OWNER/REPO"),
  });
});

test("a bundle older than its sources warns on stderr and still works", async () => {
  const { pr, fude } = await smallPull();
  const copy = join(fude.home, "plugin");
  for (const part of [
    "bin/fude.cjs",
    "dist/launch.cjs",
    "dist/cli.bundle",
    "dist/cli.bytecode",
    "dist/cli.sources.json",
  ])
    cpSync(join(FUDE, "../..", part), join(copy, part));
  mkdirSync(join(copy, "src"));
  writeFileSync(join(copy, "package.json"), "{}");
  const args = [join(copy, "bin/fude.cjs"), "threads", "list", pr.url];
  const result = await promisify(execFile)(process.execPath, args, { cwd: fude.outside, env: fude.environment() });
  expect(result).toEqual({ stdout: "[]\n", stderr: expect.stringContaining("out of date; run `npm ci`") });
});

test("a bad token exits 4 and a dead network 6, but both exit 1 for gh pr-review's commands", async () => {
  const { github, run } = await smallPull();
  const codes = async (options = {}) =>
    (await Promise.all(["feedback list", "threads list"].map((line) => run(words(line), options)))).map(
      ({ code }) => code,
    );
  expect(await codes({ env: { GH_ENTERPRISE_TOKEN: "expired" } })).toEqual([4, 1]);
  github.offline = true;
  expect(await codes()).toEqual([6, 1]);
});
