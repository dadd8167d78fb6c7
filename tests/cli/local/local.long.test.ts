import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fudeAt } from "../fude.ts";
import { startLocalReview } from "../local-review.ts";
import { CHANGED, numbered, smallPull, words } from "../small-pull.ts";

async function reviewing() {
  const { github, repo } = await smallPull();
  const dir = repo.clone({ branch: "feature" });
  const person = await startLocalReview(dir);
  return { github, dir, person, fude: fudeAt(github, { cwd: dir }), asked: await person.comment("a.txt", 5, "Why?") };
}

const eventsIn = ({ stdout }) =>
  stdout
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));

test("an agent reads, comments, replies and resolves, with no network", async () => {
  const { github, dir, person, fude, asked } = await reviewing();
  writeFileSync(join(dir, "a.txt"), `new\n${numbered(CHANGED)}`);
  writeFileSync(join(dir, "untracked.txt"), "one\ntwo\n");
  const log = readFileSync(person.logFile, "utf8");
  const listed = await fude.json(words("local list"));
  expect(listed).toMatchObject({
    cursor: 1,
    total: 1,
    threads: [{ thread_id: asked, line: 6, code: ["five"], comments: [{ author_type: "human" }] }],
  });
  expect(readFileSync(person.logFile, "utf8")).toBe(log);

  const made = await fude.json(
    words("local comment --path ./untracked.txt --start-line 1 --line 2 --body New --author coder"),
  );
  await fude.json(words("local comment --path a.txt --side left --line 30 --body Old"));
  const { comment_id } = await fude.json(words(`local reply --thread-id ${asked} --body Because`));
  expect(await fude.json(words(`local resolve --thread-id ${asked}`))).toEqual({ thread_id: asked, is_resolved: true });
  await person.source.load(() => undefined);
  expect(person.source.snapshot.threads).toMatchObject([
    {
      isResolved: true,
      comments: [{ isBot: false }, { id: comment_id, isBot: true, author: "agent", body: "Because" }],
    },
    {
      id: made.thread_id,
      anchor: { path: "untracked.txt", range: { start: 1, end: 2 } },
      comments: [{ author: "coder" }],
    },
    { anchor: { side: "LEFT", range: { end: 30 } } },
  ]);

  const cut = await fude.run(words("local list --unresolved --limit 1"));
  expect([JSON.parse(cut.stdout).threads.length, cut.stderr]).toEqual([1, "Showing 1 of 2; add --limit 0 for all.\n"]);
  await fude.json(words(`local resolve --thread-id ${asked} --reopen`));
  expect((await fude.json(words("local list --unresolved --limit 0"))).threads).toHaveLength(3);
  expect(github.requests).toEqual([]);
});

test("each kind of failure has its exit code, and writes nothing", async () => {
  const { person, fude } = await reviewing();
  const log = readFileSync(person.logFile, "utf8");
  const cases = [
    ["local comment --path a.txt --line 0 --body Hm", 2, "1 or more"],
    ["local comment --path a.txt --line 1 --body-file none.md", 2, "none.md does not exist"],
    ["local watch --after 9", 2, "only at 1"],
    ["local reply --thread-id none --body Hm", 3, "fude local list"],
    ["local comment --path ../a.txt --line 1 --body Hm", 3, "not in the work tree"],
    ["local comment --path a.txt --line 41 --body Hm", 5, "valid RIGHT lines: 1-40"],
  ];
  expect(await Promise.all(cases.map(([line]) => fude.run(words(line))))).toEqual(
    cases.map(([, code, text]) => ({ code, stdout: "", stderr: expect.stringContaining(text) })),
  );
  expect(readFileSync(person.logFile, "utf8")).toBe(log);
  await person.source.finish();
  expect(await fude.run(words("local list"))).toMatchObject({
    code: 3,
    stderr: expect.stringContaining(":FudeReviewLocal"),
  });
});

test("watch streams what people do, a line written in halves too, until the review ends", async () => {
  const { person, fude, asked } = await reviewing();
  const { output, done } = fude.start(words("local watch"));
  await expect.poll(() => output.stderr).toContain("Watching");
  await fude.json(words(`local reply --thread-id ${asked} --body Mine`));
  await person.send({ kind: "viewed", path: "a.txt", viewed: true });
  const second = await person.comment("a.txt", 30, "And this?");
  const line = `${JSON.stringify({ event: "reply", id: "r1", in_reply_to: asked, body: "Thanks" })}\n`;
  appendFileSync(person.logFile, line.slice(0, 20));
  await expect.poll(() => eventsIn(output)).toHaveLength(1);
  appendFileSync(person.logFile, line.slice(20));
  await person.send({ kind: "resolve", threadId: asked, resolved: true });
  await person.send({ kind: "delete", commentId: second });
  await person.source.finish();

  const result = await done;
  expect(result.code).toBe(0);
  expect(eventsIn(result)).toMatchObject([
    { event: "comment", cursor: 4, thread_id: second, path: "a.txt", line: 30, body: "And this?" },
    { event: "reply", thread_id: asked, comment_id: "r1", line: 5, body: "Thanks" },
    { event: "resolve", thread_id: asked },
    { event: "delete", thread_id: second },
    { event: "end", cursor: 7 },
  ]);
});

test("watch misses nothing after a cursor, and stops on a timeout or a closed pipe", async () => {
  const { person, fude } = await reviewing();
  const { cursor } = await fude.json(words("local list"));
  await person.comment("a.txt", 30, "Meanwhile");
  expect(await fude.json(words(`local watch --after ${cursor} --once`))).toMatchObject({
    body: "Meanwhile",
    cursor: 2,
  });
  expect(await fude.run(words("local watch --timeout 0"))).toMatchObject({ code: 0, stdout: "" });
  const { child, done } = fude.start(words("local watch --after 0"));
  child.stdout.destroy();
  expect((await done).code).toBe(0);
});
