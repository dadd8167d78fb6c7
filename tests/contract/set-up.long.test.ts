// The assumptions that need more than a branch and a PR: each can break, can lack what it needs, and is undone.
import { expect, onTestFinished, test } from "vitest";
import { GitHub } from "../../src/github/client.ts";
import { temporaryFolder } from "../editor/editor.ts";
import { isolatedEnv, useEnv } from "../isolation.ts";
import { ASSUMPTIONS } from "./catalogue.ts";
import { equippedRepository } from "./equipped.ts";
import { outcomeOf } from "./outcomes.ts";
import { describeRepository, Scratch } from "./scratch.ts";

const withWords = (words) => ASSUMPTIONS.filter(({ says }) => says.includes(words));

/** Runs one assumption as the command does, but in this process, which saves seconds. */
async function run({ github: server }, { check }, options = {}) {
  const env = { ...process.env };
  useEnv(isolatedEnv(temporaryFolder(), server.env()));
  onTestFinished(() => useEnv(env));
  const [token, secondToken] = [server.token(), server.token("other")];
  const [github, second] = [token, secondToken].map(
    (one) => new GitHub({ host: "127.0.0.1", owner: "acme", name: "scratch" }, { token: one, writeGapMs: 0 }),
  );
  const repository = await describeRepository(github);
  const scratch = new Scratch({
    github,
    second,
    repository,
    token,
    secondToken,
    team: "web",
    patienceMs: 0,
    ...options,
  });
  const result = await outcomeOf(() => check(scratch));
  await scratch.changes.undo();
  return { ...result, left: await scratch.cleanUp() };
}

const ownRules = (repo) => Object.entries(repo.rules).flatMap(([branch, rules]) => (branch === "main" ? [] : rules));
const rulesWith =
  (change) =>
  ({ repo }) => {
    for (const rule of ownRules(repo)) Object.assign(rule, change);
  };
const pullsWith =
  (change) =>
  ({ repo }) => {
    for (const pull of repo.pulls) Object.assign(pull, change);
  };

/** By an assumption's words: what a server might do otherwise, before each request, and how that is reported. */
const DEVIATIONS = {
  "A label is found": [pullsWith({ labels: [] }), "Expected true, got false"],
  "A person's review": [pullsWith({ requestedReviewers: ["reviewer"] }), "Expected false, got true"],
  "A team is listed": [pullsWith({ requestedReviewers: [] }), "Nobody was requested"],
  "Copilot is requested": [pullsWith({ requestedReviewers: ["Copilot"] }), "Expected true, got false"],
  "While a bot is asked": [pullsWith({ requestedReviewers: [] }), "GitHub accepted it"],
  "the demands are read": [rulesWith({ threads: false }), '"threads":false'],
  "never reported": [
    ({ repo }) => repo.pulls[0]?.addStatus({ context: "fude-contract/gate", state: "PENDING" }),
    "got [true,",
  ],
  "must be up to date": [rulesWith({ strict: false }), 'Expected "behind", got "mergeable"'],
  "may bypass": [rulesWith({ bindsAdmins: false }), "got [true,true]"],
  "may only read": [
    ({ repo }) => repo.pulls[0]?.reviews.length > 0 && Object.assign(repo.permissions, { other: "WRITE" }),
    'got ["other"]',
  ],
  "request for changes": [rulesWith({ approvals: 2 }), 'Expected "mergeable", got "blocked"'],
  "narrows the merge methods": [rulesWith({ methods: undefined }), 'got [["MERGE","SQUASH","REBASE"]'],
  "neither offered nor taken": [
    ({ repo }, { isWrite, isGraphql }) =>
      Object.assign(repo, { autoMergeAllowed: isWrite && isGraphql && ownRules(repo).length > 0 }),
    "GitHub accepted it",
  ],
  "outlasts a writer's push": [
    ({ repo }) => repo.pulls[0]?.commits().length > 1 && Object.assign(repo.pulls[0], { autoMergeRequest: null }),
    "got [null,false]",
  ],
  "can merge already": [
    (world, { operation }) => operation === "EnablePullRequestAutoMerge" && rulesWith({ approvals: 1 })(world),
    "GitHub accepted it",
  ],
  "refuses a direct merge": [rulesWith({ bindsAdmins: false }), "GitHub accepted it"],
  "refuses a blocked PR": [
    (world, { operation }) => operation === "EnqueuePullRequest" && rulesWith({ checks: [] })(world),
    "GitHub accepted it",
  ],
  "merges only asynchronously": [
    (_world, { path, body }) => path.endsWith("merge-async") && Object.assign(body, { sha: undefined }),
    "GitHub accepted it",
  ],
  "whole or not at all": [
    (world, { path }) => path.endsWith("merge-async") && rulesWith({ checks: [] })(world),
    'got ["merged"',
  ],
  "ends as enqueued": [
    ({ repo }) => repo.pulls[0] && Object.assign(repo.pulls[0], { mergeQueueEntry: null }),
    "#1 is not in the queue",
  ],
  "A rerun of": [({ repo }) => repo.runs[0] && Object.assign(repo.runs[0], { runAttempt: 1 }), "Expected 2, got 1"],
  "A fork's run": [
    ({ repo: { runs, pulls, checks } }) =>
      runs[0] && checks.size === 0 && pulls[0].addCheck({ name: "flaky", run: runs[0], conclusion: "ACTION_REQUIRED" }),
    'got [[{"name":"flaky"',
  ],
};

test.for(ASSUMPTIONS.filter(({ changes }) => changes.length > 0))("can break: $says", async (assumption) => {
  const [, [deviate, why]] = Object.entries(DEVIATIONS).find(([words]) => assumption.says.includes(words));
  const world = await equippedRepository();
  world.github.onRequest = (request) => deviate(world, request);
  expect(await run(world, assumption)).toEqual({ outcome: "broken", why: expect.stringContaining(why), left: [] });
  world.expectClean();
});

const repoWith =
  (change) =>
  ({ repo }) =>
    Object.assign(repo, change);
const tokenWith =
  (limits) =>
  ({ github }) =>
    github.limitToken("reviewer", limits);

test.for([
  ["Under a ruleset, the demands", "needs an administrator", repoWith({ permissions: {} })],
  ["Under a ruleset, the demands", "Upgrade to GitHub Pro", repoWith({ hasRules: false })],
  ["Under classic protection, the demands", "Administration: write", tokenWith({ administration: false })],
  ["can merge already", "plan has no auto-merge", repoWith({ hasRules: false })],
  ["narrows the merge methods", "two merge methods", repoWith({ mergeMethods: ["SQUASH"] })],
  ["whole or not at all", "refused the stack of #1, #2", repoWith({ hasStacks: false })],
  ["Copilot", "does not suggest Copilot", repoWith({ hasCopilot: false })],
  ["A team is listed", "FUDE_LIVE_TEAM", () => undefined, { team: undefined }],
  ["A team is listed", "does not list the team web", ({ github }) => Object.assign(github, { teams: {} })],
  ["A team is listed", "read:org", tokenWith({ readOrg: false })],
  ["A rerun of", "Actions may be off", repoWith({ runsWorkflows: false })],
  ["A rerun of", "Actions: write", tokenWith({ runs: false })],
  ["A fork's run", "FUDE_LIVE_SECOND_TOKEN", () => undefined, { second: undefined }],
  ["A fork's run", "that cannot push", repoWith({ permissions: {} })],
  ["A fork's run", "a fork at other/scratch", ({ github }) => github.repos.delete("other/scratch")],
])("not checked: %s, for want of: %s", async ([words, why, takeAway, options]) => {
  const world = await equippedRepository();
  takeAway(world);
  const result = await run(world, withWords(words)[0], options);
  expect(result).toEqual({ outcome: "not checked", why: expect.stringContaining(why), left: [] });
  world.expectClean();
});

test.for([
  ["can merge already", "PATCH", /scratch$/],
  ["can merge already", "POST", /rulesets$/],
  ["Under classic protection, the demands", "PUT", /protection$/],
  ["whole or not at all", "POST", /stacks$/],
  ["A label is found", "POST", /labels$/],
])("a change whose reply is lost is undone: %s, %s %s", async ([words, method, path]) => {
  const world = await equippedRepository();
  world.github.fail("drop-reply", { match: (request) => request.method === method && path.test(request.path) });
  expect(await run(world, withWords(words)[0])).toMatchObject({ outcome: "not checked", left: [] });
  world.expectClean();
});

test("auto-merge that was allowed is allowed again, on a second try if need be, or else the run says so", async () => {
  for (const times of [1, 2]) {
    const world = await equippedRepository({ autoMergeAllowed: true });
    world.github.fail("500", { times, match: ({ body }) => body.allow_auto_merge === true });
    const left = times === 1 ? [] : [expect.stringContaining('"Allow auto-merge", which was on')];
    expect(await run(world, withWords("neither offered nor taken")[0])).toEqual({ outcome: "held", left });
    expect(world.repo.autoMergeAllowed).toBe(times === 1);
  }
});
