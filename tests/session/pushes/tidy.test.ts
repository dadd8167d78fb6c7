import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tidyOldReviews } from "../../../src/session/pushes/tidy.ts";
import { stateFolder, writePrivate } from "../../../src/store/files.ts";
import { Outbox } from "../../../src/store/outbox.ts";
import { comment, settled, useStage } from "../stage.ts";

const stage = useStage();
const DAY = 86_400_000;

/** A PR with a head, a reading mark and a receipt, and a way to tidy from the review of another. */
async function reviewed({ sameClone = true } = {}) {
  const { repo, pr, dir } = stage.pull();
  const session = await stage.open(dir);
  const { folder } = session.source;
  comment(session, "a.txt", 10);
  await settled(session);
  await session.flush();
  session.stop();
  writePrivate(join(folder, "read", "a.json"), "{}");
  const other = repo.openPull({ head: "other", sha: pr.head });
  const { source } = await stage.open(sameClone ? dir : stage.pull().dir, sameClone ? { number: other.number } : {});
  const tidy = (days) => tidyOldReviews(source, Date.now() + days * DAY);
  const merge = (daysAgo = 0) =>
    Object.assign(pr, { state: "MERGED", updatedAt: new Date(Date.now() - daysAgo * DAY).toISOString() });
  return { pr, dir, session, folder, tidy, merge, outbox: new Outbox(join(folder, "outbox"), expect.unreachable) };
}

test("a PR's files stay while it is open, and go a month after its merge, from any clone", async () => {
  const { folder, tidy, merge } = await reviewed({ sameClone: false });
  await tidy(400);
  merge();
  await tidy(29);
  expect(readdirSync(folder)).toEqual(expect.arrayContaining(["heads", "outbox", "read"]));
  await tidy(31);
  expect(existsSync(folder)).toBe(false);
});

test.for([
  ["a draft", ({ session }) => session.drafts.save({ kind: "comment" }, "My words")],
  ["an unsent write", ({ outbox }) => outbox.add({ kind: "comment", body: "My words" }, "reviewer")],
  ["a write of a newer release", ({ outbox }) => writePrivate(join(outbox.folder, "9.json"), '{"version":2}')],
  ["a damaged write", ({ outbox }) => writePrivate(join(outbox.folder, "9.json"), "My wo")],
])("%s stays, with the receipts that it may need", async ([, write]) => {
  const world = await reviewed();
  write(world);
  writePrivate(join(world.folder, "merge-drafts", "a.draft"), "My message");
  const files = () => readdirSync(world.folder, { recursive: true }).sort();
  const words = files().filter((name) => !/^(heads|read|visit)/.test(name));
  world.merge();
  await world.tidy(400);
  expect(files()).toEqual(words);
});

test("a merged PR that is still being read keeps its marks", async () => {
  const { pr, dir, folder, tidy, merge } = await reviewed();
  merge(100);
  await stage.open(dir, { number: pr.number });
  await tidy(2);
  expect(existsSync(join(folder, "read"))).toBe(true);
  await tidy(31);
  expect(existsSync(join(folder, "read"))).toBe(false);
});

test("an earlier release's folder is found by its refs, and one that nothing names stays", async () => {
  const { folder, tidy, merge } = await reviewed();
  rmSync(join(folder, "visit.json"));
  const unnamed = [stateFolder("127.0.0.1", "9-0123456789abcdef"), stateFolder("local", "old-01234567")];
  for (const one of unnamed) writePrivate(join(one, "read", "a.json"), "{}");
  merge();
  await tidy(400);
  expect([folder, ...unnamed].map(existsSync)).toEqual([false, true, true]);
});
