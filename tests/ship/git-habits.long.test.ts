import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openEditor } from "../editor/editor.ts";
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
  const { fude, repo, git, remote, commit } = await shop(t, withPull());
  commit("feat: not pushed yet");
  git("switch", "-c", "child");
  commit("fix: round once", "b.txt");
  git("switch", "main");
  commit("feat: add a search page", "search.txt");
  await remote("push", "-q", "origin", "main");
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
    return {
      message: "fix: round once\n\nWhy.\n\nSigned-off-by: x\n\nSolution: round at the end.\n\nFixes: ABC-12\nBug: 123",
    };
  };
  const { command, calls } = await agent([["", answer]]);
  write("b.txt", "two\n");
  const { commits } = await fude.json([...SHIP, "b.txt", "--dry-run", "--agent", command]);
  expect([conventions, commits[0].message]).toEqual([
    "Use tabs\n",
    "fix: round once\n\nWhy.\n\nSolution: round at the end.",
  ]);
  expect(calls[0].prompt).toContain("Two\n\nBy hand.");
});

test.for([
  ["tracks it locally", (git) => git("switch", "-c", "child", "--track", "feature")],
  ["was set to track it", (git) => git("switch", "-c", "child") + git("branch", "-u", "origin/feature")],
])("with push.default=upstream, someone else's PR is not pushed to by a branch that %s", async ([, start], t) => {
  const { fude, repo, git, commit } = await shop(t, theirs());
  git("config", "push.default", "upstream");
  start(git);
  commit("fix: round once", "b.txt");
  await fude.json(SHIP);
  expect(repo.pulls[1]).toMatchObject({ headRefName: "child", baseRefName: "feature" });
});

test("a push refspec holds from the first run, and a name that is taken on the remote is refused", async (t) => {
  const { fude, repo, git, write } = await shop(t);
  git("config", "remote.origin.push", "refs/heads/*:refs/heads/me/*");
  repo.git("branch", "me/release", "main");
  write("a.txt", "two\n");
  const args = [...SHIP, "a.txt", "-m", "fix: count", "--branch"];
  expect(await fude.run([...args, "release"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("on the remote"),
  });
  await fude.json([...args, "topic"]);
  await fude.json(SHIP);
  expect(repo.pulls.map(({ headRefName }) => headRefName)).toEqual(["me/topic"]);
});

test("named paths are committed as git add would, with what was untracked or added by force", async (t) => {
  const { fude, git, write } = await shop(t, { files: { ".env": "A=1\n" } });
  write(".env", "A=1\nSECRET=1\n");
  write(".gitignore", ".env\n*.log\n");
  write("kept.log", "kept\n");
  git("rm", "--cached", "-q", ".env");
  git("add", "-f", "kept.log");
  await fude.json([...SHIP, ".", "-m", "chore: untrack env"]);
  expect(git("show", "--name-status", "--format=")).toBe("D\t.env\nA\t.gitignore\nA\tkept.log");
});

test("a new file under a renamed file's old name is not shipped, nor is a branch with nothing to commit", async (t) => {
  const { fude, git, write } = await shop(t);
  write("b.txt", "staged\n");
  git("add", "b.txt");
  write("b.txt", "one\n");
  expect((await fude.run([...SHIP, "b.txt", "-m", "fix: b"])).stderr).toContain("nothing to propose");
  git("mv", "a.txt", "c.txt");
  write("a.txt", "private\n");
  expect((await fude.json([...SHIP, "c.txt", "-m", "refactor: rename a"])).committed).toEqual(["c.txt"]);
});

test.for([
  ["git diff --cached -- '*.txt' | grep -q two && echo found it && exit 1", "found it"],
  ['git add -u; sed -i.old "s/ *$//" b.txt', "A hook added your other changes in b.txt"],
])("the hook `%s` stops the commit", async ([hook, problem], t) => {
  const { fude, repo, write } = await shop(t);
  write(".git/hooks/pre-commit", `#!/bin/sh\n${hook}\nexit 0\n`, 0o755);
  write("a.txt", "two\n");
  write("b.txt", "private  \n");
  expect((await fude.run([...SHIP, "a.txt", "-m", "fix: count"])).stderr).toContain(problem);
  expect(repo.pulls).toEqual([]);
});

test("work that a squash merge has landed is not described again", async (t) => {
  const { fude, repo, pr, git, remote, commit } = await shop(t, withPull());
  pr.state = "MERGED";
  repo.commit("main", { "a.txt": "two\n" });
  await remote("fetch", "-q");
  git("merge", "--no-edit", "origin/main");
  commit("fix: trim names", "b.txt");
  await fude.json(SHIP);
  expect(repo.pulls[1]).toMatchObject({ title: "Trim names", body: "Trim names." });
});

test("another template is applied when it is named, and kept when none is", async (t) => {
  const templateOf = (name) => [`.github/PULL_REQUEST_TEMPLATE/${name}.md`, `## Checklist\n\n- [ ] ${name}\n`];
  const { fude, repo, git, commit } = await shop(t, { files: Object.fromEntries(["bug", "feature"].map(templateOf)) });
  git("switch", "-c", "topic");
  commit("feat: add coupons");
  for (const name of ["bug", "feature"]) await fude.json([...SHIP, "--template", name]);
  commit("perf: index the codes", "b.txt");
  await fude.json(SHIP);
  expect(repo.pulls[0].body).toMatch(/Index the codes[\s\S]+- \[ \] feature$/);
});

test("the editor ships nothing after a switch of branch while it asks, or while the form is open", async (t) => {
  const world = await shop(t);
  const { repo, git, write, commit } = world;
  git("switch", "-c", "other");
  commit("wip: other", "b.txt");
  git("switch", "main");
  commit("feat: on main");
  const editor = await openEditor({ ...world, file: "a.txt" });
  write("new.txt", "new\n");
  await editor.command("FudeShipPR new.txt");
  await editor.enter("fix: add it");
  await editor.enter("mine");
  await editor.question();
  git("switch", "other");
  await editor.choose("Go ahead");
  await editor.says("You switched or committed");

  git("switch", "main");
  await editor.command("FudeCreatePR");
  await editor.isIn("fude://description/title");
  git("switch", "other");
  await editor.keys("<CR>");
  await editor.says("This text is for main");
  expect([repo.pulls, git("log", "-1", "--format=%s")]).toEqual([[], "wip: other"]);
});

test("a file that became a folder takes none of the folder's ignored files along", async (t) => {
  const { fude, dir, git, write } = await shop(t, { files: { ".gitignore": ".env\n" } });
  rmSync(join(dir, "a.txt"));
  for (const name of ["app.ini", ".env"]) write(`a.txt/${name}`, "x\n");
  await fude.json([...SHIP, "a.txt", "-m", "refactor: split it"]);
  expect(git("show", "--name-status", "--format=")).toBe("D\ta.txt\nA\ta.txt/app.ini");
});

test("a PR into a release branch is described by what it brings from main", async (t) => {
  const { fude, repo, git, remote, commit } = await shop(t, {
    prepare: (repo) => void repo.commit("live", { l: "l\n" }),
  });
  git("switch", "-c", "cards");
  commit("feat: add gift cards");
  git("switch", "main");
  git("merge", "--no-ff", "--no-edit", "cards");
  await remote("push", "-q", "origin", "main");
  git("switch", "-c", "release");
  commit("chore: bump version", "b.txt");
  await fude.json([...SHIP, "--base", "live"]);
  expect(repo.pulls[0].body).toBe("Add gift cards.");
});

test.for([
  ["that the user has pushed to", "pr-1", false],
  ["from a fork, checked out as OWNER/BRANCH", "maintainer/feature", true],
])("with push.default=upstream, someone else's PR %s is still shipped to", async ([, local, isFork], t) => {
  const { fude, repo, git, remote, commit } = await shop(t);
  const headRepo = isFork ? repo.fork("maintainer") : repo;
  headRepo.commit("feature", { "a.txt": "two\n" });
  const pr = repo.openPull({ head: "feature", headRepo, author: "maintainer" });
  const name = isFork ? "maintainer" : "origin";
  if (isFork) git("remote", "add", name, headRepo.url);
  await remote("fetch", "-q", name);
  git("config", "push.default", "upstream");
  git("switch", "-c", local, "--track", `refs/remotes/${name}/feature`);
  commit("fix: round once", "b.txt");
  if (!isFork) await remote("push", "-q");
  expect((await fude.json(SHIP)).number).toBe(pr.number);
  expect(pr.head).toBe(git("rev-parse", "HEAD"));
});
