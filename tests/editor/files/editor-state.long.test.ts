// The editor is not in the state that an empty configuration leaves it in.
import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  BASE,
  changed,
  git,
  HEAD,
  holds,
  numbered,
  openEditor,
  smallReview,
  temporaryFolder,
  text,
} from "../editor.ts";
import { addFilter } from "../lived-in.ts";

const BORROWED = `return vim.tbl_map(function(name) return vim.api.nvim_get_option_value(name, {}) end,
  { "diff", "scrollbind", "cursorbind", "wrap", "foldmethod", "foldenable", "foldcolumn", "diffopt", "scrollopt" })`;
const twoFiles = {
  base: { "a.txt": text(BASE), "b.txt": text(BASE) },
  head: { "a.txt": text(HEAD), "b.txt": text(HEAD) },
};

async function openDiff(editor) {
  await editor.command("FudeReviewDiff");
  await expect.poll(() => editor.lua("return vim.wo.diff")).toBe(true);
}

test("a file that is a link into the clone starts its review", async () => {
  const { github, dir } = await smallReview({
    started: false,
    prepare: ({ pr }) => pr.addThread({ path: "a.txt", line: 10, body: "?" }),
  });
  const outside = temporaryFolder();
  symlinkSync(join(dir, "a.txt"), join(outside, "link.txt"));
  const editor = await openEditor({ github, dir: outside, file: "link.txt" });
  await editor.start();
  await editor.hasMarks(["10 #1"]);
});

test("an unsaved buffer in a folder whose name starts like the clone's does not count", async () => {
  const { editor, dir } = await smallReview({ prepare: ({ repo }) => repo.commit("feature", { "b.txt": "b\n" }) });
  mkdirSync(`${dir}-pr-7`);
  await editor.keys(`:e ${dir}-pr-7/a.txt<CR>iUnsaved<Esc>:e #<CR>:FudeReviewScopeNext<CR>`);
  await editor.says("[1/2]: 1 file.");
});

test("a file opens at its change despite a swap file, 'nohidden' and an autocommand that fails", async () => {
  const { editor, dir } = await smallReview({ ...twoFiles, swap: true });
  const other = await openEditor({ dir, file: "b.txt", home: editor.home, swap: true });
  await other.lua(`vim.api.nvim_buf_set_lines(0, 0, 0, false, { "x" }); vim.cmd.preserve()`);
  await other.kill();
  await editor.keys(":set nohidden<CR>ix<Esc>:FudeReviewNextFile<CR>");
  await expect
    .poll(async () => (/-- More --/.test(editor.screen()) ? editor.keys("G") : editor.screen()))
    .toMatch("dit anyway");
  await editor.keys("e");
  // The screen may still show a prompt that was answered, and a second <CR> would move the cursor.
  await expect
    .poll(async () => (/Press ENTER/.test(editor.screen()) ? editor.keys("<Esc>") : editor.screen()))
    .toMatch("10 changed");
  await editor.isIn("b.txt", 10);
  await editor.keys(":autocmd BufEnter a.txt throw 'broken'<CR>:FudeReviewNextFile<CR>");
  await editor.says("Neovim reported");
  await editor.isIn("a.txt");
  expect((await editor.messages()).join()).not.toContain("E325");
});

test.each([
  ["on quitting", ":autocmd VimLeavePre * mksession<CR>:qa<CR>"],
  ["by hand, mid-review", ":mksession<CR>:qa<CR>"],
])("a session saved %s has no option of the diff", async (_, keys) => {
  const { editor, dir } = await smallReview({
    started: false,
    before: 'vim.opt.ssop:append({ "localoptions", "options" })',
  });
  const own = await editor.lua(BORROWED);
  await editor.start();
  await openDiff(editor);
  editor.keys(keys);
  await editor.exited;
  const next = await openEditor({ dir });
  await next.command("silent source Session.vim");
  await expect.poll(() => next.lua("return { vim.fn.winnr('$'), vim.fn.bufname() }")).toEqual([1, "a.txt"]);
  expect(await next.lua(BORROWED)).toEqual(own);
});

test("nor has a saved view, a split of the diff, or the editor after a refused quit", async () => {
  const { editor } = await smallReview({ ...twoFiles, started: false });
  await editor.command("set foldmethod=indent foldlevel=9");
  const own = await editor.lua(BORROWED);
  await editor.keys(":autocmd BufWinLeave *.txt mkview<CR>:autocmd BufWinEnter *.txt silent! loadview<CR>");
  await editor.start();
  await openDiff(editor);
  await editor.command("FudeReviewNextFile");
  await expect.poll(() => editor.lua("return vim.wo.diff and vim.fn.bufname(vim.fn.winbufnr(1))")).toMatch("b.txt");
  await editor.keys("ix<Esc>:silent! qa<CR>u");
  await expect.poll(() => editor.lua("return vim.wo.diff and vim.o.diffopt")).toMatch("histogram");
  await editor.keys(":tab split<CR>:FudeReviewStop<CR>");
  await editor.says("Review stopped.");
  for (const command of ["", "tabclose", "edit a.txt", "edit b.txt"])
    expect(await editor.lua(`vim.cmd(...); ${BORROWED}`, command), command).toEqual(own);
});

test("manual folds outlive the diff, however it closes", async () => {
  const { editor } = await smallReview();
  await editor.command("2,4fold");
  for (const close of [":FudeReviewDiff<CR>", ":silent only<CR>"]) {
    await openDiff(editor);
    await editor.keys(close);
    await expect.poll(() => editor.lua("return { vim.fn.foldclosedend(2), vim.fn.foldlevel(29) }")).toEqual([4, 0]);
  }
});

test("a change that the user makes to 'diffopt' during a review outlives it", async () => {
  const { editor } = await smallReview({ before: 'vim.o.diffopt = "filler,algorithm:patience"' });
  await editor.keys(":set diffopt+=iwhite<CR>:FudeReviewStop<CR>");
  await editor.says("Review stopped.");
  expect(await editor.lua("return vim.o.diffopt")).toBe("filler,algorithm:patience,iwhite");
});

test("the panes of the diff stay in step under boxes and a winbar, at every scroll position", async () => {
  const base = numbered(40);
  const head = changed(base, 5, 12, 19, 26, 33, 39).toSpliced(19, 0, "added one", "added two").toSpliced(8, 1);
  const { editor } = await smallReview({
    size: [120, 30],
    base: { "a.txt": text(base) },
    head: { "a.txt": text(head) },
    prepare: ({ pr }) => {
      for (const line of [5, 19, 27]) pr.addThread({ path: "a.txt", line, body: "One\ntwo\nthree" });
      pr.addThread({ path: "a.txt", side: "LEFT", line: 9, body: "Old" });
    },
    setup: `{ comment_style = "inline" }`,
    before: `vim.cmd("autocmd BufWinEnter * if &buftype == '' | setlocal winbar=%t | endif")`,
  });
  await openDiff(editor);
  await editor.sees(/│ Old/);
  const outOfStep = () =>
    editor
      .screen()
      .split("\n")
      .map((row) => [row.slice(0, 60), row.slice(60)].map((half) => /line number (\d+)/.exec(half)?.[1]))
      .filter(([left, right]) => left !== right && left !== "9");
  for (let step = 0; step < 45; step++) {
    await editor.keys(`${step === 30 ? "<C-w>h" : ""}<C-e>:let g:step = ${step}<CR>`);
    await editor.sees(`g:step = ${step}`);
    await expect.poll(outOfStep, { message: `step ${step}\n${editor.screen()}` }).toEqual([]);
  }
});

test.each([
  ["main.go", "\t", "func f() {"],
  ["main.py", "  ", "def f():"],
])("new lines in a suggestion for %s are indented as the file is", async (file, indent, opening) => {
  const code = (word) => text([opening, `${indent}${word}()`, `${indent}last()`]);
  const { editor, pr } = await smallReview({
    file,
    base: { [file]: code("old") },
    head: { [file]: code("fresh"), ".editorconfig": "[*.py]\nindent_style = space\nindent_size = 2\n" },
    before: "vim.o.textwidth = 20",
  });
  await editor.keys("2G:FudeReviewSuggest<CR>osame(and, a, long, line, too)<CR><Tab>deeper()<Esc><CR>");
  const lines = ["fresh()", "same(and, a, long, line, too)", `${indent}deeper()`].map((line) => indent + line);
  await holds(pr, [`${file}:2 RIGHT ${["```suggestion", ...lines, "```"].join("\n")}`]);
});

test("an annotation that runs far past the end of its file is shown on the file's lines", async () => {
  const annotations = [{ path: "a.txt", line: 10, endLine: 2_000_000_000, message: "Long" }];
  const { editor, dir } = await smallReview({ prepare: ({ pr }) => pr.addCheck({ name: "lint", annotations }) });
  writeFileSync(join(dir, "a.txt"), `top\n${readFileSync(join(dir, "a.txt"))}`);
  await editor.keys(":e<CR>:FudeReviewChecks<CR>q");
  await expect.poll(() => editor.lua("return vim.diagnostic.get(0)")).toMatchObject([{ lnum: 10, end_lnum: 30 }]);
});

test("the inline diff is painted in a window that is narrower than its number column", async () => {
  const { editor } = await smallReview();
  await editor.keys(":set number numberwidth=6 winwidth=1<CR>:vsplit<CR>:vertical resize 1<CR>:FudeReviewInline<CR>");
  await editor.sees(/ line number 10\n.*line number 10 changed/);
});

test("with no command line, Neovim's own list still shows the question", async () => {
  const { editor } = await smallReview({ env: { FUDE_PLAIN_UI: "1" }, before: "vim.o.cmdheight = 0" });
  await editor.keys(":FudeReviewSubmit<CR>");
  await editor.sees(/Submit your review of #1\n1: Comment/);
});

test("a file that was left in the diff comes back plain in every window that showed it", async () => {
  const { editor } = await smallReview({ ...twoFiles, started: false });
  const own = await editor.lua(BORROWED);
  await editor.start();
  await openDiff(editor);
  await editor.command("FudeReviewNextFile");
  await expect.poll(() => editor.lua("return vim.wo.diff and vim.fn.bufname(vim.fn.winbufnr(1))")).toMatch("b.txt");
  await editor.command("FudeReviewStop");
  await editor.says("Review stopped.");
  for (const command of ["tabedit a.txt", "tabclose", "buffer a.txt", "split b.txt"])
    expect(await editor.lua(`vim.cmd(...); ${BORROWED}`, command), command).toEqual(own);
  await editor.lua(`vim.cmd("diffthis | buffer a.txt | buffer b.txt")`);
  expect(await editor.lua("return vim.wo.diff"), "the user's own diff").toBe(true);
});

/** The first commit has neither b.txt nor the last change to a.txt. */
async function onFirstCommit(options) {
  const prepare = ({ repo, dir }) => {
    repo.commit("feature", { "a.txt": text(changed(HEAD, 1)), "b.txt": text(BASE) });
    git(dir, "pull", "--ff-only", repo.dir, "feature");
    addFilter(dir, "a.txt", "sed 's/$/;/'", "sed 's/;$//'");
  };
  const world = await smallReview({ prepare, ...options });
  const written = readFileSync(join(world.dir, "a.txt"));
  await world.editor.command("FudeReviewScopeNext");
  await world.editor.says("[1/2]: 1 file.");
  return { ...world, written };
}

test("an open file that the checked-out commit lacks is no error, and one that the user deletes still is", async () => {
  const { editor, dir } = await onFirstCommit({ file: "b.txt" });
  const check = () => editor.lua(`return vim.fn.execute("checktime b.txt")`);
  // As if Neovim had looked between the checkout and our own look.
  writeFileSync(join(dir, "b.txt"), "back\n");
  await check();
  rmSync(join(dir, "b.txt"));
  expect(await check()).not.toMatch("E211");
  await editor.command("FudeReviewStop");
  await editor.says("Review stopped.");
  rmSync(join(dir, "b.txt"));
  expect(await check()).toMatch("E211");
});

test("a buffer that was saved just after a checkout, with the branch's text, does not bar the way back", async () => {
  const { editor, dir, written } = await onFirstCommit();
  writeFileSync(join(dir, "a.txt"), written);
  await editor.command("FudeReviewStop");
  await editor.says("Review stopped.");
  expect([git(dir, "branch", "--show-current"), git(dir, "status", "--porcelain")]).toEqual(["feature", ""]);
});

test("nor does another git command that holds the index for a moment", async () => {
  const trace = join(temporaryFolder(), "trace");
  const { editor, dir } = await onFirstCommit({ before: `vim.env.GIT_TRACE = "${trace}"` });
  const switches = () => readFileSync(trace, "utf8").split("git switch").length;
  const before = switches();
  writeFileSync(join(dir, ".git/index.lock"), "");
  await editor.command("FudeReviewStop");
  await expect.poll(switches).toBeGreaterThan(before + 1);
  rmSync(join(dir, ".git/index.lock"));
  await editor.says("Review stopped.");
  expect(git(dir, "branch", "--show-current")).toBe("feature");
});

test("nor does the death of the host that is on its way back, twice over", async () => {
  const trace = join(temporaryFolder(), "trace");
  const { editor, dir } = await onFirstCommit({ before: `vim.env.GIT_TRACE = "${trace}"` });
  const switches = () => readFileSync(trace, "utf8").split("git switch").length;
  writeFileSync(join(dir, ".git/index.lock"), "");
  let seen = switches();
  await editor.command("FudeReviewStop");
  for (const _ of [1, 2]) {
    await expect.poll(switches).toBeGreaterThan(seen + 1);
    process.kill(await editor.hostPid(), "SIGKILL");
    await editor.says("The host died");
    seen = switches();
  }
  rmSync(join(dir, ".git/index.lock"));
  await expect.poll(() => git(dir, "branch", "--show-current")).toBe("feature");
});

test("a panel that was opened from a float gives the windows their sizes back, and not the float's", async () => {
  const { editor } = await smallReview();
  await editor.command("vsplit | vertical resize 25 | split");
  await expect.poll(() => editor.lua("return vim.fn.winnr('$')")).toBe(3);
  const sizes = () => editor.lua("return { vim.fn.winrestcmd(), vim.o.cmdheight }");
  const before = await sizes();
  await editor.command("FudeReviewOutbox");
  await editor.isIn("fude://outbox");
  await editor.command("FudeReviewPanel");
  await editor.isIn("fude://panel");
  await editor.lacks("Everything has been sent");
  await editor.keys("q");
  await expect.poll(sizes).toEqual(before);
});

test("a checkout that creates the file of an empty buffer fills it, without Neovim's question", async () => {
  const { editor } = await onFirstCommit();
  await editor.command("edit b.txt");
  await editor.command("FudeReviewStop");
  await editor.says("Review stopped.");
  await expect.poll(() => editor.lines()).toEqual(BASE);
  expect(await editor.lua(`return vim.fn.execute("checktime") .. vim.fn.execute("messages")`)).not.toMatch("W13");
});
