import { expect, test } from "vitest";
import { judging } from "../../agent/scripted-agent.ts";
import { withAgent } from "../../agent/with-agent.ts";
import { handsOn, repliesIn } from "../../feedback/desk.ts";
import { fixingPlace } from "../../feedback/fixers.ts";
import { CART, MONEY } from "../../github/sample/commits.ts";
import { sampleReview, smallReview } from "../editor.ts";

const BOARD = "fude://feedback/list";

async function onBoard(editor, title = "") {
  if (!(await editor.bufferName()).includes(BOARD)) await editor.command("FudeReviewFeedback");
  await editor.isIn(BOARD);
  const row = (await editor.lines()).findIndex((line) => line.includes(title)) + 1;
  expect(row, title).toBeGreaterThan(0);
  await editor.keys(`${row}G`);
}

async function reply(editor, key, text, closeWith = "<CR>") {
  await editor.keys(key);
  await editor.isIn("fude://feedback-text/input");
  await editor.keys(`<Esc>A${text}<Esc>${closeWith}`);
  await editor.isIn(BOARD);
  await editor.sees(`Reply   ${text}`);
}

async function approve(editor, key, question) {
  await editor.keys(key);
  await editor.sees(question);
  await editor.isIn("fude://feedback-approval");
  await editor.keys("<CR>");
}

test("the sample goes from the list to every thread answered, by hand", async () => {
  const { editor, github, ...sample } = await sampleReview({ login: "author", started: false });
  const { pr } = sample;
  const { git, pushed, read, writes } = handsOn(github, sample);
  const [cart, money, { head }] = [read(CART), read(MONEY), pr];
  const earlier = pr.threads.map((thread) => repliesIn(thread).length);
  await editor.command("FudeReviewFeedback");
  await editor.isIn(BOARD, 1);
  await onBoard(editor, "Round the");
  await editor.sees("raised by coderabbitai");
  expect(
    editor
      .screen()
      .split("\n")
      .slice(0, -2)
      .join("\n")
      .replace(/thread-\d+ ─*/, "thread-ID"),
  ).toMatchSnapshot();

  for (const title of ["Round the", "A fuller name"]) {
    await onBoard(editor, title);
    await editor.keys("s");
    await editor.says("Applied");
    await editor.command("write");
  }
  await onBoard(editor, "Refuse a");
  await editor.keys("<CR>");
  await editor.isIn(CART, cart.split("\n").findIndex((line) => line.includes("const codes =")) + 1);
  await editor.keys("O  if (cart.codes?.includes(code)) return cart;<Esc>==");
  await editor.command("call append(search('let discount') - 1, '  if (goods === 0) return 0;')");
  await onBoard(editor);
  await editor.keys("S");
  await editor.says("unsaved changes");
  await editor.keys("q:write<CR>");

  await onBoard(editor, "Without this guard");
  await editor.keys("x");
  await editor.enter(CART);
  await editor.sees(/fixed .*Without this guard/);
  await onBoard(editor, "Refuse a");
  await editor.keys("y");
  await editor.says("Accepted 1");
  await onBoard(editor, "This writes");
  await editor.keys("a");
  await onBoard(editor, "Cap it at");
  await reply(editor, "d", "In a later PR.", "q");
  await onBoard(editor, "What happens");
  await editor.keys("a");
  await onBoard(editor, "Could the README");
  await reply(editor, "c", "They change too often.");

  await editor.keys("S");
  await editor.isIn("fude://feedback-approval");
  expect((await editor.lines()).join("\n")).toMatch(/^ \+ +if \(goods === 0\) return 0;/m);
  await editor.keys("q");
  await editor.says("Nothing was sent");
  expect([writes(), pr.head]).toEqual([0, head]);
  await editor.isIn(BOARD);
  await approve(editor, "S", "commit 2 files, push, post 8 replies, resolve 7 threads");
  await editor.says("Posted 8 replies and resolved 7 threads");
  await editor.keys("q");
  await editor.isIn(BOARD, 1);

  expect([git("rev-parse", `${pr.head}^`), git("status", "--short")]).toEqual([head, ""]);
  expect(pushed(MONEY)).toBe(money.replace("(cents * percent) / 100", "Math.round((cents * percent) / 100)"));
  expect(pushed(CART)).toMatch(/includes\(code\)[\s\S]+goods === 0[\s\S]+const discounted/);
  const said = (thread, at) =>
    repliesIn(thread)
      .slice(earlier[at])
      .map((body) => body.split("\n\n")[1]);
  const fixed = `true Fixed in ${pr.head.slice(0, 7)}.`;
  expect(pr.threads.map((thread, at) => `${thread.isResolved} ${said(thread, at)}`)).toEqual([
    "true Already addressed.",
    "true ",
    ...[fixed, fixed, fixed],
    "true ",
    "false In a later PR.",
    ...[fixed, fixed],
  ]);
  expect(pr.comments.slice(1).map(({ body }) => body.split("\n\n")[1])).toEqual(["They change too often."]);
});

const withThreads = (options = {}) =>
  smallReview({
    login: "author",
    prepare: ({ pr }) => [10, 20].map((line) => pr.addThread({ path: "a.txt", line, body: `About ${line}` })),
    ...options,
  });

test("the agent of the option judges and fixes from the board, and the buffer follows", async () => {
  const judge = judging(({ body }) => ({
    category: "bug",
    evidence: "Seen.",
    decision: body === "About 10" ? "fix" : "escalate",
  }));
  const { command } = await withAgent([
    ["Check it against", judge],
    ["", fixingPlace],
  ]);
  const { editor, github, ...small } = await withThreads({ setup: `{ agent = "${command}" }` });
  const { pushed } = handsOn(github, small);
  await onBoard(editor);
  await editor.keys("P");
  await editor.sees("1 to fix · 1 person");
  await editor.keys("A");
  await editor.choose("Run");
  await editor.isIn("fude://feedback-summary");
  await editor.sees("Look over the changes; S on the board sends them.");
  await editor.keys("q");
  await editor.sees("1 fixed · 1 person");
  expect(await editor.lua("return vim.fn.getbufline('a.txt', 10)")).toEqual(["fixed"]);
  await editor.isIn(BOARD);
  await approve(editor, "S", "commit 1 file");
  await editor.says("Posted 1 reply and resolved 1 thread");
  expect(pushed("a.txt").split("\n")[9]).toBe("fixed");
  expect(small.pr.threads.map(({ isResolved }) => isResolved)).toEqual([true, false]);
});

test("a selection takes one verdict and one reply, and the files of a fix are completed", async () => {
  const { editor, github, ...small } = await withThreads();
  handsOn(github, small).write("guard.txt", "new\n");
  await onBoard(editor);
  await reply(editor, "Vjd", "Later.");
  await editor.sees("2 decline");
  await editor.keys("Vkx");
  await editor.question();
  expect(await editor.lua("return require('fude.paint.ui').complete_name('a.txt, gu')")).toEqual(["a.txt, guard.txt"]);
  await editor.enter("guard.txt");
  await editor.sees("2 fixed");
});

test("a sweep leaves the rest in the quickfix list, and a broken plan is opened with its line named", async () => {
  const { editor, pr } = await withThreads();
  await onBoard(editor);
  await editor.keys("A");
  await editor.says("This needs an agent");
  await editor.keys("S");
  await editor.sees("Left open: not fixed yet");
  await editor.keys("q");
  await editor.isIn(BOARD);
  await editor.keys("aW");
  await editor.choose("What the plan says");
  await approve(editor, "", "Close 1 item");
  await editor.says("resolved 1 thread");
  expect(pr.threads.map(({ isResolved }) => isResolved)).toEqual([true, false]);
  expect(await editor.lua("return vim.fn.getqflist()")).toMatchObject([{ lnum: 20, text: "maintainer: About 20" }]);

  await onBoard(editor);
  await editor.keys("E");
  await editor.isIn("plan.md");
  await editor.keys("ggOwhat<Esc>:write | edit a.txt<CR>");
  await editor.command("FudeReviewFeedback");
  await editor.says('line 1: cannot understand "what"');
  await editor.isIn("plan.md");
});
