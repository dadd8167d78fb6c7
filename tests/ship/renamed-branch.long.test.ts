import { expect, test } from "vitest";
import { openEditor } from "../editor/editor.ts";
import { shop, withPull } from "./shop.ts";

test(":FudeEditPR finds the PR of a renamed branch", async (t) => {
  const { github, dir, git } = await shop(t, withPull());
  git("branch", "-m", "my-review");
  const editor = await openEditor({ github, dir, file: "a.txt" });
  await editor.command("FudeEditPR");
  await editor.sees("By hand.");
});

const SHIP = ["pr", "ship", "--yes"];

test("new commits on a renamed branch are described with its PR and shipped to it", async (t) => {
  const { fude, repo, pr, git, commit } = await shop(t, withPull());
  for (const name of ["first-name", "my-review"]) git("branch", "-m", name);
  commit("fix: round once", "b.txt");
  expect((await fude.json(["pr", "describe"])).title).toBe("feat: count to two");
  const shipped = await fude.json(SHIP);
  expect([shipped.number, shipped.stacked_on, repo.pulls.length]).toEqual([pr.number, undefined, 1]);
  expect([pr.head, repo.git("branch", "--list", "my-review")]).toEqual([git("rev-parse", "HEAD"), ""]);
});

test("a fork's main that is checked out as OWNER/main is shipped to its PR", async (t) => {
  const { fude, repo, git, remote, commit } = await shop(t);
  const fork = repo.fork("reviewer");
  git("remote", "add", "fork", fork.url);
  git("switch", "-c", "reviewer/main");
  commit("feat: count to two");
  await remote("push", "--set-upstream", "fork", "HEAD:main");
  const pr = repo.openPull({ head: "main", headRepo: fork, author: "reviewer", title: "Two" });
  commit("fix: round once", "b.txt");
  expect((await fude.json(SHIP)).number).toBe(pr.number);
  expect([pr.head, repo.pulls.length]).toEqual([git("rev-parse", "HEAD"), 1]);
});

test.for([
  ["only tracks the PR's", (git) => git("switch", "-c", "second", "origin/feature") + git("branch", "-D", "feature")],
  ["left its name to another", (git) => git("branch", "-m", "second") + git("branch", "feature")],
])("a branch that %s is stacked on it", async ([, start], t) => {
  const { fude, git, commit } = await shop(t, withPull());
  start(git);
  commit("fix: round once", "b.txt");
  expect(await fude.json([...SHIP, "--dry-run"])).toMatchObject({ base: "feature", stacked_on: 1 });
});
