import { join } from "node:path";
import { expect, test } from "vitest";
import { BASE, changed, git, HEAD, holds, numbered, smallReview, text } from "../editor.ts";
import { B_BASE, goOn, isOn, lookOf, openView, viewReview } from "./view.ts";

test("the top row keeps its number under a thread that has scrolled away, wholly or in part", async () => {
  const prepare = ({ pr }) => pr.addThread({ path: "a.txt", line: 11, body: "Why?" });
  const { editor } = await viewReview({ prepare, size: [80, 14] });
  await goOn(editor, "line number 12");
  await editor.sees("Why?");
  for (const topfill of [0, 2]) {
    await editor.lua(`vim.fn.winrestview({ topline = vim.fn.line("."), topfill = ... }); vim.cmd("redraw!")`, topfill);
    await editor.sees(new RegExp(`^.*\\n(.*\\n){${topfill}} +12 {3}line number 12\\n`));
  }
});

test("the command goes to a window that shows the view already", async () => {
  const { editor } = await viewReview();
  await editor.command("vsplit b.txt");
  await editor.isIn("b.txt");
  await openView(editor);
  expect(await editor.lua("return { vim.fn.winnr(), vim.fn.bufname(vim.fn.winbufnr(1)) }")).toEqual([2, "b.txt"]);
});

test("a suggestion is applied in the real file, and the diff opens there too", async () => {
  const body = "```suggestion\nbetter\n```";
  const { editor, dir } = await viewReview({ prepare: ({ pr }) => pr.addThread({ path: "b.txt", line: 40, body }) });
  await goOn(editor, "other number 40 changed");
  await editor.keys("zz");
  await editor.sees("better");
  await editor.command("FudeReviewApply");
  await editor.says("Applied");
  await editor.isIn(join(dir, "b.txt"), 40);
  await isOn(editor, /^better/);
  await openView(editor);
  await goOn(editor, "line number 20 changed");
  await editor.command("FudeReviewDiff");
  await editor.isIn(join(dir, "a.txt"), 20);
  await expect.poll(() => editor.lua("return vim.wo.diff")).toBe(true);
  await openView(editor);
  await expect.poll(() => editor.lua("return { vim.fn.winnr('$'), vim.wo.diff }")).toEqual([1, false]);
});

test("hidden context opens step by step, a file folds, and one key shows all of it", async () => {
  const { editor } = await viewReview();
  const has = (line) => expect.poll(() => editor.lines()).toContain(line);
  const lacks = (line) => expect.poll(() => editor.lines()).not.toContain(line);
  await editor.keys("]f]fjza");
  await has("other number 22");
  await isOn(editor, /^21 unchanged lines/);
  await editor.keys("za");
  await has("other number 1");
  await goOn(editor, "other number 40");
  await editor.keys("za");
  await isOn(editor, /^b\.txt/);
  await lacks("other number 40");
  await editor.keys("zO");
  await has("other number 60");
});

test("changed words, backgrounds and syntax have colours, from tree-sitter or Vim, in any scheme", async () => {
  const code = (word) => ({
    "a.lua": `--[[\n${"comment\n".repeat(9)}return ${word}\n]]\n`,
    "b.py": `"""\n${"string\n".repeat(word === "alpha" ? 9 : 40)}"""\nimport ${word}\n`,
  });
  const { editor } = await viewReview({ base: code("alpha"), head: code("beta"), file: "b.py", size: [100, 70] });
  const colourOf = (group) => editor.lua("return vim.api.nvim_get_hl(0, { name = ..., link = false }).fg", group);
  for (const scheme of ["habamax", "morning"]) {
    await editor.command(`colorscheme ${scheme}`);
    await expect.poll(async () => lookOf(editor, "return beta")?.foreground).toBe(await colourOf("Comment"));
    await expect.poll(async () => lookOf(editor, "import alpha")?.foreground).toBe(await colourOf("Include"));
    await expect.poll(async () => lookOf(editor, "import beta")?.foreground).toBe(await colourOf("Include"));
    const papers = () => [
      editor.colours.background,
      ...["import alpha", "import beta"].flatMap((line) => [0, 8].map((at) => lookOf(editor, line, at).background)),
    ];
    await expect.poll(() => new Set(papers()).size).toBe(5);
    const isLight = (colour) => ((colour >> 8) & 255) > 128;
    await expect.poll(() => papers().map(isLight)).toEqual(Array(5).fill(scheme === "morning"));
  }
});

test("a push keeps the reader's line where it is on screen, and so do :edit and a dead host", async () => {
  const { editor, repo } = await viewReview({ size: [100, 16] });
  await goOn(editor, "other number 41");
  const screenRow = () => editor.lua("return vim.fn.winline()");
  const before = await screenRow();
  repo.commit("feature", { "a.txt": text(changed(HEAD, 2, 28)), "b.txt": text(["new", ...changed(B_BASE, 40)]) });
  await editor.keys("R");
  await editor.sees("11 lines left");
  await isOn(editor, "other number 41");
  expect(await screenRow()).toBe(before);
  await editor.command("edit");
  await editor.sees(/41 +42 {3}other number 41/);
  await isOn(editor, "other number 41");
  process.kill(await editor.hostPid(), "SIGKILL");
  await editor.says("The host died");
  await expect.poll(() => editor.lua(`return require("fude").progress().total`)).toBe(11);
  await editor.keys("[h");
  await isOn(editor, /^other number 40$/);
});

test("it shows the scope, and stays open from one scope to the next", async () => {
  const prepare = ({ repo, dir }) => {
    repo.commit("feature", { "b.txt": text(changed(B_BASE, 5, 40)) });
    git(dir, "pull", "--ff-only", repo.dir, "feature");
  };
  const { editor, pr } = await viewReview({ prepare });
  await editor.command("FudeReviewScopePrev");
  await editor.says("[2/2]");
  await editor.sees("2 lines left");
  await editor.lacks("a.txt");
  await goOn(editor, "other number 5 changed");
  await editor.keys("c");
  await editor.write("In a commit");
  await holds(pr, ["b.txt:5 RIGHT In a commit"]);
});

test("a local review has it too, and it follows a save", async () => {
  const { editor } = await smallReview({ started: false });
  await editor.start("FudeReviewLocal main");
  await editor.keys("15GA edited<Esc>:w<CR>gg");
  await openView(editor);
  await goOn(editor, "line number 15 edited");
  await editor.keys("c");
  await editor.write("A local note");
  await editor.keys("zz");
  await editor.sees(/line number 15 edited\n.*╭.*\n.*\n.*A local note/);
});

test("files with no lines say why, and Stop takes the view and all its helpers away", async () => {
  const base = { "a.txt": text(BASE), "old.py": "import os\n", "run.sh": "true\n", "logo.png": Buffer.from([0, 1]) };
  const head = { "old.py": null, "run.sh": { content: "true\n", mode: "100755" }, "logo.png": Buffer.from([0, 2]) };
  const { editor } = await smallReview({ base, head, started: false, size: [80, 40] });
  const buffers = () => editor.lua("return vim.api.nvim_list_bufs()");
  const before = (await buffers()).length;
  await editor.start();
  await openView(editor);
  await editor.sees(
    /logo\.png +gx shows the image\n.*old\.py +-1 +deleted\n.*- import os\n\n.*run\.sh +.*(mode|executable)/,
  );
  await editor.command("FudeReviewStop");
  await editor.says("Review stopped.");
  await editor.isIn("a.txt");
  expect(await buffers()).toHaveLength(before);
});

test("a long change arrives over several frames, whole and in order, round the line that it was opened on", async () => {
  const names = numbered(40, "file")
    .map((name) => `${name.replaceAll(" ", "-")}.txt`)
    .sort();
  const files = (word) => Object.fromEntries(names.map((name) => [name, text(numbered(100, `${name} ${word}`))]));
  const { editor } = await smallReview({
    base: files("was this"),
    head: files("is"),
    file: names[30],
    setup: `{ changes = { fold = { ["repeat"] = false } } }`,
  });
  await editor.keys("50G:FudeReviewChanges<CR>");
  await editor.sees("31/40");
  const code = (await editor.lines()).filter((line) => / number /.test(line));
  expect(code).toEqual(names.flatMap((name) => [...numbered(100, `${name} was this`), ...numbered(100, `${name} is`)]));
  await isOn(editor, `${names[30]} is number 50`);
});

test("gg and G go to the ends of the whole change, also before those have arrived", async () => {
  const names = Array.from({ length: 40 }, (_, at) => `file-${at + 10}.txt`);
  const files = Object.fromEntries(names.map((name) => [name, text(numbered(100, name))]));
  const { editor } = await smallReview({ head: files, file: names[20], started: false });
  for (const [key, row] of [
    ["gg", /^#1 /],
    ["G", "file-49.txt number 100"],
  ]) {
    await editor.start();
    // The key is pressed once the cursor has landed, between two frames.
    await editor.lua(
      `local key, changes = ..., require("fude.paint.changes")
      local go = changes.go
      changes.go = function(to)
        changes.go = go
        go(to)
        vim.cmd("normal! " .. key)
        require("fude.rpc.host").tell("view")
        return true
      end`,
      key,
    );
    await editor.keys("50G:FudeReviewChanges<CR>");
    await isOn(editor, row);
    await editor.command("FudeReviewStop");
    await editor.says("Review stopped.");
  }
});

const SERVER = `
  vim.api.nvim_create_autocmd("FileType", { pattern = "text", callback = function(event)
    vim.lsp.start({ name = "echo", cmd = function()
      local function answer(method, params)
        local at = params and params.position
        if method == "initialize" then return { capabilities = { hoverProvider = true, definitionProvider = true,
          referencesProvider = true, typeDefinitionProvider = true, implementationProvider = true } } end
        if method == "textDocument/hover" then
          return { contents = ("%s %d %d"):format(vim.fs.basename(params.textDocument.uri), at.line, at.character) }
        end
        local lines = { definition = 2, typeDefinition = 3, implementation = 4, references = 5 }
        local start = { line = lines[vim.fs.basename(method)], character = 0 }
        local place = at and { uri = params.textDocument.uri, range = { start = start, ["end"] = start } }
        if method == "textDocument/definition" then
          local later = { line = start.line, character = 2 }
          return { place, { uri = place.uri, range = { start = later, ["end"] = later } } }
        end
        return at and params.context and { place } or place
      end
      return {
        request = function(method, params, reply)
          vim.schedule(function() reply(nil, answer(method, params)) end)
          return true, 1
        end,
        notify = function() return true end, is_closing = function() return false end, terminate = function() end,
      }
    end }, { bufnr = event.buf })
  end })`;

test("K and gd ask the server of a file that was never opened, on either side", async () => {
  const base = { "a.txt": text(BASE), "b.txt": text([...B_BASE, "é 😀 gone kept"]) };
  const { editor, dir } = await viewReview({ base, head: { "b.txt": text(["top", ...B_BASE, "é 😀 kept"]) } });
  await editor.lua(SERVER);
  await goOn(editor, "é 😀 kept");
  await editor.keys("$K");
  await editor.sees("b.txt 61 8");
  await editor.keys("k$K");
  await editor.sees("b.txt 61 5");
  await editor.keys("bbK");
  await editor.says("no longer has this word");
  await editor.keys("j$gd");
  await editor.isIn(join(dir, "b.txt"), 3);
  await editor.keys("<C-o>");
  await isOn(editor, "é 😀 kept");
});

test("Neovim's keys for references, types and implementations ask too, also from the left window", async () => {
  const { editor, dir } = await viewReview({ setup: `{ changes = { layout = "split" } }` });
  await editor.lua(SERVER);
  await goOn(editor, "other number 40 changed");
  await editor.keys("grt");
  await editor.isIn(join(dir, "b.txt"), 4);
  await editor.keys("<C-o>");
  await editor.sees(/- other number 40 +│/);
  await editor.keys("<C-w>hgri");
  await editor.isIn(join(dir, "b.txt"), 5);
  await editor.keys("<C-o>");
  await editor.isIn("fude://changes");
  await editor.lua(`vim.lsp.util.open_floating_preview({ "A hover" }, "markdown")`);
  await editor.sees("A hover");
  await editor.keys("grr");
  await editor.sees(/b\.txt\|6 col 1.*\| other number 6/);
  await editor.lacks("A hover");
  expect(await editor.lua("return vim.fn.getqflist({ title = 0 }).title")).toBe("References");
});

test("in a read-only review, a server's key offers the checkout", async () => {
  const prepare = ({ dir }) => git(dir, "switch", "main");
  const { editor, dir, pr } = await smallReview({ prepare, started: false });
  await editor.start(`FudeReviewStart ${pr.number}`);
  await openView(editor);
  await goOn(editor, "line number 10 changed");
  await editor.keys("grr");
  await editor.choose("Check out #1");
  await editor.choose("here");
  await expect.poll(() => git(dir, "branch", "--show-current")).toBe("feature");
});

test("the filter narrows the view, the panel and the keys: by path, by CODEOWNERS and to what is unread", async () => {
  const owners = "* @someone\n/web/ @acme/web\n*.md @Reviewer\n";
  const files = (word) =>
    Object.fromEntries(["a.txt", "doc/b.md", "web/c.js"].map((path) => [path, `${word} ${path}\n`]));
  const { editor } = await viewReview({
    base: { ...files("old"), ".github/CODEOWNERS": owners },
    head: { ...files("something new in"), ".github/CODEOWNERS": `${owners}a.txt @reviewer\n` },
    setup: `{ changes = { order = "path", fold = { ["repeat"] = false } } }`,
    size: [140, 50],
    prepare: ({ github }) => {
      github.teams = { "acme/web": ["reviewer"], "acme/db": ["someone"] };
    },
  });
  await editor.command("FudeReviewPanel");
  await editor.isIn("fude://panel");
  const lists = async (...paths) => {
    const inPanel = () => [...editor.screen().matchAll(/^.○ M (\S+)/gm)].map(([, path]) => path);
    const inView = () => [...editor.screen().matchAll(/[▾▸] (\S+) +\+/g)].map(([, path]) => path);
    await expect.poll(() => [inPanel(), inView()]).toEqual([paths, paths]);
  };
  await editor.keys("&");
  await editor.choose("CODEOWNERS");
  await lists("doc/b.md", "web/c.js");
  await editor.command("FudeReviewFilter *.js");
  await lists("web/c.js");
  await editor.command("FudeReviewFilter !doc/");
  await lists(".github/CODEOWNERS", "a.txt", "web/c.js");
  await editor.command("FudeReviewFilter nothing");
  await lists();
  await editor.command("FudeReviewFilter unread");
  await editor.says("Showing 4 of 4 files.");
  await lists(".github/CODEOWNERS", "a.txt", "doc/b.md", "web/c.js");
  await editor.keys("<C-w>lgg]hdd");
  await lists("doc/b.md", "web/c.js");
  await isOn(editor, "old doc/b.md");
});
