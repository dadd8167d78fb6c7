import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { goOn, openView } from "../changes/view.ts";
import { git } from "../editor.ts";
import { loaded } from "../impact/impact.ts";
import { agreeToCheck, leavesNothing, listed, reviewWith, TYPESCRIPT } from "./problems.ts";

const NOTES = { "a.txt": "Notes\n" };
/** Two servers start, on a machine that may be busy. */
const hasEnded = (editor) =>
  expect.poll(async () => (await editor.messages()).at(-1), { timeout: 50_000 }).toMatch(/checked/);

test("typescript-language-server checks the head, whatever the user has edited, and Impact puts the break first", async () => {
  const { editor, dir } = await reviewWith("ts_ls", TYPESCRIPT);
  await editor.command("FudeReviewImpact");
  await editor.says("2 untouched uses of 1 declaration, 1 broken.");
  expect(await listed(editor)).toEqual([
    "old.ts:3 [total changed] Expected 2 arguments, but got 1.",
    "── total changed (lib.ts): 1 use",
    "fine.ts:3 [total changed] export const sum = total;",
  ]);
  await editor.keys(":cclose<CR>:edit old.ts<CR>ggOconst mine: string = 1;<Esc>");
  writeFileSync(join(dir, "fine.ts"), "const saved: string = 1;\n");
  await agreeToCheck(editor);
  await hasEnded(editor);
  await editor.says("2 new problems, 1 in an untouched file. 1 went away. 3 files checked by ts_ls.");
  expect((await listed(editor))[1]).toBe("old.ts:4 Expected 2 arguments, but got 1.");
  expect([await loaded(editor), git(dir, "status", "--porcelain")]).toEqual([["a.txt", "old.ts"], "M fine.ts"]);
  await leavesNothing(editor, dir);
});

test("Pyright checks a PR that is not checked out, whose old errors have moved and been renamed", async () => {
  const helper = 'def describe_the_order(order: int) -> str:\n    label: str = order\n    return label + " items"\n';
  const total = (parameters) => `def total(${parameters}) -> int:\n    return 1\n`;
  const { editor } = await reviewWith("pyright", {
    base: {
      ...NOTES,
      "shop/sums.py": `${total("a: int")}\n\n${helper}`,
      "shop/old_name.py": "class Cart:\n    pass\n\n\nCOUNT = 1\nLIMIT = 20\nNAME = 'shop'\nCart().missing\n",
      "main.py": "from shop.sums import total\n\ntotal(1)\n",
    },
    head: {
      "shop/sums.py": total("a: int, b: int"),
      "shop/words.py": `import os\n\n\n${helper}`,
      "shop/old_name.py": null,
      "shop/cart.py": "class Bag:\n    pass\n\n\nCOUNT = 1\nLIMIT = 20\nNAME = 'shop'\nBag().missing\n",
    },
    prepare: ({ dir }) => git(dir, "checkout", "--quiet", "main"),
    started: false,
  });
  await editor.start("FudeReviewStart 1");
  await agreeToCheck(editor);
  await hasEnded(editor);
  await editor.says("1 new problem in an untouched file. 4 files checked by pyright.");
  expect(await listed(editor)).toEqual(['main.py:3 Argument missing for parameter "b"']);
  await editor.keys("<CR>");
  await editor.isIn(/fude:\/\/head\/\w+\/main.py/, 3);
  expect((await listed(editor))[0]).toMatch("main.py:3 ");
});

test("a local review asks nothing, keeps its result until a file changes, and takes a comment on the line", async () => {
  const { editor, dir } = await reviewWith("scripted", {
    base: { ...NOTES, "one.ts": "old ERROR\n" },
    head: { "one.ts": "first\nold ERROR\n" },
    started: false,
  });
  await editor.start("FudeReviewLocal");
  await openView(editor);
  await editor.command("FudeReviewProblems");
  await editor.says("No new problem in 1 file checked by scripted.");
  await editor.command("FudeReviewProblems");
  await editor.says("As before (`again` checks anew): No new problem");
  await editor.sees("Problems No new problem");
  writeFileSync(join(dir, "untracked.ts"), "// LATE\nnew ERROR\n");
  await editor.sees("untracked.ts");
  await editor.lacks("Problems No new problem");
  await editor.command("FudeReviewProblems");
  await editor.says("1 new problem. 2 files checked");
  await editor.keys("P");
  await editor.sees("Comment on untracked.ts:2");
  expect(await editor.lines()).toContain("Wrong: new ERROR");
  await editor.keys("<Esc><CR>");
  await editor.isIn(/^$/);
  await editor.lua(`vim.fn.setqflist({ { text = "The user's own" } })`);
  expect(await editor.lua(`return vim.fn.maparg("P", "n")`)).toBe("");
});

test.each([
  ["is missing", undefined, "fine", "fine too", ["Not checked (no language server):", "  one.ts"]],
  ["crashes", "scripted", "fine", "CRASH", ["Not checked (scripted stopped):", "  one.ts"]],
  [
    "crashes on the base",
    "scripted",
    "CRASH",
    "ERROR",
    ["one.ts:1 [may be old] Wrong: ERROR", "Not checked (scripted stopped on the base):", "  one.ts"],
  ],
])("a server that %s gives not checked, never clean", async (_, server, before, after, rows) => {
  const { editor, dir } = await reviewWith(server, {
    base: { ...NOTES, "one.ts": `${before}\n` },
    head: { "one.ts": `${after}\n` },
    // The user's own instance reads the work tree, and must live.
    prepare: ({ dir }) => writeFileSync(join(dir, "one.ts"), "fine\n"),
  });
  await agreeToCheck(editor);
  expect(await editor.says("1 file not checked")).not.toMatch(/no new/i);
  expect(await listed(editor)).toEqual(rows);
  await leavesNothing(editor, dir);
});

test("a server that says nothing of clean files is roused, and a file that it still ignores is not checked", async () => {
  const { editor } = await reviewWith("scripted", { base: NOTES, head: { "one.ts": "MUTE\n", "two.ts": "TERSE\n" } });
  await agreeToCheck(editor);
  await hasEnded(editor);
  await editor.says("1 file not checked: scripted did not answer. No new problem in the 1 file checked");
  expect(await listed(editor)).toEqual(["Not checked (scripted did not answer):", "  one.ts"]);
});

test("a slow check is cancelled by !, by the host's death and by Stop, and leaves nothing behind", async () => {
  const { editor, dir } = await reviewWith("scripted", { base: NOTES, head: { "one.ts": "MUTE\n" } });
  const isChecking = () =>
    expect.poll(() => editor.lua("return #vim.lsp.get_clients({ name = 'fude:scripted' })")).toBe(2);
  const servers = () =>
    execFileSync("ps", ["-A", "-o", "ppid=,args="], { encoding: "utf8" })
      .split("\n")
      .filter((row) => Number.parseInt(row, 10) === editor.process.pid && row.includes("scripted-server"));
  await openView(editor);
  await editor.command("FudeReviewProblems");
  await editor.choose("Cancel");
  await agreeToCheck(editor);
  await isChecking();
  await editor.sees("Problems Checking…");
  await editor.command("FudeReviewProblems");
  await editor.says("still running");
  await editor.command("FudeReviewProblems!");
  await editor.says("Cancelled.");
  await editor.sees("Problems Not checked: cancelled.");
  await leavesNothing(editor, dir);

  await editor.command("FudeReviewProblems");
  await isChecking();
  process.kill(await editor.hostPid(), "SIGKILL");
  await editor.says("bringing the review back");
  await leavesNothing(editor, dir);

  await editor.lacks("Problems Checking");
  await editor.command("FudeReviewProblems");
  await isChecking();
  await editor.command("FudeReviewStop");
  await leavesNothing(editor, dir);
  await expect.poll(servers).toHaveLength(1);
  expect(await loaded(editor)).toEqual(["a.txt"]);
});

test("with no command, the view shows Neovim's diagnostics on changed lines, and lets them fold", async () => {
  const { editor } = await reviewWith(undefined);
  const set = (diagnostics) =>
    editor.lua(`vim.diagnostic.set(vim.api.nvim_create_namespace("lint"), vim.fn.bufnr("a.txt"), ...)`, diagnostics);
  await editor.keys("ggOmine<Esc>");
  await set([
    { lnum: 10, col: 0, message: "On a changed line" },
    { lnum: 10, col: 0, message: "Only a hint", severity: 4 },
    { lnum: 9, col: 0, message: "On an old line" },
  ]);
  await openView(editor);
  await editor.sees(/10 changed\s+● On a changed line/);
  expect(editor.screen()).not.toMatch(/Only a hint|On an old line/);
  await set([{ lnum: 20, col: 0, message: "Came later", severity: 2 }]);
  await editor.sees(/20 changed\s+● Came later/);
  await editor.lacks("On a changed line");
  await goOn(editor, "line number 20 changed");
  await editor.keys("d");
  await editor.lacks(/Came later|20 changed/);
});

test("until the new instances answer, the user's own server speaks for the changed lines", async () => {
  const { editor } = await reviewWith("scripted", {
    base: { ...NOTES, "one.ts": "old ERROR\n", "two.ts": "fine\n" },
    head: { "one.ts": "old ERROR\nMUTE\n", "two.ts": "fine\nnew ERROR\n" },
  });
  await agreeToCheck(editor);
  await expect.poll(() => listed(editor)).toEqual(["two.ts:2 [may be old] Wrong: new ERROR"]);
  await hasEnded(editor);
  expect((await listed(editor))[0]).toBe("two.ts:2 Wrong: new ERROR");
  expect(await loaded(editor)).toEqual(["a.txt"]);
});
