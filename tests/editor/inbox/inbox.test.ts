import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { holds } from "../editor.ts";
import { folder, inEmptyFolder, row, tabs } from "./inbox.ts";

test("from an empty folder, a PR is read, commented on and approved, and the inbox follows", async () => {
  const { repo, dir, editor } = await inEmptyFolder();
  const [pr] = repo.pulls;
  await editor.command("FudeReviewInbox");
  await editor.sees(/Awaiting my review 1.*\n.*courier#1 Pause between attempts +maintai… +\w+ \+1 -0 ✓ awaited/);
  await expect.poll(() => row(editor)).toContain("courier#1");
  await editor.keys("<CR>");
  await editor.isIn("fude://changes");
  await editor.says("courier#1 is open read-only, without a clone");
  await expect.poll(async () => (await editor.lines()).join("\n")).toContain("setTimeout");
  await editor.keys("/setTimeout<CR>c");
  await editor.write("Why 200?");
  await holds(pr, ["src/send.ts:6 RIGHT Why 200?"]);
  await editor.command("FudeReviewCheckout");
  await editor.says("Clone acme/courier first");
  await editor.command(`FudeReviewScope ${pr.head}`);
  await editor.says("read-only (not checked out)");
  expect(readdirSync(await folder(editor))).toEqual([".git"]);

  await editor.keys("gT");
  await editor.sees(/Pause between attempts ✎1/);
  await editor.keys("<CR>");
  await expect.poll(() => editor.lua("return vim.fn.tabpagenr()")).toBe(2);
  expect(await tabs(editor)).toBe(2);
  await editor.command("FudeReviewSubmit");
  await editor.choose("Approve");
  await editor.write("Good.");
  await editor.says("Approved.");
  await editor.command("tabclose");
  await editor.sees("Reviewed, with no news 1");
  await editor.lacks("Awaiting my review");
  await editor.says("courier#1 stopped with its tab page");
  expect([await folder(editor), readdirSync(dir)]).toEqual([dir, []]);
});
