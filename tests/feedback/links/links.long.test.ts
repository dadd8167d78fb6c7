import { expect, test } from "vitest";
import { atDesk, changedIn, fixedIn, numbered, outcomeOf, reasonsOf, withThreads } from "../desk.ts";

test("only rewritten code needs no confirmation, and every other change on the lines is proposed", async () => {
  const cases = [
    ["This is wrong", "const a2 = Math.max(2);", true],
    ["Could you call it fourth?", "const fourth = 4;", true],
    ["This crashes", "  const a6 =\n    6", false],
    ["SQL injection", "const a8 = 8; // TODO: escape it", false],
    ["Could you add a doc comment?", "/** Ten. */\nconst a10 = 10;", false],
    ["Why is this here?", "cached();", false],
    ["Check the input", "if (ok) {\n  const a14 = 14;\n}", false],
    ["Like so:\n\n```suggestion\nsixteen();\n```", "other();", false],
  ];
  const desk = await withThreads(...cases.map(([body], at) => [2 * at + 2, body]));
  await desk.plan();
  for (const [at, [, text]] of cases.entries()) desk.edit(2 * at + 2, text);
  const { proposals, answers } = await desk.preview();
  expect(proposals.map(({ is_rewrite }) => is_rewrite)).toEqual(cases.map(([, , isRewrite]) => isRewrite));
  expect(answers.map(({ reply }) => reply.split(" ")[0])).toEqual(cases.map(([, , is]) => (is ? "Changed" : "Fixed")));
});

test("of two items marked done, the one whose fix is in a file that it does not name stays open", async () => {
  const desk = await withThreads([5, "One"], [15, "Other"]);
  await desk.plan();
  desk.edit(5);
  desk.write("src/b.ts", "the fix\n");
  await desk.mark({ One: ["src/a.ts"], Other: ["src/a.ts"] });
  await desk.finish({ accepting: "all" });
  expect([...desk.outcomes(), desk.git("status", "--short")]).toEqual([fixedIn(desk.pr.head), "open", " M src/b.ts"]);
});

test("a line that was edited for a comment on the PR is not its thread's fix, in this round or the next", async () => {
  const desk = await withThreads([5, "SQL injection"]);
  desk.pr.addComment({ author: "maintainer", body: "Use longer names." });
  await desk.plan();
  desk.edit(5);
  desk.edit(20);
  await desk.mark({ Use: ["src/a.ts"] });
  await desk.finish({ accepting: "all" });
  await desk.plan({ fresh: true });
  await desk.finish({ accepting: "all" });
  await desk.sweep({ changed: true });
  expect([desk.outcomes(), desk.git("status", "--short")]).toEqual([["open"], ""]);
});

test("an attempt that was pushed before the plan is proposed, but neither sent nor spared the agent", async () => {
  const desk = await withThreads([5, "One"]);
  desk.repo.commit("feature", { "src/a.ts": numbered("a", { 5: "half();" }) });
  await desk.remote("pull", "-q");
  await desk.plan();
  expect(await desk.preview()).toMatchObject({ answers: [], proposals: [{ accepted: false }] });
  expect((await desk.fix({ approve: async () => false })).jobs).toHaveLength(1);
});

test("a report does not say that fude pushed what the user did", async () => {
  const desk = await withThreads([5, "One"]);
  await desk.plan();
  desk.edit(5);
  desk.commit("By hand");
  await desk.remote("push", "-q");
  await desk.finish({ report: true });
  expect(desk.pr.comments[0].body).toContain(`\nAs of ${desk.pr.head.slice(0, 7)}.`);
});

/** Two commits, one for each file, in a repository that writes conventional subjects. */
function twoCommits(github) {
  const repo = github.createRepo("acme/small", { "src/a.ts": numbered("a") });
  for (const name of ["x", "y"]) repo.commit("main", { [name]: "x\n" }, { message: `chore: add ${name}` });
  repo.commit("feature", { "src/a.ts": numbered("a", { 5: "five", 15: "fifteen" }) }, { message: "feat: change a" });
  repo.commit("feature", { "src/b.ts": numbered("b") }, { message: "feat: add b" });
  return { repo, pr: repo.openPull({ head: "feature" }), dir: repo.clone({ branch: "feature" }) };
}

test("fixups go to the commits that wrote the lines, and links outlive an autosquash onto a newer base", async () => {
  const desk = await atDesk(twoCommits);
  const { pr, git, replace } = desk;
  const places = [
    ["a", 5],
    ["a", 15],
    ["b", 9],
  ];
  const threads = places.map(([name, line]) => pr.addThread({ path: `src/${name}.ts`, line, body: `${name}${line}` }));
  await desk.plan();
  replace("src/a.ts", "five", "five();");
  replace("src/a.ts", "fifteen", "fifteen();");
  replace("src/b.ts", "const b9", "guard();\nconst b9");
  desk.write("b.test.ts", "covered\n");
  await desk.mark({ a5: undefined, b9: ["b.test.ts"] });
  expect((await desk.preview()).commits[0].message).toMatch(/^fix: address review feedback on #1\n/);
  desk.write(".git/hooks/pre-push", "#!/bin/sh\nexit 1\n", 0o755);
  await expect(desk.finish({ fixup: true })).rejects.toThrow("git push failed");
  expect(git("log", "-2", "--format=%s", "--name-only").split(/\n+/)).toEqual([
    ...["fixup! feat: add b", "b.test.ts", "src/b.ts"],
    ...["fixup! feat: change a", "src/a.ts"],
  ]);

  desk.write(".git/hooks/pre-push", "#!/bin/sh\n");
  desk.repo.commit("main", { "src/a.ts": `header\n${numbered("a")}` });
  await desk.remote("fetch", "-q");
  git("-c", "sequence.editor=true", "rebase", "-qi", "--autosquash", "origin/main");
  await desk.remote("push", "-qf");
  await desk.plan();
  await desk.finish();
  const [first, second] = [git("rev-parse", "HEAD^"), git("rev-parse", "HEAD")];
  expect(threads.map(outcomeOf)).toEqual([fixedIn(first), changedIn(first), fixedIn(second)]);
});

test("a draft that an interrupted run left is not published once its fix is reverted", async () => {
  const desk = await withThreads([5, "One"], [15, "Other"]);
  await desk.plan();
  desk.edit(5);
  desk.edit(15);
  await desk.mark({ One: undefined, Other: undefined });
  desk.github.fail("saml", { match: ({ query }) => query?.includes("submitPullRequestReview") });
  await expect(desk.finish()).rejects.toThrow();
  const { head } = desk.pr;
  desk.repo.commit("feature", { "src/a.ts": numbered("a", { 15: "fixed15();" }) });
  expect(reasonsOf(await desk.finish())).toHaveLength(1);
  expect(desk.outcomes()).toEqual(["open", fixedIn(head)]);
  expect(desk.pr.reviews.filter(({ author }) => author === "author").map(({ state }) => state)).toEqual(["COMMENTED"]);
});

test("line ends, bytes that are not UTF-8, a mode and a binary file are committed exactly", async () => {
  const text = (...lines) => Buffer.from(["caf\xe9", ...lines, "end"].join("\r\n"), "latin1");
  const desk = await withThreads([5, "One"]);
  desk.write("old.txt", text("a", "b", "c"));
  desk.commit("Add old.txt");
  await desk.plan();
  desk.write("old.txt", text("A", "b", "mine"));
  desk.write("run.sh", "true\n", 0o755);
  desk.write("logo.bin", Buffer.from([0, 1, 2]));
  await desk.mark({ One: ["old.txt:2", "run.sh", "logo.bin"] });
  await desk.finish();
  expect(desk.git("status", "--short")).toBe(" M old.txt");
  desk.write("old.txt", text("A", "b", "c"));
  expect([desk.git("status", "--short"), ...desk.outcomes()]).toEqual(["", fixedIn(desk.pr.head)]);
});
