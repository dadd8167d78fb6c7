import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BASE, changed, git, HEAD, holds, numbered, smallReview, temporaryFolder, text } from "../editor.ts";
import { onLine20 } from "./right-line.ts";

test("a comment goes by the cursor of the window that the user is in, a float too, and never by another's", async () => {
  const { editor, pr } = await smallReview();
  await editor.keys("10G:new<CR>:setlocal buftype=nofile<CR>:FudeReviewComment<CR>");
  await editor.says("Put the cursor in the file");
  await editor.lua(
    `vim.api.nvim_open_win(vim.fn.bufnr("a.txt"), true, { relative = "editor", row = 1, col = 1, width = 60, height = 15 })`,
  );
  await editor.keys("20G:FudeReviewComment<CR>");
  await editor.write("Zen");
  await holds(pr, ["a.txt:20 RIGHT Zen"]);
});

test("a checkout that is ahead, with the file renamed", async () => {
  const prepare = ({ pr, dir }) => {
    onLine20({ pr });
    git(dir, "mv", "a.txt", "b.txt");
    writeFileSync(join(dir, "b.txt"), text(["new", "new too", ...HEAD]));
    git(dir, "commit", "-am", "Move on");
  };
  const { editor, pr } = await smallReview({ prepare, file: "b.txt" });
  await editor.hasMarks(["22 #1"]);
  await editor.keys("12G:FudeReviewComment<CR>");
  await editor.write("Here");
  await holds(pr, ["a.txt:20 RIGHT ?", "a.txt:10 RIGHT Here"]);
});

test("a checkout that is behind says so, maps both ways, and asks before a verdict", async () => {
  const prepare = ({ repo, pr }) => {
    repo.commit("feature", { "a.txt": text(["one", "two", "three", ...HEAD]) });
    pr.addThread({ path: "a.txt", line: 23, body: "?" });
  };
  const { editor, pr } = await smallReview({ prepare });
  await editor.says("Your checkout is 1 commit behind #1");
  await editor.hasMarks(["20 #1"]);
  await editor.keys("10G:FudeReviewComment<CR>");
  await editor.write("Here");
  await holds(pr, ["a.txt:23 RIGHT ?", "a.txt:13 RIGHT Here"]);
  await editor.command("FudeReviewSubmit");
  expect((await editor.choose("Cancel")).prompt).toContain("Your checkout lacks 1 commit");
});

test("outdated threads follow moved code, show it then and now, or are listed as gone", async () => {
  const other = numbered(9, "quite another");
  const { editor } = await smallReview({
    head: { "a.txt": text(changed(BASE, 10, 20, 28)), "doomed.txt": "short-lived\n" },
    prepare: ({ repo, pr, dir }) => {
      for (const line of [10, 20, 28]) pr.addThread({ path: "a.txt", line, body: `On ${line}` });
      pr.addThread({ path: "doomed.txt", line: 1, body: "Doomed" });
      const moved = changed(BASE, 10, 20, 28).with(19, "line number 20 changed again");
      const files = {
        "a.txt": text([...moved.slice(8, 11), ...moved.slice(0, 8), ...moved.slice(11, 26)]),
        "b.txt": text([...other, ...moved.slice(26)]),
      };
      repo.commit("feature", files, { force: true, from: "main" });
      git(dir, "fetch", repo.dir, "feature");
      git(dir, "reset", "--hard", "FETCH_HEAD");
    },
  });
  await expect
    .poll(() => editor.marks())
    .toEqual([expect.stringMatching(/^2 #1( \[outdated])?$/), "20 #1 [outdated] (code changed)"]);
  await editor.keys("[c");
  await editor.sees(/Then.*\n.*- line number 20 changed .*\n.*Now.*\n.*\+ line number 20 changed again/);
  await editor.keys("q:edit b.txt<CR>");
  await editor.hasMarks(["11 #1 [outdated]"]);
  await editor.command("FudeReviewListComments");
  await editor.sees(/doomed.txt:1 .*\[gone] Doomed/);
});

test("a push while the user types: the comment follows its code, or is held and can be moved", async () => {
  const { editor, pr, repo } = await smallReview();
  await editor.keys("10G:FudeReviewComment<CR>");
  await editor.type("Follows");
  repo.commit("feature", { "a.txt": text(["one", "two", ...HEAD]) });
  await editor.keys("<CR>");
  await holds(pr, ["a.txt:12 RIGHT Follows"]);
  await editor.says("New commits were pushed");

  await editor.keys("20G:FudeReviewComment<CR>");
  await editor.type("Held");
  repo.commit("feature", { "a.txt": text(["one", "two", ...HEAD.with(19, "something else")]) });
  await editor.keys("<CR>");
  await editor.says("Not sent, see :FudeReviewOutbox");
  await editor.says("New commits were pushed");
  await editor.keys("19G:FudeReviewOutbox<CR>");
  await editor.sees(/refused Comment on a.txt:22.*\n.*Held.*\n.*changed the code/);
  await editor.keys("m");
  await editor.choose("Move");
  await holds(pr, ["a.txt:12 RIGHT Follows", "a.txt:21 RIGHT Held"]);
  await editor.sees("Everything has been sent.");
});

test("a force-push mid-review never gets a silent approval, and strands no comment", async () => {
  const { editor, pr, repo } = await smallReview();
  for (const line of [10, 20]) {
    await editor.keys(`${line}G:FudeReviewComment<CR>`);
    await editor.write(`On ${line}`);
  }
  await editor.command("FudeReviewSubmit");
  await editor.choose("Approve");
  await editor.type("Fine");
  await holds(pr, ["a.txt:10 RIGHT On 10", "a.txt:20 RIGHT On 20"]);
  repo.commit("feature", { "a.txt": text(["one", ...changed(BASE, 10)]) }, { force: true, from: "main" });
  await editor.keys("<CR>");
  await editor.says("The PR moved to");
  expect(pr.reviews.map(({ state }) => state)).toEqual(["PENDING"]);
  await editor.command("FudeReviewOutbox");
  await editor.sees("outdated Pending comment on a.txt:20");
  await editor.keys("r");
  await editor.choose("anyway");
  await editor.choose("Approve");
  await editor.write(" still");
  await editor.says("Approved.");
  expect(pr.reviews).toMatchObject([{ state: "APPROVED", body: "Fine still" }]);
  expect(pr.threads.map(({ line }) => line)).toEqual([11, null]);
  await editor.command("FudeReviewScope since-review");
  await editor.says("nothing changed");
});

test("a draft comes back for the same code after a push", async () => {
  const { editor, repo } = await smallReview();
  await editor.keys("10G:FudeReviewComment<CR>");
  await editor.type("Half");
  await editor.keys("q");
  await editor.choose("Keep");
  repo.commit("feature", { "a.txt": text(["one", ...HEAD]) });
  await editor.command("FudeReviewReload");
  await editor.says("Reloaded");
  await editor.hasMarks(["10 ✎ draft"]);
  await editor.command("FudeReviewComment");
  await editor.sees(/Comment on a.txt:11.*\n.*Half/);
});

const japanese = (lines) =>
  Buffer.concat(lines.flatMap((line) => [Buffer.from([0x93, 0xfa, 0x96, 0x7b]), Buffer.from(`${line}\n`)]));

test.each([
  ["CRLF", (lines) => `${lines.join("\r\n")}\r\n`],
  ["mixed line ends and no final one", (lines) => lines.map((line, at) => line + (at % 2 ? "\r" : "")).join("\n")],
  ["a byte-order mark", (lines) => `\ufeff${text(lines)}`],
  ["Latin-1", (lines) => Buffer.from(text(lines.map((line) => `é ${line}`)), "latin1")],
  ["Shift JIS", japanese, "utf-8,cp932"],
])("a file in %s maps exactly", async (_, encode, encodings = "ucs-bom,utf-8,latin1") => {
  const { editor, pr } = await smallReview({
    base: { "a.txt": encode(BASE) },
    head: { "a.txt": encode(HEAD) },
    prepare: onLine20,
    before: `vim.o.fileencodings = "${encodings}"`,
  });
  await editor.keys("ggOlocal<Esc>11G:FudeReviewComment<CR>");
  await editor.write("Here");
  await editor.hasMarks(["11 #1 ⏳ pending", "21 #1"]);
  await holds(pr, ["a.txt:20 RIGHT ?", "a.txt:10 RIGHT Here"]);
});

test("any file name opens, shows in the panel and diff, and takes a comment; nothing in a PR is run", async () => {
  const names = [
    "-dash",
    "a b/日本語 🎉.txt",
    "q\"uo'te`touch x`$HOME",
    "new\nline",
    "per%cent#|!echo.txt",
    "[gl]*b\\.txt",
    "__proto__",
  ];
  const outside = join(temporaryFolder(), "secret");
  writeFileSync(outside, "private\n");
  const { editor, pr, dir } = await smallReview({
    base: { "a.txt": "a\n", "zz.txt": "vim: set shiftwidth=7:\n" },
    head: {
      ...Object.fromEntries(names.map((name) => [name, "text\n"])),
      "zz.txt": null,
      zlink: { content: outside, mode: "120000" },
    },
    prepare: ({ pr }) => Object.assign(pr, { title: "\u001b[31mred\u202e %{system('x')}" }),
    before: "vim.o.modeline = true",
    setup: `{ changes = { order = "path" } }`,
  });
  await editor.command("FudeReviewPanel");
  await editor.sees("�[31mred� %{system");
  for (const name of names.toSorted()) {
    await editor.command("FudeReviewNextFile");
    await editor.isIn(`${dir}/${name}`);
    await editor.command("FudeReviewComment");
    await editor.write("Hi");
  }
  await holds(
    pr,
    names.toSorted().map((name) => `${name}:1 RIGHT Hi`),
  );
  await editor.command("FudeReviewNextFile");
  await editor.isIn(/^fude:.*zlink$/);
  expect(await editor.lines()).toEqual([outside]);
  await editor.command("FudeReviewNextFile");
  await editor.isIn("zz.txt");
  expect(await editor.lua("return vim.bo.shiftwidth")).toBe(8);
  expect([existsSync(join(dir, "x")), readFileSync(outside, "utf8")]).toEqual([false, "private\n"]);
});
