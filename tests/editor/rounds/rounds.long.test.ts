import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { commitAll, repositoryWith, writeAll } from "../../session/local/work.ts";
import { B_BASE, filesIn, goOn, hasProgress, isOn, openView, TWO_FILES } from "../changes/view.ts";
import { BASE, changed, git, HEAD, numbered, openEditor, ROOT, smallReview, text } from "../editor.ts";
import { agentsWork } from "./agent.ts";

async function commentOn(editor, line, body) {
  await goOn(editor, line);
  await editor.keys("c");
  await editor.write(body);
}

test("the view starts the PR's review, or a local one when the PR is closed or cannot be looked for", async () => {
  const { editor, github, pr } = await smallReview({ started: false });
  github.offline = true;
  await editor.command("FudeReviewChanges");
  await editor.says("This is a local review, since a PR could not be looked for");
  await editor.command("FudeReviewStop");
  await editor.says("stopped");
  github.offline = false;
  await editor.keys(":FudeReviewChanges<CR>:FudeReviewChanges<CR>");
  await editor.sees(`#${pr.number}`);
  await editor.isIn("fude://changes");
});

test("an empty scope is never the first screen", async () => {
  const dir = repositoryWith(TWO_FILES.base);
  const editor = await openEditor({ dir, size: [100, 40] });
  await editor.command("FudeReviewChanges");
  await editor.says("Nothing has changed here");
  expect(existsSync(join(dir, ".fude"))).toBe(false);

  writeAll(dir, TWO_FILES.head);
  await editor.start("FudeReviewLocal");
  await editor.command("FudeReviewLocalScope uncommitted");
  await editor.says("2 files");
  await editor.command("FudeReviewSubmit!");
  await editor.says("Round 1 ended, with nothing to send");
  await editor.command("FudeReviewStop");
  await editor.says("stopped");
  commitAll(dir, "All");
  await editor.command("FudeReviewChanges");
  await hasProgress(editor, 0, 6);
  await editor.command("FudeReviewStop");
  await editor.says("stopped");

  writeAll(dir, { "c.txt": "new\n" });
  await editor.command("FudeReviewChanges");
  await editor.sees("What is new since you sent round 1");
  await editor.keys("gs");
  expect((await editor.choose("base")).items).toContain("▶ since-review: Since my last review");
  await hasProgress(editor, 0, 7);
});

test("outside edits keep the cursor, open folds and the last read mark, and reach open buffers", async () => {
  const { dir, editor, write } = await agentsWork();
  await goOn(editor, "line number 10 changed");
  await editor.keys("d");
  await hasProgress(editor, 2, 6);
  await goOn(editor, "other number 40 changed");
  await editor.keys("zO");
  await expect.poll(() => editor.lines()).toContain("other number 1");
  const row = await editor.lua("return vim.fn.winline()");
  write({ "a.txt": text([...HEAD, "last"]), "b.txt": text(["first", ...changed(B_BASE, 40)]), "0.txt": "new\n" });
  await hasProgress(editor, 2, 9);
  await isOn(editor, "other number 40 changed");
  expect(await editor.lua("return vim.fn.winline()")).toBe(row);
  expect(await editor.lines()).toContain("other number 60");
  await editor.keys("u");
  await hasProgress(editor, 0, 9);

  await editor.keys("<CR>");
  await editor.isIn("a.txt");
  write({ "a.txt": text(["outside", ...HEAD]) });
  rmSync(join(dir, "0.txt"));
  await expect.poll(async () => (await editor.lines())[0]).toBe("outside");
  rmSync(join(dir, "a.txt"));
  await hasProgress(editor, 0, 33);
});

test("an outside edit does not bring back what was read above the cursor", async () => {
  const lines = Array.from({ length: 30 }, (_, at) => `fresh ${at + 1}`);
  const { editor, write } = await agentsWork({ head: { "new.txt": text(lines) } });
  await goOn(editor, "fresh 1");
  await editor.keys("D");
  await hasProgress(editor, 30, 30);
  write({ "new.txt": text(changed(changed(lines, 2), 28)) });
  await editor.sees("fresh 28 changed");
  await goOn(editor, "fresh 28 changed");
  await editor.lacks("fresh 15");
  write({ "other.txt": "elsewhere\n" });
  await editor.sees("elsewhere");
  expect(await editor.lines()).not.toContain("fresh 15");
});

test("a control character in the code does not reach the terminal of the manual's recipe", async () => {
  const recipe = readFileSync(join(ROOT, "doc/fude.txt"), "utf8")
    .split("*fude-send-terminal*\n>lua")[1]
    .split("\n<")[0];
  const { dir, editor } = await agentsWork({ head: { "new.txt": "end \x1b[201~ of paste\n" } });
  await editor.lua(recipe);
  await editor.command("tabnew | terminal stty raw; echo claude is up; cat > .git/pasted");
  await editor.sees(/^claude is up/m);
  await editor.command("tabprevious");
  await goOn(
    editor,
    (await editor.lines()).find((line) => line.endsWith("of paste")),
  );
  await editor.keys("c");
  await editor.write("Why?");
  await editor.keys("gS");
  const pasted = () => readFileSync(join(dir, ".git/pasted"), "utf8");
  await expect.poll(() => pasted().endsWith("\x1b[201~\r")).toBe(true);
  expect(pasted().split("\x1b")).toEqual(["", expect.stringMatching(/^\[200~# Code review.*Why\?/s), "[201~\r"]);
});

test("what the agent writes while a summary is typed belongs to the next round; a failed send loses nothing", async () => {
  const setup = `{ local_review = { send = function() assert(record.is_up, "no agent") end } }`;
  const { editor, write } = await agentsWork({ setup });
  await editor.keys("S");
  await editor.type("Go on");
  write({ "late.txt": "late\n" });
  await hasProgress(editor, 0, 7);
  await editor.keys("<CR>");
  await editor.says(/Not sent; local_review.send failed: .*no agent/);
  expect(await editor.lines()).toEqual(["Go on"]);
  await editor.lua("record.is_up = true");
  await editor.keys("<CR>");
  await editor.says("Round 1 sent (your summary)");
  await expect.poll(() => filesIn(editor)).toEqual(["late.txt"]);
});

test("a comment on a line that the agent removed after a round names that line, and goes to the register", async () => {
  const { editor, write } = await agentsWork({ setup: "{}" });
  await editor.keys("gS");
  await editor.says("Round 1 ended");
  write({ "a.txt": text(HEAD.toSpliced(19, 1)) });
  await editor.sees("1 line left");
  await commentOn(editor, "line number 20 changed", "Bring it back");
  await editor.keys("gSgS");
  await editor.says(/Round 2 is (on the clipboard|in the unnamed register)/);
  expect(await editor.lua(`return vim.fn.getreg('"')`)).toMatch(
    /## a.txt:\d+\n\nAbout these lines, which were removed here:\n\n```\nline number 20 changed\n```/,
  );
  await editor.sees("Round 3");
  expect((await editor.messages()).filter((one) => one.includes("Round 3"))).toEqual([]);
});

test("an answer that was never on screen outlasts the round, and one that was does not", async () => {
  const { editor, fude, sent } = await agentsWork();
  await commentOn(editor, "line number 10 changed", "Why?");
  await editor.keys("<CR>");
  await editor.isIn("a.txt");
  await editor.command("FudeReviewSubmit!");
  await editor.says("Round 1 sent");
  const [{ thread_id }] = (await sent())[0].threads;
  fude("resolve", "--thread-id", thread_id);
  await editor.says("agent resolved a.txt:10 without a reply.");
  await editor.command("FudeReviewSubmit!");
  await editor.says("Round 2 ended");
  await editor.command("FudeReviewChanges");
  await editor.sees("Resolved without a reply.");
  await editor.keys("S");
  await editor.write("");
  await editor.says("Round 3 ended");
  await editor.lacks("without a reply");
});

test("a revert asks before it takes lines that are folded, and a range takes only its own", async () => {
  const lines = numbered(12, "new");
  const { dir, editor, write } = await agentsWork({ head: { "n.txt": text(lines) } });
  await editor.keys("]hd");
  await hasProgress(editor, 12, 12);
  write({ "n.txt": text(changed(lines, 6)) });
  await goOn(editor, "new number 6 changed");
  await editor.keys("X");
  expect((await editor.choose()).prompt).toBe("This reverts 12 changed lines of n.txt.");
  await editor.keys("VX");
  await editor.says("Reverted 1 line");
  expect(readFileSync(join(dir, "n.txt"), "utf8")).toBe(text(lines.toSpliced(5, 1)));
});

test("the author reverts two changes of their PR from its view, and a reviewer cannot", async () => {
  const { editor, dir, github } = await smallReview({ login: "author", size: [100, 40] });
  await openView(editor);
  for (const line of [10, 20]) {
    await goOn(editor, `line number ${line} changed`);
    await editor.keys("X");
    await editor.says("on disk, not yet in the PR");
  }
  expect(readFileSync(join(dir, "a.txt"), "utf8")).toBe(text(BASE));
  git(dir, "checkout", "a.txt");
  const other = await openEditor({ github, dir, file: "a.txt" });
  await other.start();
  await other.keys("10G:FudeReviewRevert<CR>");
  await other.says("someone else's PR");
});

test("a file that was read and is then put back whole is shown again", async () => {
  const { editor, write } = await agentsWork();
  await editor.keys("]hD");
  await hasProgress(editor, 4, 6);
  write({ "a.txt": text(BASE) });
  await hasProgress(editor, 0, 6);
  write({ "a.txt": text(changed(BASE, 5)) });
  await goOn(editor, "line number 5 changed");
  await hasProgress(editor, 0, 8);
});
