import { expect, onTestFinished, test } from "vitest";
import { checksOfPush } from "../../../src/feedback/finish/checks.ts";
import { Connection } from "../../../src/github/connection.ts";
import { judgeMerge } from "../../../src/review/model/blockers.ts";
import { stackRefusal } from "../../../src/review/model/stack.ts";
import { planDeletion, retargetAndDelete } from "../../../src/session/merging/delete-branch.ts";
import { carryOut, mergePlans } from "../../../src/session/merging/merge.ts";
import { watchPause } from "../../../src/session/merging/poll.ts";
import { approveRuns, rerunFailed } from "../../../src/session/merging/runs.ts";
import { loadStack } from "../../../src/session/merging/stack.ts";
import { loadMergeStatus } from "../../../src/session/merging/status.ts";
import { watchChecks } from "../../../src/session/merging/watch.ts";
import { GitHubSource } from "../../../src/session/sources/github-source.ts";
import { openWorkspace } from "../../../src/session/workspace.ts";
import { useStage } from "../stage.ts";

const stage = useStage();
const MERGE = { action: "merge", method: "MERGE" };
const writes = () => stage.github.requests.filter(({ isWrite }) => isWrite);

async function look({ repo, number }) {
  const workspace = await openWorkspace(stage.home, { named: repo.nameWithOwner, readRetryMs: [], writeGapMs: 0 });
  const { pr, threads } = await (await GitHubSource.open(workspace, { number })).loadDiscussion();
  const status = await loadMergeStatus(workspace.github, pr);
  const answer = judgeMerge(status, threads, stackRefusal(pr));
  const said = (reasons) => reasons.map(({ kind, message }) => `${kind}: ${message}`);
  return { github: workspace.github, pr, status, blockers: said(answer.blockers), warnings: said(answer.warnings) };
}

function above({ repo, headRefName: base }, head) {
  repo.commit(head, { [`${head}.txt`]: "new\n" }, { from: base });
  return repo.openPull({ head, base });
}

test("every reason is given at once, from both sources of rules", async () => {
  const { repo, pr } = stage.pull();
  repo.protect("main", { classic: true, checks: ["test"], threads: true });
  repo.protect("main", { approvals: 2, checks: ["deploy"], strict: true });
  repo.commit("main", { "b.txt": "later\n" });
  repo.permissions.visitor = "READ";
  pr.isDraft = true;
  for (const author of ["visitor", "reviewer"]) pr.addReview({ author, state: "APPROVED" });
  pr.addReview({ state: "CHANGES_REQUESTED" });
  pr.addThread({ path: "a.txt", line: 10, body: "Why?" });
  pr.addCheck({ name: "test" });
  pr.addStatus({ context: "test", state: "FAILURE" });
  pr.addCheck({ name: "lint", conclusion: "FAILURE" });
  pr.addWaitingRun({ workflow: "Docs" });
  expect(await look(pr)).toMatchObject({
    blockers: [
      "draft: It is a draft.",
      "behind: It must be brought up to date with main.",
      "approvals: It has 1 of 2 required approvals.",
      "changes-requested: maintainer requested changes.",
      "check: Required check test failed.",
      "check: Required check deploy has not reported.",
      "check: Workflow Docs awaits approval.",
      "threads: 1 thread must be resolved.",
    ],
    warnings: ["check: Check lint failed."],
  });
});

test.each([
  ["a clean PR", () => undefined, /^$/],
  ["a conflict", ({ repo }) => repo.commit("main", { "a.txt": "other\n" }), /^conflict: [^,]*$/],
  [
    "a rule that only GitHub can check",
    ({ repo }) => repo.protect("main", { other: "REQUIRED_SIGNATURES" }),
    /^unknown: .*signatures/,
  ],
  ["an undecided PR", ({ pr }) => Object.assign(pr, { mergeable: "UNKNOWN" }), /^unknown: GitHub has not yet/],
  ["a closed PR", ({ pr }) => Object.assign(pr, { state: "CLOSED" }), /^unknown: It is closed/],
])("the blockers of %s", async (_, prepare, expected) => {
  const world = stage.pull();
  prepare(world);
  expect((await look(world.pr)).blockers.join()).toMatch(expected);
});

test("what a server lacks fails alone, and never makes the PR green", async () => {
  const { repo, pr } = stage.pull();
  repo.protect("main", { checks: ["test"] });
  stage.github.hideFields("Ref.rules", "PullRequest.stack", "PullRequest.mergeQueueEntry");
  expect(await look(pr)).toMatchObject({
    blockers: [expect.stringMatching(/^unknown: GitHub blocks it/)],
    warnings: [
      expect.stringContaining("merge queue are unavailable"),
      expect.stringContaining("Rulesets are unavailable"),
    ],
  });
});

test("only what this user may do is offered", async () => {
  const { repo, pr } = stage.pull();
  const offered = async () => mergePlans((await look(pr)).status).map((plan) => Object.values(plan).join(" "));
  repo.protect("main", { approvals: 1, methods: ["SQUASH"] });
  expect(await offered()).toEqual([]);
  repo.autoMergeAllowed = true;
  repo.permissions.reviewer = "ADMIN";
  expect(await offered()).toEqual(["auto-merge SQUASH", "merge true SQUASH"]);
  repo.permissions.reviewer = "WRITE";
  pr.addReview({ state: "APPROVED" });
  expect(await offered()).toEqual(["merge SQUASH"]);
  repo.protect("main", { queue: true });
  expect(await offered()).toEqual(["enqueue"]);
  repo.permissions.reviewer = "TRIAGE";
  expect(await offered()).toEqual([]);
});

test.each([
  ["drop-reply", "MERGED", "done"],
  ["502", "OPEN", "GitHub did not merge #1"],
  ["reset", "OPEN", "GitHub may yet merge #1"],
])("after %s, a merge is read back and not repeated", async (fault, state, words) => {
  const { pr } = stage.pull();
  const seen = await look(pr);
  stage.github.fail(fault, { match: ({ isWrite }) => isWrite });
  const outcome = await carryOut(seen.github, seen.pr, undefined, MERGE).then(() => "done", String);
  expect([outcome, pr.state, writes().length]).toEqual([expect.stringContaining(words), state, 1]);
});

test("a merge is refused if the base, or a head lower in the stack, changed after the user saw it", async () => {
  const { repo, pr } = stage.pull();
  const upper = above(pr, "upper");
  const alone = await look(upper);
  upper.retarget("main");
  await expect(carryOut(alone.github, alone.pr, undefined, MERGE)).rejects.toThrow("base was changed to main");
  upper.retarget("feature");
  repo.stack(pr, upper);
  const seen = await look(upper);
  repo.commit("feature", { "c.txt": "unseen\n" });
  await expect(carryOut(seen.github, seen.pr, seen.status.stack, MERGE)).rejects.toThrow("stack below it changed");
  expect(writes()).toEqual([]);
});

test("a stack is judged by its base's rules and by the PRs below, and a late refusal is reported", async () => {
  const { repo, pr } = stage.pull();
  const upper = above(pr, "upper");
  repo.stack(pr, upper);
  repo.protect("main", { classic: true, approvals: 1 });
  const { github, pr: seen, status, blockers } = await look(upper);
  expect(blockers).toEqual([
    "approvals: It has 0 of 1 required approval.",
    "approvals: #1, below it in the stack, needs an approval.",
  ]);
  await expect(carryOut(github, seen, status.stack, MERGE)).rejects.toThrow("#1 does not meet");
});

test.each(["SQUASH", "REBASE"])("%s merges a stack whose PRs change the same lines", async (method) => {
  const { repo, pr } = stage.pull();
  repo.commit("upper", { "a.txt": "upper\n" }, { from: "feature" });
  repo.stack(pr, repo.openPull({ head: "upper", base: "feature" }));
  const { github, pr: seen, status } = await look(repo.pulls[1]);
  await carryOut(github, seen, status.stack, { action: "merge", method });
  expect([pr.state, repo.git("show", "main:a.txt")]).toEqual(["MERGED", "upper"]);
});

test("a chain is followed both ways, through forks in it and around a cycle, and ghstack's is read from the body", async () => {
  const { repo, pr } = stage.pull();
  const middle = above(pr, "middle");
  for (const name of ["left", "right"]) above(middle, name);
  const shape = async (pull) => {
    const { github, pr: seen } = await look(pull);
    return (await loadStack(github, seen)).entries.map(({ number, parent }) => `${number}<${parent ?? ""}`).join(" ");
  };
  expect(await shape(middle)).toBe("1< 2<1 3<2 4<2");
  pr.retarget("left");
  expect(await shape(middle)).toBe("3< 1<3 2<1 4<2");
  repo.setBranch("gh/me/2/base", repo.resolve("main"));
  const top = above({ repo, headRefName: "gh/me/2/base" }, "gh/me/2/head");
  top.body = "Stack from ghstack (oldest at bottom):\r\n* __->__ #5\r\n* #99\r\n* #4\r\n\r\n* #1 is related";
  expect(await shape(top)).toBe("4< 5<4");
  expect((await look(top)).blockers.join()).toContain("ghstack land");
});

test("a branch stays if it has new commits, or if a PR on it could not be retargeted", async () => {
  const { repo, pr } = stage.pull();
  const upper = above(pr, "upper");
  const { github, pr: seen } = await look(pr);
  await carryOut(github, seen, undefined, MERGE);
  const based = await planDeletion(github, seen);
  stage.github.fail("502", { match: ({ operation }) => operation === "UpdatePullRequest" });
  await expect(retargetAndDelete(github, seen, based)).rejects.toThrow("did not retarget #2");
  repo.commit("feature", { "late.txt": "late\n" });
  await expect(retargetAndDelete(github, seen, based)).rejects.toThrow("has commits that are not in #1");
  expect([repo.branches.has("feature"), upper.state]).toEqual([true, "OPEN"]);
});

test("failed jobs are rerun once for each run, even if the reply is lost, and not while it runs", async () => {
  const { pr } = stage.pull();
  const run = pr.addCheck({ name: "a", conclusion: "FAILURE" }).checkSuite.workflowRun;
  pr.addCheck({ name: "b", conclusion: "CANCELLED", run });
  const busy = pr.addCheck({ name: "c", workflow: "Slow", conclusion: "FAILURE" }).checkSuite.workflowRun;
  pr.addCheck({ name: "d", status: "IN_PROGRESS", run: busy });
  pr.addStatus({ context: "other", state: "FAILURE" });
  const { github, status } = await look(pr);
  stage.github.fail("drop-reply", { match: ({ isWrite }) => isWrite });
  expect(await rerunFailed(github, status.checks)).toEqual({
    begun: ["a", "b"],
    problems: [expect.stringContaining("another app"), expect.stringContaining("Slow is still running")],
  });
  expect([run.runAttempt, writes().length]).toEqual([2, 1]);
});

test("a fork's runs are not approved after a push, and a watch does not wait for them", async () => {
  const { repo, pr } = stage.pull();
  pr.addWaitingRun();
  const { github, pr: seen, status } = await look(pr);
  expect((await watchChecks(github, seen, {})).waitingRuns).toHaveLength(1);
  repo.commit("feature", { "b.txt": "unseen\n" });
  await expect(approveRuns(github, seen, status.waitingRuns)).rejects.toThrow("the PR moved");
  expect(writes()).toEqual([]);
});

test("a watch follows a push and outlasts an outage", async () => {
  const { repo, pr } = stage.pull();
  pr.addCheck({ name: "test", status: "QUEUED" });
  const { github, pr: seen } = await look(pr);
  const onProgress = () => {
    repo.commit("feature", { "b.txt": "fix\n" });
    pr.addCheck({ name: "test" });
    stage.github.fail("500");
  };
  const status = await watchChecks(github, seen, { onProgress });
  expect(status).toMatchObject({ head: pr.head, checks: [{ outcome: "passed" }] });
});

test("a watch after a rerun does not take the old failure, which GitHub still lists, for the result", async () => {
  const { pr } = stage.pull();
  pr.addCheck({ name: "test", conclusion: "FAILURE" });
  const { github, pr: seen, status } = await look(pr);
  const onProgress = () => pr.addCheck({ name: "test" });
  const { checks } = await watchChecks(github, seen, { before: status.checks, onProgress });
  expect(checks).toMatchObject([{ outcome: "passed" }]);
});

test.each([1, 3])("an hour of %i watches costs under a tenth of the rate limit", (watching) => {
  let looks = 0;
  for (let ms = 0; ms < 3_600_000; looks++) ms += watchPause(looks, 2, watching);
  // The status is loaded at each end, in at most ten requests.
  expect(watching * (looks * 2 + 20)).toBeLessThan(500);
});

test.each(["pull_request", "pull_request_review"])(
  "a held %s run is a warning where GitHub would merge",
  async (event) => {
    const { pr } = stage.pull();
    pr.addCheck({ name: "test" });
    for (const _ of [1, 2]) pr.addWaitingRun({ workflow: "Labels", event });
    expect(await look(pr)).toMatchObject({ blockers: [], warnings: ["check: Workflow Labels awaits approval."] });
  },
);

test("a run that a review started holds back neither a required check nor the result of a push", async () => {
  const { repo, pr, dir } = stage.pull();
  pr.addCheck({ name: "test" });
  pr.addWaitingRun({ workflow: "Labels", event: "pull_request_review" });
  const { source } = await stage.open(dir);
  expect((await checksOfPush(source, pr.head, {})).ci).toBe("passed");
  repo.protect("main", { checks: ["deploy"] });
  expect((await look(pr)).blockers).toEqual(["check: Required check deploy has not reported."]);
});

test("a run that cannot be approved does not stop the others", async () => {
  const { pr } = stage.pull();
  pr.addWaitingRun({ workflow: "Agent", isApprovable: false });
  const run = pr.addWaitingRun();
  const { github, pr: seen, status } = await look(pr);
  const result = await approveRuns(github, seen, status.waitingRuns).catch(String);
  expect(result).toEqual({
    approved: ["CI"],
    problems: [expect.stringMatching(/^Agent was not approved: This run is not/)],
  });
  expect(run.awaited).toBe(null);
});

const MAY_SKIP_REVIEW = { approvals: 1, bypassers: ["reviewer"] };

test.each([
  ["a ruleset that names the user", [MAY_SKIP_REVIEW], true],
  ["a queue that the user may skip", [{ queue: true, bypassers: ["reviewer"] }], true],
  ["that and a binding ruleset that is met", [MAY_SKIP_REVIEW, { checks: ["test"] }], true],
  ["that and a binding ruleset that is not met", [MAY_SKIP_REVIEW, { checks: ["deploy"] }], false],
  ["that and a binding queue", [MAY_SKIP_REVIEW, { queue: true }], false],
  ["that and classic protection that is not met", [MAY_SKIP_REVIEW, { classic: true, approvals: 1 }], false],
  ["a ruleset that names someone else", [{ approvals: 1, bypassers: ["maintainer"] }], false],
])("a bypass under %s", async (_, rules, isOffered) => {
  const { repo, pr } = stage.pull();
  pr.addCheck({ name: "test" });
  for (const rule of rules) repo.protect("main", { ...rule });
  const { github, pr: seen, status } = await look(pr);
  const plan = mergePlans(status).find(({ bypass }) => bypass);
  if (plan) await carryOut(github, seen, undefined, plan);
  expect([Boolean(plan), pr.state]).toEqual([isOffered, isOffered ? "MERGED" : "OPEN"]);
});

test("a plan without rules has none, and that is no warning", async () => {
  const { repo, pr } = stage.pull();
  repo.hasRules = false;
  expect(await look(pr)).toMatchObject({ blockers: [], warnings: [] });
});

test("a conflict lower in a stack shows although GitHub had not worked it out at first", async () => {
  const { repo, pr } = stage.pull();
  const upper = above(pr, "upper");
  const { github, pr: seen } = await look(upper);
  Object.assign(pr, { mergeable: "CONFLICTING", isLazy: true });
  expect((await loadStack(github, seen)).entries[0].hasConflict).toBe(true);
  const top = above(upper, "top");
  repo.stack(pr, upper, top);
  Object.assign(upper, { mergeable: "CONFLICTING", isLazy: true });
  expect((await look(top)).blockers).toContain("conflict: #2, below it in the stack, has a conflict.");
});

test.each(["rate-limit", "secondary-rate-limit"])("a merge that meets a %s did not happen", async (fault) => {
  onTestFinished(() => Connection.forgetAll());
  const { github, pr } = await look(stage.pull().pr);
  stage.github.fail(fault, { match: ({ isWrite }) => isWrite });
  await expect(carryOut(github, pr, undefined, MERGE)).rejects.toThrow(/^GitHub did not merge #1. .* rate-limiting/);
});

test.each([
  ["a merge", MERGE, false],
  ["a stack's merge", MERGE, true],
  ["queueing", { action: "enqueue" }, false],
  ["auto-merge", { action: "auto-merge", method: "MERGE" }, false],
])("%s says so if someone else merged first", async (_, plan, isStack) => {
  const { repo, pr } = stage.pull();
  if (isStack) repo.stack(pr, above(pr, "upper"));
  const { github, pr: seen, status } = await look(pr);
  stage.github.onRequest = ({ isWrite }) => isWrite && Object.assign(pr, { state: "MERGED", mergedBy: "maintainer" });
  await expect(carryOut(github, seen, status.stack, plan)).rejects.toMatchObject({
    kind: "usage",
    message: "#1 was already merged by maintainer.",
  });
});

test("a branch that GitHub deletes in the same moment counts as deleted", async () => {
  const { repo, pr } = stage.pull();
  const { github, pr: seen } = await look(pr);
  await carryOut(github, seen, undefined, MERGE);
  stage.github.onRequest = ({ isWrite }) => isWrite && repo.deleteBranch("feature");
  await expect(retargetAndDelete(github, seen, [])).resolves.toBeUndefined();
});
