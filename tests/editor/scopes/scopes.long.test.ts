import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BASE, changed, HEAD, holds, isAlive, numbered, openEditor, smallReview, text } from "../editor.ts";
import { checkedOut, isLivedIn, localBranch } from "../lived-in.ts";
import { branch, pull, status, threeCommits } from "./scopes.ts";

test("with an unsaved buffer or a dirty tree a commit opens read-only, and still takes comments", async () => {
  const { editor, dir, pr, shas } = await threeCommits();
  await editor.keys(`ggOmine<Esc>:FudeReviewScope ${shas[0]}<CR>`);
  await editor.says(isLivedIn() ? "read-only (un" : "read-only (unsaved buffers)");
  await editor.keys(`:wall<CR>:FudeReviewScope ${shas[0]}<CR>`);
  await editor.says("read-only (uncommitted changes)");
  await editor.isIn(/^fude:.*a.txt$/);
  await editor.keys("20G:FudeReviewComment<CR>");
  await editor.write("Here");
  await holds(pr, ["b.txt:22 RIGHT Here"]);
  expect([branch(dir), readFileSync(join(dir, "b.txt"), "utf8").slice(0, 4)]).toEqual([localBranch(), "mine"]);
});

test.each([
  ["quitting", (editor) => editor.command("qa") && editor.exited],
  [
    "Stop and quit in one breath",
    (editor) =>
      editor.command("FudeReviewScopeNext") &&
      editor.command("FudeReviewStop") &&
      editor.command("qa") &&
      editor.exited,
  ],
  ["the editor's death", (editor) => editor.kill()],
  [
    "the host's death and then Stop",
    async (editor) => {
      process.kill(await editor.hostPid(), "SIGKILL");
      await editor.says("[1/3]");
      await editor.command("FudeReviewStop");
    },
  ],
])("the branch comes back after %s", async (_, leave) => {
  const { editor, dir } = await threeCommits();
  await editor.command("FudeReviewScopeNext");
  await editor.says("[1/3]");
  await leave(editor);
  await expect.poll(() => branch(dir)).toBe(localBranch());
});

test("after a crash of both, the next start offers to return", async () => {
  const { editor, dir, github } = await threeCommits();
  await editor.command("FudeReviewScopeNext");
  await editor.says("[1/3]");
  const host = await editor.hostPid();
  editor.process.kill("SIGSTOP");
  process.kill(host, "SIGKILL");
  await editor.kill();
  await expect.poll(() => isAlive(host)).toBe(false);
  const next = await openEditor({ github, dir, file: "a.txt" });
  await next.command("FudeReviewStart");
  await next.choose(`Return to ${localBranch()}`);
  await next.says("#1: 1 file");
  expect(branch(dir)).toBe(localBranch());
});

const [X, Y] = [numbered(20, "x"), numbered(20, "y")];
const reviewed = { "a.txt": text(HEAD), "y.txt": text(changed(Y, 2)) };
const later = { "y.txt": text(changed(Y, 2, 15)) };

test.each([
  ["a merge of the base", (repo) => repo.commit("feature", later, { merge: "main" })],
  ["a rebase and squash", (repo) => repo.commit("feature", { ...reviewed, ...later }, { force: true, from: "main" })],
])("since-review shows only the author's new work after %s", async (_, update) => {
  const { editor, pr } = await smallReview({
    base: { "a.txt": text(BASE), "x.txt": text(X), "y.txt": text(Y) },
    head: reviewed,
    prepare: (world) => {
      world.pr.addReview({ author: "reviewer", state: "CHANGES_REQUESTED", body: "No" });
      world.repo.commit("main", { "x.txt": text(changed(X, 3)), "a.txt": text(changed(BASE, 2)) });
      update(world.repo);
      world.pr.addThread({ path: "y.txt", line: 2, body: "Pending", author: "reviewer", pending: true });
      pull(world);
      // A rebase by hand would carry the base's edit over.
      if (!readFileSync(join(world.dir, "a.txt"), "utf8").includes("2 changed")) {
        world.repo.commit("feature", { "a.txt": text(changed(BASE, 2, 10, 20)) });
        pull(world);
      }
    },
  });
  await editor.command("FudeReviewScope since-review");
  await editor.says("Since your review: 1 file.");
  await editor.isIn("y.txt", 15);
  await editor.command("FudeReviewDiff");
  await expect
    .poll(() => editor.lua("return vim.fn.getbufline(vim.fn.winbufnr(1), 1, '$')"))
    .toEqual(checkedOut(changed(Y, 2)));
  await editor.keys("<C-w>h15G:FudeReviewComment<CR>");
  await editor.write("Old side");
  await holds(pr, ["y.txt:2 RIGHT Pending", "y.txt:15 LEFT Old side"]);
});

test("since-review says when there is no review, when the base conflicted, and when the reviewed commit is gone", async () => {
  const { editor, pr, repo } = await smallReview();
  const again = async () => {
    await editor.command("FudeReviewReload");
    await editor.says("Reloaded");
    await editor.command("FudeReviewScope since-review");
  };
  await again();
  await editor.says("not submitted a review");
  const review = pr.addReview({ author: "reviewer", state: "APPROVED", body: "" });
  repo.commit("main", { "a.txt": text(BASE.with(9, "theirs")) });
  repo.commit("feature", { "a.txt": text(HEAD) }, { force: true, from: "main" });
  await again();
  await editor.says("conflicted in 1 file (a.txt)");
  review.commit = "1".repeat(40);
  await again();
  expect((await editor.choose("whole PR")).prompt).toContain("(1111111) cannot be fetched");
  await editor.says("Whole PR");
  await expect.poll(() => status(editor)).toBe("Scope: PR");
});
