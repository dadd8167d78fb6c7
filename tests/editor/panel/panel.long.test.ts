import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, smallReview } from "../editor.ts";
import { pull } from "../scopes/scopes.ts";

const head = { "a.txt": "one\n", "lib/b.ts": "two\n" };
const panel = async (options = {}) => {
  const world = await smallReview({ head, ...options });
  await world.editor.finish("FudeReviewPanel");
  await world.editor.isIn("fude://panel");
  return world;
};
const lineText = (editor) => editor.lua("return vim.api.nvim_get_current_line()");
const isOn = (editor, text) => expect.poll(() => lineText(editor)).toMatch(text);
const copied = (editor) => editor.lua(`return vim.fn.getreg('"')`);

test("j and k pass over headings, and can still reach the ends", async () => {
  const { editor } = await panel();
  await editor.keys("ggj");
  await isOn(editor, "Whole PR");
  await editor.keys("2j");
  await isOn(editor, /○ [AM] /);
  await editor.keys("k");
  await isOn(editor, "[1/1]");
  await editor.keys("99j");
  await isOn(editor, "g? keys");
  await editor.keys("99k");
  await editor.isIn("fude://panel", 1);
});

test("its marks and keys are options, and a key that the user gives away is taken from its default", async () => {
  const keymaps = `{ next_entry = "", prev_entry = false, reload = "y", help = "h", close = "m" }`;
  const setup = `{ signs = { unviewed = "[]" }, sidepanel = { nowait = false, keymaps = ${keymaps} } }`;
  const { editor } = await panel({ setup });
  await editor.sees(/\[] M a\.txt/);
  await editor.keys("ggj");
  await editor.isIn("fude://panel", 2);
  await editor.lua(`vim.keymap.set("n", "tx", function() record.longer = true end)`);
  await editor.keys("tx");
  await expect.poll(() => editor.lua("return record.longer")).toBe(true);
  await editor.keys("h");
  await editor.sees(/y +Reload[\s\S]*m +Close/);
  expect(editor.screen()).not.toMatch(/Copy a path|Change the base/);
});

test("y copies a file, a folder or a commit, in the form that is picked", async () => {
  const { editor, dir, pr } = await panel();
  const copy = async (row, form) => {
    await editor.sees(row);
    await editor.keys(`/${row}<CR>y`);
    await editor.choose(form);
    await editor.says("Copied");
    return copied(editor);
  };
  expect(await copy("b.ts", "Name")).toBe("b.ts");
  expect(await copy("b.ts", "Full path")).toBe(join(dir, "lib/b.ts"));
  await editor.keys("t");
  expect(await copy("▾ lib", "Path")).toBe("lib");
  expect(await copy("1]", "Hash")).toBe(pr.head);
  await editor.keys("ggy");
  await editor.says("Go to a file, a folder or a commit");
});

test("a single commit shows its message, folded past the limit", async () => {
  const message = "Explain it\n\nFirst reason.\nSecond reason.\nThird reason.";
  const prepare = (world) => {
    world.repo.commit("feature", { "c.txt": "three\n" }, { message });
    pull(world);
  };
  const { editor } = await panel({ prepare, setup: "{ sidepanel = { commit_message = { max_lines = 3 } } }" });
  await editor.keys("m");
  await editor.says("No commit message is folded");
  await editor.command("FudeReviewScopePrev");
  await editor.sees(/Message.*\n Explain it.*\n.*\n First reason\..*\n ▸ 2 more lines/);
  await editor.keys("<C-w>tggm");
  await editor.sees(/Third reason\..*\n ▾ show less/);
  await editor.keys("/Third<CR>y");
  await editor.choose("Message");
  await expect.poll(() => copied(editor)).toBe(message);
  await editor.keys("m");
  await editor.lacks("Second reason");
});

test.each(["top", "bottom"])(
  "at the %s it spans the screen, follows a resize, and gives its rows back",
  async (side) => {
    const { editor } = await panel({ size: [100, 50], setup: `{ sidepanel = { position = "${side}", height = 12 } }` });
    const shape = () =>
      editor.lua("return { vim.fn.winnr(), vim.fn.winwidth(0), vim.fn.winheight(0), vim.o.cmdheight }");
    const number = side === "top" ? 1 : 2;
    expect(await shape()).toEqual([number, 100, 12, 1]);
    await editor.resize(80, 24);
    await expect.poll(shape).toEqual([number, 80, 8, 1]);
    await editor.command("bdelete a.txt");
    await expect.poll(() => editor.lua("return vim.fn.winlayout()[1]")).toBe("col");
    await editor.keys(side === "top" ? "<C-w>t" : "<C-w>b");
    await expect.poll(shape).toEqual([number, 80, 8, 1]);
    await editor.keys("q");
    await expect.poll(shape).toEqual([1, 80, 22, 1]);
  },
);

test.each([
  [true, /M ¶ a\.txt/, "\uf07c lib/"],
  [false, /M a\.txt/, "▾ lib/"],
])("with nvim-web-devicons and icons = %s", async (icons, file, folder) => {
  const before = `vim.opt.rtp:append("${join(ROOT, "tests/editor/integrations/fakes")}")`;
  const { editor } = await panel({ before, setup: `{ sidepanel = { icons = ${icons}, file_tree = "tree" } }` });
  await editor.sees(file);
  await editor.sees(folder);
});
