import { expect, test } from "vitest";
import { readOptions } from "../../../src/editor/core/options.ts";
import { holds, sampleReview, smallReview } from "../editor.ts";

const groupsIn = (editor, namespace) =>
  editor.lua(
    `return vim.inspect(vim.api.nvim_buf_get_extmarks(0, vim.api.nvim_create_namespace(...), 0, -1, { details = true }))`,
    namespace,
  );

test("a wrong value is named with its path and what is accepted, and its default is used", () => {
  const { options, wrong } = readOptions({
    sidepanel: { position: "middle", keymaps: false },
    signs: 3,
    format_path: "x",
  });
  expect(wrong).toEqual([
    'Option sidepanel.position takes "left", "right", "top", "bottom", not "middle".',
    "Option signs takes a table, not 3.",
    'Option format_path takes a function, not "x".',
  ]);
  expect([options["sidepanel.position"], options["sidepanel.keymaps.close"]]).toEqual(["left", false]);
});

test("signs, labels, keymaps, float, date_format and on_review_start", async () => {
  const { editor, pr } = await sampleReview({
    size: [200, 50],
    before: `vim.keymap.set("n", "gV", "<Plug>(FudeReviewViewComment)")`,
    setup: `{
      signs = { comment = "C", comment_hl = "Type", pending = "PEND", pending_hl = "Label", draft = "DRAFT", draft_hl = "Todo" },
      outdated = { label = "OLD", hl_group = "Number" }, resolved = { label = "DONE", hl_group = "String" },
      keymaps = { next_comment = "]r", prev_comment = false, create_comment = "gC", view_comments = "gW", reply_comment = "gR" },
      float = { border = "double", width = 70, height = 30 }, date_format = "%d.%m.%y", diffopt = false,
      on_review_start = function(info) _G.started = { info, #vim.api.nvim_buf_get_extmarks(0, vim.api.nvim_create_namespace("fude.threads"), 0, -1, {}) } end,
    }`,
  });
  await expect
    .poll(() => editor.lua("return _G.started"))
    .toEqual([{ pr_number: 1, base_ref: "main", head_ref: "discount-codes", pr_url: pr.url }, 6]);
  expect(await editor.lua("return { vim.fn.maparg('[c'), vim.o.diffopt:find('histogram') or false }")).toEqual([
    "",
    false,
  ]);
  await editor.keys("]r");
  await editor.sees(/╚═+ r reply.*╝[\s\S]*/);
  await editor.sees("maintainer 05.01.26");
  await editor.sees("gV opens");
  expect(await editor.lua("return vim.fn.winwidth(0)")).toBe(138);
  await editor.keys("qgR");
  await editor.type("Later");
  await editor.keys("q");
  await editor.choose("Keep");
  await editor.keys("14GgC");
  await editor.write("New");
  await expect
    .poll(async () => (await editor.marks()).slice(0, 3))
    .toEqual(["13 C2 DRAFT DONE", "14 C1 PEND", "26 C1 OLD (near: code gone)"]);
  for (const pair of ['"C2", "Type"', '"PEND", "Label"', '"DRAFT", "Todo"', '"OLD", "Number"', '"DONE", "String"'])
    expect(await groupsIn(editor, "fude.threads")).toContain(pair);
  await editor.keys("44GgW");
  await editor.isIn("viewer");
  expect(await editor.lua("return vim.fn.winheight(0)")).toBeLessThanOrEqual(12);
});

test("inline boxes, hiding outdated and resolved, and highlight groups that outlive a colour scheme", async () => {
  const prepare = ({ pr }) => {
    pr.addThread({ path: "a.txt", line: 10, body: "**b** *i* `c` [l](https://example.com) https://example.org" });
    pr.addThread({ path: "a.txt", line: 11, body: "Settled", resolved: true });
  };
  const styled = `inline = { hl_group = "A", author_hl = "B", timestamp_hl = "C", border_hl = "D",
    markdown_hl = { bold = "E", italic = "F", code = "G", link = "H", link_url = "I" } }`;
  const { editor } = await smallReview({ prepare, setup: `{ comment_style = "inline", ${styled} }` });
  await editor.sees("Settled");
  for (const pair of [
    '"Settled", "A"',
    '"maintainer", "B"',
    '09:00", "C"',
    '"│ ", "D"',
    '"b", "E"',
    '"i", "F"',
    '"c", "G"',
    '"l", "H"',
    'org", "I"',
  ]) {
    expect(await groupsIn(editor, "fude.threads")).toContain(pair);
  }
  await editor.command("FudeReviewToggleResolved");
  await editor.lacks("Settled");
  await editor.lua(
    `require("fude").setup({ inline = { show_author = false, show_timestamp = false, markdown_highlight = false }, resolved = { show = false } })`,
  );
  await editor.command("FudeReviewToggleResolved");
  await editor.sees(/╭─+╮\n.*│ Settled/);
  expect(await groupsIn(editor, "fude.threads")).not.toContain("@markup");
  await editor.command("FudeReviewToggleCommentStyle");
  await editor.hasMarks(["10 #1", "11 #1"]);
  expect(
    await editor.lua(`vim.cmd.colorscheme("morning"); return vim.api.nvim_get_hl(0, { name = "FudeComment" }).link`),
  ).toBe("DiagnosticInfo");
});

test("sidepanel, overview, format_path, outdated.show and the Lua functions", async () => {
  const { editor, pr } = await sampleReview({
    size: [200, 50],
    started: false,
    setup: `{
      sidepanel = { width = 50, position = "right", file_tree = "tree",
        keymaps = { select = "o", toggle_reviewed = "v", toggle_file_tree = "T", reload = "U", close = "Q" } },
      overview = { width = 60, height = 60, right_width = 50, marks = { description = "a", comments = "b" } },
      signs = { viewed = "OK", viewed_hl = "Type" }, outdated = { show = false }, format_path = string.upper,
      changes = { order = "path" },
    }`,
  });
  await editor.start(`lua require("fude").start()`);
  expect(await editor.lua(`return { require("fude").is_active(), require("fude.scope").statusline() }`)).toEqual([
    true,
    "Scope: PR",
  ]);
  expect((await editor.marks()).join()).not.toContain("outdated");
  await editor.command("FudeReviewPanel");
  await editor.sees("▾ src/");
  expect(await editor.lua("return { vim.fn.winnr(), vim.fn.winwidth(0) }")).toEqual([2, 50]);
  await editor.keys("vTU");
  await editor.sees("OK M SRC/CART/CART.TS");
  await editor.says("Reloaded");
  expect(await groupsIn(editor, "fude.pane")).toContain('"Type"');
  await editor.keys("12Go");
  await editor.isIn("README.md");
  await editor.keys("<C-w>lQ");
  await editor.lacks("viewed");
  for (const [call, file] of [
    ["next_file", "package-lock.json"],
    ["prev_file", "README.md"],
    ["next_file", "package-lock.json"],
    ["next_file", "cart.ts"],
  ]) {
    await editor.lua(`require("fude.files").${call}()`);
    await editor.isIn(file);
  }
  for (const [call, viewed] of [
    ["unmark_viewed", []],
    ["mark_viewed", ["src/cart/cart.ts"]],
  ]) {
    await editor.lua(`require("fude").${call}()`);
    await expect.poll(() => pr.viewed("reviewer")).toEqual(viewed);
  }
  await editor.command("FudeReviewUnviewed");
  await editor.says("not viewed (0/11)");
  await editor.command("FudeReviewOverview");
  await editor.isIn("overview");
  expect(
    await editor.lua(`return { vim.fn.winwidth(0), vim.fn.winheight(0), vim.fn.getline("'a"), vim.fn.getline("'b") }`),
  ).toEqual([58, 27, " ▾ Description", " ▾ Conversation (6)"]);
  await editor.keys("q44G");
  await editor.lua(`require("fude").toggle_diff()`);
  await editor.sees("legacyRebate");
  await editor.lua(`require("fude.comments").reply_to_comment()`);
  await editor.isIn("composer");
  await editor.lua(`require("fude").stop()`);
  await editor.says("stopped");
  await editor.start(`lua require("fude").toggle()`);
});

test("auto_reload brings news by itself, and with drafts off nothing typed is stored", async () => {
  const { editor, pr } = await smallReview({
    setup: "{ auto_reload = { enabled = true, interval = 1, notify = true }, drafts = { enabled = false } }",
  });
  pr.addThread({ path: "a.txt", line: 20, body: "News" });
  await editor.keys("10G:FudeReviewComment<CR>");
  await editor.type("Private");
  await editor.keys("q");
  expect((await editor.choose()).items).toEqual(["Discard", "Go on writing"]);
  await editor.says("Reloaded.");
  await editor.sees(/changed #1/);
  expect(await editor.lua("return vim.fn.glob('$XDG_STATE_HOME/**/*.draft')")).toBe("");
  await editor.write("");
  await holds(pr, ["a.txt:20 RIGHT News", "a.txt:10 RIGHT Private"]);
});

test("drafts.retention_days drops old drafts", async () => {
  const { editor } = await smallReview({ setup: "{ drafts = { retention_days = 2 } }" });
  for (const line of [10, 20]) {
    await editor.keys(`${line}G:FudeReviewComment<CR>`);
    await editor.type(`On ${line}`);
    await editor.keys("q");
    await editor.choose("Keep");
    if (line === 10)
      await editor.lua(
        "local at = os.time() - 3 * 86400; vim.uv.fs_utime(vim.fn.glob('$XDG_STATE_HOME/**/*.draft'), at, at)",
      );
  }
  await editor.start("FudeReviewStart 1");
  await editor.hasMarks(["20 ✎ draft"]);
});
