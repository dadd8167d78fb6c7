import assert from "node:assert/strict";
import * as z from "zod/mini";
import { loadRecentIssues, searchMentionable } from "../../../src/github/mentions.ts";
import { merge } from "../../../src/github/merge.ts";
import { loadSettings } from "../../../src/github/merge-state.ts";
import { loadDestination } from "../../../src/github/proposal.ts";
import { openByBranch, openByCommit, openByHistory, openByNumber } from "../../../src/github/pull-request.ts";
import { searchPullRequests } from "../../../src/github/search.ts";
import { threadFields } from "../../../src/github/threads.ts";
import { GitHubSource } from "../../../src/session/sources/github-source.ts";
import { refused } from "../outcomes.ts";

export const lookups = {
  async "A PR is found by its branch, by its head and by an earlier commit"(scratch) {
    const pull = await scratch.pull();
    const { github, pr } = pull;
    await pull.push({ "b.txt": "b\n" });
    assert.equal((await openByBranch(github, pr.headRef))?.pr.number, pr.number);
    await pull.eventually(async () => {
      assert.equal((await openByCommit(github, pull.pr.head))?.pr.number, pr.number);
      assert.equal((await openByHistory(github, ["1".repeat(40), pr.head]))?.pr.number, pr.number);
    });
    await refused(openByNumber(github, 999_999_999), /has no PR/, "not-found");
  },

  async "Search finds one's own PR"(scratch) {
    const pull = await scratch.pull();
    await pull.eventually(async () => {
      const found = await searchPullRequests(pull.github, `author:@me head:${pull.pr.headRef}`);
      assert.ok(
        found.some(({ number }) => number === pull.pr.number),
        "it is not among the results",
      );
    });
  },

  async "Every query of a review is valid, and fills the fields that the client needs"(scratch) {
    const pull = await scratch.pull();
    const { github, pr } = pull;
    await pull.publish(10);
    const source = await GitHubSource.open({ github, remotes: [] }, { number: pr.number });
    await source.load(() => undefined);
    const { notices, threads, reviews, changes, viewer } = source.snapshot;
    assert.deepEqual(
      notices.filter((notice) => !notice.startsWith("The token lacks")),
      [],
    );
    assert.deepEqual([threads.length, reviews.length, changes.files.length, changes.base], [1, 1, 1, pull.baseSha]);
    assert.equal((await loadDestination(github)).viewer, viewer);
    assert.ok((await searchMentionable(github, viewer.slice(0, -1))).logins.includes(viewer), "no mention of oneself");
    assert.ok(
      (await loadRecentIssues(github)).some(({ number }) => number === pr.number),
      "not among recent PRs",
    );
  },

  async "A full page of threads, with their comments, costs two points"(scratch) {
    const { github, pr } = await scratch.pull();
    const document = `query Cost($id: ID!) { rateLimit { cost } node(id: $id) {
      ... on PullRequest { reviewThreads(first: 100) { nodes { ${threadFields(100)} } } } } }`;
    assert.equal((await github.query(document, { id: pr.id }, z.any())).rateLimit.cost, 2);
  },

  async "An empty body, with which :checkhealth tries a permission, is refused as invalid"({ github }) {
    for (const path of ["pulls", "git/refs"]) {
      const post = (octokit, repository) =>
        octokit.request(`POST /repos/{owner}/{repo}/${path}`, { ...repository, data: {} });
      const failure = await refused(github.rest(z.unknown(), post, { isWrite: true }), /./);
      assert.equal(failure.cause.status, 422);
    }
  },

  async "A merge is refused if the head is not the one expected"(scratch) {
    const pull = await scratch.pull();
    const seen = pull.pr;
    await pull.push({ "b.txt": "b\n" });
    const [method] = (await loadSettings(pull.github, seen.id)).methods;
    await refused(merge(pull.github, seen, method), /Head branch was modified/);
  },
};
