import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fudeAt } from "../fude.ts";
import { startLocalReview } from "../local-review.ts";
import { smallPull } from "../small-pull.ts";

async function reviewing() {
  const { github, repo } = await smallPull();
  const dir = repo.clone({ branch: "feature" });
  const { comment, logFile } = await startLocalReview(dir);
  return { dir, logFile, fude: fudeAt(github, { cwd: dir }), thread: await comment("a.txt", 5, "Pourquoi 笊 é?") };
}

const little = (text) => Buffer.from(text, "utf16le");
const big = (text) => little(text).swap16();

test.for([
  ["little-endian", little, "\r\n"],
  ["big-endian", big, "\n"],
  ["little-endian with no last line end", little, ""],
  ["big-endian with no last line end", big, ""],
])("a log in %s UTF-16 is read, and so is what either side appends", async ([, encode, end]) => {
  const { dir, logFile, fude, thread } = await reviewing();
  for (const file of [logFile, join(dir, ".fude/current.json")]) {
    writeFileSync(file, encode(`\ufeff${readFileSync(file, "utf8").trimEnd()}${end}`));
  }
  const reply = (body) => fude.json(["local", "reply", "--thread-id", thread, "--body", body]);
  await reply("Ours é");
  appendFileSync(
    logFile,
    encode(`${JSON.stringify({ event: "reply", id: "x", in_reply_to: thread, body: "笊" })}\r\n`),
  );
  await reply("Ours again");
  const { threads, problems } = await fude.json(["local", "list"]);
  expect(threads[0].comments.map(({ body }) => body)).toEqual(["Pourquoi 笊 é?", "Ours é", "笊", "Ours again"]);
  expect(problems).toBeUndefined();
});

test("each damaged line is named, and the rest is listed", async () => {
  const { logFile, fude } = await reviewing();
  appendFileSync(logFile, '{"event":"comment",}\n{"event":"theirs"}\n{"event":"comment","id":"a"}\n{"event":"rep');
  const { stdout, stderr } = await fude.run(["local", "list"]);
  expect(stderr.match(/line \d+: [^;]*/g)).toEqual([
    "line 3: not one JSON object in UTF-8",
    'line 5: the comment has no "path"',
    "line 6: not one JSON object in UTF-8",
  ]);
  expect(JSON.parse(stdout)).toMatchObject({ total: 1, problems: [stderr.trim()] });
});

test.for([
  ["start_line", "n/a", "a line number"],
  ["end_line", 2.5, "a line number"],
  ["body", ["Why?"], "text"],
])("a comment whose %s is %j is listed, and the line is named", async ([key, value, wanted]) => {
  const { logFile, fude } = await reviewing();
  const event = { event: "comment", id: "odd", path: "a.txt", start_line: 2, end_line: 4, body: "Why?", author: null };
  appendFileSync(logFile, `${JSON.stringify({ ...event, [key]: value })}\n`);
  expect(await fude.json(["local", "list"])).toMatchObject({
    total: 2,
    problems: [expect.stringContaining(`line 3: the comment's "${key}" is not ${wanted}`)],
  });
});
