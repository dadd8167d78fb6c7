import { execFile } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { mapLines } from "../../../src/review/lines/line-map.ts";
import { resolveScope } from "../../../src/session/compare/scopes.ts";
import { historyOf } from "../../../src/session/pushes/thread-history.ts";
import { tidyOldReviews } from "../../../src/session/pushes/tidy.ts";
import { git } from "../../github/git/run.ts";
import { numbered, textOf, useStage } from "../stage.ts";

const stage = useStage();
const DAY = 86_400_000;

/** a.txt with these lines replaced. */
const file = (edits = {}) => ({ "a.txt": textOf(numbered(60).flatMap((line, at) => edits[at + 1] ?? line)) });
const pull = () => stage.pull(file(), file({ 10: "one" }));
const rewrite = (repo, files, from = "main") => repo.commit("feature", files, { force: true, from });
const kept = (dir) => git(dir, ["for-each-ref", "--format=%(objectname)", "refs/fude"]).split("\n").filter(Boolean);
const heads = async ({ source }) => (await source.pushes.list()).map(({ head }) => head);

/** A scope's diff, as "path -old +new" for each edit. */
async function diffOf({ source, state }, spec) {
  const { comparison } = await resolveScope(spec, state, state.changes, source);
  const edits = comparison.files.map(async ({ path }) => {
    const [before, after] = await Promise.all(
      [comparison.from, comparison.to].map(
        async (commit) => (await source.contents.read({ commit, path })).lines ?? [],
      ),
    );
    return mapLines(before, after).edits.map(({ newFrom, newTo }) => `${path} +${after.slice(newFrom, newTo)}`);
  });
  return (await Promise.all(edits)).flat();
}

function hideRecord(repo) {
  repo.hasActivity = false;
  stage.github.hideFields("PullRequest.timelineItems");
}

/** v2 amends, v3 rebases, v4 merges the base, v5 only rebases. `after` runs after each. */
async function fivePushes({ repo, pr }, after = async () => undefined) {
  const all = [pr.head];
  const step = async (sha) => {
    all.push(sha);
    await after();
  };
  await step(rewrite(repo, file({ 10: "one", 20: "two" })));
  repo.commit("main", { ...file({ 1: "base" }), "base.txt": "new\n" });
  await step(rewrite(repo, file({ 1: "base", 10: "one", 20: "two", 30: "three" })));
  repo.commit("main", file({ 1: "base", 55: "base" }));
  const work = { 1: "base", 10: "one", 20: "two", 30: "three", 40: "four", 55: "base" };
  await step(repo.commit("feature", file(work), { merge: "main" }));
  repo.commit("main", { "base.txt": "newer\n" });
  await step(rewrite(repo, file(work)));
  return all;
}

async function expectOnlyOwnWork(session) {
  const added = (...words) => words.map((word) => `a.txt +${word}`);
  expect(await diffOf(session, "v1")).toEqual(added("one"));
  expect(await diffOf(session, "v2")).toEqual(added("two"));
  expect(await diffOf(session, "v2..v3")).toEqual(added("three"));
  expect(await diffOf(session, "v2..v4")).toEqual(added("three", "four"));
  expect(await diffOf(session, "v4..v5")).toEqual([]);
  expect(await diffOf(session, "v1..")).toEqual(added("two", "three", "four"));
  expect(await diffOf(session, "..v3")).toEqual(added("one", "two", "three"));
}

test.each([
  ["a whole clone", []],
  ["a shallow clone", ["--depth=1"]],
])("pushes that we missed come from GitHub, and show only the author's work in %s", async (_, args) => {
  const world = pull();
  const all = await fivePushes(world);
  const session = await stage.open(world.repo.clone({ branch: "feature", args }));
  expect(stage.github.requests.filter(({ path, operation }) => /activity|Rewrites/.test(path + operation))).toEqual([]);
  expect(await heads(session)).toEqual(all);
  await expectOnlyOwnWork(session);
  await expect(diffOf(session, "v4..v2")).rejects.toThrow("put the older one first");
  await expect(diffOf(session, "v2..v9")).rejects.toThrow('"v9" is not a push of this PR, which has v1 to v5');
});

test("on a server that reports no pushes ours serve, also after garbage collection on both sides", async () => {
  const world = pull();
  const { repo, dir } = world;
  hideRecord(repo);
  const first = await stage.open(dir);
  const all = await fivePushes(world, () => first.reload());
  first.stop();
  git(dir, ["fetch", "--quiet", "--prune", "--force", repo.dir, "refs/heads/*:refs/remotes/origin/*"]);
  git(dir, ["reset", "--quiet", "--hard", "origin/feature"]);
  git(dir, ["reflog", "expire", "--expire=now", "--all"]);
  git(dir, ["gc", "--quiet", "--prune=now"]);
  repo.collectGarbage();
  expect(repo.resolve(all[0])).toBeUndefined();
  const session = await stage.open(dir);
  expect([await heads(session), session.state.notices]).toEqual([all, []]);
  await expectOnlyOwnWork(session);
});

test("a push that GitHub collected before we saw it keeps its number, and says that it is gone", async () => {
  const world = pull();
  const all = await fivePushes(world);
  world.repo.collectGarbage();
  const session = await stage.open(world.dir);
  expect(await heads(session)).toEqual(all);
  await expect(diffOf(session, "v2..v5")).rejects.toThrow(`v2 (${all[1].slice(0, 7)}) cannot be fetched`);
});

test("a token that may not list pushes still gets the force-pushes, and an outage keeps the names", async () => {
  const world = pull();
  const all = await fivePushes(world);
  stage.github.limitToken("narrow", { contents: false });
  const narrow = await stage.open(world.dir, { token: stage.github.token("narrow") });
  expect(await heads(narrow)).toEqual(all);
  stage.github.offline = true;
  expect(await heads(await stage.open(world.dir, { load: false }))).toEqual(all);
});

test("the list starts where the PR was opened, ends where it was closed, and is whole past one page", async () => {
  const repo = stage.github.createRepo("acme/busy", file());
  const fork = repo.fork("author");
  const shas = fork.commitAll(
    "spare",
    numbered(106).map((line) => ({ files: { "b.txt": line } })),
  );
  for (const sha of shas.slice(0, 2)) fork.setBranch("feature", sha);
  const pr = repo.openPull({ head: "feature", headRepo: fork });
  for (const sha of shas.slice(2, 105)) pr.moveHead(sha);
  pr.state = "CLOSED";
  fork.setBranch("feature", shas[105]);
  stage.github.hideFields("PullRequest.timelineItems");
  expect(await heads(await stage.open(repo.clone(), { number: pr.number }))).toEqual(shas.slice(1, 105));
});

test.each([
  ["seen by us alone", true],
  ["missed", false],
])("after a retarget, the old base's work is not the author's: a push %s", async (_, isSeen) => {
  const repo = stage.github.createRepo(`acme/stack-${isSeen}`, file());
  repo.commit("lower", { "lower.txt": "first draft\n" });
  const lower = repo.openPull({ head: "lower" });
  repo.commit("feature", file({ 10: "one" }), { from: "lower" });
  const pr = repo.openPull({ head: "feature", base: "lower" });
  pr.addReview({ author: "reviewer", state: "APPROVED" });
  const dir = repo.clone({ branch: "feature" });
  if (isSeen) {
    hideRecord(repo);
    (await stage.open(dir)).stop();
  }
  repo.commit("main", { "renamed.txt": "as it was merged\n" });
  lower.state = "MERGED";
  pr.retarget("main", { automatic: true });
  repo.deleteBranch("lower");
  rewrite(repo, file({ 10: "one", 20: "two" }));
  const session = await stage.open(dir);
  for (const spec of ["v1..v2", "since-review"]) expect(await diffOf(session, spec)).toEqual(["a.txt +two"]);
  expect(await diffOf(session, "v1")).toEqual(["a.txt +one"]);
});

test("work cannot be hidden by passing it through another base", async () => {
  const { repo, pr, dir } = pull();
  const session = await stage.open(dir);
  repo.commit("side", { "smuggled.txt": "unreviewed\n" });
  pr.retarget("side");
  rewrite(repo, file({ 10: "one" }), "side");
  await session.reload();
  pr.retarget("main");
  await session.reload();
  expect(await diffOf(session, "v1..v2")).toEqual(["smuggled.txt +unreviewed"]);
});

test("a rewritten base is left out too", async () => {
  const { repo, pr } = pull();
  const root = repo.resolve("main");
  repo.commit("main", { "dropped.txt": "a mistake\n" });
  rewrite(repo, file({ 10: "one" }));
  repo.commit("main", { "kept.txt": "better\n" }, { force: true, from: root });
  rewrite(repo, file({ 10: "one", 20: "two" }));
  expect(await diffOf(await stage.open(repo.clone(), { number: pr.number }), "v2..v3")).toEqual(["a.txt +two"]);
});

test("our refs run no hook, stay out of branches and pushes, and go a month after the PR closes", async () => {
  const { repo, pr, dir } = pull();
  mkdirSync(join(dir, ".git/hooks"), { recursive: true });
  writeFileSync(join(dir, ".git/hooks/reference-transaction"), "#!/bin/sh\ntouch hooked\n", { mode: 0o755 });
  const names = () => git(dir, ["branch", "--all"]) + git(dir, ["tag"]);
  const before = names();
  await stage.open(dir);
  repo.commit("other", { "b.txt": "b\n" });
  const other = repo.openPull({ head: "other" });
  const { source } = await stage.open(dir, { number: other.number });
  expect([kept(dir).sort(), names()]).toEqual([[pr.head, other.head].sort(), before]);
  expect(existsSync(join(dir, "hooked"))).toBe(false);
  for (const flag of ["--all", "--tags"]) await promisify(execFile)("git", ["push", "origin", flag], { cwd: dir });
  expect(repo.git("for-each-ref", "refs/fude")).toBe("");

  const closedAt = Date.parse(pr.updatedAt);
  await tidyOldReviews(source, closedAt + 90 * DAY);
  pr.state = "MERGED";
  await tidyOldReviews(source, closedAt + 29.5 * DAY);
  // It has looked today already.
  await tidyOldReviews(source, closedAt + 30.2 * DAY);
  expect(kept(dir)).toHaveLength(2);
  await tidyOldReviews(source, closedAt + 31 * DAY);
  expect(kept(dir)).toEqual([other.head]);
});

async function stepsOf({ source, state }, index) {
  const { steps } = await historyOf(source, state.threads[index], state.changes);
  return steps.map(({ push, hunks, movedTo, isFromBase, isFileDeleted }) => {
    const changed = hunks.flat().flatMap(({ sign, text }) => (sign === " " ? [] : sign + text));
    const notes = [
      isFromBase && "base",
      isFileDeleted && "deleted",
      movedTo && `${movedTo.path}:${movedTo.range?.end}`,
    ];
    return [push.name, ...changed, ...notes].filter(Boolean).join(" ");
  });
}

test("a thread's code is followed push by push, through edits, a rebase, a move and a deletion", async () => {
  const MOVED = "a long and distinctive line of code";
  const { repo, pr, dir } = stage.pull(file(), { ...file({ 10: "one", 30: "calm", 50: MOVED }), "new.txt": "new\n" });
  for (const line of [10, 30, 50]) pr.addThread({ path: "a.txt", line, body: "Why?" });
  pr.addThread({ path: "a.txt", line: 10, side: "LEFT", body: "Keep this" });
  pr.addThread({ path: "new.txt", body: "Needed?" });
  repo.commit("feature", file({ 10: "uno", 30: "calm", 50: MOVED }));
  repo.commit("feature", { "new.txt": null });
  repo.commit("main", file({ 32: "base" }));
  rewrite(repo, file({ 10: "uno", 30: "calm", 32: "base", 50: MOVED }));
  repo.commit("feature", { ...file({ 10: "eins", 30: "calm", 32: "base", 50: [] }), "b.txt": `top\n${MOVED}\n` });
  const session = await stage.open(dir);
  expect(await Promise.all([0, 1, 2, 3, 4].map((index) => stepsOf(session, index)))).toEqual([
    ["v2 -one +uno", "v5 -uno +eins"],
    ["v4 -line number 32 of the file +base base"],
    ["v5 b.txt:2"],
    ["v2 -one +uno", "v5 -uno +eins"],
    ["v3 deleted"],
  ]);
});
