import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { holds, openEditor, smallReview, temporaryFolder } from "../editor.ts";

async function menu(editor, keys = "") {
  await editor.keys(`${keys}:FudeReview<CR>`);
  await editor.isIn("fude://menu");
  return (await editor.lines()).map((line) => line.trim().replace(/ +/g, " ").replace(":FudeReview", ""));
}

test("outside a repository it offers the inbox", async () => {
  const editor = await openEditor({ dir: temporaryFolder() });
  expect(await menu(editor)).toEqual(["Now", expect.stringMatching(/ Inbox$/)]);
});

test("it follows the cursor, and runs an action on the line or the range that it was opened on", async () => {
  const prepare = ({ pr }) => pr.addThread({ path: "a.txt", line: 20, body: "Why?" });
  const { editor, pr } = await smallReview({ prepare, started: false });
  expect(await menu(editor)).toContain("Start reviewing the PR Start");
  await editor.keys("/Start rev<CR><CR>");
  await editor.says("1 open thread");
  expect((await menu(editor, "10G")).slice(0, 2)).toEqual(["Now", expect.stringMatching(/^Comment on the line/)]);
  expect((await menu(editor, "q20G"))[0]).toBe("This thread");
  await editor.keys("/Resolve<CR><CR>");
  await expect.poll(() => pr.threads[0].isResolved).toBe(true);
  expect((await menu(editor, "9GVj"))[0]).toBe("These lines");
  await editor.keys("<CR>");
  await editor.write("Both.");
  await holds(pr, ["a.txt:20 RIGHT Why?", "a.txt:9-10 RIGHT Both."]);
  await menu(editor);
  await editor.keys("/Stop the<CR><CR>");
  await editor.says("Review stopped.");
});

test("it shows the keys that the user has, however they are mapped", async () => {
  const { editor } = await smallReview({ setup: '{ keymaps = { create_comment = "<leader>k" } }' });
  const config = join(temporaryFolder(), "keys.lua");
  writeFileSync(
    config,
    `vim.keymap.set("n", "<Space>s", "<Plug>(FudeReviewSubmit)")
    vim.keymap.set("n", "gO", "<Cmd>FudeReview overview<CR>")
    vim.keymap.set("n", "<C-p>", ":FudeReviewPanel<CR>")
    vim.keymap.set("n", "gK", "<Cmd>FudeReviewChecks!<CR>")
    vim.keymap.set("n", "gS", "<Cmd>FudeReviewScope pr<CR>")
    vim.keymap.set("n", "gD", require("fude").toggle_diff)
    vim.keymap.set("n", "gF", function()
      vim.cmd.FudeReviewFiles()
    end)
    vim.keymap.set("n", "gy", "yy", { buffer = true })`,
  );
  await editor.lua("dofile(...)", config);
  const keysIn = (rows) =>
    Object.fromEntries(
      rows.flatMap((row) => (/^[A-Z][a-z]/.test(row) ? [] : [[row.split(" ").at(-1), row.split(" ")[0]]])),
    );
  expect(keysIn(await menu(editor))).toEqual({
    ...{ Submit: "<Space>s", Overview: "gO", Panel: "<C-P>", Diff: "gD", Files: "gF" },
    ...{ Comment: expect.stringMatching(/.k$/), NextChange: "]h", PrevChange: "[h", NextFile: "]f", PrevFile: "[f" },
  });
  await editor.keys("q:FudeReviewChanges<CR>");
  await editor.isIn("fude://changes");
  await editor.finish("FudeReviewNextChange");
  expect(keysIn(await menu(editor))).toMatchObject({ Comment: "c", Read: "d", Submit: "S", NextFile: "]f" });
});
