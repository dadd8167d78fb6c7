import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { shop, withPull } from "../../ship/shop.ts";

const SHIP = ["pr", "ship", "--yes"];
const failure = (code, pattern) => ({ code, stderr: expect.stringMatching(pattern) });

test("from the default branch it branches and commits only what is named; a repeat does nothing", async (t) => {
  const { fude, repo, dir, git, write, writes } = await shop(t);
  const main = git("rev-parse", "main");
  write("new/c.txt", "new\n");
  write("a.txt", "mine\n");
  write("secret.env", "mine\n");
  git("add", "a.txt");
  rmSync(join(dir, "b.txt"));
  const args = ["new", "b.txt", "-m", "feat: add coupons"];
  expect(await fude.run(["pr", "ship", ...args])).toMatchObject(failure(2, /start the branch add-coupons.*--yes/));
  expect(await fude.json([...SHIP, ...args])).toMatchObject({
    number: 1,
    description: "created",
    committed: ["new/c.txt", "b.txt"],
  });
  expect(repo.pulls).toMatchObject([
    { title: "feat: add coupons", headRefName: "add-coupons", head: git("rev-parse", "HEAD") },
  ]);
  expect([git("status", "--porcelain"), repo.git("rev-parse", "main")]).toEqual(["M  a.txt\n?? secret.env", main]);
  expect(await fude.json([...SHIP, ...args])).toMatchObject({ description: "unchanged", committed: [], pushed: false });
  expect(writes()).toHaveLength(1);
});

test("from a detached HEAD it commits the staged version of a file", async (t) => {
  const { fude, repo, git, write } = await shop(t);
  git("switch", "--detach");
  write("a.txt", "staged\n");
  git("add", "a.txt");
  write("a.txt", "later\n");
  await fude.json([...SHIP, "--title", "Stage it", "--branch", "topic", "--draft"]);
  expect(repo.pulls).toMatchObject([{ title: "Stage it", isDraft: true }]);
  expect([repo.git("show", "topic:a.txt"), git("status", "--porcelain")]).toEqual(["staged", " M a.txt"]);
});

test("a branch that tracks the base goes to its own name, and refreshes what ship itself wrote", async (t) => {
  const { fude, repo, git, commit } = await shop(t);
  git("switch", "-c", "topic", "--track", "origin/main");
  git("config", "push.default", "upstream");
  commit("feat: add coupons");
  await fude.json(SHIP);
  commit("perf: index the codes", "b.txt");
  const { stdout, stderr } = await fude.run(SHIP);
  expect([JSON.parse(stdout).description, stderr]).toEqual([
    "refreshed",
    expect.stringContaining("-Add coupons.\n+Add"),
  ]);
  expect(repo.pulls).toMatchObject([{ headRefName: "topic", body: "Add coupons. Index the codes." }]);
  expect(repo.git("show", "main:a.txt")).toBe("one");
});

test("without write access it pushes to the user's fork", async (t) => {
  const { fude, repo, git, commit } = await shop(t);
  repo.permissions = { reviewer: "READ" };
  git("remote", "rename", "origin", "upstream");
  git("switch", "-c", "topic", "--track", "upstream/main");
  commit("fix: round once");
  expect(await fude.run(SHIP)).toMatchObject(failure(5, /cannot push to acme\/shop; fork it/));
  const fork = repo.fork("reviewer");
  git("remote", "add", "origin", fork.url);
  await fude.json(SHIP);
  expect([repo.pulls[0].headRepo === fork, repo.branches.has("topic")]).toEqual([true, false]);
  expect(await fude.json(SHIP)).toMatchObject({ number: 1, description: "unchanged" });
  expect((await fude.run(["review", "view"])).code).toBe(0);
});

test("a PR checked out by number is pushed to its own head", async (t) => {
  const { fude, pr, git, commit } = await shop(t, withPull());
  git("branch", "-m", "pr-1");
  git("config", "branch.pr-1.merge", "refs/pull/1/head");
  commit("fix: three");
  await fude.json(SHIP);
  expect(pr.head).toBe(git("rev-parse", "HEAD"));
});

test("a failing hook, a refused push and a lost reply each stop or heal, and a rerun goes on", async (t) => {
  const { fude, github, repo, dir, git, write } = await shop(t);
  const args = [...SHIP, "-m", "feat: add coupons"];
  write("a.txt", "two\n");
  git("add", "a.txt");
  write(".git/hooks/pre-commit", "#!/bin/sh\necho 'tabs are not allowed' >&2; exit 1\n", 0o755);
  expect(await fude.run(args)).toMatchObject(failure(5, /tabs are not allowed/));
  expect(git("status", "--porcelain")).toBe("M  a.txt");
  rmSync(join(dir, ".git/hooks/pre-commit"));
  write(".git/hooks/pre-push", "#!/bin/sh\necho 'not on Fridays' >&2; exit 1\n", 0o755);
  expect(await fude.run(args)).toMatchObject(failure(5, /not on Fridays/));
  rmSync(join(dir, ".git/hooks/pre-push"));
  github.fail("drop-reply", { match: ({ isWrite }) => isWrite });
  expect(await fude.json(args)).toMatchObject({ description: "created", branch: "add-coupons" });
  expect([repo.pulls.length, git("rev-list", "--count", "main..")]).toEqual([1, "1"]);
});

test("someone else's commits are never pushed over", async (t) => {
  const { fude, repo, pr, commit } = await shop(t, withPull());
  const theirs = repo.commit("feature", { "b.txt": "theirs\n" });
  commit("fix: mine");
  expect(await fude.run(SHIP)).toMatchObject(failure(5, /pull them/));
  expect(pr.head).toBe(theirs);
});

test("a handwritten description is replaced only in the version that was seen", async (t) => {
  const { fude, github, pr } = await shop(t, withPull());
  const { description, offered } = await fude.json(SHIP);
  expect([description, pr.body]).toEqual(["kept", "By hand."]);
  pr.body = "Edited since.";
  const again = await fude.json([...SHIP, "--replace", offered.replaces]);
  expect([again.description, pr.body]).toEqual(["kept", "Edited since."]);
  github.onRequest = ({ operation }) => {
    if (operation === "Description") pr.body = "Edited meanwhile.";
  };
  expect(await fude.run([...SHIP, "--replace", again.offered.replaces])).toMatchObject(failure(5, /in the meantime/));
  expect(pr.body).toBe("Edited meanwhile.");
  const { stdout } = await fude.run(["pr", "ship"], { terminal: true, input: "y\n" });
  expect([stdout, pr.body]).toEqual([expect.stringContaining("-Edited meanwhile."), "Count to two."]);
});

test("a body that the user gave is not regenerated by --yes", async (t) => {
  const { fude, repo, commit } = await shop(t);
  commit("feat: add coupons");
  writeFileSync(join(fude.home, "body.md"), "Mine.");
  await fude.json([...SHIP, "--body-file", join(fude.home, "body.md")]);
  expect((await fude.json(SHIP)).description).toBe("kept");
  expect((await fude.json([...SHIP, "--body", "Mine, better."])).description).toBe("refreshed");
  expect(repo.pulls[0].body).toBe("Mine, better.");
});

test("bad input is named before anything changes", async (t) => {
  const { fude, git, write } = await shop(t);
  write("a.txt", "two\n");
  const cases = [
    [[], 5, /stage or name the files/],
    [["a.txt"], 2, /needs a message/],
    [["nope.txt", "-m", "x"], 2, /nope.txt does not exist/],
    [["../x", "-m", "x"], 2, /outside this repository/],
    [["a.txt", "-m", "x", "--branch", "a..b"], 2, /cannot be a branch's name/],
    [["a.txt", "-m", "x", "--base", "nope"], 3, /no branch nope/],
  ];
  for (const [args, code, pattern] of cases)
    expect(await fude.run([...SHIP, ...args])).toMatchObject(failure(code, pattern));
  expect([git("branch"), git("status", "--porcelain")]).toEqual(["* main", " M a.txt"]);
});

test("an agent's description outlives a run without the agent, and an amend is pushed only with a lease", async (t) => {
  const { fude, repo, git, remote, commit, agent } = await shop(t);
  git("switch", "-c", "topic");
  commit("wip");
  const { command } = await agent(() => ({ title: "Add coupons", body: "Customers can use codes." }));
  await fude.json([...SHIP, "--agent", command]);
  const [pr] = repo.pulls;
  git("commit", "--amend", "-m", "fix typo");
  expect(await fude.run(SHIP)).toMatchObject(failure(5, /--force-with-lease/));
  expect(await fude.json([...SHIP, "--force-with-lease"])).toMatchObject({ description: "kept" });
  expect([pr.title, pr.head]).toEqual(["Add coupons", git("rev-parse", "HEAD")]);

  const theirs = repo.commit("topic", { "b.txt": "theirs\n" });
  await remote("fetch");
  git("commit", "--amend", "-m", "fix another typo");
  expect(await fude.run([...SHIP, "--force-with-lease"])).toMatchObject(failure(5, /not here/));
  expect(pr.head).toBe(theirs);
});

test("a footer is kept by a later run that does not give it", async (t) => {
  const { fude, repo, git, commit } = await shop(t);
  git("switch", "-c", "topic");
  commit("feat: add coupons");
  await fude.json([...SHIP, "--footer", "Part of the sale."]);
  commit("perf: index the codes", "b.txt");
  expect(await fude.json(SHIP)).toMatchObject({ description: "refreshed" });
  expect(repo.pulls[0].body).toContain("Part of the sale.");
});

test("reviewers, labels and assignees are checked before the push, and added after it", async (t) => {
  const { fude, repo, git, commit, writes } = await shop(t);
  git("switch", "-c", "topic");
  commit("feat: add coupons");
  repo.label("bug");
  const extras = ["--reviewer", "maintainer", "--assignee", "@me", "--label"];
  expect(await fude.run([...SHIP, ...extras, "nope"])).toMatchObject(failure(3, /no label "nope"/));
  expect([writes(), repo.git("branch", "--list", "topic")]).toEqual([[], ""]);
  await fude.json([...SHIP, ...extras, "BUG"]);
  expect(repo.pulls[0]).toMatchObject({ labels: ["bug"], assignees: ["reviewer"], requestedReviewers: ["maintainer"] });
});
