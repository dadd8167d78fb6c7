import assert from "node:assert/strict";
import { join } from "node:path";
import { loadViewed } from "../../../src/github/files.ts";
import { change, setViewed, startReview } from "../../../src/github/mutations.ts";
import { loadBranchPushes, loadClosingTimes, loadRewrites } from "../../../src/github/pushes.ts";
import { initBare } from "../../github/git/bare.ts";
import { changed, HEAD_LINES, LINES, text } from "../scratch.ts";

const SHIFTED = { "a.txt": text(["one more", "and another", ...HEAD_LINES]) };

/** A published thread on `lines` is at `place` after a push of `files`. */
const afterPush = (lines, files, place) => async (scratch) => {
  const pull = await scratch.pull();
  await pull.publish(lines);
  await pull.push(files);
  await pull.threadIsAt(place);
};

export const pushes = {
  "A thread follows its lines when a push moves them": afterPush([9, 11], SHIFTED, "11-13"),

  "A thread is outdated when a line inside its range changes": afterPush(
    [9, 11],
    { "a.txt": text(changed(HEAD_LINES, 10)) },
    "outdated",
  ),

  "A thread is outdated when the diff no longer shows its line": afterPush(
    12,
    { "a.txt": text(changed(LINES, 30)) },
    "outdated",
  ),

  "A thread is outdated when its file is renamed": afterPush(
    10,
    { "a.txt": null, "b.txt": text(HEAD_LINES) },
    "outdated",
  ),

  async "A file thread stays while its file is in the diff, and no longer"(scratch) {
    const pull = await scratch.pull();
    await pull.publish(null);
    await pull.push(SHIFTED);
    await pull.threadIsAt("file");
    await pull.push({ "a.txt": text(LINES), "b.txt": "other\n" });
    await pull.threadIsAt("outdated");
  },

  async "An outdated thread keeps its first commit, line and hunk"(scratch) {
    const pull = await scratch.pull();
    const { head } = pull.pr;
    await pull.publish(10);
    await pull.push({ "a.txt": text(changed(HEAD_LINES, 10)) });
    await pull.threadIsAt("outdated");
    const [{ anchor, excerpt }] = await pull.threads();
    assert.deepEqual([anchor.commit, anchor.range.end, excerpt.at(-1)], [head, 10, `+${HEAD_LINES[9]}`]);
  },

  async "A new thread's line counts in the current head, whatever commit its review began at"(scratch) {
    const pull = await scratch.pull();
    const { id } = await startReview(pull.github, pull.pr, pull.pr.head);
    await pull.push(SHIFTED);
    const thread = await pull.comment(12, { reviewId: id });
    assert.equal(thread?.excerpt.at(-1), `+${HEAD_LINES[9]}`);
  },

  async "A branch's activity lists every push, and the timeline only the force-pushes"(scratch) {
    const pull = await scratch.pull();
    const heads = [pull.pr.head];
    for (const parent of [pull.pr.head, pull.baseSha]) {
      await pull.push(SHIFTED, parent);
      heads.push(pull.pr.head);
    }
    await pull.eventually(async () => {
      const listed = (await loadBranchPushes(pull.github, pull.pr)).map(({ head, isForced }) => [head, isForced]);
      assert.deepEqual(
        listed,
        heads.map((head, at) => [head, at === 2]),
      );
      const { forcePushes } = await loadRewrites(pull.github, pull.pr.id);
      assert.deepEqual(
        forcePushes.map(({ head }) => head),
        heads.slice(1),
      );
    });
  },

  async "A head that a force-push replaced can still be fetched by its id"(scratch) {
    const pull = await scratch.pull();
    const { head } = pull.pr;
    await pull.push(SHIFTED, pull.baseSha);
    const empty = join(scratch.root, `${head}.git`);
    initBare(empty);
    const fetched = scratch.remote.git(["fetch", "--quiet", scratch.repository.url, head], empty);
    await assert.doesNotReject(fetched.catch(({ stderr }) => assert.fail(stderr)));
  },

  async "The timeline names the base that a retarget replaced, and a closed PR has its time"(scratch) {
    const pull = await scratch.pull();
    const { id, baseRef } = pull.pr;
    await scratch.push(`${baseRef}-next`, pull.baseSha, { "b.txt": "other\n" });
    await change(pull.github, "updatePullRequest", { pullRequestId: id, baseRefName: `${baseRef}-next` });
    await pull.eventually(async () => {
      const { formerBases } = await loadRewrites(pull.github, id);
      assert.deepEqual(
        formerBases.map(({ tip }) => tip),
        [pull.baseSha],
      );
    });
    assert.equal((await loadClosingTimes(pull.github, [id])).get(id), Infinity);
    await change(pull.github, "closePullRequest", { pullRequestId: id });
    const closed = await loadClosingTimes(pull.github, [id, "PR_unknown"]);
    assert.deepEqual([[...closed.keys()], Number.isFinite(closed.get(id))], [[id], true]);
  },

  async "A viewed file counts as changed since viewed after a push to it"(scratch) {
    const pull = await scratch.pull();
    assert.equal(await setViewed(pull.github, pull.pr, ["a.txt"], true), pull.pr.head);
    const viewed = () => loadViewed(pull.github, pull.pr.id);
    assert.deepEqual(await viewed(), { viewed: ["a.txt"], changedSinceViewed: [] });
    await pull.push(SHIFTED);
    await pull.eventually(async () => assert.deepEqual(await viewed(), { viewed: [], changedSinceViewed: ["a.txt"] }));
  },
};
