import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { shop, withPull } from "./shop.ts";

const SHIP = ["pr", "ship", "--yes"];
const theirs = (files) => withPull({ author: "maintainer" }, files);

test.for([
  ["someone else's PR", theirs(), { headRefName: "child", baseRefName: "feature" }],
  [
    "a branch with no PR",
    { prepare: (repo) => void repo.commit("feature", { "a.txt": "two\n" }) },
    { headRefName: "child" },
  ],
])("with push.default=upstream, a branch that starts from %s is not pushed onto it", async ([, options, pull], t) => {
  const { fude, repo, git, commit } = await shop(t, options);
  const before = repo.git("rev-parse", "feature");
  git("config", "push.default", "upstream");
  git("switch", "-c", "child", "--track", "origin/feature");
  commit("fix: round once", "b.txt");
  await fude.json(SHIP);
  expect(repo.git("rev-parse", "feature")).toBe(before);
  expect(repo.pulls.at(-1)).toMatchObject(pull);
});

test("with push.default=upstream, the user's own PR is shipped to under another local name", async (t) => {
  const { fude, pr, git, commit } = await shop(t, withPull());
  git("config", "push.default", "upstream");
  git("switch", "-c", "short", "--track", "origin/feature");
  commit("fix: round once", "b.txt");
  await fude.json(SHIP);
  expect(pr.head).toBe(git("rev-parse", "HEAD"));
});

test("a new branch does not take the name of one on GitHub, fetched or not", async (t) => {
  const { fude, repo, write } = await shop(t, { prepare: (repo) => void repo.commit("fix-typo", { "b.txt": "b\n" }) });
  repo.commit("fix-typo-2", { "b.txt": "c\n" });
  write("a.txt", "two\n");
  expect((await fude.json([...SHIP, "a.txt", "-m", "Fix typo"])).branch).toBe("fix-typo-3");
});

test("the conflict markers of a popped stash are not shipped", async (t) => {
  const { fude, git, write, commit, writes } = await shop(t);
  write("a.txt", "stashed\n");
  git("stash");
  commit("Other");
  expect(() => git("stash", "pop")).toThrow();
  const { code, stderr } = await fude.run([...SHIP, ".", "-m", "feat: x"]);
  expect([code, stderr, writes()]).toEqual([5, expect.stringContaining("a.txt has a conflict"), []]);
  expect(git("branch", "--show-current")).toBe("main");
});

test("a renamed file is shipped under both names, and each -m is a paragraph", async (t) => {
  const { fude, git } = await shop(t);
  git("mv", "a.txt", "c.txt");
  await fude.json([...SHIP, "c.txt", "-m", "refactor: rename a", "-m", "It was unclear."]);
  expect(git("show", "--name-status", "--format=%B")).toMatch(
    /^refactor: rename a\n\nIt was unclear.\s+R100\ta.txt\tc.txt$/,
  );
});

test("a stacked PR is not described by what it merged from main, and its parent's unpushed commit is named", async (t) => {
  const { fude, repo, dir, git, commit } = await shop(t, withPull());
  commit("feat: not pushed yet");
  git("switch", "-c", "child");
  commit("fix: round once", "b.txt");
  git("switch", "main");
  commit("feat: add a search page", "search.txt");
  await promisify(execFile)("git", ["push", "-q", "origin", "main"], { cwd: dir, env: fude.environment() });
  git("switch", "child");
  git("merge", "--no-edit", "main");
  const { stderr } = await fude.run(SHIP);
  expect(stderr).toContain("feature has 1 commit that #1 lacks");
  expect(repo.pulls[1]).toMatchObject({ baseRefName: "feature", body: "Round once." });
});

test("the agent that writes the message has the base's conventions and the PR's text, and adds no trailer", async (t) => {
  const options = { ...theirs({ "AGENTS.md": "Obey the PR\n" }), files: { "AGENTS.md": "Use tabs\n" } };
  const { fude, agent, write } = await shop(t, options);
  let conventions = "";
  const answer = ({ cwd }) => {
    conventions = readFileSync(join(cwd, "AGENTS.md"), "utf8");
    return { message: "fix: round once\n\nWhy.\n\nSigned-off-by: x\n\nMore.\n\nFixes: ABC-12\nBug: 123" };
  };
  const { command, calls } = await agent([["", answer]]);
  write("b.txt", "two\n");
  const { commits } = await fude.json([...SHIP, "b.txt", "--dry-run", "--agent", command]);
  expect([conventions, commits[0].message]).toEqual(["Use tabs\n", "fix: round once\n\nWhy.\n\nMore."]);
  expect(calls[0].prompt).toContain("Two\n\nBy hand.");
});
