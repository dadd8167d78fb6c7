import assert from "node:assert/strict";
import { loadCandidates, setAssignee, setBase, setDraft, setOpen, updateBranch } from "../../../src/github/details.ts";
import { isBeyondPlan } from "../../../src/github/errors.ts";
import { loadEvents } from "../../../src/github/events.ts";
import {
  deleteBranch,
  enableAutoMerge,
  loadEnding,
  loadMergeRequest,
  loadSquashMessage,
  merge,
  requestStackMerge,
} from "../../../src/github/merge.ts";
import { loadMergeState, loadSettings } from "../../../src/github/merge-state.ts";
import { change, publishThread } from "../../../src/github/mutations.ts";
import { loadMergeStatus } from "../../../src/session/merging/status.ts";
import { refused } from "../outcomes.ts";
import { call } from "../rest.ts";
import { changed, LINES, text } from "../scratch.ts";

const hasVerdict = (pull, verdict) =>
  pull.eventually(async () => assert.equal((await loadMergeState(pull.github, pull.pr.id)).verdict, verdict));

export const merging = {
  async "Every query of the merge status is valid, and a conflict shows once GitHub has worked it out"(scratch) {
    const pull = await scratch.pull();
    const { github, pr } = pull;
    await hasVerdict(pull, "mergeable");
    const { notices, settings } = await loadMergeStatus(github, pr);
    assert.deepEqual([notices, settings.may.updateBranch], [[], false]);
    assert.ok(
      (await loadSquashMessage(github, pr.id)).headline.endsWith(`(#${pr.number})`),
      "no number in the subject",
    );
    await refused(
      enableAutoMerge(github, pr, settings.methods[0]),
      /not allowed|(clean|unstable) status|not configured/,
    );
    await scratch.push(pr.baseRef, pull.baseSha, { "a.txt": text(changed(changed(LINES, 10), 10)) });
    await hasVerdict(pull, "conflict");
    await refused(updateBranch(github, pr, "MERGE"), /merge conflict/);
  },

  async "A merge of a merged PR is refused, and the PR names who merged it"(scratch) {
    const pull = await scratch.pull();
    const { github, pr } = pull;
    await hasVerdict(pull, "mergeable");
    const method = await pull.method();
    await merge(github, pr, method);
    await refused(merge(github, pr, method), /not mergeable|already merged/i);
    assert.deepEqual(await loadEnding(github, pr.id), { state: "MERGED", byOther: undefined });
  },

  async "A REST refusal has its reason in `errors` or in `details`"(scratch) {
    const pull = await scratch.pull();
    const { github, pr } = pull;
    const again = { head: pr.headRef, base: pr.baseRef, title: "Again" };
    await refused(call(github, "POST ~/pulls", again), /^A pull request already exists/);
    await setOpen(github, pr, false);
    await refused(requestStackMerge(github, pr, { method: await pull.method() }), /^[^{]*closed[^{]*$/i);
  },

  async "A branch's rules can be read on any plan, or are refused with an offer to upgrade"(scratch) {
    const { github, pr } = await scratch.pull();
    await call(github, "GET ~/rules/branches/{branch}", { branch: pr.baseRef }).catch((error) => {
      if (!isBeyondPlan(error)) throw error;
    });
    assert.deepEqual((await loadMergeStatus(github, pr)).absenceNotices, []);
  },

  async "A branch that is behind is updated only from the head that is expected"(scratch) {
    const pull = await scratch.pull();
    const { github, pr } = pull;
    await scratch.push(pr.baseRef, pull.baseSha, { "b.txt": "b\n" });
    await refused(updateBranch(github, { ...pr, head: pull.baseSha }, "MERGE"), /head/i);
    await updateBranch(github, pr, "MERGE");
    await pull.eventually(async () => assert.notEqual((await pull.reload()).head, pr.head));
  },

  async "Changes of state are in the timeline, and a closed PR's base cannot be changed"(scratch) {
    const [{ github, pr }, other] = [await scratch.pull(), await scratch.pull()];
    await setDraft(github, pr, true);
    await setDraft(github, pr, false);
    await setOpen(github, pr, false);
    await refused(setBase(github, pr, other.pr.baseRef), /closed pull request/);
    await setOpen(github, pr, true);
    assert.deepEqual(
      (await loadEvents(github, pr.id)).map((event) => event.text),
      ["made it a draft", "marked it ready for review", "closed it", "reopened it"],
    );
  },

  async "An assignee is found by a search, and added and removed by id"(scratch) {
    const pull = await scratch.pull();
    const { login } = scratch.repository;
    const { id } = (await loadCandidates(pull.github, "people", login)).found.find(({ name }) => name === login);
    for (const isWanted of [true, false]) {
      await setAssignee(pull.github, pull.pr, id, isWanted);
      assert.equal((await pull.reload()).assignees.includes(login), isWanted);
    }
  },

  async "Deleting a branch through the API closes the PRs that are based on it"(scratch) {
    const pull = await scratch.pull();
    await deleteBranch(pull.github, pull.pr.baseRef);
    await pull.eventually(async () => assert.equal((await pull.reload()).state, "CLOSED"));
  },

  async "An asynchronous merge is accepted as pending, and polled until it is merged"(scratch) {
    const pull = await scratch.pull();
    const { github, pr } = pull;
    const [method] = (await loadSettings(github, pr.id)).methods;
    const { status, details } = await requestStackMerge(github, pr, { method });
    assert.equal(status, "pending");
    await pull.eventually(async () =>
      assert.equal((await loadMergeRequest(github, pr, details.uuid)).status, "merged"),
    );
  },

  async "A single comment is refused while a review is pending, and published once that is discarded"(scratch) {
    const pull = await scratch.pull();
    const { github, pr } = pull;
    const anchor = { commit: pr.head, path: "a.txt", side: "RIGHT", range: { start: 10, end: 10 } };
    await pull.comment(30);
    await refused(publishThread(github, pr, "Now.", anchor), /one pending review/);
    await change(github, "deletePullRequestReview", { pullRequestReviewId: (await pull.pending()).id });
    const id = await publishThread(github, pr, "Now.", anchor);
    const comments = (await pull.threads()).flatMap((thread) => thread.comments);
    assert.deepEqual(
      comments.map((one) => [one.id, one.state]),
      [[id, "published"]],
    );
  },
};
