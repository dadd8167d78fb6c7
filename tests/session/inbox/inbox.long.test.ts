import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { openRepository } from "../../../src/git/repository.ts";
import { Connection } from "../../../src/github/connection.ts";
import { folderFor, rememberClone } from "../../../src/session/inbox/clones.ts";
import { Inbox } from "../../../src/session/inbox/inbox.ts";
import { ownCopyOf } from "../../../src/session/inbox/own-copy.ts";
import { pointsFor, prefetch } from "../../../src/session/inbox/prefetch.ts";
import { sectionsOf } from "../../../src/session/inbox/sections.ts";
import { Drafts } from "../../../src/store/drafts.ts";
import { Outbox } from "../../../src/store/outbox.ts";
import { reviewFolder } from "../../../src/store/review-folder.ts";
import { git, standIn, temporaryFolder } from "../../editor/editor.ts";
import { createCrowdedInbox } from "../../github/crowded-inbox.ts";
import { createSized } from "../../github/sized.ts";
import { isolatedEnv, useEnv } from "../../isolation.ts";

const HOST = "127.0.0.1";
const SHOP = { host: HOST, owner: "acme", name: "shop" };

async function world() {
  const github = await standIn();
  const before = { ...process.env };
  useEnv(isolatedEnv(temporaryFolder(), github.env()));
  onTestFinished(() => {
    useEnv(before);
    Connection.forgetAll();
  });
  const repo = github.createRepo("acme/shop", { "a.txt": "one\n" });
  const open = (title, options = {}) => {
    const head = title.replaceAll(" ", "-");
    repo.commit(head, { "a.txt": `one\n${title}\n` });
    return repo.openPull({ head, title, ...options });
  };
  return { github, repo, open };
}

async function loaded(own = []) {
  const inbox = new Inbox(HOST, own);
  await inbox.load();
  const sections = sectionsOf([inbox], own);
  const entries = sections.flatMap((section) => section.entries);
  const turns = Object.fromEntries(
    sections.flatMap(({ id, entries }) => entries.map(({ title, reasons }) => [title, [id, ...reasons].join(", ")])),
  );
  return { inbox, sections, entries, turns };
}

const ASKED = { requestedReviewers: ["reviewer"] };

test("another's PR is placed by what has happened since the user's review", async () => {
  const { github, repo, open } = await world();
  const reviewed = (title) => {
    const pr = open(title);
    const thread = pr.addThread({ author: "reviewer", path: "a.txt", line: 2, body: "Why?" });
    return { pr, thread, push: () => repo.commit(pr.headRefName, { "b.txt": "b\n" }) };
  };
  github.teams = { "acme/web": ["reviewer"] };
  open("asked", ASKED);
  open("team", { requestedReviewers: ["acme/web"] });
  open("not mine");
  reviewed("quiet").pr.addComment({ author: "ci[bot]", body: "Deployed." });
  reviewed("again").pr.requestedReviewers.push("reviewer");
  reviewed("pushed").push();
  reviewed("commented").pr.addComment({ author: "author", body: "Done." });
  const third = reviewed("third person");
  third.pr.reply(third.thread, { author: "maintainer", body: "Because." });
  const elsewhere = reviewed("other thread").pr;
  elsewhere.addThread({ path: "a.txt", line: 2, body: "Hm.", replies: [{ author: "author", body: "Yes." }] });
  const chat = reviewed("replied after a push");
  chat.push();
  chat.pr.reply(chat.thread, { author: "author", body: "See the push." });
  chat.pr.reply(chat.thread, { author: "reviewer", body: "I will look." });
  Object.assign(open("just merged", ASKED), { state: "MERGED", indexed: { state: "OPEN" } });
  expect((await loaded()).turns).toEqual({
    asked: "review",
    team: "review",
    again: "review, asked again",
    pushed: "changed, new commits",
    commented: "changed, answered",
    "third person": "changed, answered",
    "replied after a push": "changed, new commits",
    quiet: "reviewed",
    "other thread": "reviewed",
  });
});

test("the user's own PR needs them only when they can act", async () => {
  const { open } = await world();
  const mine = (title, options) => open(title, { author: "reviewer", ...options });
  const asked = { requestedReviewers: ["maintainer"] };
  mine("unreviewed", asked);
  mine("draft", { draft: true });
  mine("changes", { requestedReviewers: ["other"] }).addReview({ state: "CHANGES_REQUESTED" });
  const again = mine("asked again");
  again.addReview({ state: "CHANGES_REQUESTED" });
  again.requestedReviewers = ["maintainer"];
  mine("red", asked).addCheck({ name: "test", conclusion: "FAILURE" });
  mine("conflict", asked).mergeable = "CONFLICTING";
  for (const title of ["approved", "running", "unknown"]) {
    const pr = mine(title);
    pr.addReview({ state: "APPROVED" });
    pr.addCheck({ name: "test", status: title === "running" ? "IN_PROGRESS" : "COMPLETED" });
    if (title === "unknown") pr.mergeable = "UNKNOWN";
  }
  expect((await loaded()).turns).toEqual({
    changes: "mine, changes asked",
    red: "mine, check failed",
    conflict: "mine, conflict",
    approved: "mine, ready to merge",
    unreviewed: "waiting",
    draft: "waiting",
    "asked again": "waiting",
    running: "waiting",
    unknown: "waiting",
  });
});

test("checks do not look green while a required one is missing or a fork's run awaits approval", async () => {
  const { repo, open } = await world();
  const rules = {
    ruleset: { checks: ["e2e"] },
    classic: { checks: ["e2e"], classic: true },
    met: { checks: ["test"] },
  };
  for (const [name, rule] of Object.entries({ ...rules, fork: {}, signed: { other: "REQUIRED_SIGNATURES" } })) {
    repo.setBranch(`base-${name}`, repo.resolve("main"));
    repo.protect(`base-${name}`, rule);
    const pr = open(name, { author: "reviewer", base: `base-${name}` });
    pr.addCheck({ name: "test" });
    if (name === "fork") pr.addWaitingRun({ workflow: "Deploy" });
  }
  const { entries } = await loaded();
  expect(Object.fromEntries(entries.map(({ title, checks, reasons }) => [title, [checks, ...reasons]]))).toEqual({
    ruleset: ["pending"],
    classic: ["pending"],
    fork: ["pending"],
    met: ["passed", "ready to merge"],
    signed: ["passed", "blocked"],
  });
});

test("drafts, unsent writes and pending comments are counted, and viewed marks are not", async () => {
  const { open } = await world();
  const pr = open("asked", ASKED);
  pr.addThread({ author: "reviewer", path: "a.txt", line: 2, body: "Pending.", pending: true });
  const folder = reviewFolder(HOST, pr);
  new Drafts(join(folder, "drafts"), expect.unreachable).save({ kind: "comment" }, "A draft.");
  const outbox = new Outbox(join(folder, "outbox"), expect.unreachable);
  outbox.add({ kind: "comment", body: "Unsent." }, "reviewer");
  outbox.add({ kind: "viewed", path: "a.txt", viewed: true }, "reviewer");
  expect((await loaded()).entries).toMatchObject([{ unsent: 3 }]);
});

test("the newest run of each check counts, and a run that a review started is only a warning", async () => {
  const { repo, open } = await world();
  repo.protect("main", { checks: ["test"] });
  const mine = (title, ...conclusions) => {
    const pr = open(title, { author: "reviewer" });
    for (const conclusion of conclusions) pr.addCheck({ name: "test", conclusion });
    return pr;
  };
  mine("rerun", "FAILURE", "SUCCESS");
  mine("superseded", "CANCELLED", "SUCCESS");
  mine("broke", "SUCCESS", "FAILURE");
  mine("rerunning", "FAILURE").addCheck({ name: "test", status: "QUEUED" });
  mine("held", "SUCCESS").addWaitingRun({ workflow: "Labels", event: "pull_request_review" });
  const theirs = open("theirs", ASKED);
  for (const conclusion of ["FAILURE", "SUCCESS"]) theirs.addCheck({ name: "test", conclusion });
  const { entries } = await loaded();
  expect(Object.fromEntries(entries.map(({ title, checks, reasons }) => [title, [checks, ...reasons]]))).toEqual({
    rerun: ["passed", "ready to merge"],
    superseded: ["passed", "ready to merge"],
    broke: ["failed", "check failed"],
    rerunning: ["pending"],
    held: ["passed", "ready to merge", "run awaits approval"],
    theirs: ["passed"],
  });
});

test("GitHub is asked again whether a PR can merge, and a plan without rules is no gap", async () => {
  const { repo, open } = await world();
  repo.hasRules = false;
  open("clean", { author: "reviewer" }).isLazy = true;
  Object.assign(open("conflict", { author: "reviewer" }), { isLazy: true, mergeable: "CONFLICTING" });
  const { turns, inbox } = await loaded();
  expect([turns, inbox.notices]).toEqual([{ clean: "mine, ready to merge", conflict: "mine, conflict" }, []]);
});

const isBatch = ({ variables }) => Boolean(variables?.ids);
const askedFor = (github, field) =>
  github.requests.filter(({ query }) => query?.includes(field)).flatMap(({ variables }) => variables.ids ?? []);

test.each([502, 500])("a batch that times out with %i is halved at once", async (timeOutStatus) => {
  const { github } = await world();
  createCrowdedInbox(github, { pulls: 50, repositories: 2 });
  github.onRequest = (request) => Object.assign(github, { timeOutStatus, nodesInTime: isBatch(request) ? 30 : 1000 });
  const { entries, inbox } = await loaded();
  const failed = github.requests.filter(({ status }) => status !== 200).map(({ body }) => JSON.stringify(body));
  expect([entries.length, inbox.notices, new Set(failed).size]).toEqual([50, [], failed.length]);
  expect(failed.length).toBeGreaterThan(0);
});

test("when every batch fails, a few are tried and the load is a failure", async () => {
  const { github } = await world();
  createCrowdedInbox(github, { repositories: 2 });
  github.fail("502", { match: isBatch, times: Number.POSITIVE_INFINITY });
  const { inbox } = await loaded();
  expect([github.requests.length <= 15 || github.requests.length, inbox.failure?.kind]).toEqual([true, "network"]);
});

test("one PR that always times out costs only its neighbours, and says so", async () => {
  const { github } = await world();
  const [{ id }] = createCrowdedInbox(github, { pulls: 40, repositories: 2 });
  github.fail("502", { match: ({ variables }) => variables.ids?.includes(id), times: Number.POSITIVE_INFINITY });
  const { inbox, entries } = await loaded();
  expect([entries.length >= 37, inbox.notices]).toEqual([true, [expect.stringMatching(/^Some PRs are missing/)]]);
});

test("a green row of someone else's is not checked again until it has a new head", async () => {
  const { github, repo, open } = await world();
  repo.protect("main", { checks: ["test"] });
  const pr = open("asked", ASKED);
  pr.addCheck({ name: "test" });
  for (const _ of [1, 2]) expect((await loaded()).entries).toMatchObject([{ checks: "passed" }]);
  expect(askedFor(github, "contexts(")).toEqual([pr.id]);
  repo.commit("asked", { "b.txt": "b\n" });
  pr.addCheck({ name: "lint" });
  expect((await loaded()).entries).toMatchObject([{ checks: "pending" }]);
});

test("soon after a load, a refresh asks only for the PRs that are named, new or updated", async () => {
  const { github, open } = await world();
  const [named, updated] = ["named", "updated", "quiet"].map((title) => open(title, ASKED));
  const { inbox } = await loaded();
  const added = open("new", ASKED);
  updated.addComment({ body: "News" });
  github.requests = [];
  await inbox.load(undefined, { touched: [named.id] });
  expect(askedFor(github, "reviewThreads").sort()).toEqual([named.id, updated.id, added.id].sort());
  expect(Object.keys(inbox.listing.pulls)).toHaveLength(4);
  inbox.listing.fetchedAt -= 3_600_000;
  github.requests = [];
  await inbox.load(undefined, { touched: [] });
  expect(askedFor(github, "reviewThreads")).toHaveLength(4);
});

test("200 PRs are asked for a few requests at a time, with slow fields only where needed, and 350 are listed whole", async () => {
  const { github } = await world();
  const pulls = createCrowdedInbox(github);
  github.latency = 20;
  const { sections, inbox } = await loaded();
  expect(sections.map(({ entries }) => entries.length)).toEqual([120, 40, 0, 40, 0]);
  const slow = ["mergeStateStatus", "contexts(", "rules("].map((field) => askedFor(github, field).length);
  expect([github.peakConcurrency <= 3, slow, github.requests.length, inbox.notices]).toEqual([
    true,
    [40, 0, 30],
    19,
    [],
  ]);

  const [{ repo, head }] = pulls;
  for (let at = 0; at < 150; at++) repo.openPull({ head: `more-${at}`, sha: head, ...ASKED });
  expect((await loaded()).entries).toHaveLength(350);
});

test("the user's own searches are sections, and one that fails does so alone", async () => {
  const { github, open } = await world();
  open("asked", ASKED);
  open("urgent", { labels: ["urgent"] });
  open("bug", { labels: ["bug"] }).state = "MERGED";
  const own = [
    { title: "Either", search: "label:urgent OR label:bug" },
    { title: "Merged", search: "is:merged" },
  ];
  const titles = ({ sections }) => sections.slice(-2).map(({ entries }) => entries.map(({ title }) => title));
  expect(titles(await loaded(own))).toEqual([["urgent"], ["bug"]]);
  open("later", ASKED);
  github.fail("saml", { match: ({ query }) => query.includes("ISSUE_ADVANCED") });
  const after = await loaded(own);
  expect(after.inbox.notices).toEqual([expect.stringMatching(/^"Either" is missing or out of date/)]);
  expect([titles(after), after.turns.later]).toEqual([[["urgent"], ["bug"]], "review"]);
});

test("an older server, a narrow token, a slow server and no network each cost only what they must", async () => {
  const { github, repo, open } = await world();
  repo.protect("main", { checks: ["test"] });
  for (let at = 0; at < 10; at++) open(`mine ${at}`, { author: "reviewer" }).addCheck({ name: "test" });
  github.nodesInTime = 25;
  expect((await loaded()).entries.map(({ checks }) => checks)).toEqual(Array(10).fill("passed"));
  github.nodesInTime = Number.POSITIVE_INFINITY;
  github.limitToken("reviewer", { checks: false, statuses: false });
  const narrow = await loaded();
  expect([narrow.inbox.notices, narrow.entries.length]).toEqual([[expect.stringMatching(/lacks Checks: read/)], 10]);
  github.limitToken("reviewer", { checks: true, statuses: true });
  github.hideFields("Ref.rules", "PullRequest.mergeStateStatus");
  repo.pulls[0].mergeable = "CONFLICTING";
  const { inbox, entries } = await loaded();
  expect(inbox.notices).toEqual([expect.stringMatching(/does not tell/)]);
  expect(entries.map(({ checks }) => checks)).toEqual(Array(10).fill("passed"));
  expect(entries.flatMap(({ reasons }) => reasons)).toEqual(["conflict"]);
  github.offline = true;
  const offline = await loaded();
  expect([offline.inbox.failure.kind, offline.entries]).toEqual(["network", entries]);
});

test("fetching ahead stays within its share, repeats nothing and writes nothing", async () => {
  const { github, open } = await world();
  for (let at = 0; at < 14; at++) open(`asked ${at}`, ASKED);
  const { inbox, entries } = await loaded();
  const { signal } = new AbortController();
  const fetched = () => github.requests.filter(({ operation }) => operation === "PullRequest").length;
  github.spent.set("reviewer", 4000);
  await inbox.load();
  await prefetch(inbox, entries, signal);
  expect(fetched()).toBe(0);
  github.spent.clear();
  await inbox.load();
  await prefetch(inbox, entries.slice(0, 1), signal);
  await prefetch(inbox, entries.slice(0, 1), signal);
  expect(fetched()).toBe(1);
  await prefetch(inbox, entries, signal);
  expect(fetched()).toBe(10);
  expect(github.requests.filter(({ isWrite }) => isWrite)).toEqual([]);
});

test.each([
  { files: 5, threads: 5, commits: 1 },
  { files: 250, threads: 400, commits: 5 },
])("a PR of $files files costs no more to fetch ahead than is set aside for it", async (size) => {
  const { github } = await world();
  createSized(github, size).pr.requestedReviewers = ["reviewer"];
  const { inbox, entries } = await loaded();
  const before = github.spent.get("reviewer");
  await prefetch(inbox, entries, new AbortController().signal);
  const spent = github.spent.get("reviewer") - before;
  expect(spent).toBeGreaterThan(0);
  expect(spent).toBeLessThanOrEqual(pointsFor(entries[0]));
});

test("a PR opens in the clone with its branch, else the last seen, else a copy", async () => {
  const { repo, open } = await world();
  open("work");
  const [onBranch, last] = [repo.clone({ branch: "work" }), repo.clone()];
  for (const dir of [onBranch, last]) await rememberClone(await openRepository(dir));
  expect([await folderFor(SHOP, "work"), await folderFor(SHOP, "other")]).toEqual([onBranch, last]);
  rmSync(last, { recursive: true });
  expect(await folderFor(SHOP)).toBe(onBranch);
  git(onBranch, "remote", "set-url", "origin", repo.url.replace("shop", "other"));
  expect(await folderFor(SHOP)).toBe(join(process.env.XDG_CACHE_HOME, "fude/copies", HOST, "acme/shop"));
});

test("a copy signs in with the token without storing it, and goes when unused unless it holds a file", async () => {
  const { github } = await world();
  const folder = await ownCopyOf(SHOP);
  const asked = spawnSync("git", ["credential", "fill"], {
    cwd: folder,
    input: `url=${github.url}\n`,
    encoding: "utf8",
  });
  expect(asked.stdout).toContain(`password=${github.token()}`);
  expect(readFileSync(join(folder, ".git/config"), "utf8")).not.toContain(github.token());
  const used = await ownCopyOf({ ...SHOP, name: "used" });
  writeFileSync(join(used, "notes.txt"), "Mine.");
  for (const old of [folder, used]) utimesSync(old, 1, 1);
  await ownCopyOf({ ...SHOP, name: "new" });
  expect([folder, used].map(existsSync)).toEqual([false, true]);
  for (const name of ["..", ".git", "a b"]) await expect(ownCopyOf({ ...SHOP, name })).rejects.toThrow(/not a repo/);
});
