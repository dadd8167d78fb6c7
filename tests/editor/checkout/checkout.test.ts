import { expect, test } from "vitest";
import { goOn, isOn, TWO_FILES } from "../changes/view.ts";
import { git, smallReview, text } from "../editor.ts";

async function fromInbox(setup = undefined) {
  const prepare = ({ pr, dir }) => {
    pr.requestedReviewers.push("reviewer");
    git(dir, "switch", "main");
  };
  const world = await smallReview({ ...TWO_FILES, started: false, prepare, setup, size: [100, 40] });
  await world.editor.command("FudeReviewInbox");
  await world.editor.sees("shop#1");
  await expect.poll(() => world.editor.lua("return vim.fn.getline('.')")).toContain("shop#1");
  await world.editor.keys("<CR>");
  await world.editor.says("read-only");
  await world.editor.isIn("fude://changes");
  await goOn(world.editor, "other number 40 changed");
  return world;
}

test.each([
  ["here", ""],
  ["worktree", "-pr-1"],
])("a checkout %s keeps the view and the line, and catches up with a force-push", async (where, suffix) => {
  const { editor, repo, pr, dir } = await fromInbox();
  await editor.command("FudeReviewCheckout");
  await editor.choose(where);
  await editor.says("#1: 2 files");
  await editor.isIn("fude://changes");
  await isOn(editor, /^other number 40 changed$/);
  expect(await editor.lua("return vim.fn.tabpagenr('$')")).toBe(2);
  await editor.keys("<CR>");
  await editor.isIn(`${dir}${suffix}/b.txt`, 40);

  repo.commit("feature", { ...TWO_FILES.head, "b.txt": text(["top"]) + TWO_FILES.head["b.txt"] }, { force: true });
  await editor.command("FudeReviewReload");
  await editor.says("The PR was force-pushed; :FudeReviewCheckout gets");
  await editor.command("FudeReviewCheckout");
  await editor.choose("here");
  await editor.says("#1: 2 files");
  await editor.isIn(`${dir}${suffix}/b.txt`, 41);
  expect(git(dir + suffix, "rev-parse", "HEAD")).toBe(pr.head);
});

test("words that would be lost stop a checkout before git runs", async () => {
  const { editor, dir } = await fromInbox("{ drafts = { enabled = false } }");
  await editor.keys("c");
  await editor.isIn("composer");
  await editor.keys("Not yet<Esc>");
  await editor.command("FudeReviewCheckout");
  await editor.choose("here");
  await editor.says("Send or close the comment first");
  expect(git(dir, "branch", "--show-current")).toBe("main");
});
