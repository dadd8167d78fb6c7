import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { bugFix, leavesNothing, lib, NODE_TEST, project } from "../../cli/tests/projects.ts";
import { startScene } from "../../demo/scene.ts";
import { SAMPLE_FIRST_FILE } from "../../github/sample.ts";
import { writeAll } from "../../session/local/work.ts";
import { goOn, openView } from "../changes/view.ts";
import { isAlive, openEditor, smallReview, temporaryFolder } from "../editor.ts";

test("a local review shows what the command found, until a file changes", async () => {
  const { dir, fude, json } = project(bugFix(), { isCommitted: false });
  await json(NODE_TEST);
  const editor = await openEditor({ dir, file: "lib.mjs", home: fude.home, size: [100, 50] });
  await editor.start("FudeReviewLocal");
  await openView(editor);
  await goOn(editor, "Tests    1 test passes either way · 1 fails without the change");
  await editor.keys("<CR>");
  await editor.sees(/lib.test.mjs\|7.*Passes with and without the change/);
  await editor.command("cclose");

  writeAll(dir, { "lib.mjs": lib("price - off", "bye") });
  await editor.sees("bye");
  await editor.lacks(/●|^Tests /m);
  await editor.command(`FudeReviewTests --run '${NODE_TEST}'`);
  await editor.says("1 test fails on the head · 1 passes either way");
});

test("it asks once, and a cancelled run leaves nothing behind", async () => {
  const { editor, dir } = await smallReview({ ...bugFix(), file: "lib.mjs" });
  const file = join(temporaryFolder(), "pid");
  const command = `FudeReviewTests --run sleep 600 & echo $! >${file}; wait; : {}`;
  await editor.command("FudeReviewTests");
  await editor.says("git config fude.test");
  await editor.command("FudeReviewTests --budget");
  await editor.says("--budget SECONDS");
  await editor.command(command);
  await editor.choose("Cancel");
  await editor.command(command);
  await editor.choose("Run it");
  await expect.poll(() => existsSync(file) && readFileSync(file, "utf8")).toMatch(/\d\n/);
  await editor.command("FudeReviewTests!");
  await editor.says("Cancelled.");
  expect(isAlive(Number(readFileSync(file, "utf8")))).toBe(false);
  await leavesNothing(dir, editor.home);

  await editor.command("FudeReviewTests --run no-such-runner");
  await editor.says("1 test not checked");
  await editor.sees("no-such-runner");
});

test("the sample has a test that proves nothing", async () => {
  const { dir, env, close } = await startScene();
  onTestFinished(close);
  const editor = await openEditor({ dir, env, file: SAMPLE_FIRST_FILE, size: [140, 40] });
  await editor.start();
  await editor.command("FudeReviewTests");
  await editor.choose("Run it");
  await expect.poll(() => editor.screen(), { timeout: 50_000 }).toMatch(/with and without.*a code lowers the total/);
});
