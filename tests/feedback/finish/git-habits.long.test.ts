import { describe, expect, test } from "vitest";
import { atDesk, changedIn, fixedIn, numbered, outcomeOf, reasonsOf, withThreads } from "../desk.ts";

const CRASH = [5, "This crashes on an empty list."];
const mentioning = (words) => [expect.stringContaining(words)];

async function planned(...threads) {
  const desk = await withThreads(...threads);
  await desk.plan();
  return {
    ...desk,
    markDone: (files) => desk.decide({ This: { done: "yes", files } }),
    async rebaseOnMain(files, options) {
      desk.repo.commit("main", files, options);
      await desk.remote("fetch", "-q");
      desk.git("rebase", "-q", "origin/main");
      await desk.remote("push", "-qf");
    },
  };
}

describe("an item marked done in its own file stays open", () => {
  const files = ["src/a.ts"];

  test("when its fix is reverted during the preview, though its file has another", async () => {
    const desk = await planned(CRASH, [15, "Other"]);
    desk.edit(5);
    desk.edit(15);
    await desk.markDone(files);
    const commit = desk.commit("Fix both");
    await desk.remote("push", "-q");
    const revert = { "src/a.ts": numbered("a", { 15: "fixed15();" }) };
    await desk.finish({ approve: async () => Boolean(desk.repo.commit("feature", revert, { author: "maintainer" })) });
    expect(desk.outcomes()).toEqual(["open", changedIn(commit)]);
  });

  test("when its fix was committed and then undone in the work tree", async () => {
    const desk = await planned(CRASH);
    desk.edit(5);
    desk.commit("A try");
    desk.write("src/a.ts", numbered("a"));
    await desk.markDone(files);
    await desk.finish();
    expect([desk.outcomes(), desk.git("status", "--short")]).toEqual([["open"], " M src/a.ts"]);
  });
});

describe("a renamed file", () => {
  const files = (desk) => desk.repo.git("ls-tree", "--name-only", desk.pr.head, "src/");

  test.each(["before", "after"])("is pushed whole when it is renamed %s the plan", async (when) => {
    const desk = await withThreads([undefined, "This file should be cart.ts."]);
    if (when === "after") await desk.plan();
    desk.git("mv", "src/a.ts", "src/cart.ts");
    if (when === "before") await desk.plan();
    await desk.decide({ This: { done: "yes" } });
    await desk.finish();
    expect([files(desk), desk.git("status", "--short")]).toEqual(["src/b.ts\nsrc/cart.ts", ""]);
    expect(desk.outcomes()).toEqual([fixedIn(desk.pr.head)]);
  });

  test("takes along the fix that is made under its new name", async () => {
    const desk = await planned(CRASH);
    desk.git("mv", "src/a.ts", "src/cart.ts");
    desk.commit("Rename it");
    desk.replace("src/cart.ts", "const a5 = 5;", "fixed");
    await desk.markDone();
    await desk.finish();
    expect([desk.pushed("src/cart.ts"), ...desk.outcomes()]).toEqual([
      numbered("a", { 5: "fixed" }),
      fixedIn(desk.pr.head),
    ]);
  });

  test("is named as missing where it is too unlike the old one for git to tell", async () => {
    const desk = await planned(CRASH);
    desk.git("rm", "-q", "src/a.ts");
    desk.write("src/cart.ts", "rewritten\n");
    await desk.markDone();
    expect((await desk.finish({ approve: async () => false })).missing_files).toEqual(["src/cart.ts"]);
  });
});

test.each([
  ["git diff --cached --name-only | xargs git add", "src/a.ts"],
  ["git add -u", "src/b.ts"],
  ["git add -A", "notes.txt"],
])("a hook that runs `%s` does not get the user's other work in %s pushed", async (hook, path) => {
  const desk = await withThreads(CRASH);
  desk.write(path, numbered(path.includes("b") ? "b" : "a", { 25: "mine" }));
  await desk.plan();
  desk.edit(5);
  desk.write(".git/hooks/pre-commit", `#!/bin/sh\n${hook}\n`, 0o755);
  const state = () => [desk.git("rev-parse", "HEAD"), desk.pr.head, desk.git("status", "--short"), desk.git("diff")];
  const before = state();
  await expect(desk.finish()).rejects.toThrow(`A hook added your other changes in ${path}`);
  expect([state(), desk.writes()]).toEqual([before, 0]);
});

test.each(["--skip-worktree", "--assume-unchanged"])("validation does not see an edit hidden by %s", async (flag) => {
  const desk = await planned(CRASH);
  desk.write("README.md", "Local setting\n");
  desk.git("update-index", flag, "README.md");
  desk.edit(5);
  const validate = "! grep fixed5 src/a.ts || grep Local README.md";
  await expect(desk.finish({ validate })).rejects.toThrow("passed before the fixes and fails now");
});

test("a fix that broke validation and was pushed before the plan did not fail before", async () => {
  const desk = await withThreads(CRASH);
  desk.edit(5);
  desk.commit("By hand");
  await desk.remote("push", "-q");
  await desk.plan();
  await desk.decide({ This: { done: "yes" } });
  await expect(desk.finish({ validate: "! grep fixed5 src/a.ts" })).rejects.toThrow("passed before the fixes");
});

test("an edit does not pass to its neighbour when the reviewer deletes the comment that it was for", async () => {
  const desk = await planned(CRASH, [5, "Use a named constant."]);
  desk.edit(5);
  desk.pr.threads.splice(1, 1);
  expect(reasonsOf(await desk.finish())).toEqual(mentioning("another comment"));
});

test("a thread that the reviewer reopens without a word is not swept shut again", async () => {
  const desk = await planned([5, "```suggestion\nfixed5();\n```"]);
  desk.edit(5);
  await desk.finish();
  const [thread] = desk.threads;
  thread.isResolved = false;
  expect(reasonsOf(await desk.sweep())).toEqual(mentioning("reopened"));
  expect(outcomeOf(thread)).toMatch(/^open: Fixed in/);
});

test.each(["merged", "rebased"])(
  "main's edit elsewhere in the file, %s in, does not stand in for a stashed fix",
  async (how) => {
    const desk = await atDesk((github) => {
      const repo = github.createRepo("acme/small", { "a.ts": numbered("a") });
      repo.commit("feature", { "a.ts": numbered("a", { 5: "first(list);" }) });
      return { repo, pr: repo.openPull({ head: "feature" }), dir: repo.clone({ branch: "feature" }) };
    });
    const thread = desk.pr.addThread({ path: "a.ts", line: 5, body: CRASH[1] });
    await desk.plan();
    desk.repo.commit("main", { "a.ts": numbered("a", { 8: "theirs();" }) });
    await desk.remote("fetch", "-q");
    desk.git(...(how === "merged" ? ["merge", "--no-edit"] : ["rebase"]), "origin/main");
    await desk.remote("push", "-qf");
    for (const files of [undefined, ["a.ts"]]) {
      await desk.decide({ This: { done: "yes", files } });
      await desk.finish();
    }
    expect(outcomeOf(thread)).toBe("open");
  },
);

test("a fix counts when it is all that a shallow clone has", async () => {
  const desk = await planned(CRASH);
  desk.edit(5);
  const commit = desk.commit("Guard it");
  await desk.remote("push", "-q");
  desk.write(".git/shallow", `${commit}\n`);
  await desk.markDone();
  await desk.finish();
  expect(desk.outcomes()).toEqual([fixedIn(commit)]);
});

test("earlier work in a file that was renamed since stays out of its fix", async () => {
  const desk = await withThreads([undefined, "This file is slow."]);
  desk.edit(25, "private");
  await desk.plan();
  desk.git("mv", "src/a.ts", "src/cart.ts");
  desk.git("commit", "-qm", "Rename it");
  desk.replace("src/cart.ts", "const a5 = 5;", "fixed");
  await desk.mark({ This: undefined });
  await desk.finish();
  expect(desk.pushed("src/cart.ts")).toBe(numbered("a", { 5: "fixed" }));
});

test("the index follows a file that a hook builds", async () => {
  const desk = await planned(CRASH);
  desk.edit(5);
  desk.write(".git/hooks/pre-commit", "#!/bin/sh\ncp src/a.ts built.js && git add built.js\n", 0o755);
  await desk.finish();
  expect([desk.pushed("built.js"), desk.git("status", "--short")]).toEqual([desk.read("src/a.ts"), ""]);
});

test("a run that pushes nothing reports the checks of the head, not of its earlier push", async () => {
  const desk = await planned(CRASH, [15, "Other"]);
  desk.edit(5);
  await desk.finish();
  desk.pr.addCheck({ name: "test" });
  desk.edit(25);
  desk.commit("By hand");
  await desk.remote("push", "-q");
  desk.pr.addCheck({ name: "test", conclusion: "FAILURE" });
  await desk.decide({ Other: { section: "reply", reply: "Yes." } });
  expect(await desk.finish()).toMatchObject({ ran: true, ci: "failed" });
});

const HONEST_FIXES = {
  "replaces a try on the line": (desk) => {
    desk.edit(5);
    desk.commit("A try");
    desk.write("src/a.ts", numbered("a", { 2: "guard();" }));
    return desk.commit("Guard it earlier");
  },
  "is amended and rebased": async (desk) => {
    desk.edit(2);
    desk.git("commit", "-qa", "--amend", "--no-edit");
    await desk.rebaseOnMain({ "README.md": "Newer\n" });
    return desk.pr.head;
  },
  "is formatted by a bot": async (desk) => {
    desk.write("src/a.ts", numbered("a").replace("const a2", "guard()\nconst a2"));
    const commit = desk.commit("Guard it");
    await desk.remote("push", "-q");
    desk.repo.commit(
      "feature",
      { "src/a.ts": desk.read("src/a.ts").replace("guard()", "guard();") },
      { author: "ci[bot]" },
    );
    await desk.remote("pull", "-q");
    return commit;
  },
};

test.each(Object.keys(HONEST_FIXES))("a fix off the lines that %s is proposed once it is marked done", async (name) => {
  const desk = await planned(CRASH);
  const commit = await HONEST_FIXES[name](desk);
  await desk.markDone();
  await desk.finish({ accepting: "all" });
  expect(desk.outcomes()).toEqual([fixedIn(commit)]);
});

test("a commit from before the plan does not stand in for a fix that is uncommitted in another file", async () => {
  const desk = await withThreads(CRASH);
  desk.write("README.md", "Reworded\n");
  desk.commit("Reword it");
  desk.write("src/b.ts", "the fix\n");
  await desk.plan();
  await desk.decide({ This: { done: "yes" } });
  expect(reasonsOf(await desk.finish())).toEqual(mentioning("name the fix under Files"));
  await desk.decide({ This: { section: "addressed", done: undefined, files: ["src/b.ts"] } });
  expect(reasonsOf(await desk.finish())).toEqual(mentioning("src/b.ts has edits that are not pushed"));
});

test("what a hook built before it failed is not the user's work on the next try, until they edit it", async () => {
  const desk = await planned(CRASH);
  desk.edit(5);
  const hook = (end) =>
    desk.write(".git/hooks/pre-commit", `#!/bin/sh\necho b >> built.js; git add built.js; exit ${end}\n`, 0o755);
  hook(1);
  await expect(desk.finish()).rejects.toThrow("git commit failed");
  desk.write("built.js", "mine\n");
  hook(0);
  await expect(desk.finish()).rejects.toThrow("your other changes in built.js");
  desk.git("clean", "-qf");
  hook(1);
  await expect(desk.finish()).rejects.toThrow("git commit failed");
  hook(0);
  await desk.finish();
  expect(desk.outcomes()).toEqual([changedIn(desk.pr.head)]);
});
