import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { stampsOf } from "../../../src/feedback/round/staleness.ts";
import { atDesk, changedIn, fixedIn, numbered, reasonsOf, withThreads } from "../desk.ts";

const BOT = "gemini-code-assist[bot]";

describe("fixed is decided for each thread", () => {
  test.each([["the same point twice", "SQL injection in this query", "SQL injection in this query"]])(
    "a bot makes %s three lines apart, and one line is edited",
    async (_, first, second) => {
      const desk = await withThreads([10, first, { author: BOT }], [13, second, { author: BOT }]);
      await desk.plan();
      desk.edit(10);
      const report = await desk.finish({ report: true });
      const { head } = desk.pr;
      expect(desk.outcomes()).toEqual([changedIn(head), "open"]);
      expect(report.left_open).toMatchObject([{ title: second, reason: expect.stringContaining("not fixed yet") }]);
      expect(desk.pr.comments[0].body).toContain("**changed** (1)");

      desk.edit(13);
      await desk.finish();
      expect(desk.outcomes()).toEqual([changedIn(head), changedIn(desk.pr.head)]);
    },
  );

  test("an item that the last release merged is split, by finish and by a new plan", async () => {
    const desk = await withThreads([10, "Typo here", { author: BOT }], [13, "SQL injection", { author: BOT }]);
    const { round, plan } = await desk.plan();
    const [typo] = round.state.items;
    const merged = {
      ...typo,
      thread_ids: desk.threads.map(({ id }) => id),
    };
    round.save({ items: [merged], stamps: stampsOf(round.source.snapshot, [merged]) });
    round.writePlan(plan.set(typo.id, { section: "fix", note: "Mine." }));
    const kept = { section: "fix", note: "Mine." };
    expect([...(await desk.plan({ dryRun: true })).plan.values()]).toEqual([kept, kept]);
    desk.edit(10);
    await desk.finish();
    expect(desk.outcomes()).toEqual([changedIn(desk.pr.head), "open"]);
  });

  test("an edit on lines that two points share counts for neither, now or after the other is closed", async () => {
    const desk = await withThreads([10, "Typo here"], [12, "SQL injection", { startLine: 8 }]);
    await desk.plan();
    desk.edit(10);
    expect(reasonsOf(await desk.finish())).toEqual(Array(2).fill(expect.stringContaining("another comment")));
    await desk.decide({ Typo: { done: "yes" } });
    await desk.finish();
    await desk.plan();
    await desk.finish();
    expect(desk.outcomes()).toEqual([fixedIn(desk.pr.head), "open"]);
  });

  test("an edit counts for a suggestion only if it is the suggestion", async () => {
    const renaming = (line) => [line, `A fuller name:\n\n\`\`\`suggestion\nconst total${line} = ${line};\n\`\`\``];
    const desk = await withThreads(renaming(5), renaming(15));
    await desk.plan();
    desk.edit(5, "const total5 = 5;");
    desk.edit(15, "const a15 = Math.min(15, limit);");
    expect(reasonsOf(await desk.finish())).toEqual([expect.stringContaining("proposed")]);
    expect(desk.outcomes()).toEqual([fixedIn(desk.pr.head), "open"]);
  });

  test("a deleted line that is put back does not fix the thread beside it", async () => {
    const { pr, write, plan, finish, writes } = await atDesk((github) => {
      const repo = github.createRepo("acme/small", { "a.ts": numbered("a") });
      repo.commit("feature", { "a.ts": numbered("a").replace("const a5 = 5;\n", "") });
      return { repo, pr: repo.openPull({ head: "feature" }), dir: repo.clone({ branch: "feature" }) };
    });
    pr.addThread({ path: "a.ts", line: 5, side: "LEFT", body: "Keep this." });
    pr.addThread({ path: "a.ts", line: 5, body: "This overflows." });
    await plan();
    write("a.ts", numbered("a"));
    await finish();
    expect(writes()).toBe(0);
  });
});

describe("a claim is checked against the commit that was pushed", () => {
  test("a hook takes one of two fixes out", async () => {
    const desk = await withThreads([5, "One"], [15, "Other"]);
    await desk.plan();
    desk.edit(5);
    desk.edit(15);
    const hook = "#!/bin/sh\nsed -i.old 's/fixed15();/const a15 = 15;/' src/a.ts && git add src/a.ts\n";
    desk.write(".git/hooks/pre-commit", hook, 0o755);
    await desk.finish();
    const { head } = desk.pr;
    expect(desk.outcomes()).toEqual([changedIn(head), "open"]);

    desk.write(".git/hooks/pre-commit", "#!/bin/sh\n");
    desk.edit(15);
    await desk.finish();
    expect(desk.outcomes()).toEqual([changedIn(head), changedIn(desk.pr.head)]);
  });

  test("the reviewer speaks while the user reads the preview", async () => {
    const desk = await withThreads([5, "One"], [15, "Other"]);
    await desk.plan();
    desk.edit(5);
    desk.edit(15);
    const approve = async () =>
      Boolean(desk.pr.reply(desk.threads[1], { author: "maintainer", body: "And escape it." }));
    expect(reasonsOf(await desk.finish({ approve }))).toEqual(["more was said after the plan was made"]);
    expect(desk.outcomes()).toEqual([changedIn(desk.pr.head), "open"]);
  });

  test("what is addressed only on the user's disk is not, for finish or sweep", async () => {
    const desk = await withThreads([5, "One"]);
    await desk.plan();
    desk.edit(5);
    await desk.decide({ One: { section: "addressed" } });
    for (const report of [await desk.finish(), await desk.sweep()])
      expect(reasonsOf(report)).toEqual([expect.stringContaining("not pushed")]);
    expect(desk.writes()).toBe(0);
  });

  test("done, with the fix in a file that is not named or is misnamed", async () => {
    const desk = await withThreads([5, "One"], [15, "Please cover this"]);
    await desk.plan();
    desk.edit(5);
    desk.write("a.test.ts", "covered\n");
    await desk.decide({ Please: { done: "yes" } });
    expect(reasonsOf(await desk.finish())).toEqual([expect.stringContaining("name the fix under Files")]);
    await desk.decide({ Please: { files: ["a.tset.ts"] } });
    expect(reasonsOf(await desk.finish())).toEqual([expect.stringContaining("a.tset.ts has not changed")]);
    await desk.decide({ Please: { files: ["a.test.ts"] } });
    await desk.finish();
    expect([desk.outcomes()[1], desk.pushed("a.test.ts")]).toEqual([fixedIn(desk.pr.head), "covered\n"]);
  });

  test("done, where the reviewer has already turned that change down", async () => {
    const desk = await withThreads([5, "One"]);
    desk.edit(5);
    desk.commit("A first try");
    await desk.remote("push", "-q");
    desk.pr.reply(desk.threads[0], { author: "maintainer", body: "Still wrong." });
    await desk.plan();
    await desk.decide({ Still: { done: "yes" } });
    await desk.finish();
    await desk.decide({ Still: { done: undefined } });
    await desk.sweep({ changed: true });
    expect(desk.outcomes()).toEqual(["open"]);
  });
});

describe("habits", () => {
  test.each(["plan again", "leave the branch"])("commit and push by hand, then %s", async (next) => {
    const desk = await withThreads([5, "One"], [15, "Other"], [25, "Untouched"]);
    await desk.plan();
    const commits = [5, 15, 20].map((line) => {
      desk.edit(line);
      return desk.commit(`Line ${line}`);
    });
    await desk.remote("push", "-q");
    if (next === "leave the branch") desk.git("switch", "-q", "main");
    await desk.plan();
    expect(await desk.finish({ validate: "grep fixed5 src/a.ts" })).toMatchObject({ files: [], validation: "passed" });
    expect([desk.pr.head, ...desk.outcomes()]).toEqual([
      commits[2],
      changedIn(commits[0]),
      changedIn(commits[1]),
      "open",
    ]);
  });

  test("our commit names only the fixes that it holds", async () => {
    const desk = await withThreads([5, "One"], [15, "Other"]);
    await desk.plan();
    desk.edit(5);
    const own = desk.commit("By hand");
    desk.edit(15);
    await desk.finish();
    expect(desk.outcomes()).toEqual([changedIn(own), changedIn(desk.pr.head)]);
    expect(desk.git("log", "-1", "--format=%b")).toBe("- src/a.ts:15: Other");
  });

  test.each(["staged", "pushed"])("fix first (%s), then plan and mark it done", async (how) => {
    const desk = await withThreads([5, "One"], [15, "Other"]);
    desk.edit(5);
    if (how === "staged") desk.git("add", ".");
    else desk.commit("By hand");
    if (how === "pushed") await desk.remote("push", "-q");
    desk.write("README.md", "Mine\n");
    await desk.plan();
    await desk.decide({ One: { done: "yes" } });
    expect(await desk.finish()).toMatchObject({ unexplained_files: [], uncommitted_files: ["README.md"] });
    expect(desk.outcomes()).toEqual([fixedIn(desk.pr.head), "open"]);
    expect([desk.pushed("src/a.ts"), desk.git("status", "--short")]).toEqual([
      numbered("a", { 5: "fixed5();" }),
      " M README.md",
    ]);
  });

  test("one fix before the plan and one after it, in one file, are both pushed", async () => {
    const desk = await withThreads([5, "One"], [15, "Other"]);
    desk.edit(5);
    await desk.plan();
    desk.edit(15);
    await desk.decide({ One: { done: "yes" } });
    await desk.finish();
    expect(desk.pushed("src/a.ts")).toBe(numbered("a", { 5: "fixed5();", 15: "fixed15();" }));
  });

  test("marking a later fix done does not take along the user's earlier work in its file", async () => {
    const desk = await withThreads([5, "One"]);
    desk.edit(25);
    await desk.plan();
    desk.edit(5);
    await desk.decide({ One: { done: "yes", files: ["src/a.ts"] } });
    await desk.finish();
    expect(desk.pushed("src/a.ts")).toBe(numbered("a", { 5: "fixed5();" }));
  });

  test("a comment on the PR is answered with the commit that was pushed before the plan", async () => {
    const desk = await withThreads();
    desk.pr.addComment({ author: "maintainer", body: "Add a changelog." });
    desk.write("CHANGES", "One\n");
    const commit = desk.commit("Add a changelog");
    await desk.remote("push", "-q");
    await desk.plan();
    await desk.decide({ Add: { done: "yes", files: ["CHANGES"] } });
    await desk.finish();
    expect(desk.pr.comments[1].body).toContain(`Fixed in ${commit.slice(0, 7)}.`);
  });

  test("a renamed branch is still the PR's", async () => {
    const desk = await withThreads([5, "One"]);
    desk.git("branch", "-m", "mine");
    await desk.plan();
    desk.edit(5);
    await desk.finish();
    expect(desk.outcomes()).toEqual([changedIn(desk.git("rev-parse", "HEAD"))]);
  });

  test.each(["pre-commit", "pre-push"])("all that a failing %s hook prints can be read", async (hook) => {
    const desk = await withThreads([5, "One"]);
    await desk.plan();
    desk.edit(5);
    desk.write(`.git/hooks/${hook}`, "#!/bin/sh\nseq 300\necho 'error: no tabs'\necho bye >&2\nexit 1\n", 0o755);
    const { message } = await desk.finish().catch((error) => error);
    expect(readFileSync(/\S+$/.exec(message)[0], "utf8")).toMatch(/^1\n2\n[\s\S]+300\nerror: no tabs\s+bye/);
    expect(desk.writes()).toBe(0);
  });
});

describe("sweep", () => {
  const suggestion = (text) => `Like so:\n\n\`\`\`suggestion\n${text}\n\`\`\``;

  test("leaves alone what the plan leaves alone, or no longer has", async () => {
    const desk = await withThreads([5, `Left. ${suggestion("five();")}`], [15, `Deleted. ${suggestion("fifteen();")}`]);
    desk.repo.commit("feature", { "src/a.ts": numbered("a", { 5: "five();", 15: "fifteen();" }) });
    const { round } = await desk.plan();
    writeFileSync(round.planFile, `## Leave alone\n### [${round.state.items[0].id}]\n`);
    await desk.sweep({ changed: true });
    await desk.plan();
    await desk.sweep();
    expect(desk.writes()).toBe(0);
  });

  test("posts the plan's own reply, once, where the author had already answered", async () => {
    const desk = await withThreads([5, "One", { replies: [{ author: "author", body: "I will look." }] }]);
    await desk.plan();
    await desk.decide({ One: { section: "addressed", reply: "It is handled above.", resolve: false } });
    await desk.sweep();
    await desk.sweep();
    expect(desk.threads[0].comments.slice(2).map(({ body }) => body)).toEqual(["> One\n\nIt is handled above."]);
  });

  test("a push or a reply while the user reads the preview holds back only the threads that it concerns", async () => {
    const desk = await withThreads(...[5, 15, 25].map((line) => [line, suggestion(`fixed${line}();`)]));
    const fixed = { 15: "fixed15();", 25: "fixed25();" };
    const commit = desk.repo.commit("feature", { "src/a.ts": numbered("a", { ...fixed, 5: "fixed5();" }) });
    const approve = async () => {
      desk.repo.commit("feature", { "src/a.ts": numbered("a", fixed) });
      return Boolean(desk.pr.reply(desk.threads[1], { author: "maintainer", body: "And escape it." }));
    };
    const report = await desk.sweep({ approve });
    expect(desk.outcomes()).toEqual(["open", "open", `resolved: Already addressed in ${commit.slice(0, 7)}.`]);
    expect(reasonsOf(report)).toEqual([
      expect.stringContaining("no change is"),
      expect.stringContaining("more was said"),
    ]);
    expect([report.addressed.length, report.tasks[0].items.length]).toEqual([1, 2]);
  });

  test("a file that comes back while the user reads the preview keeps its thread open", async () => {
    const desk = await withThreads([5, "One"]);
    desk.repo.commit("feature", { "src/a.ts": null });
    const approve = async () => Boolean(desk.repo.commit("feature", { "src/a.ts": numbered("a") }));
    expect(await desk.sweep({ changed: true, approve })).toMatchObject({ ran: true, addressed: [] });
    expect(desk.writes()).toBe(0);
  });

  test("with --changed closes no question and no thread that shares its edit, and says why", async () => {
    const desk = await withThreads([5, "Why not cache this?"], [10, "Typo"], [10, "SQL injection"], [20, "Too long"]);
    const commit = desk.repo.commit("feature", { "src/a.ts": numbered("a", { 5: "five", 10: "ten", 20: "twenty" }) });
    const report = await desk.sweep({ changed: true });
    expect(desk.outcomes()).toEqual(["open", "open", "open", `resolved: Already addressed in ${commit.slice(0, 7)}.`]);
    expect([report.left_open.length, report.tasks[0].items.length]).toEqual([3, 3]);
  });
});

test("the commit message and the report are inert and in plain words", async () => {
  const desk = await withThreads([5, "Fixes GH-7 [skip ci], @bob"], [15, "Undecided"], [25, "Unwanted"]);
  await desk.plan();
  desk.edit(5);
  await desk.decide({ Undecided: { section: "escalate" }, Unwanted: { section: "decline", reply: "No." } });
  await desk.finish({ report: true });
  expect(desk.git("log", "-1", "--format=%b")).toBe("- src/a.ts:5: Fixes GH 7 (skip ci), bob");
  expect(desk.pr.comments[0].body.match(/^\*\*.*|@\w/gm)).toEqual([
    "**changed** (1)",
    "**not changed** (1)",
    "**still open** (1)",
  ]);
});
