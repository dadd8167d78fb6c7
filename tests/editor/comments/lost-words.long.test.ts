import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { git, holds, smallReview } from "../editor.ts";
import { draftsOf, restart } from "./restart.ts";

test.each([
  [":qa!", (editor) => editor.keys("A!<Esc>:qa!<CR>") && editor.exited],
  [
    "the death of editor and host",
    async (editor) => {
      await editor.keys("A!");
      await expect.poll(() => readFileSync(draftsOf(editor)[0], "utf8")).toMatch(/!$/);
      process.kill(await editor.hostPid(), "SIGKILL");
      await editor.kill();
    },
  ],
])("text being typed survives %s", async (_, die) => {
  const review = await smallReview();
  await review.editor.keys("10G:FudeReviewComment<CR>");
  await review.editor.type("Do not lose me");
  await expect.poll(() => draftsOf(review.editor)).toHaveLength(1);
  await die(review.editor);
  const editor = await restart(review);
  await editor.hasMarks(["10 ✎ draft"]);
  await editor.keys("]c");
  await editor.sees("Do not lose me!");
  await editor.keys("s");
  await holds(review.pr, ["a.txt:10 RIGHT Do not lose me!"]);
});

test("offline, a PR seen before opens, says its age, and sends its comments when the network returns", async () => {
  const review = await smallReview({ prepare: ({ pr }) => pr.addThread({ path: "a.txt", line: 20, body: "?" }) });
  await review.editor.kill();
  review.github.offline = true;
  const editor = await restart(review);
  await editor.says("Cannot reach 127.0.0.1: showing #1 from under a minute ago.");
  await editor.keys("10G:FudeReviewComment<CR>");
  await editor.write("From the train");
  await editor.hasMarks(["10 #1 unsent", "20 #1"]);
  review.github.offline = false;
  await editor.hasMarks(["10 #1 ⏳ pending", "20 #1"]);
  await holds(review.pr, ["a.txt:20 RIGHT ?", "a.txt:10 RIGHT From the train"]);
});

test("a push that was pulled between two visits is no news, and :w to a file is a copy, not a send", async () => {
  const review = await smallReview({
    before: `vim.api.nvim_create_autocmd("FileType", { pattern = "markdown", command = "throw 'broken'" })`,
  });
  const { repo, dir, pr } = review;
  await review.editor.keys("10G:FudeReviewComment<CR>");
  await review.editor.type("Not yet");
  await review.editor.command("w copy.md");
  await expect.poll(() => readFileSync(join(dir, "copy.md"), "utf8")).toBe("Not yet\n");
  await review.editor.kill();
  repo.commit("feature", { "b.txt": "later\n" });
  git(dir, "pull", "--ff-only", repo.dir, "feature");
  const editor = await restart(review);
  await editor.command("FudeReviewSubmit");
  expect((await editor.question()).prompt).toBe("Submit your review of #1");
  expect((await editor.messages()).join()).not.toContain("pushed");
  expect(pr.threads).toEqual([]);
});

test("a kept review summary is never sent as a PR comment", async () => {
  const { editor } = await smallReview();
  await editor.command("FudeReviewSubmit");
  await editor.choose("Approve");
  await editor.type("Summary");
  await editor.keys("q");
  await editor.choose("Keep");
  await editor.command("FudeReviewListComments");
  await editor.sees("Review summary");
  for (const key of "es") {
    await editor.keys(key);
    await editor.says(":FudeReviewSubmit picks it up");
  }
});

test("two editors on one PR see each other's comments, and each arrives once", async () => {
  const review = await smallReview();
  const editors = [review.editor, await restart(review)];
  await Promise.all(
    editors.map(async (editor, at) => {
      await editor.keys(`${at + 1}0G:FudeReviewComment<CR>`);
      await editor.write("Same words");
    }),
  );
  for (const editor of editors) await editor.hasMarks(["10 #1 ⏳ pending", "20 #1 ⏳ pending"]);
  expect(review.pr.threads).toHaveLength(2);
});

test("a refused write can be edited, retried and dropped from the outbox", async () => {
  const { editor, github, pr } = await smallReview();
  github.limitToken("reviewer", { write: false });
  for (const line of [10, 20]) {
    await editor.keys(`${line}G:FudeReviewComment<CR>`);
    await editor.write(`On ${line}`);
    await editor.says("lacks a permission");
  }
  github.limitToken("reviewer", { write: true });
  await editor.command("FudeReviewOutbox");
  await editor.isIn("outbox");
  await editor.keys("d");
  await editor.choose("Drop");
  await editor.lacks("On 10");
  await editor.keys("e");
  await editor.write(", edited");
  await holds(pr, ["a.txt:20 RIGHT On 20, edited"]);
});

test("when the text cannot be stored or is too long, the composer stays open with it", async () => {
  const { editor, pr } = await smallReview();
  await editor.keys("10G:FudeReviewComment<CR>");
  await editor.type("Kept");
  await expect.poll(() => draftsOf(editor)).toHaveLength(1);
  const outbox = join(dirname(dirname(draftsOf(editor)[0])), "outbox");
  rmSync(outbox, { recursive: true });
  writeFileSync(outbox, "in the way");
  await editor.command("wq");
  await editor.says("Could not save");
  await editor.choose("Go on");
  rmSync(outbox);
  await editor.isIn("composer");
  await editor.lua(`vim.fn.append(1, vim.fn["repeat"]({ ("é"):rep(70) }, 2000))`);
  await editor.keys("<CR>");
  await editor.says("shorten or split it");
  await editor.keys("2GdG<CR>");
  await holds(pr, ["a.txt:10 RIGHT Kept"]);
});

test("drafts of flexphere/fude.nvim are imported once, its file is left alone, and a damaged draft is set aside", async () => {
  const review = await smallReview({
    started: false,
    prepare: ({ pr }) => pr.addThread({ path: "a.txt", line: 20, body: "?" }),
  });
  const { editor, pr } = review;
  const file = join(await editor.lua("return vim.fn.stdpath('state')"), "fude/drafts.json");
  const recent = new Date().toISOString().replace(/\.\d+/, "");
  const peer = JSON.stringify({
    "?:#1:line:a.txt:9:10": { body: "On lines", saved_at: recent },
    [`?:#1:reply:${pr.threads[0].comments[0].databaseId}`]: {
      body: "A reply",
      saved_at: Math.floor(Date.now() / 1000),
    },
    "?:#1:line:a.txt:11:11": { body: "Expired", saved_at: "2001-01-01T00:00:00Z" },
    "?:#2:line:a.txt:12:12": { body: "Another PR", saved_at: recent },
    "?:#1:issue": { body: 7 },
  });
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, peer);
  await editor.start();
  await editor.hasMarks(["10 ✎ draft", "20 #1 ✎ draft"]);
  await editor.command("9,10FudeReviewComment");
  await editor.write("");
  await holds(pr, ["a.txt:20 RIGHT ?", "a.txt:9-10 RIGHT On lines"]);
  // This editor reads the drafts after a send, and must not be the one to find the damage.
  await editor.hasMarks(["10 #1 ⏳ pending", "20 #1 ✎ draft"]);

  const [draft] = draftsOf(editor);
  writeFileSync(draft, "{ broken\nA reply");
  const next = await restart(review);
  const aside = (await next.says("A damaged file was set aside")).split(": ").at(-1);
  await next.hasMarks(["10 #1 ⏳ pending", "20 #1"]);
  expect([readFileSync(aside, "utf8"), readFileSync(file, "utf8")]).toEqual(["{ broken\nA reply", peer]);
});
