import assert from "node:assert/strict";
import * as z from "zod/mini";
import { loadInboxPulls } from "../../../src/github/inbox-pulls.ts";
import { searchInbox } from "../../../src/github/search.ts";
import { notChecked } from "../outcomes.ts";

export const inbox = {
  async "The inbox's search finds one's own PR from both ends"(scratch) {
    const pull = await scratch.pull();
    await pull.eventually(async () => {
      const found = await searchInbox(pull.github, `author:@me head:${pull.pr.headRef}`, { isWhole: true });
      assert.deepEqual([found.ids, found.total, found.viewer], [[pull.pr.id], 1, pull.pr.author]);
    });
  },

  async "Only the advanced search knows OR"(scratch) {
    const pull = await scratch.pull();
    const terms = `author:@me (head:${pull.pr.headRef} OR head:no-such-branch)`;
    await pull.eventually(async () => assert.deepEqual((await searchInbox(pull.github, terms)).ids, [pull.pr.id]));
    const document = "query Plain($terms: String!) { search(type: ISSUE, query: $terms, first: 1) { issueCount } }";
    assert.equal((await pull.github.query(document, { terms }, z.any())).search.issueCount, 0);
  },

  async "An inbox row counts pending comments, and tells a review from a lone reply"(scratch) {
    const pull = await scratch.pull();
    const reviewed = pull.pr.head;
    const thread = await pull.comment(10);
    const pending = await pull.inboxRow();
    assert.deepEqual([pending.pendingComments, pending.myReview], [1, undefined]);
    await pull.submit();
    await pull.push({ "b.txt": "b\n" });
    await pull.reply(thread);
    const { pendingComments, myReview, head } = await pull.inboxRow();
    assert.deepEqual([pendingComments, myReview.commit, head], [0, reviewed, pull.pr.head]);
  },

  async "Whether a new PR can merge is known by the time that the inbox has asked again"(scratch) {
    assert.equal((await (await scratch.pull()).inboxRow()).merge, "clean");
  },

  async "A search tells when a PR was updated, as its row does, and a reply tells the hour's points"(scratch) {
    const pull = await scratch.pull();
    await pull.eventually(async () => {
      const { updatedAt } = await searchInbox(pull.github, `author:@me head:${pull.pr.headRef}`);
      assert.equal(updatedAt.get(pull.pr.id), (await pull.inboxRow()).updatedAt);
    });
    if (!pull.github.budget.limit) notChecked("The server reports no rate limit.");
  },

  async "An id that is gone does not cost the inbox the other PRs"(scratch) {
    const { github, pr } = await scratch.pull();
    const { pulls, failure } = await loadInboxPulls(github, ["PR_kwDOAAAAAM4AAAAA", pr.id], pr.author);
    if (failure) throw failure;
    assert.deepEqual(
      pulls.map(({ id }) => id),
      [pr.id],
    );
  },
};
