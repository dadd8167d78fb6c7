import { expect, test } from "vitest";
import { shop, withPull } from "./shop.ts";

const SHIP = ["pr", "ship", "--yes"];

test("a stacked branch goes into the nearest parent, with its own title, even after the parent moved on", async (t) => {
  const { fude, repo, git, commit } = await shop(t, withPull());
  const start = (name, from, message) => {
    git("switch", "--no-track", "-c", name, from);
    commit(message, `${name}.txt`);
  };
  start("second", "feature", "fix: round once");
  expect((await fude.json(["pr", "describe"])).title).toBe("fix: round once");
  expect((await fude.json([...SHIP, "--dry-run", "--base", "main"])).base).toBe("main");
  expect(await fude.json(SHIP)).toMatchObject({ base: "feature", stacked_on: 1 });
  start("third", "second", "perf: index the codes");
  await fude.json(SHIP);
  start("sibling", "feature", "fix: trim names");
  git("switch", "feature");
  for (const message of ["feat: three", "feat: four", "feat: five"]) commit(message);
  await fude.json(SHIP);
  git("switch", "sibling");
  await fude.json(SHIP);
  expect(repo.pulls.slice(1).map(({ baseRefName, title, body }) => [baseRefName, title, body])).toEqual([
    ["feature", "fix: round once", "Round once."],
    ["second", "perf: index the codes", "Index the codes."],
    ["feature", "fix: trim names", "Trim names."],
  ]);
});

test("uncommitted work on a PR's branch is stacked with --branch; a closed PR is no parent", async (t) => {
  const { fude, repo, pr, write } = await shop(t, withPull());
  write("b.txt", "two\n");
  const args = [...SHIP, "b.txt", "-m", "fix: round once", "--branch", "next"];
  pr.state = "CLOSED";
  expect((await fude.json([...args, "--dry-run"])).base).toBe("main");
  pr.state = "OPEN";
  await fude.json(args);
  expect(repo.pulls[1]).toMatchObject({ baseRefName: "feature", headRefName: "next", title: "fix: round once" });
});

test("a fork's stacked branch has to go into main, but is described by its own commits", async (t) => {
  const { fude, repo, git, commit } = await shop(t);
  repo.permissions = { reviewer: "READ" };
  git("remote", "rename", "origin", "upstream");
  git("remote", "add", "origin", repo.fork("reviewer").url);
  for (const [name, message] of [
    ["first", "feat: add coupons"],
    ["second", "fix: round once"],
  ]) {
    git("switch", "-c", name);
    commit(message, `${name}.txt`);
    await fude.json(SHIP);
  }
  commit("perf: index the codes", "b.txt");
  await fude.json(SHIP);
  expect(repo.pulls[1]).toMatchObject({
    baseRefName: "main",
    title: "fix: round once",
    body: "Round once. Index the codes.",
  });
  expect((await fude.json(["pr", "describe", "2"])).title).toBe("fix: round once");
});
