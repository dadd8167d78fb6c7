import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BASE, changed, git, HEAD, holds, smallReview, text } from "../editor.ts";

const block = (...lines) => ["```suggestion", ...lines, "```"].join("\n");
const crlf = (lines) => lines.join("\r\n");
const WORLD = {
  base: { "a.txt": text(BASE), "dos.txt": crlf(["one", "two"]), "other.txt": "same\n" },
  head: { "a.txt": text(HEAD), "dos.txt": crlf(["one", "two", "three"]) },
};

test("saved and unsaved edits are shown, dropped, explained, suggested once and undone", async () => {
  const { editor, pr, dir } = await smallReview(WORLD);
  await editor.command("FudeReviewSuggestEdits");
  await editor.says("not edited any file");
  writeFileSync(join(dir, "dos.txt"), crlf(["one", "two", "drei", ""]));
  writeFileSync(join(dir, "other.txt"), "different\n");
  await editor.keys("1Gccfar away<Esc>10Gccten<Esc>20Gdd:FudeReviewSuggestEdits<CR>");
  await editor.sees(
    /3 suggestions.*\n.*refuse 2 edits.*\n.*a.txt:1 +it reaches outside.*\n.*other.txt +the PR does not/,
  );
  await editor.keys("e");
  await editor.isIn("fude://explanation");
  await editor.keys("<Esc>iShorter.<Esc><CR>");
  await editor.isIn("fude://suggestions");
  await editor.keys("q");
  await editor.isIn(/a\.txt$/);
  expect(pr.threads).toEqual([]);

  await editor.command("FudeReviewSuggestEdits");
  await editor.sees(/a.txt:10.*\n.*Shorter/);
  await editor.keys("]cd");
  await editor.sees("a.txt:20 dropped");
  await editor.keys("<CR>");
  await editor.choose("Keep");
  await editor.says("Added 2 suggestions to your pending review.");
  const sent = [`a.txt:10 RIGHT Shorter.\n\n${block("ten")}`, `dos.txt:3 RIGHT ${block("drei", "")}`];
  await holds(pr, sent);

  const buffers = () => editor.lua("return vim.tbl_map(vim.fn.bufname, vim.api.nvim_list_bufs())");
  await editor.command("FudeReviewSuggestEdits!");
  await editor.choose("Undo");
  await editor.says("Added 1 suggestion to your pending review. Edits undone. Left a.txt:1, other.txt");
  await holds(pr, [...sent, `a.txt:20 RIGHT ${block()}`]);
  expect(pr.reviews.map(({ state }) => state)).toEqual(["PENDING"]);
  expect(await editor.lines()).toEqual(HEAD.with(0, "far away"));
  expect(readFileSync(join(dir, "dos.txt"), "utf8")).toBe(WORLD.head["dos.txt"]);
  expect((await buffers()).join()).not.toContain("dos.txt");
  await editor.keys("u");
  await expect.poll(async () => (await editor.lines())[9]).toBe("ten");
});

test("the author's later pushes are not taken for edits, and the user's own commit is", async () => {
  const { editor, pr, repo, dir } = await smallReview();
  repo.commit("feature", { "a.txt": text(["top", ...changed(HEAD, 21)]) });
  await editor.command("FudeReviewReload");
  await editor.says("Reloaded");
  await editor.keys("10Gccten<Esc>20Gcctwenty<Esc>:w<CR>:FudeReviewChanges<CR>");
  await editor.isIn("fude://changes");
  await editor.command("FudeReviewSuggestEdits!");
  await editor.choose("Undo");
  await editor.says("Left a.txt:20: these lines differ at the PR's head.");
  await holds(pr, [`a.txt:11 RIGHT ${block("ten")}`]);
  expect(readFileSync(join(dir, "a.txt"), "utf8")).toBe(text(HEAD.with(19, "twenty")));

  repo.commit("feature", { "a.txt": text(["top", ...changed(HEAD, 21, 22)]) });
  git(dir, "fetch", repo.dir, "feature");
  git(dir, "reset", "--hard", "FETCH_HEAD");
  writeFileSync(join(dir, "a.txt"), text(["first", ...changed(HEAD, 21, 22)]));
  git(dir, "commit", "--all", "--message", "Mine");
  await editor.command("FudeReviewSuggestEdits!");
  expect((await editor.question()).prompt).toContain("Added 1 suggestion");
  writeFileSync(join(dir, "a.txt"), "rewritten meanwhile\n");
  await editor.choose("Undo");
  await editor.says("Not undone in a.txt");
  await holds(pr, [`a.txt:11 RIGHT ${block("ten")}`, `a.txt:1 RIGHT ${block("first")}`]);
  expect(readFileSync(join(dir, "a.txt"), "utf8")).toBe("rewritten meanwhile\n");
});
