import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BASE, changed, git, HEAD, holds, sampleReview, smallReview, text } from "../editor.ts";

const suggest = (pr, startLine, line, body) =>
  pr.addThread({ path: "a.txt", startLine: startLine < line ? startLine : undefined, line, body });

test("the inline diff follows edits, marks changed words, and a deleted line takes a comment", async () => {
  const { editor, pr } = await smallReview({ head: { "a.txt": text(changed(BASE, 10).toSpliced(3, 2).slice(1)) } });
  await editor.command("FudeReviewInline");
  await editor.sees(
    /^ {2}line number 1\n▔ line number 2\n.*3\n.*4\n.*5\n▔ line number 6\n[\s\S]*line number 10\n▎ line number 10 changed/,
  );
  const words = `return vim.tbl_map(function(m) return { m[2], m[3], m[4].end_col } end, vim.tbl_filter(function(m) return m[4].hl_group == "FudeChangedWord" end,
    vim.api.nvim_buf_get_extmarks(0, -1, 0, -1, { details = true })))`;
  expect(await editor.lua(words)).toEqual([[6, 14, 22]]);
  await editor.keys("10GA too<Esc>");
  await editor.sees("line number 13\n▎ line number 13 too");
  await editor.keys("3G:FudeReviewComment<CR>");
  await editor.choose("- line number 5");
  await editor.write("Why?");
  await holds(pr, ["a.txt:5 LEFT Why?"]);
  expect(await editor.lua("return { vim.bo.buftype, vim.fn.line('$') }")).toEqual(["", 27]);
});

test("Apply replaces the shifted lines as one undo step, and asks when they were edited", async () => {
  const { editor } = await smallReview({
    prepare: ({ pr }) => suggest(pr, 10, 11, "Try:\r\n````suggestion\r\nten\r\n```\r\neleven\r\n````\r\n"),
  });
  const shifted = ["a", "b", "c", ...HEAD];
  await editor.keys("ggOa<CR>b<CR>c<Esc>14G:FudeReviewApply<CR>");
  await expect.poll(() => editor.lines()).toEqual(shifted.toSpliced(12, 2, "ten", "```", "eleven"));
  await editor.keys("u");
  await expect.poll(() => editor.lines()).toEqual(shifted);
  await editor.keys("13GA!<Esc>]c");
  await editor.sees("Suggested change");
  await editor.keys("a");
  expect((await editor.choose("Cancel")).prompt).toContain("Line 13-14 changed");
  expect((await editor.lines())[12]).toBe("line number 10 changed!");
  await editor.command("FudeReviewApply");
  await editor.choose("anyway");
  await expect.poll(() => editor.lines()).toEqual(shifted.toSpliced(12, 2, "ten", "```", "eleven"));
});

test("Apply! takes all that fit in a CRLF file: a deletion and an addition, but no overlap and nothing twice", async () => {
  const crlf = (lines) => `${lines.join("\r\n")}\r\n`;
  const prepare = ({ pr }) => {
    suggest(pr, 8, 9, "```suggestion\n```");
    suggest(pr, 19, 20, "```suggestion\nfirst\n```");
    suggest(pr, 20, 21, "```suggestion\nsecond\n```");
    suggest(pr, 12, 12, "```suggestion\nline number 12\nextra\n```");
  };
  const { editor, dir } = await smallReview({ base: { "a.txt": crlf(BASE) }, head: { "a.txt": crlf(HEAD) }, prepare });
  await editor.command("FudeReviewApply!");
  await editor.says("Applied 3 suggestions; skipped 1");
  await editor.keys(":w<CR>:FudeReview apply!<CR>");
  await editor.says("Applied 0 suggestions");
  expect(readFileSync(join(dir, "a.txt"), "utf8")).toBe(
    crlf(HEAD.toSpliced(18, 2, "first").toSpliced(12, 0, "extra").toSpliced(7, 2)),
  );
});

test("Next goes through the threads that need me, across files, and then the unviewed files", async () => {
  const prepare = ({ pr }) => {
    pr.addThread({
      path: "b.txt",
      line: 2,
      body: "Mine",
      author: "reviewer",
      resolved: true,
      replies: [{ author: "author", body: "Answered" }],
    });
    pr.addThread({ path: "a.txt", line: 20, body: "Open" });
    pr.addThread({ path: "a.txt", line: 10, body: "Waiting for them", author: "reviewer" });
    pr.addThread({ path: "a.txt", line: 11, body: "Settled", resolved: true });
    pr.reply(pr.threads[0], { author: "author", body: "And again" });
    for (const path of ["a.txt", "b.txt"]) pr.setViewed("reviewer", path);
  };
  const { editor } = await smallReview({ head: { "a.txt": text(HEAD), "b.txt": "1\n2\n", "c.txt": "3\n" }, prepare });
  for (const shown of [/a.txt:20[\s\S]*Open/, /b.txt:2[\s\S]*Answered/]) {
    await editor.command("FudeReviewNext");
    await editor.sees(shown);
  }
  await editor.command("FudeReviewNext");
  await editor.isIn("c.txt");
  await editor.keys(":FudeReviewViewed<CR>");
  await editor.says("3/3");
  await editor.command("FudeReviewNext");
  await editor.says("Next starts over");
});

function forkPull({ repo }) {
  const fork = repo.fork("outsider");
  fork.commit("main", { "fork.txt": "from a fork\n" });
  return repo.openPull({
    head: "main",
    headRepo: fork,
    author: "outsider",
    title: "From a fork",
    requestedReviewers: ["reviewer"],
  });
}

test("List checks out a fork whose branch is main and was deleted, leaving the local main alone", async () => {
  const world = await smallReview({ started: false });
  const { editor, dir } = world;
  const pr = forkPull(world);
  pr.headRepo.deleteBranch("main");
  git(dir, "branch", "main", "origin/main");
  git(dir, "branch", "pr-2");
  const before = git(dir, "rev-parse", "main", "pr-2");
  await editor.command("FudeReviewList");
  await editor.choose("From a fork");
  await editor.choose("here");
  await editor.isIn(join(dir, "fork.txt"));
  expect([
    git(dir, "branch", "--show-current"),
    git(dir, "rev-parse", "HEAD"),
    git(dir, "rev-parse", "main", "pr-2"),
  ]).toEqual(["pr-2-2", pr.head, before]);
  await editor.command("FudeReviewStop");
  await editor.says("stopped");
  await editor.start();
  await editor.says("#2: 1 file");
});

test("a PR that is not checked out opens read-only; with a dirty tree it gets a worktree", async () => {
  const world = await smallReview({ started: false });
  const { editor, dir } = world;
  const pr = forkPull(world);
  writeFileSync(join(dir, "a.txt"), "my work\n");
  await editor.start(`FudeReviewStart ${pr.url}/files`);
  await editor.says("#2 is open read-only");
  await editor.command("FudeReviewNextFile");
  await editor.isIn(/^fude:.*fork.txt/);
  await editor.command("FudeReviewComment");
  await editor.write("Hello");
  await holds(pr, ["fork.txt:1 RIGHT Hello"]);
  await editor.command("FudeReviewCheckout");
  await editor.choose("here");
  await editor.says("uncommitted changes");
  await editor.command("FudeReviewCheckout");
  await editor.choose("worktree");
  await editor.isIn(`${dir}-pr-2/fork.txt`);
  await editor.hasMarks(["1 #1 ⏳ pending"]);
  expect([
    git(dir, "branch", "--show-current"),
    readFileSync(join(dir, "a.txt"), "utf8"),
    existsSync(join(dir, "fork.txt")),
  ]).toEqual(["feature", "my work\n", false]);
  expect(await editor.lua("return { vim.fn.getcwd(), vim.fn.getcwd(-1, -1) }")).toEqual([`${dir}-pr-2`, dir]);
});

test("List searches, and brings the PR's own local branch forward", async () => {
  const { editor, dir, repo, pr } = await smallReview({ started: false, login: "author" });
  git(dir, "switch", "main");
  repo.commit("feature", { "b.txt": "later\n" });
  await editor.command("FudeReviewList mine");
  await editor.choose("#1");
  await editor.choose("here");
  await editor.says("#1: 2 files");
  expect([git(dir, "branch", "--show-current"), git(dir, "rev-parse", "HEAD")]).toEqual(["feature", pr.head]);
});

test("Checks shows annotations on their lines as edited, and a job's log at its failure", async () => {
  const log = [
    "##[group]Run tests",
    "##[endgroup]",
    ...BASE,
    "\u001b[31mFAIL\u001b[0m cart",
    "##[error]Process completed with exit code 1.",
  ];
  const prepare = ({ pr }) =>
    pr.addCheck({
      name: "test",
      conclusion: "FAILURE",
      log: text(log.map((line) => `2026-01-05T09:00:00.0000000Z ${line}`)),
      annotations: [{ path: "a.txt", line: 10, level: "FAILURE", message: "Broken" }],
    });
  const { editor } = await smallReview({ prepare });
  const diagnostics = () =>
    editor.lua("return vim.tbl_map(function(d) return { d.lnum + 1, d.message } end, vim.diagnostic.get())");
  await editor.keys("Otop<Esc>:FudeReviewChecks<CR>");
  await expect.poll(diagnostics).toEqual([[11, "Broken"]]);
  await editor.keys("<CR>");
  await editor.isIn("fude://log/test", 33);
  expect(await editor.lua("return vim.fn.getline('.')")).toBe("FAIL cart");
  await editor.keys(":q<CR>:FudeReviewChecks!<CR>");
  await expect.poll(diagnostics).toEqual([]);
});

test("a running check shows its summary and link, and its log once it has ended", async () => {
  const { editor, pr } = await smallReview({ started: false });
  const check = pr.addCheck({ name: "test", status: "IN_PROGRESS", log: "All green\n" });
  await editor.start();
  await editor.command("FudeReviewChecks");
  await editor.isIn("fude://checks");
  await editor.keys("<CR>");
  await editor.sees(/test is running[\s\S]*http/);
  Object.assign(check, { status: "COMPLETED", conclusion: "SUCCESS" });
  await editor.sees("All green");
  expect(await editor.lua("return vim.fn.tabpagenr('$')")).toBe(2);
});

test("a server that cannot give checks costs only that, with a notice", async () => {
  const prepare = ({ github, pr }) => {
    github.hideFields("PullRequest.statusCheckRollup", "Commit.statusCheckRollup", "PullRequest.mergeStateStatus");
    pr.addThread({ path: "a.txt", line: 10, body: "?" });
  };
  const { editor } = await smallReview({ prepare });
  await editor.says("Checks are unavailable");
  await editor.hasMarks(["10 #1"]);
  await editor.command("FudeReviewChecks");
  await editor.sees("Checks are unavailable:");
});

test("React adds a reaction and takes it back", async () => {
  const { editor, pr } = await sampleReview();
  const reactions = () => pr.threads.find(({ line }) => line === 46).comments[0].reactions;
  await editor.keys("46G:FudeReviewReact<CR>");
  await editor.choose("rocket");
  await editor.command("FudeReviewViewComment");
  await editor.sees("🚀 1");
  await expect.poll(reactions).toEqual([{ content: "ROCKET", login: "reviewer" }]);
  await editor.keys("+");
  await editor.choose("take back");
  await expect.poll(reactions).toEqual([]);
});

test("Ready, then Merge by an allowed method, pinned to the head that was seen", async () => {
  const prepare = ({ pr, repo }) => {
    pr.isDraft = true;
    repo.mergeMethods = ["SQUASH"];
  };
  const { editor, pr, repo } = await smallReview({ prepare });
  await editor.command("FudeReviewMerge");
  await editor.says("is a draft");
  await editor.command("FudeReviewReady");
  await expect.poll(() => pr.isDraft).toBe(false);
  await editor.command("FudeReviewMerge");
  expect((await editor.question()).items).toEqual(["Squash and merge", "Edit the message, then squash", "Cancel"]);
  repo.commit("feature", { "b.txt": "sneaked in\n" });
  await editor.choose("Squash");
  await editor.says("Not merged: Head branch was modified");
  await editor.command("FudeReviewMerge");
  await editor.choose("anyway");
  await editor.choose("Squash");
  await editor.says("Merged #1 into main.");
  expect(pr.state).toBe("MERGED");
});
