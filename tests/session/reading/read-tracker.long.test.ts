import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { LocalSource } from "../../../src/session/sources/local-source.ts";
import { numbered, settled, textOf, useStage } from "../stage.ts";
import { readerOf } from "./desk.ts";

const stage = useStage();
/** Each word is a line. */
const file = (words: string) => ({ "a.txt": textOf(words.split(" ")) });

async function review(base, head, kinds?) {
  const pull = stage.pull(base, head);
  const open = async () => readerOf(await stage.open(pull.dir), kinds);
  const reader = await open();
  const push = async (files, options?) => {
    await settled(reader.session);
    pull.repo.commit("feature", files, options);
    await reader.reload();
  };
  const viewed = async () => settled(reader.session).then(() => pull.pr.viewed());
  return { ...pull, reader, open, push, viewed };
}

test.each([
  [
    "the same deletion is made elsewhere",
    "f login x g login y",
    "f x g login y",
    "f login x g y",
    ["+2 login", "-5 login"],
  ],
  ["a read line is dropped", "a b", "a one two three b", "a one three b", ["- two"]],
  ["a read line is dropped where nothing else changed", "a b c d e", "a check b c d E", "a b c d E", ["- check"]],
  [
    "a long check moves past one line",
    "a pay b",
    "a if no stop pay b",
    "a pay if no stop b",
    ["- if", "- no", "- stop", "+3 if", "+4 no", "+5 stop"],
  ],
  ["a read line is edited again", "a b c", "a one c", "a two c", ["- one", "+2 two"]],
  ["the line beside a read one is edited", "a b c d", "a B c d", "a B C d", ["-3 c", "+3 C"]],
])("what differs from the version that was read is unread when %s", async (_, base, first, second, unread) => {
  const { reader, push, viewed } = await review(file(base), file(first), []);
  await reader.read();
  expect(await viewed()).toEqual(["a.txt"]);
  await push(file(second));
  expect([await reader.unread(), await viewed()]).toEqual([unread, []]);
  const turn = await reader.read();
  expect([await reader.unread(), await viewed()]).toEqual([[], ["a.txt"]]);
  await reader.tracker.undo(await reader.look(), ["a.txt"], turn);
  expect([await reader.unread(), await viewed()]).toEqual([unread, []]);
});

test("one edit to a new file leaves that edit, and reading it in another scope counts, in another editor too", async () => {
  const lines = numbered(180);
  const { reader, open, push, pr, viewed } = await review({ "b.txt": "b\n" }, { "a.txt": textOf(lines) });
  const other = await open();
  await other.look();
  await reader.read();
  pr.addReview({ author: "reviewer", state: "COMMENTED", body: "Seen." });
  await push({ "a.txt": textOf(lines.with(89, "edited")) });
  expect(await reader.unread()).toEqual([`- ${lines[89]}`, "+90 edited"]);
  await other.reload();
  expect(await other.unread()).toEqual([`- ${lines[89]}`, "+90 edited"]);
  await reader.enter("since-review");
  await reader.read();
  await reader.enter();
  expect([await reader.unread(), await viewed()]).toEqual([[], ["a.txt"]]);
});

test.each([
  ["edits it elsewhere", "a one check b c d E", ["-5 e", "+7 E"]],
  ["takes a line of the first out", "a one b c d e", ["- check"]],
])("ticking a file in the first commit's scope leaves what the second does: it %s", async (_, second, unread) => {
  const { reader, push, viewed } = await review(file("a b c d e"), file("a one check b c d e"));
  const first = reader.session.state.pr.head;
  await push(file(second));
  await reader.enter(first);
  expect(await reader.tracker.setViewed("a.txt", true)).toBe(unread.length);
  await reader.enter();
  expect([await reader.unread(), await viewed()]).toEqual([unread, []]);
});

test.each(["before", "offline", "in flight"])("no viewed mark stays on a head that was pushed %s", async (when) => {
  const { reader, repo, viewed } = await review(
    { ...file("a b"), "b.txt": "b\n" },
    { ...file("a one b"), "b.txt": "B\n" },
  );
  const push = () => repo.commit("feature", file("a one unseen b"));
  if (when === "in flight")
    stage.github.onRequest = ({ isWrite }) => {
      if (!isWrite) return;
      stage.github.onRequest = null;
      push();
    };
  else push();
  stage.github.offline = when === "offline";
  await reader.read();
  await reader.session.flush({ withViewed: true });
  stage.github.offline = false;
  expect(await viewed()).toEqual([]);
  await reader.reload();
  expect([await reader.unread(), await viewed()]).toEqual([["+3 unseen"], ["b.txt"]]);
});

test("after a rebase all stays read, and is viewed again; a tick taken off in the browser makes it unread", async () => {
  const { reader, repo, pr, push, viewed } = await review(file("a b c d e"), file("a b c d one e"));
  await reader.read();
  repo.commit("main", file("top a B c d e"));
  await push(file("top a B c d one e"), { force: true });
  expect([await reader.unread(), await viewed()]).toEqual([[], ["a.txt"]]);
  await reader.reload();
  pr.setViewed("reviewer", "a.txt", false);
  await reader.reload();
  expect([await reader.unread(), await viewed()]).toEqual([["+6 one"], []]);
});

test("a file that leaves the PR is unread until that is seen, and a new file keeps its marks under another name", async () => {
  const head = { ...file("a check b"), "new.txt": textOf(numbered(9)) };
  const { reader, open, push, viewed } = await review(file("a b"), head);
  await reader.read();
  await push({ ...file("a b"), "new.txt": null, "moved.txt": textOf(numbered(9).with(0, "edited")) });
  expect(await reader.unread()).toEqual(["- check"]);
  expect(await reader.unread("moved.txt")).toEqual([`- ${numbered(1)}`, "+1 edited"]);
  await reader.read();
  expect([await reader.unread(), await viewed(), reader.session.state.outbox]).toEqual([[], ["moved.txt"], []]);
  expect((await (await open()).look()).comparison.files.map(({ path }) => path)).toEqual(["moved.txt"]);
});

test("a read repeat covers the uses that it had", async () => {
  const calls = (name: string, count: number) =>
    textOf(numbered(6).flatMap((_, at) => [`${at < count ? name : "oldName"}(value${at});`, `keep${at}();`]));
  const files = (name, inB) => ({ "a.js": calls(name, 6), "b.js": calls(name, inB) });
  const { reader, push } = await review(files("oldName", 6), { "a.js": calls("newName", 6) });
  expect(await reader.unread("a.js")).toHaveLength(2);
  await reader.read();
  await push({ "b.js": calls("newName", 6) });
  expect([await reader.unread("a.js"), (await reader.unread("b.js")).length]).toEqual([[], 12]);
  await reader.read();
  expect(await reader.unread("b.js")).toEqual([]);
});

test("in a local review an edit takes the tick away, from a binary file too", async () => {
  const { dir } = stage.pull(file("a b"), { ...file("a one b"), "b.bin": "\0one", "c.bin": "\0same" });
  const reader = readerOf(stage.run(await LocalSource.open(dir, { create: true })));
  await reader.reload();
  for (const path of ["a.txt", "b.bin", "c.bin"]) await reader.tracker.setViewed(path, true);
  writeFileSync(join(dir, "a.txt"), "a\ntwo\nb\n");
  writeFileSync(join(dir, "b.bin"), "\0two");
  await reader.reload();
  expect([await reader.unread(), reader.session.state.viewed]).toEqual([["- one", "+2 two"], ["c.bin"]]);
});

test("viewed marks go in batches, and a verdict is sent while they are held up", async () => {
  const files = (text) => Object.fromEntries(numbered(120).map((_, at) => [`${at}.txt`, `${text} ${at * at}\n`]));
  const { reader, pr, viewed } = await review({ "z.txt": "z\n" }, files("new"));
  const release = stage.github.hold(({ query }) => query?.includes("SetViewed"));
  await reader.read();
  reader.session.write({ kind: "submit", verdict: "APPROVE", body: "", head: pr.head });
  await reader.session.flush();
  expect([pr.reviews.map(({ state }) => state), pr.viewed()]).toEqual([["APPROVED"], []]);
  release();
  expect(await viewed()).toHaveLength(120);
  expect(stage.github.requests.filter(({ query }) => query?.includes("SetViewed"))).toHaveLength(3);
});
