import { execFile } from "node:child_process";
import { rmSync } from "node:fs";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { checkOutPullRequest } from "../../../src/session/checkout/branch-checkout.ts";
import { git } from "../../github/git/run.ts";
import { useStage } from "../stage.ts";

const stage = useStage();
const checkOut = async (dir, where = "here", number = 1) =>
  checkOutPullRequest((await stage.open(dir, { number, load: false, cached: false })).source, where);
const headOf = (dir) => [git(dir, ["branch", "--show-current"]), git(dir, ["rev-parse", "HEAD"])];
const commit = (dir) => git(dir, ["commit", "--allow-empty", "-m", "Mine"]);
/** The stand-in shares this event loop, so what talks to it must not block. */
const remote = (cwd, ...args) => promisify(execFile)("git", args, { cwd });
const forcePush = (repo, branch = "feature") =>
  repo.commit(branch, { "again.txt": "again\n" }, { force: true, from: "main" });

test.each([
  ["checked out", "here", () => undefined],
  ["fetched since", "here", (dir) => remote(dir, "fetch")],
  ["not checked out", "here", (dir) => git(dir, ["switch", "main"])],
  [
    "in a worktree",
    "worktree",
    (dir) => [git(dir, ["switch", "main"]), git(dir, ["worktree", "add", `${dir}-own`, "feature"])],
  ],
])("after a force-push, a branch that is %s moves to the new head", async (_, where, prepare) => {
  const { repo, pr, dir } = stage.pull();
  forcePush(repo);
  await prepare(dir);
  expect(headOf((await checkOut(dir, where)).folder)).toEqual(["feature", pr.head]);
});

test("a branch with commits of the user's stays, and they are told what to do", async () => {
  const { repo, pr, dir } = stage.pull();
  const old = pr.head;
  commit(dir);
  const before = headOf(dir);
  repo.commit("feature", { "b.txt": "b\n" });
  await expect(checkOut(dir)).rejects.toThrow("git pull --rebase");
  forcePush(repo);
  await expect(checkOut(dir)).rejects.toThrow(`git rebase --onto ${pr.head.slice(0, 7)} ${old.slice(0, 7)}`);
  expect(headOf(dir)).toEqual(before);
  git(dir, ["switch", "main"]);
  expect((await checkOut(dir)).note).toBe("feature has commits of yours, and was left as it is.");
  expect([headOf(dir), git(dir, ["rev-parse", "feature"])]).toEqual([["pr-1", pr.head], before[1]]);
});

test("a reviewer's pushed commit that a force-push dropped is not moved away from", async () => {
  const { repo, dir } = stage.pull();
  await remote(dir, "commit", "--allow-empty", "-m", "Mine");
  await remote(dir, "push");
  forcePush(repo);
  await expect(checkOut(dir)).rejects.toThrow("dropped a commit of yours");
});

test("a plain git push reaches a fork's PR, and its branch follows a force-push", async () => {
  const { repo, dir } = stage.pull();
  const fork = repo.fork("outsider");
  fork.commit("topic", { "b.txt": "b\n" });
  const pr = repo.openPull({ head: "topic", headRepo: fork, author: "outsider" });
  await stage.open(dir, { number: 2 });
  await checkOut(dir, "here", 2);
  forcePush(fork, "topic");
  await checkOut(dir, "here", 2);
  commit(dir);
  await remote(dir, "push");
  expect(headOf(dir)).toEqual(["pr-2", pr.head]);
  expect((await stage.open(dir, { cached: false })).state.pr.number).toBe(2);
});

test("a worktree whose folder was deleted gives way to a new one", async () => {
  const { pr, dir } = stage.pull();
  git(dir, ["switch", "main"]);
  rmSync((await checkOut(dir, "worktree")).folder, { recursive: true });
  expect(headOf((await checkOut(dir, "worktree")).folder)[1]).toBe(pr.head);
});
