import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { loadInboxPulls } from "../../src/github/inbox-pulls.ts";
import { loadDeferredMerge, loadMergeState, loadSettings } from "../../src/github/merge-state.ts";
import { addReply, addThread, submitReview } from "../../src/github/mutations.ts";
import { loadReviews, openByNumber } from "../../src/github/pull-request.ts";
import { loadThreads } from "../../src/github/threads.ts";
import { judgeMerge } from "../../src/review/model/blockers.ts";
import { pendingReview } from "../../src/review/model/pull-request.ts";
import { loadMergeStatus } from "../../src/session/merging/status.ts";
import { notChecked } from "./outcomes.ts";

const TRIES = 20;

/** One of the run's PRs, driven through the product's own client. */
export class ScratchPull {
  constructor(scratch, pr, baseSha: string) {
    Object.assign(this, { scratch, github: scratch.github, pr, baseSha });
  }

  /**
   * GitHub takes a moment to act on a push, so this tries until the assertions hold. It counts tries and not time, so
   * that a slow machine does not break an assumption. `times` multiplies the patience.
   */
  async eventually(check, { times = 1 } = {}) {
    for (let left = TRIES * times; ; left--) {
      try {
        return await check();
      } catch (error) {
        if (!(error instanceof assert.AssertionError) || left === 1) throw error;
        await sleep(this.scratch.patienceMs / TRIES, undefined, { signal: this.scratch.signal });
      }
    }
  }

  async reload() {
    this.pr = (await openByNumber(this.github, this.pr.number)).pr;
    return this.pr;
  }

  /** Pushes a commit, by default on top of the head, and waits until the PR has it. */
  async push(files, parent = this.pr.head) {
    const sha = await this.scratch.push(this.pr.headRef, parent, files);
    await this.eventually(async () => assert.equal((await this.reload()).head, sha));
  }

  /** A draft thread on `lines`, which are a line, `[start, end]` or null for the file. */
  comment(lines, { path = "a.txt", side = "RIGHT", body = "Why?", by = this.github, ...write } = {}) {
    const range = lines ? { start: [lines].flat().at(0), end: [lines].flat().at(-1) } : undefined;
    return addThread(by, this.pr, { body, ...write }, { commit: this.pr.head, path, side, range });
  }

  reply({ id }, body = "Because.") {
    return addReply(this.github, { threadId: id, body });
  }

  async pending(by = this.github) {
    return pendingReview({ reviews: await loadReviews(by, this.pr.id) });
  }

  async submit({ verdict = "COMMENT", body = "", by = this.github } = {}) {
    return submitReview(by, this.pr, { verdict, body, head: this.pr.head }, (await this.pending(by))?.id);
  }

  async publish(lines, options) {
    const thread = await this.comment(lines, options);
    assert.ok(thread, "the thread was not made");
    await this.submit();
    return thread;
  }

  threads(by = this.github) {
    return loadThreads(by, this.pr.id);
  }

  status() {
    return loadMergeStatus(this.github, this.pr);
  }

  deferred() {
    return loadDeferredMerge(this.github, this.pr.id);
  }

  /** A merge method that the repository allows. */
  async method() {
    return (await loadSettings(this.github, this.pr.id)).methods[0];
  }

  async inboxRow() {
    const { pulls, failure, gaps } = await loadInboxPulls(this.github, [this.pr.id], this.pr.author);
    if (failure) throw failure;
    assert.deepEqual(gaps, []);
    return pulls[0];
  }

  /** Waits until GitHub gives this verdict, and the client finds these kinds of blocker behind it. */
  async isJudged(verdict: string, kinds: string[]) {
    await this.eventually(async () => assert.equal((await loadMergeState(this.github, this.pr.id)).verdict, verdict));
    await this.eventually(async () => {
      const status = await this.status();
      const lack = status.notices.find((notice) => notice.includes("token lacks"));
      const found = judgeMerge(status, await this.threads()).blockers.map(({ kind }) => kind);
      if (lack && String(found) !== String(kinds)) notChecked(lack);
      assert.deepEqual(found, kinds);
    });
  }

  /** Waits until the only thread is at this place: "10", "9-11", "file" or "outdated". */
  threadIsAt(expected: string) {
    return this.eventually(async () => {
      const [{ isOutdated, anchor }] = await this.threads();
      const { start, end } = anchor.range ?? {};
      const place = !end ? "file" : start === end ? `${end}` : `${start}-${end}`;
      assert.equal(isOutdated ? "outdated" : place, expected);
    });
  }
}
