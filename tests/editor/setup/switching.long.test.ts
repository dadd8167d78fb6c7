// What doc/switching.md promises to someone who comes from flexphere/fude.nvim.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { git, HEAD, holds, smallReview, text } from "../editor.ts";
import { branch, status, threeCommits } from "../scopes/scopes.ts";

test("the palette is the menu, takes a selection from a <Cmd> mapping, and lists none of the other names", async () => {
  const { editor, pr } = await smallReview({ size: [120, 70] });
  await editor.command("FudeCommandPalette");
  await editor.sees("Actions for #1");
  expect(editor.screen()).not.toMatch(/Palette|Unviewed|StackSwitch|PRState|LocalBase/);
  await editor.lua(`vim.keymap.set("x", "P", "<Cmd>FudeCommandPalette<CR>")`);
  await editor.keys("q");
  await editor.isIn("a.txt");
  await editor.keys("9GVjP");
  await editor.sees("These lines");
  await editor.keys("<CR>");
  await editor.write("Both");
  await holds(pr, ["a.txt:9-10 RIGHT Both"]);
});

test("]F and [F go round the files that are not viewed, in files and in the changes view", async () => {
  const head = Object.fromEntries(["a", "b", "c", "d"].map((name) => [`${name}.txt`, `${name}\n`]));
  const { editor } = await smallReview({ head, setup: `{ changes = { order = "path" } }` });
  const goes = async (keys, name) => {
    await editor.keys(keys);
    await editor.isIn(`${name}.txt`);
  };
  const view = async () => {
    await editor.command("FudeReviewViewed");
    await editor.says(/viewed/i);
  };
  await goes("]F", "b");
  await view();
  await goes("2]F", "d");
  await goes("]F", "a");
  await goes("]F", "c");
  await goes("[F", "a");
  await view();
  await goes(":FudeReviewPrevUnviewedFile<CR>", "d");
  await view();
  await editor.finish("FudeReviewChanges");
  await editor.keys("]F");
  await expect.poll(() => editor.lua("return vim.api.nvim_get_current_line()")).toContain("c.txt");
  await editor.keys("]F");
  await editor.says("Every other file is viewed.");
  await view();
  await editor.keys("[F");
  await editor.says("Every file is viewed.");
});

test("StackSwitch checks another PR out, or goes to the worktree that has it", async () => {
  const prepare = ({ repo, dir }) => {
    for (const [base, head] of [
      ["feature", "middle"],
      ["middle", "top"],
    ]) {
      repo.commit(head, { [`${head}.txt`]: "new\n" }, { from: base });
      repo.openPull({ head, base });
    }
    git(dir, "fetch", repo.dir, "top");
    git(dir, "worktree", "add", "-b", "top", `${dir}-top`, "FETCH_HEAD");
  };
  const { editor, dir } = await smallReview({ prepare });
  writeFileSync(join(dir, "a.txt"), "mine\n");
  await editor.command("FudeReviewStackSwitch");
  expect((await editor.choose("#2")).items).toEqual(["#3 Update top (open)", "#2 Update middle (open)"]);
  await editor.says("You have uncommitted changes");
  git(dir, "restore", "a.txt");
  await editor.command("FudeReviewStackSwitch");
  await editor.choose("#2");
  await editor.isIn(join(dir, "middle.txt"));
  expect(branch(dir)).toBe("middle");
  await editor.command("FudeReviewStackSwitch");
  await editor.choose("#3");
  await editor.isIn(`${dir}-top/top.txt`);
  expect(branch(dir)).toBe("middle");
  await editor.command("FudeReviewStackSwitch");
  await editor.choose("#2");
  await editor.isIn(join(dir, "middle.txt"));
  expect(await editor.lua("return vim.fn.tabpagenr('$')")).toBe(2);
});

test("ChangePRState needs no review, and offers only what is possible", async () => {
  const { editor, pr } = await smallReview({ started: false });
  const change = async (label, said) => {
    await editor.command("FudeChangePRState");
    const { items } = await editor.choose(label);
    if (label === "Close") await editor.choose("Close it");
    await editor.says(said);
    return items;
  };
  expect(await change("draft", "is now a draft")).toEqual(["Make it a draft", "Close it"]);
  expect(pr.isDraft).toBe(true);
  expect(await change("ready", "is now ready")).toEqual(["Mark it ready for review", "Close it"]);
  await change("Close", "Closed #1");
  expect(await change("Reopen", "Reopened #1")).toEqual(["Reopen it"]);
  expect(pr).toMatchObject({ state: "OPEN", isDraft: false });
  await editor.command("FudeReviewStackSwitch");
  await editor.says("#1 is not in a stack.");
});

test("LocalBase changes the base, keeps the comments and is remembered", async () => {
  const { editor, dir, shas } = await threeCommits({ started: false });
  git(dir, "branch", "release", shas[1]);
  await editor.command("FudeReviewLocalBase");
  await editor.says("No review is running");
  await editor.start("FudeReviewLocal");
  await editor.keys("3G:FudeReviewComment<CR>");
  await editor.write("Stays");
  await editor.command("FudeReviewLocalBase nowhere");
  await editor.says("nowhere is not a branch or commit");
  await editor.finish("FudeReviewPanel");
  await editor.sees("[3/3]");
  await editor.keys("b");
  expect((await editor.choose("release")).items).toEqual(["▶ main", "  release", "  Another branch or commit…"]);
  await editor.says("Everything since release: 1 file.");
  await editor.sees("[1/1]");
  await editor.command("FudeReviewStop");
  await editor.says("Review stopped");
  await editor.start("FudeReviewLocal");
  await expect.poll(() => status(editor)).toBe("Local: release");
  await editor.hasMarks(["3 #1"]);
});

test("a local review steps through its scopes and commits, which take comments and never move HEAD", async () => {
  const { editor, dir, shas } = await threeCommits({ started: false });
  git(dir, "branch", "--unset-upstream");
  git(dir, "update-ref", "-d", "refs/remotes/origin/feature");
  await editor.start("FudeReviewLocal");
  const reflog = git(dir, "reflog");
  for (const said of ["Not yet committed", "[1/3]: 1 file, read-only", "[2/3]", "[3/3]", "since the base branch"]) {
    await editor.command("FudeReviewScopeNext");
    await editor.says(said);
  }
  await editor.isIn(join(dir, "b.txt"));
  await editor.command("FudeReviewLocalScope commit");
  await editor.choose("[1/3]");
  await editor.isIn(/^fude:.*a\.txt/, 10);
  expect(await editor.lines()).toEqual(HEAD);
  await editor.command("FudeReviewComment");
  await editor.write("From the first commit");
  await editor.hasMarks(["10 #1"]);
  await editor.command("FudeReviewScopePrev");
  await editor.says("Not yet committed");
  await editor.isIn(join(dir, "b.txt"));
  await editor.hasMarks(["12 #1"]);
  expect(git(dir, "reflog")).toBe(reflog);

  await editor.command(`FudeReviewLocalScope ${shas[2].slice(0, 8)}`);
  await editor.says("[3/3]");
  writeFileSync(join(dir, "b.txt"), text(["amended"]));
  git(dir, "-c", "user.name=a", "-c", "user.email=a@b", "commit", "--amend", "--all", "--no-edit");
  await editor.command("FudeReviewReload");
  await editor.says("is not a commit of this branch; :FudeReviewScope picks another");
});

test("a comment on several lines colours their numbers, and marks its first line from its last", async () => {
  const prepare = ({ pr }) => pr.addThread({ path: "a.txt", startLine: 8, line: 10, body: "These" });
  const { editor, pr } = await smallReview({ prepare, before: "vim.o.number = true" });
  const colourOf = (line) =>
    editor.highlights.get(editor.cells[line - 1].find(([cell]) => /\d/.test(cell))[1]).foreground;
  const group = (name) => editor.lua("return vim.api.nvim_get_hl(0, { name = ..., link = false }).fg", name);
  const [plain, range, near] = await Promise.all(["LineNr", "DiagnosticInfo", "DiagnosticWarn"].map(group));
  const colours = () => [7, 8, 9, 10, 11].map(colourOf);
  await expect.poll(colours).toEqual([plain, range, range, range, plain]);
  await editor.keys("10G");
  await editor.sees(/number 8 +↓ comment on 8-10/);
  await expect.poll(colours).toEqual([plain, near, near, near, plain]);
  await editor.keys("k");
  await editor.lacks("↓");

  await editor.lua(`require("fude").setup({ comment_range = { number_hl = false, start_marker_hl = false } })`);
  await editor.command("FudeReviewReload");
  await expect.poll(colours).toEqual(Array(5).fill(plain));
  await editor.keys("j");
  await expect.poll(colours).toEqual([plain, near, near, near, plain]);
  expect(editor.screen()).not.toContain("↓");

  await editor.finish("FudeReviewViewComment");
  await editor.keys("R");
  await expect.poll(() => pr.threads[0].isResolved).toBe(true);
});

test("pr.push_before_create pushes without a question", async () => {
  const prepare = ({ dir }) => {
    git(dir, "switch", "--no-track", "-c", "topic", "origin/main");
    writeFileSync(join(dir, "a.txt"), "new\n");
    git(dir, "-c", "user.name=a", "-c", "user.email=a@b", "commit", "-am", "Start anew");
  };
  const { editor, repo } = await smallReview({
    prepare,
    started: false,
    setup: "{ pr = { push_before_create = true } }",
  });
  await editor.command("FudeCreatePR");
  await editor.sees("start anew");
  await editor.keys("<Esc><CR>");
  await expect.poll(() => repo.pulls.map(({ headRefName }) => headRefName)).toEqual(["feature", "topic"]);
});
