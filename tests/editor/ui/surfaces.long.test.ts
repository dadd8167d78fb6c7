import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { BASE, HEAD, holds, sampleReview, smallReview, text } from "../editor.ts";

const SURFACES = {
  viewer: ["46G:FudeReviewViewComment<CR>", "Suggested change"],
  composer: ["44G:FudeReviewReply<CR>", "Reply to maintainer"],
  panel: [":FudeReviewPanel<CR>", /0\/11 viewed.*\n.*money\.ts/],
  browser: [":FudeReviewListComments<CR>", "Comments (10)"],
  overview: [":FudeReviewOverview<CR>", /Can merge[\s\S]*Description/],
  checks: [":FudeReviewChecks<CR>", "F rerun"],
  outbox: [":FudeReviewOutbox<CR>", "Everything has been sent"],
  boxes: [":FudeReviewChecks!<CR>:FudeReviewToggleCommentStyle<CR>44Gzt", "╰"],
  inline: [":FudeReviewToggleCommentStyle<CR>:FudeReviewInline<CR>39Gzt", "legacyRebate"],
};

/**
 * A screen comes in several frames, and a snapshot cannot be polled. This waits until the stored one has what `take`
 * gives. If it never does, the comparison that follows shows the difference, or updates the file.
 */
async function onceAsStored(file, take) {
  const path = join(import.meta.dirname, file);
  const stored = existsSync(path) ? readFileSync(path, "utf8") : "";
  const asStored = () => stored.includes(take()) && take();
  return vi.waitUntil(asStored, { timeout: 5000, interval: 20 }).catch(take);
}

test.each([
  [80, 24],
  [200, 50],
])("every surface at %ix%i", async (columns, rows) => {
  const { editor } = await sampleReview({ size: [columns, rows] });
  await expect.poll(() => editor.lua(`return require("fude").progress().total`)).toBeGreaterThan(0);
  const file = `screens/${columns}x${rows}.txt`;
  const screens = [];
  for (const [name, [keys, sign]] of Object.entries(SURFACES)) {
    await editor.keys(keys);
    await editor.sees(sign);
    if (name === "overview") await expect.poll(async () => (await editor.lines()).join()).toContain("Force-push v2");
    await editor.lua("vim.cmd.redraw()");
    screens.push(
      await onceAsStored(file, () => `===== ${name}\n${editor.screen().split("\n").slice(0, -1).join("\n")}\n`),
    );
    if (name === "boxes" || name === "inline") continue;
    await editor.keys("<C-\\><C-n>q");
    await editor.isIn("cart.ts");
  }
  await expect(screens.join("")).toMatchFileSnapshot(file);
});

test("columns align with CJK and emoji, long paths are cut, odd entries are labelled, and a resize is followed", async () => {
  const { editor } = await smallReview({
    size: [120, 30],
    base: {
      "a.txt": text(BASE),
      "crlf.txt": "a\r\nb\r\n",
      "run.sh": "x\n",
      "p.png": Buffer.from([0, 1]),
      "read.js": "function readBinary() {\n}\n",
    },
    head: {
      ...{
        "a.txt": text(HEAD),
        "crlf.txt": "a\nb\n",
        "run.sh": { content: "x\n", mode: "100755" },
        "p.png": Buffer.from([0, 2]),
        "empty.txt": "",
      },
      ...{
        "read.js": "function readBinary() {\n1\n}\n",
        "資料/設計メモ🎉.md": "x\n",
        "very/deep/folders/that/go/on/a-rather-long-file-name-indeed.test.ts": "x\n",
      },
    },
    prepare: ({ pr }) => {
      const body = `${"日本語の長い文章です。".repeat(6)} 🎉 **bold** <!-- hidden -->\n\n<details><summary>More</summary>\n\nInside\n\n</details>`;
      pr.addThread({ path: "a.txt", line: 10, body, author: null });
    },
    setup: `{ comment_style = "inline", changes = { order = "path" } }`,
  });
  await editor.command("FudeReviewPanel");
  await editor.sees(/lines left[\s\S]*0\/8 viewed/);
  await editor.resize(80, 24);
  await editor.sees(/╭─{43}╮/);
  const file = "screens/wide-characters.txt";
  const screen = await onceAsStored(file, () => `${editor.screen().split("\n").slice(0, -2).join("\n")}\n`);
  await expect(screen).toMatchFileSnapshot(file);
  await editor.keys("<C-w>l]c");
  await editor.isIn("viewer");
  await editor.keys("Gza");
  await editor.sees("Inside");
});

test("the panel opens files, toggles viewed and reviewed, shows a tree and follows the current file", async () => {
  const { editor, pr, repo } = await sampleReview({ setup: `{ changes = { order = "path" } }` });
  await editor.command("FudeReviewPanel");
  await editor.isIn("panel", 14);
  await editor.keys("kk<Tab>");
  await editor.sees(/1\/11 viewed.*\n ✓ M README.md/);
  await expect.poll(() => pr.viewed("reviewer")).toEqual(["README.md"]);
  await editor.keys("5G<Tab>t");
  await editor.sees(/ ✓ \[1\/5][\s\S]*▾ src\/.*\n {2}▾ cart\//);
  await editor.keys("12G<CR>");
  await editor.sees("▸ src/");
  await editor.command("FudeReviewToggleFileTree");
  await editor.sees("src/pricing/money.ts");
  await editor.keys("18G<CR>");
  await editor.isIn("money.ts", 12);
  await editor.command("FudeReviewPrevFile");
  await editor.sees("▶○ D src/pricing/legacy.ts");
  await expect.poll(() => editor.lua("return vim.fn.line('.', vim.fn.win_getid(1))")).toBe(17);

  repo.commit("discount-codes", { "README.md": "rewritten\n" });
  await editor.keys("<C-w>hR");
  await editor.sees(" ~ M README.md");
  await editor.keys("q:FudeReviewStop<CR>");
  await editor.says("stopped");
  await editor.start();
  await editor.command("FudeReviewPanel");
  await editor.sees(" ✓ [1/6]");
});

test("the browser filters, replies, comments on the PR, resolves and jumps, and a reload disturbs nothing", async () => {
  const prepare = ({ pr }) => {
    pr.addThread({ path: "a.txt", line: 10, body: "Open one" });
    pr.addThread({ path: "a.txt", line: 20, body: "Settled", resolved: true });
    pr.addThread({
      path: "a.txt",
      line: 11,
      author: "gemini-code-assist[bot]",
      body: "![high](https://example.com/high-priority.svg)\n\nA race.",
    });
  };
  const { editor, pr } = await smallReview({ prepare });
  await editor.command("FudeReviewListComments");
  await editor.sees(/major A race.*\n.*Settled.*\n.*Open one/);
  for (const title of ["unresolved: 2", "mine: 0", "bots: 1", "3"]) {
    await editor.keys("f");
    await editor.sees(`Comments (${title})`);
  }
  await editor.keys("G");
  await editor.sees("Reply to maintainer");
  await editor.keys("r");
  await editor.isIn("comments/input");
  await editor.keys("Half typed");
  pr.addComment({ author: "author", body: "Newest" });
  await editor.lua(`require("fude").reload()`);
  await editor.sees("Newest");
  await editor.keys(", the rest<Esc><CR>");
  await editor.isIn("comments/list");
  await holds(pr, ["a.txt:10 RIGHT Open one / Half typed, the rest", "a.txt:20 RIGHT Settled", expect.anything()]);
  await editor.keys("C");
  await editor.isIn("comments/input");
  await editor.keys("On the PR<Esc>:w<CR>");
  await expect.poll(() => pr.comments.map(({ body }) => body)).toEqual(["Newest", "On the PR"]);
  await editor.isIn("comments/list");
  // The rows change places when GitHub has dated the comments.
  await editor.lacks("unsent");
  await editor.keys("/Settled<CR>x<Tab>");
  await editor.isIn("comments/thread");
  await expect.poll(() => pr.threads[1].isResolved).toBe(false);
  await editor.keys("<CR>");
  await editor.isIn("a.txt", 20);
});

test("the overview folds, opens links, comments and re-requests a review", async () => {
  const { editor, pr } = await sampleReview({ login: "author" });
  pr.body += "\n\n[bad](file:///etc/passwd)";
  await editor.command("FudeReviewOverview");
  await editor.sees("Can merge");
  await editor.keys("/#3<CR>gxR");
  await expect.poll(() => editor.lua("return record.opened")).toEqual([pr.url.replace("pull/1", "issues/3")]);
  await editor.says("Reloaded");
  await expect.poll(async () => (await editor.lines()).join()).toContain("bad");
  await editor.keys("/bad<CR>gx");
  await editor.says("no http(s) link");
  await editor.keys("'dza");
  await editor.sees("▸ Description");
  await editor.keys("]s");
  await expect.poll(() => editor.lua("return vim.fn.getline('.')")).toContain("Conversation");
  await editor.keys("r");
  await editor.choose("maintainer");
  await expect.poll(() => pr.requestedReviewers).toContain("maintainer");
  await editor.keys("C");
  await editor.write("Thanks all");
  await editor.sees("Conversation (7)");
  await editor.keys("G");
  await editor.sees("Thanks all");
  await expect.poll(() => pr.comments.at(-1).body).toBe("Thanks all");
});

test("the URL commands need no review", async () => {
  const { editor, pr } = await smallReview({ started: false });
  await editor.command("FudeCopyPRURL");
  await editor.says("Copied");
  await editor.command("FudeOpenPRURL");
  await expect.poll(() => editor.lua(`return { vim.fn.getreg('"'), record.opened[1] }`)).toEqual([pr.url, pr.url]);
});

test("with no picker, files go to the quickfix list, deleted ones too, and omnifunc completes", async () => {
  const { editor } = await sampleReview({ setup: `{ file_list_mode = "telescope" }` });
  await editor.command("FudeReviewFiles");
  await editor.sees("src/cart/cart.ts|| M #5 +14 -5");
  await editor.keys("6G<CR>");
  await editor.sees("export function legacyRebate");
  await editor.command("FudeReviewComment");
  await editor.type("");
  for (const [typed, line] of [
    ["@main", /^@maintainer$/],
    ["#3", /^#3$/],
    ["_docu", /^[0-9a-f]{7}$/],
  ]) {
    await editor.keys(`<Esc>cc${typed}<C-x><C-o>`);
    await expect
      .poll(() => editor.lua("return { vim.fn.getline('.'), #vim.fn.complete_info().items }"))
      .toEqual([expect.stringMatching(line), 1]);
  }
});
