import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { BASE, git, HEAD, smallReview, text } from "../editor.ts";

const hash = (path) => createHash("sha256").update(path).digest("hex");
const copied = (editor) => editor.lua(`return vim.fn.getreg('"')`);
const FILES = { base: { "a.txt": text(BASE), "my docs/(b).md": text(BASE) } };

test("a link to a reply starts the review at its thread, and further links only move in it", async () => {
  const { editor, pr, github, repo } = await smallReview({ ...FILES, started: false, file: undefined });
  const thread = pr.addThread({ path: "a.txt", line: 20, body: "Why?", replies: [{ body: "Because." }] });
  const remark = pr.addComment({ body: "An older remark" });
  pr.addComment({ body: "A newer remark" });
  await editor.start(`FudeReviewStart ${pr.url}/files#r${thread.comments[1].databaseId}`);
  await editor.sees(/a.txt:20[\s\S]*Because/);
  await editor.keys("gy");
  await editor.says("Copied the link to the thread");
  expect(await copied(editor)).toBe(`${pr.url}#discussion_r${thread.comments[0].databaseId}`);
  await editor.keys("q");
  await editor.isIn(/a\.txt$/, 20);

  const asked = github.requests.length;
  await editor.command(`FudeReviewStart ${pr.url}/files#diff-${hash("a.txt")}R9-R11`);
  await editor.isIn(/a\.txt$/, 9);
  await editor.command(`FudeReviewStart ${repo.webUrl}/blob/feature/my%20docs/(b).md?plain=1#L7`);
  await editor.isIn("(b).md", 7);
  await editor.command(`FudeReviewStart ${pr.url}/changes#diff-${hash("a.txt")}L10`);
  await editor.isIn(/^fude:..base.*a\.txt$/, 10);
  expect(github.requests.slice(asked).filter(({ operation }) => /PullRequest/.test(operation))).toEqual([]);

  await editor.command(`FudeReviewStart ${pr.url}#discussion_r1`);
  await editor.says("That comment is not in #1");
  const late = pr.addThread({ path: "a.txt", line: 10, body: "Just written" });
  await editor.command(`FudeReviewStart ${pr.url}#discussion_r${late.comments[0].databaseId}`);
  await editor.sees("Just written");
  await editor.keys("q");
  await editor.command(`FudeReviewStart ${pr.url}#issuecomment-${remark.databaseId}`);
  await expect.poll(() => editor.lua("return vim.api.nvim_get_current_line()")).toContain("An older remark");
  expect((await editor.lua("return record.events")).filter((name) => name === "FudeStarted")).toHaveLength(1);
});

test("a copied link has GitHub's line numbers, and finds its lines after a push", async () => {
  const { editor, pr, repo, dir } = await smallReview(FILES);
  const { head } = pr;
  await editor.keys("ggOmine<Esc>gy");
  await editor.says("not on GitHub");
  await editor.keys("10GVjgy");
  await editor.says("a.txt:9-10");
  const inDiff = await copied(editor);
  expect(inDiff).toBe(`${pr.url}/files/${head}#diff-${hash("a.txt")}R9-R10`);
  await editor.keys("u:edit my\\ docs/(b).md<CR>3G:FudeReviewCopyLink<CR>");
  await editor.says("(b).md:3");
  expect(await copied(editor)).toBe(`${repo.webUrl}/blob/${head}/my%20docs/%28b%29.md?plain=1#L3`);
  await editor.command("FudeReviewStop");
  await editor.says("stopped");
  await editor.command("edit a.txt");
  await editor.isIn(/a\.txt$/);
  expect(await editor.lua(`return vim.fn.maparg("gy", "n") .. vim.fn.maparg("gy", "x")`)).toBe("");

  repo.commit("feature", { "a.txt": null, "c.txt": text(["one", "two", ...HEAD]) });
  git(dir, "pull", "--quiet", repo.dir, "feature");
  await editor.start(`FudeReviewStart ${inDiff}`);
  await editor.isIn("c.txt", 11);
  await editor.command("FudeReviewStop");
  await editor.says("stopped");
  await editor.start(`FudeReviewStart ${repo.webUrl}/blob/${head}/a.txt#L20-L21`);
  await editor.isIn("c.txt", 22);
});
