import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { B_BASE, filesIn, goOn, hasProgress, isOn } from "../changes/view.ts";
import { BASE, changed, git, HEAD, text } from "../editor.ts";
import { agentsWork } from "./agent.ts";

test("three rounds: comments go to the agent, and only its edits and answers come back", async () => {
  const { editor, fude, write, sent } = await agentsWork();
  await goOn(editor, "line number 10 changed");
  await editor.keys("c");
  await editor.write("Say more");
  await goOn(editor, "other number 40 changed");
  await editor.keys("c");
  await editor.write("Why?");
  await editor.keys("S");
  await editor.sees(/2 open comments for your agent[\s\S]*a.txt:10[\s\S]*Say more/);
  await editor.write("Nearly there.");
  await editor.says("Round 1 sent (2 comments)");
  await editor.sees("No code has changed since you sent round 1");
  const [{ prompt, threads }] = await sent();
  expect(threads).toMatchObject([{ path: "a.txt", line: 10, code: ["line number 10 changed"] }, { path: "b.txt" }]);
  expect(prompt).toMatch(/Nearly there.\n\n## a.txt:10\n\n```\nline number 10 changed\n```\n\nSay more\n\nID: /);
  expect(fude("prompt")).toBe(prompt);
  expect(JSON.parse(fude("watch", "--rounds", "--after", "0", "--once"))).toMatchObject({ event: "round", round: 1 });

  write({ "a.txt": text(changed(HEAD, 10)) });
  await editor.sees("line number 10 changed changed");
  fude("reply", "--thread-id", threads[1].thread_id, "--body", "It has to be.");
  await editor.says("agent on b.txt:40: It has to be.");
  fude("resolve", "--thread-id", threads[1].thread_id);
  await editor.sees(/1 answer, 1 comment not answered\n.*✓ b.txt:40 Why\?\n.*It has to be./);
  expect(JSON.parse(fude("done", "--body", "All done."))).toEqual({ round: 1, unanswered: [threads[0].thread_id] });
  await editor.says("agent is done: All done.");
  expect((await editor.messages()).filter((one) => one.includes("b.txt"))).toHaveLength(1);
  expect(await filesIn(editor)).toEqual(["a.txt"]);
  await hasProgress(editor, 0, 2);

  // An answer to a thread that the agent has resolved goes out all the same.
  await goOn(editor, "    It has to be.");
  await editor.keys("r");
  await editor.write("It does not.");
  await editor.keys("gS");
  await editor.says("Round 2 sent (2 comments)");
  expect((await sent())[1].prompt).toMatch(/has changed since the comment[\s\S]*It has to be.[\s\S]*It does not./);
  expect(JSON.parse(fude("list", "--unresolved")).threads).toHaveLength(2);

  write({ "b.txt": text(B_BASE) });
  await expect.poll(() => filesIn(editor)).toEqual(["b.txt"]);
  await editor.keys("gS");
  await editor.says("Round 3 sent");
  await editor.command("FudeReviewScope v1..v3");
  await expect.poll(() => filesIn(editor)).toEqual(["a.txt", "b.txt"]);
});

test("a change is reverted, brought back and staged from the view and from its file", async () => {
  const { dir, editor } = await agentsWork();
  const onDisk = () => readFileSync(join(dir, "a.txt"), "utf8");
  await goOn(editor, "line number 10 changed");
  await editor.keys("X");
  await editor.says("Reverted 2 lines; U brings it back.");
  await editor.lacks("number 10 changed");
  expect(onDisk()).toBe(text(changed(BASE, 20)));
  await editor.keys("U");
  await editor.sees("number 10 changed");
  await goOn(editor, "line number 20 changed");
  await editor.keys("a");
  await editor.says("Staged 2 lines of a.txt.");
  expect(`${git(dir, "show", ":a.txt")}\n`).toBe(text(changed(BASE, 20)));

  await editor.keys("<CR>");
  await editor.isIn("a.txt", 20);
  await editor.keys("A!<Esc>:FudeReviewRevert<CR>");
  await editor.says("a.txt has unsaved edits");
  await editor.keys("u:FudeReviewRevert<CR>");
  await isOn(editor, /^line number 20$/);
  expect(onDisk()).toBe(text(changed(BASE, 10)));
});
