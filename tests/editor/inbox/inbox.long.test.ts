import { expect, test } from "vitest";
import { addSecondRepository } from "../../github/sample/second-repository.ts";
import { openEditor, smallReview, temporaryFolder } from "../editor.ts";
import { folder, inEmptyFolder, row, tabs } from "./inbox.ts";

test("offline, the cached list shows, and a PR that was fetched ahead opens", async () => {
  const { github, dir, editor } = await inEmptyFolder({ setup: "{ inbox = { prefetch = 2 } }" });
  await editor.command("FudeReviewInbox");
  // They are fetched one at a time, so the first is whole once the second has begun.
  await expect.poll(() => github.requests.filter(({ operation }) => operation === "PullRequest")).toHaveLength(2);
  github.offline = true;
  const later = await openEditor({ github, dir, home: editor.home });
  await later.command("FudeReviewInbox");
  await later.sees(/Inbox, from .* ago ─.*\n.*Cannot reach/);
  await expect.poll(() => row(later)).toContain("courier#1");
  await later.keys("<CR>");
  await later.sees("const ATTEMPTS");
  await later.keys("gT/courier#4<CR><CR>");
  await later.says(/Cannot reach.*try again/);
  await expect.poll(() => tabs(later)).toBe(2);
  await later.isIn("fude://inbox");
});

test("the cursor stays with its PR through a reload, and the user's sections show", async () => {
  const setup = '{ inbox = { prefetch = 0, sections = { { title = "Labels", search = "labels" } } } }';
  const { github, repo, editor } = await inEmptyFolder({ setup });
  await editor.command("FudeReviewInbox");
  await editor.sees(/Labels 1.*\n.*courier#2/);
  await expect.poll(() => row(editor)).toContain("courier#1");
  await editor.keys("/courier#4<CR>");
  repo.pulls[3].addCheck({ name: "lint", conclusion: "FAILURE" });
  await editor.keys("R");
  await editor.sees("Mine that need me 2");
  await expect.poll(() => row(editor)).toMatch(/courier#4.*✗/);
  await editor.keys("gg<CR>");
  await editor.sees("▸ Awaiting my review 1");
  expect(github.gitRequests).toEqual([]);
});

test("a URL of another repository opens in a tab page, in a clone once one has been seen", async () => {
  const { github, pr, dir, editor } = await smallReview();
  const courier = addSecondRepository(github);
  await editor.start(`FudeReviewStart ${courier.pulls[0].url}`);
  await editor.sees("▾ src/send.ts");
  expect(await folder(editor)).toMatch(/fude\/copies\/127.0.0.1\/acme\/courier$/);
  await editor.command(`FudeReviewStart ${courier.webUrl}/pull/99`);
  await editor.says("has no PR #99");
  await editor.keys("gT");
  await editor.command(`FudeReviewStart ${github.url}/acme/nothing/pull/1`);
  await editor.says("acme/nothing was not found");
  expect([await tabs(editor), await folder(editor)]).toEqual([2, dir]);
  expect(await editor.lua("return require('fude').is_active()")).toBe(true);

  const { comments } = pr.addThread({ path: "a.txt", line: 20, body: "Look here." });
  const elsewhere = await openEditor({ github, dir: temporaryFolder(), home: editor.home });
  await elsewhere.start(`FudeReviewStart ${pr.url}#discussion_r${comments[0].databaseId}`);
  await elsewhere.sees("Look here.");
  await elsewhere.keys("q");
  await elsewhere.isIn(`${dir}/a.txt`, 20);
});

test("a copy, which has no history, shows what has changed since the user's review", async () => {
  const { repo, editor } = await inEmptyFolder();
  await editor.start(`FudeReviewStart ${repo.pulls[1].url}`);
  await editor.isIn("fude://changes");
  await editor.finish("FudeReviewNextChange");
  await editor.lacks(/- +return \[name, street, town, country\]/);
  await editor.command("FudeReviewScope since-review");
  await editor.says("Since your review");
  await editor.keys("]h");
  await editor.sees(/- +return \[name, street, town, country\]\.join/);
});

test("<CR> on the PR that this tab page reviews goes back to that review", async () => {
  const { editor } = await smallReview({ prepare: ({ pr }) => pr.requestedReviewers.push("reviewer") });
  await editor.command("FudeReviewInbox");
  await expect.poll(() => row(editor)).toContain("shop#1");
  await editor.keys("<CR>");
  await editor.isIn("a.txt");
  expect(await tabs(editor)).toBe(1);
});

test("a review that replaces one from the inbox also stops with the tab page", async () => {
  const { repo, editor } = await inEmptyFolder();
  await editor.start(`FudeReviewStart ${repo.pulls[0].url}`);
  await editor.isIn("fude://changes");
  await editor.start("FudeReviewStart 3");
  await editor.command("FudeReviewChanges");
  await editor.sees("MIT licensed");
  await editor.command("tabclose");
  await editor.says("courier#3 stopped with its tab page");
});

test("a review that stops behind the inbox takes its view away", async () => {
  const { repo, editor } = await inEmptyFolder();
  await editor.start(`FudeReviewStart ${repo.pulls[0].url}`);
  await editor.isIn("fude://changes");
  await editor.command("FudeReviewInbox");
  await editor.isIn("inbox");
  await editor.command("FudeReviewStop");
  await editor.says("Review stopped");
  const names = await editor.lua("return vim.tbl_map(vim.api.nvim_buf_get_name, vim.api.nvim_list_bufs())");
  expect(names.filter((name) => name.startsWith("fude://changes"))).toEqual([]);
});

test("coming back from a review loads that PR again, and no other", async () => {
  const { github, repo, editor } = await inEmptyFolder({ setup: "{ inbox = { prefetch = 0 } }" });
  await editor.command("FudeReviewInbox");
  await expect.poll(() => row(editor)).toContain("courier#1");
  await editor.keys("<CR>");
  await editor.isIn("fude://changes");
  repo.pulls[0].addCheck({ name: "late", conclusion: "FAILURE" });
  await editor.keys("gT");
  await editor.sees(/courier#1 .*✗/);
  const loads = github.requests.filter(({ operation }) => operation === "InboxPulls");
  expect(loads.map(({ variables }) => variables.ids.length)).toEqual([4, 1]);
});
