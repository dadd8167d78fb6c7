import { expect, test } from "vitest";
import { fixedIn, handsOn, outcomeOf } from "../../feedback/desk.ts";
import { smallReview } from "../editor.ts";

const BOARD = "fude://feedback/list";

test("the board proposes a fix, asks about a red validation, and waits for the checks", async () => {
  const { editor, github, ...small } = await smallReview({
    login: "author",
    prepare: ({ pr }) => pr.addThread({ path: "a.txt", line: 10, body: "Why not cache this?" }),
  });
  const { pr } = small;
  const { git, read, write, writes } = handsOn(github, small);
  git("config", "fude.validate", "echo red; false");
  await editor.command("FudeReviewFeedback");
  await editor.isIn(BOARD);
  write("a.txt", read("a.txt").split("\n").with(9, "cached").join("\n"));
  await editor.keys("R");
  await editor.says("up to date");
  await editor.sees(/Proposed \(y accepts\) a.txt:10[\s\S]+\+cached/);

  await editor.keys("S");
  await editor.sees("There is nothing to send");
  await editor.keys("y");
  await editor.sees("commit 1 file");
  await editor.keys("r");
  await editor.sees("maintainer to look again");
  await editor.keys("<CR>");
  await editor.sees("fails, and failed before too");
  expect(writes()).toBe(0);
  await editor.keys("<CR>");
  await editor.says("Posted 1 reply");
  expect(pr.requestedReviewers).toEqual(["maintainer"]);
  expect(outcomeOf(pr.threads[0])).toBe(fixedIn(pr.head));

  pr.addCheck({ name: "test", status: "IN_PROGRESS", conclusion: null });
  await editor.keys("q");
  await editor.isIn(BOARD);
  await editor.keys("w");
  await editor.says("Waiting for 1 check");
  pr.addCheck({ name: "test", conclusion: "FAILURE" });
  await editor.says("CI: failed (CI / test).");
  await editor.keys("R");
  await editor.sees("CI / test failed");
});

test("only this repository's unsaved files and the plan hold a step back", async () => {
  const { editor, dir } = await smallReview({
    login: "author",
    prepare: ({ pr }) => pr.addThread({ path: "a.txt", line: 10, body: "Rename this." }),
  });
  const change = (name) =>
    editor.lua(`local buf = vim.fn.bufadd(${JSON.stringify(name)})
      vim.fn.bufload(buf)
      vim.bo[buf].buflisted = true
      vim.fn.appendbufline(buf, 0, "unsaved")`);
  await change(`${dir}-other/a.txt`);
  await editor.command("FudeReviewFeedback");
  await editor.isIn(BOARD);
  await editor.keys("S");
  await editor.sees("Left open: not fixed yet");
  await editor.keys("q");
  await editor.isIn(BOARD);

  await editor.keys("E");
  await editor.isIn("plan.md");
  await editor.keys("Go> Mine<Esc>:hide edit a.txt<CR>");
  await editor.isIn("a.txt");
  await editor.command("FudeReviewFeedback");
  await editor.isIn(BOARD);
  await editor.keys("S");
  await editor.says("plan.md has unsaved changes");
});
