// A clone that Jujutsu shares. Debian 12 has no jj, so the tests that run it need one on PATH or in FUDE_TEST_JJ.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { findProgram } from "../../../src/base/programs.ts";
import { isolatedEnv } from "../../isolation.ts";
import { changed, git, HEAD, holds, openEditor, smallReview, temporaryFolder, text } from "../editor.ts";
import { branch, pull, threeCommits } from "../scopes/scopes.ts";

const JJ = findProgram(process.env.FUDE_TEST_JJ ?? "jj");

const stateOf = (dir) => [
  ...["HEAD", "index"].map((file) => readFileSync(join(dir, ".git", file), "latin1")),
  git(dir, "for-each-ref", "refs/heads", "refs/remotes", "refs/tags"),
];

test("whatever would move HEAD or write the index is refused with jj's command, or goes read-only", async () => {
  const { editor, dir, pr } = await threeCommits({ started: false, login: "author", setup: `{ agent = { "true" } }` });
  pr.addThread({ path: "b.txt", line: 12, body: "Why?", author: "reviewer" });
  mkdirSync(join(dir, ".jj/repo"), { recursive: true });
  writeFileSync(join(dir, ".jj/.gitignore"), "/*\n");
  await editor.start();
  const before = stateOf(dir);
  for (const [keys, said] of [
    [":FudeReviewScopeNext", "read-only (jj manages this clone)"],
    [":FudeReviewScope pr", "Whole PR"],
    [":FudeReviewCheckout", "jj manages this clone; run `jj git fetch && jj new feature@origin`."],
    ["12GAmore<Esc>:w<CR>:FudeReviewStage", "run `jj split` or `jj squash -i`"],
    [":FudeShipPR %", "run `jj git push -c @`"],
    [":FudeCreatePR", "run `jj git push -c @`"],
    [":FudeReviewStop", "Review stopped."],
  ]) {
    await editor.keys(`${keys}<CR>`);
    await editor.says(said);
  }
  await editor.command("FudeReviewFeedback");
  await editor.sees("Why?");
  await editor.keys("fA");
  await editor.says("jj manages this clone; fix it there and run `jj git push` first");
  await editor.keys("d");
  await editor.isIn("fude://feedback-text/input");
  await editor.keys("<Esc>ALater.<Esc><CR>");
  await editor.sees("Reply   Later.");
  await editor.keys("S");
  await editor.isIn("fude://feedback-approval");
  await editor.keys("<CR>");
  await expect.poll(() => pr.threads[0].comments.at(-1).body).toContain("Later.");
  expect(stateOf(dir)).toEqual(before);
});

test("a .jj folder that came with the PR does not count", async () => {
  const prepare = (world) => {
    world.repo.commit("feature", { ".jj/repo/config.toml": "\n" });
    world.repo.commit("feature", { "b.txt": "more\n" });
    pull(world);
  };
  const { editor, dir } = await smallReview({ prepare });
  await editor.command("FudeReviewScopePrev");
  await editor.says("[3/3]");
  await editor.command("FudeReviewScopePrev");
  expect(await editor.says("[2/3]")).not.toContain("read-only");
  await editor.command("FudeReviewStop");
  await editor.says("Review stopped.");
  expect(branch(dir)).toBe("feature");
});

describe.runIf(JJ)("with jj", () => {
  const env = JJ && { PATH: `${dirname(JJ)}:${process.env.PATH}`, JJ_USER: "Jo", JJ_EMAIL: "jo@example.com" };
  const jjIn = (dir) => {
    const options = { cwd: dir, env: isolatedEnv(temporaryFolder(), env), encoding: "utf8", stdio: "pipe" };
    const jj = (...args) => execFileSync(JJ, args, options).trim();
    jj("git", "init", "--colocate");
    return jj;
  };
  /** Any jj command first takes in what git has changed, as an operation. */
  const lastOperation = (jj) => jj("op", "log", "--limit=1", "--no-graph", "--template=id");

  test.each([
    ["jj new feature", [["new", "feature"]]],
    [
      "jj edit feature",
      [
        ["new", "main@origin"],
        ["edit", "feature", "--ignore-immutable"],
      ],
    ],
    [
      "jj new feature@origin",
      [
        ["new", "feature@origin"],
        ["bookmark", "forget", "feature"],
      ],
    ],
  ])("after %s, the PR is found and reviewed in its files, and jj notices nothing", async (_, steps) => {
    const { editor, pr, dir } = await smallReview({ env, started: false });
    const jj = jjIn(dir);
    for (const step of steps) jj(...step);
    await editor.command("edit!");
    const before = lastOperation(jj);
    for (const command of ["FudeReviewStart 1", "FudeReviewStart"]) {
      await editor.start(command);
      await editor.says("#1: 1 file");
      await editor.command("FudeReviewStop");
      await editor.says("Review stopped.");
    }
    await editor.start();
    await editor.keys("10G:FudeReviewComment<CR>");
    await editor.write("From jj");
    await holds(pr, ["a.txt:10 RIGHT From jj"]);
    await editor.command("FudeReviewViewed");
    await expect.poll(() => pr.viewed("reviewer")).toEqual(["a.txt"]);
    await editor.command("FudeReviewSubmit");
    await editor.choose("Approve");
    await editor.write("Good");
    await editor.says("Approved.");
    expect(await editor.bufferName()).toBe(join(dir, "a.txt"));
    expect(lastOperation(jj)).toBe(before);
  });

  test("a local review follows jj's commands through its rounds, and stays out of jj's commits", async () => {
    const dir = temporaryFolder();
    git(dir, "init", "-b", "main");
    const jj = jjIn(dir);
    writeFileSync(join(dir, "a.txt"), text(HEAD));
    jj("commit", "-m", "Begin");
    jj("bookmark", "create", "main", "-r", "@-");
    writeFileSync(join(dir, "a.txt"), text(changed(HEAD, 3)));
    writeFileSync(join(dir, "new.txt"), "brand new\n");
    jj("describe", "-m", "Work");
    const editor = await openEditor({ dir, file: "a.txt", env, size: [80, 50] });
    await editor.keys("3G");
    await editor.start("FudeReviewChanges");
    await editor.sees("brand new");
    await editor.keys("/3 changed<CR>c");
    await editor.write("Undo this");
    await editor.keys("gS");
    await editor.says("Round 1");

    jj("new");
    writeFileSync(join(dir, "a.txt"), text(changed(HEAD, 3, 25)));
    jj("squash");
    await editor.sees("line number 25 changed");
    await editor.lacks("brand new");
    await editor.command("FudeReviewLocalScope commit");
    await editor.choose("Work");
    await editor.says("[1/1]: 2 files");
    expect(jj("file", "list").split("\n")).toEqual(["a.txt", "new.txt"]);
    expect(existsSync(join(dir, ".fude"))).toBe(true);
  });
});
