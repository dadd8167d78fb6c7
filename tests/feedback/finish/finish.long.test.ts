import { expect, test } from "vitest";
import { finishFeedback } from "../../../src/feedback/finish/finish.ts";
import { GitHubSource } from "../../../src/session/sources/github-source.ts";
import { openWorkspace } from "../../../src/session/workspace.ts";
import { atDesk, numbered, outcomeOf, repliesIn, yes } from "../desk.ts";

async function withThreads() {
  const desk = await atDesk();
  const [first, second] = [5, 15].map((line) => desk.pr.addThread({ path: "src/a.ts", line, body: `Line ${line}` }));
  return { ...desk, first, second, fixFirst: () => desk.replace("src/a.ts", "const a5 = 5;", "fixed") };
}

test("only the fix is committed: the user's own changes stay, staged or not, in the same file too", async () => {
  const { pr, git, read, write, replace, pushed, plan, finish, first, second, fixFirst } = await withThreads();
  replace("src/a.ts", "const a25 = 25;", "staged");
  write("README.md", "Staged\n");
  git("add", ".");
  replace("src/a.ts", "const a29 = 29;", "unstaged");
  await plan();
  fixFirst();
  write("notes.txt", "later\n");
  const report = await finish();

  expect(git("show", "--name-only", "--format=", pr.head)).toBe("src/a.ts");
  expect(pushed("src/a.ts")).toBe(numbered("a", { 5: "fixed" }));
  expect(`${git("show", ":src/a.ts")}\n`).toBe(numbered("a", { 5: "fixed", 25: "staged" }));
  expect(read("src/a.ts")).toBe(numbered("a", { 5: "fixed", 25: "staged", 29: "unstaged" }));
  expect(git("status", "--short")).toBe("M  README.md\nMM src/a.ts\n?? notes.txt");
  expect(repliesIn(first)).toEqual([`> Line 5\n\nChanged in ${pr.head.slice(0, 7)}.`]);
  expect([first.isResolved, second.isResolved, repliesIn(second)]).toEqual([true, false, []]);
  expect(report.left_open).toMatchObject([{ reason: expect.stringContaining("not fixed yet") }]);

  replace("src/a.ts", "const a15 = 15;", "too");
  await finish();
  expect(pushed("src/a.ts")).toBe(numbered("a", { 5: "fixed", 15: "too" }));
  expect([repliesIn(first).length, second.isResolved]).toEqual([1, true]);
});

test("a fix that is mixed with the user's earlier change is only proposed", async () => {
  const { replace, plan, finish, writes } = await withThreads();
  replace("src/a.ts", "const a5 = 5;", "mine");
  await plan();
  replace("src/a.ts", "mine", "mine, fixed");
  expect([(await finish()).proposals, writes()]).toMatchObject([[{ is_rewrite: false, accepted: false }], 0]);
});

test("any file name can be part of a fix", async () => {
  const { pr, git, write, plan, decide, finish } = await withThreads();
  await plan();
  const files = ["*", '-n, "é".txt', ":(top)x"];
  for (const path of [...files, "bystander"]) write(path, "new\n");
  git("rm", "-q", "src/b.ts");
  await decide({ "Line 5": { done: "yes", files: [...files, "src/b.ts"] } });
  await finish();
  expect(git("diff", "--name-only", "-z", "HEAD^", pr.head).split("\0")).toEqual([...files, "src/b.ts", ""]);
  expect(git("status", "--short")).toBe("?? bystander");
});

test("nothing is posted without approval, a reason, a passing hook and an accepted push", async () => {
  const { repo, pr, git, write, plan, decide, finish, fixFirst, writes } = await withThreads();
  await expect(finish()).rejects.toThrow("run `fude feedback plan`");
  await plan();
  fixFirst();
  const { head } = pr;
  await decide({ "Line 15": { section: "decline" } });
  await expect(finish()).rejects.toThrow("under Decline but has no Reply");
  await decide({ "Line 15": { reply: "No." } });
  await finish({ approve: async () => false });
  write(".git/hooks/pre-commit", "#!/bin/sh\necho lint says no; exit 1\n", 0o755);
  await expect(finish()).rejects.toThrow("lint says no");
  expect([git("rev-parse", "HEAD"), pr.head, git("status", "--short")]).toEqual([head, head, " M src/a.ts"]);

  write(".git/hooks/pre-commit", "#!/bin/sh\n");
  const overtake = async () => Boolean(repo.commit("feature", { "other.txt": "x\n" }));
  await expect(finish({ approve: overtake })).rejects.toThrow("has commits on the remote");
  await expect(finish()).rejects.toThrow("stale");
  expect(writes()).toBe(0);
});

test("fixes on another branch are not pushed into the PR", async () => {
  const { pr, git, plan, finish, fixFirst } = await withThreads();
  const { head } = pr;
  await plan();
  git("switch", "-qc", "stacked", "--track", "origin/feature");
  fixFirst();
  expect((await finish()).left_open[0].reason).toContain("switch to feature");
  expect(pr.head).toBe(head);
});

test("outside a clone, replies go out and no fix is claimed", async () => {
  const { github, pr, plan, decide, first, second } = await withThreads();
  await plan();
  await decide({ "Line 5": { done: "yes" }, "Line 15": { section: "reply", reply: "Yes." } });
  const workspace = await openWorkspace(github.root, { named: "acme/small" });
  const source = await GitHubSource.open(workspace, { number: pr.number, settleMs: 0 });
  const { left_open } = await finishFeedback(source, { approve: yes });
  expect(left_open).toMatchObject([{ reason: expect.stringContaining("not a clone") }]);
  expect([first, second].map(outcomeOf)).toEqual(["open", "resolved: Yes."]);
});

test("a pending review stops it, even one that is opened halfway", async () => {
  const { github, pr, plan, decide, finish, first } = await withThreads();
  await plan();
  await decide({ "Line 5": { section: "reply", reply: "Yes." } });
  const draft = () => pr.addThread({ author: "author", path: "src/a.ts", line: 1, body: "Draft", pending: true });
  await expect(finish({ approve: async () => Boolean(draft()) })).rejects.toThrow("pending review");
  expect([repliesIn(first), first.isResolved]).toEqual([[], false]);
  github.requests.length = 0;
  await expect(finish()).rejects.toThrow("pending review");
  expect(github.requests.some(({ isWrite }) => isWrite)).toBe(false);
});

test("validation that a fix by hand broke stops the commit; one that failed before is named in it", async () => {
  const { git, plan, finish, fixFirst, writes } = await withThreads();
  await plan();
  fixFirst();
  await expect(finish({ validate: "! grep fixed src/a.ts" })).rejects.toThrow("passed before the fixes and fails now");
  expect([writes(), git("status", "--short")]).toEqual([0, " M src/a.ts"]);
  expect((await finish({ validate: "false" })).validation).toBe("failed-before");
  expect(git("log", "-1", "--format=%b")).toContain("`false` fails, as it did before");
  expect(git("worktree", "list").split("\n")).toHaveLength(1);
});

test("checks that cannot be read are not reported as none, even with nothing to send", async () => {
  const { github, plan, finish } = await withThreads();
  await plan();
  expect((await finish()).ci).toBe("none");
  github.fail("saml", { match: ({ operation }) => operation === "Checks", times: 99 });
  expect((await finish()).ci).toBe("unknown");
});

test("a lost answer posts nothing twice, rounds are numbered, and the next list knows what was answered", async () => {
  const { github, pr, list, plan, decide, finish } = await atDesk();
  const thread = pr.addThread({ path: "src/a.ts", line: 1, body: "Which way?" });
  pr.addComment({ author: "maintainer", body: "Why, @someone?" });
  await plan();
  await decide({ Which: { section: "escalate", reply: "Thinking." }, Why: { section: "reply", reply: "Because." } });
  github.fail("drop-reply", { match: ({ isWrite }) => isWrite });
  await finish({ report: true });
  await finish({ report: true });
  expect(repliesIn(thread)).toHaveLength(1);
  expect((await list()).map(({ status }) => status)).toEqual(["awaiting-decision", "answered"]);

  await decide({ Which: { section: "reply", reply: "This way." } });
  await finish({ report: true });
  expect([repliesIn(thread)[1], thread.isResolved]).toEqual(["> Which way?\n\nThis way.", true]);
  await plan();
  expect((await finish({ report: true })).ran).toBe(false);
  expect(pr.comments.slice(1).map(({ body }) => body.split("\n")[0].replace(/ \(\[.*/, ""))).toEqual([
    "> Why, @\u200bsomeone?",
    "## Review feedback, round 1",
    "## Review feedback, round 2",
  ]);
});

test("planning again keeps a finished fix, and takes other edits made meanwhile as the user's own", async () => {
  const { pr, replace, pushed, plan, finish, fixFirst } = await withThreads();
  pr.addThread({ path: "src/b.ts", line: 5, body: "In b" });
  await plan();
  fixFirst();
  replace("src/b.ts", "const b25 = 25;", "mine");
  await plan();
  replace("src/b.ts", "const b5 = 5;", "fixed");
  await finish();
  expect([pushed("src/a.ts"), pushed("src/b.ts")]).toEqual(["a", "b"].map((name) => numbered(name, { 5: "fixed" })));
});
