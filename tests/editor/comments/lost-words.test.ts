import { expect, test } from "vitest";
import { holds, isAlive, smallReview } from "../editor.ts";
import { draftsOf, restart } from "./restart.ts";

const AWKWARD = 'C:\\new "x" %s $y\n```\ncode\n```';
const isWrite = (request) => request.isWrite;

test("closing with text asks: go on, keep or discard", async () => {
  const { editor } = await smallReview();
  await editor.keys("10G:FudeReviewComment<CR>");
  await editor.type("Half");
  await editor.command("q");
  await editor.choose("Go on");
  await editor.type(" more");
  await editor.keys("q");
  await editor.choose("Keep");
  await editor.hasMarks(["10 ✎ draft"]);
  await editor.command("FudeReviewComment");
  await editor.sees("Half more");
  await editor.keys("q");
  await editor.choose("Discard");
  await editor.hasMarks([]);
  expect(draftsOf(editor)).toEqual([]);
});

test("a failed write is shown, is named on quitting, and goes out once and unchanged after a restart", async () => {
  const review = await smallReview();
  const { editor, github, pr } = review;
  github.fail("502", { match: isWrite, times: 99 });
  await editor.keys("10G:FudeReviewComment<CR>");
  await editor.write(AWKWARD);
  await editor.hasMarks(["10 #1 unsent"]);
  await editor.command("FudeReviewOutbox");
  await editor.sees(/unsent Comment on a.txt:10[\s\S]*HTTP 502/);
  const host = await editor.hostPid();
  await editor.keys("q:qa<CR>");
  await editor.sees("1 write not sent; kept for the next review of #1.");
  editor.keys("<CR>");
  await editor.exited;
  expect(isAlive(host)).toBe(false);
  github.clearFaults();
  github.fail("drop-reply", { match: isWrite });
  await (await restart(review)).hasMarks(["10 #1 ⏳ pending"]);
  await holds(pr, [`a.txt:10 RIGHT ${AWKWARD}`]);
});
