import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { scriptedAgent } from "../agent/scripted-agent.ts";
import { fudeAt } from "../cli/fude.ts";
import { goOn, hasProgress, openView } from "../editor/changes/view.ts";
import { BASE, changed, git, holds, openEditor, standIn, temporaryFolder, text, threadsOf } from "../editor/editor.ts";
import { handsOn, numbered, repliesIn, smallPull } from "../feedback/desk.ts";
import { fixingPlace } from "../feedback/fixers.ts";
import { RELEASES, recorded, releasesSince } from "./releases.ts";
import { restoreWorld, watchWorld } from "./world.ts";

/** A fresh world that holds what `leave` left in one like it, when the release ran it. */
async function leftBy(release: string, name: string, create, leave) {
  const saved = await recorded(release, `stored-${name}`, async () => {
    const world = await create();
    const save = watchWorld(world);
    await leave(world);
    return save();
  });
  const world = await create();
  await restoreWorld(world, saved);
  return world;
}

async function reviewersDesk() {
  const github = await standIn();
  const repo = github.createRepo("acme/shop", { "a.txt": text(BASE) });
  repo.commitAll(
    "feature",
    [[10], [10, 20]].map((lines) => ({ files: { "a.txt": text(changed(BASE, ...lines)) } })),
  );
  const pr = repo.openPull({ head: "feature", title: "Two lines", body: "As it was." });
  pr.addThread({ path: "a.txt", line: 10, body: "Why?" });
  const world = { github, repo, pr, dir: repo.clone({ branch: "feature" }), home: temporaryFolder() };
  return { ...world, edit: () => openEditor({ ...world, file: "a.txt" }) };
}

async function authorsDesk() {
  const github = await standIn();
  const made = smallPull(github);
  made.pr.addThread({ path: "src/a.ts", line: 5, body: "Rename this." });
  made.pr.addThread({ path: "src/b.ts", line: 5, body: "Why not cache this?" });
  made.pr.addThread({ path: "src/b.ts", line: 20, body: "Split this file." });
  const fude = fudeAt(github, { cwd: made.dir, login: "author" });
  return { github, ...made, ...handsOn(github, made), fude, home: fude.home };
}

/** Plans, decides two items by hand, and has an agent fix the third beside an edit of the user's own. */
async function planAndFix({ fude, replace }) {
  replace("src/a.ts", "const a25 = 25;", "mine");
  const { plan_file, items } = await fude.json(["feedback", "plan"]);
  const decided = (title, section, fields) => {
    const { id } = items.find((item) => item.title === title);
    return `## ${section}\n\n### [${id}] ${title}\n\n${fields}\n`;
  };
  const sections = [
    decided("Rename this.", "Fix", "- Fix: Call it fixed."),
    decided("Why not cache this?", "Reply", "- Reply: It runs once.\n  So it is cheap.\n- Note: Measured in May."),
    decided("Split this file.", "Decline", "- Reply: It has one job."),
  ];
  writeFileSync(plan_file, [readFileSync(plan_file, "utf8").split("\n", 1)[0], ...sections].join("\n\n"));
  const agent = await scriptedAgent(fixingPlace);
  await fude.json(["feedback", "fix", "--yes", "--agent", agent.command]);
  agent.close();
}

async function expectFinished({ fude, pr, pushed, git }) {
  await fude.json(["feedback", "finish", "--yes", "--report"]);
  expect([pr.commits().length, git("status", "--short")]).toEqual([2, " M src/a.ts"]);
  expect(pushed("src/a.ts")).toBe(numbered("a", { 5: "fixed" }));
  expect(pr.threads.map((thread) => [thread.isResolved, ...repliesIn(thread)])).toEqual([
    [true, expect.stringContaining("Done.")],
    [true, expect.stringContaining("It runs once.\nSo it is cheap.")],
    [false, expect.stringContaining("It has one job.")],
  ]);
  expect(pr.comments.map(({ body }) => body)).toEqual([expect.stringContaining("round 1")]);
}

describe.each(RELEASES)("what %s stored", (release) => {
  test("a review that was killed offline, in a commit's scope, opens with its drafts, marks and writes", async () => {
    const { github, pr, dir, edit } = await leftBy(release, "review", reviewersDesk, async ({ github, edit }) => {
      const editor = await edit();
      await editor.start();
      await editor.command("FudeReviewPanel");
      await editor.isIn("panel");
      await editor.keys("/1\\/2<CR><Tab>");
      await editor.sees(/✓.*1\/2/);
      await editor.keys("q");
      await editor.isIn("a.txt");
      github.offline = true;
      await editor.keys("20G:FudeReviewComment<CR>");
      await editor.write("An unsent comment");
      await editor.keys("10G:FudeReviewReply<CR>");
      await editor.write("An unsent reply");
      await editor.command("FudeReviewResolve");
      await editor.says("Resolved.");
      await editor.command("FudeReviewViewed");
      await editor.keys("21G:FudeReviewComment<CR>");
      await editor.type("Half a\nthought");
      await editor.keys("q");
      await editor.choose("Keep");
      await editor.command("FudeReviewScopeNext");
      await editor.says("[1/2]");
      process.kill(await editor.hostPid(), "SIGSTOP");
    });
    github.offline = true;
    const editor = await edit();
    await editor.command("FudeReviewStart");
    await editor.choose("Return to feature");
    await editor.hasMarks(["10 #2 unsent [resolved]", "20 #1 unsent", "21 ✎ draft"]);
    expect(git(dir, "branch", "--show-current")).toBe("feature");
    github.offline = false;
    await editor.command("FudeReviewReload");
    await holds(pr, ["a.txt:10 RIGHT Why? / An unsent reply", "a.txt:20 RIGHT An unsent comment"]);
    await expect.poll(() => [pr.threads[0].isResolved, pr.viewed("reviewer")]).toEqual([true, ["a.txt"]]);
    await editor.command("FudeReviewPanel");
    await editor.sees(/✓.*1\/2/);
    await editor.keys("q");
    await editor.isIn("a.txt");
    await editor.keys("21G:FudeReviewComment<CR>");
    await editor.write("");
    await expect.poll(() => threadsOf(pr).at(-1)).toBe("a.txt:21 RIGHT Half a\nthought");
  });

  test("a local review opens in the editor and in the command", async () => {
    const { github, dir, edit } = await leftBy(release, "local", reviewersDesk, async ({ github, dir, edit }) => {
      const editor = await edit();
      await editor.start("FudeReviewLocal");
      await editor.keys("20G:FudeReviewComment<CR>");
      await editor.write("Is this right?");
      await editor.hasMarks(["20 #1"]);
      const fude = fudeAt(github, { cwd: dir });
      const [{ thread_id }] = (await fude.json(["local", "list"])).threads;
      await fude.json(["local", "reply", "--thread-id", thread_id, "--body", "It is."]);
      await editor.hasMarks(["20 #2 [agent]"]);
    });
    const { threads } = await fudeAt(github, { cwd: dir }).json(["local", "list"]);
    expect(threads).toMatchObject([{ line: 20, comments: [{ body: "Is this right?" }, { body: "It is." }] }]);
    const editor = await edit();
    await editor.start("FudeReviewLocal");
    await editor.hasMarks(["20 #2 [agent]"]);
  });

  test("a plan with its decisions, notes and an agent's uncommitted fix is finished", async () => {
    const desk = await leftBy(release, "plan", authorsDesk, planAndFix);
    const { items } = await desk.fude.json(["feedback", "plan", "--dry-run"]);
    expect(items).toMatchObject([
      { section: "fix", fix: "Call it fixed." },
      { section: "reply", note: "Measured in May." },
      { section: "decline" },
    ]);
    await expectFinished(desk);
  });

  test("a round that was killed after its push, with a reply in flight, ends with each reply once", async () => {
    const desk = await leftBy(release, "round", authorsDesk, async (desk) => {
      await planAndFix(desk);
      const running = desk.fude.start(["feedback", "finish", "--yes", "--report"]);
      desk.github.onRequest = ({ isWrite }) => void (isWrite && desk.writes() === 3 && running.child.kill("SIGKILL"));
      await running.done;
    });
    expect(desk.pr.threads.map((thread) => repliesIn(thread).length)).toEqual([1, 1, 0]);
    await expectFinished(desk);
  });
});

describe.each(releasesSince("7c0f738"))("what %s stored besides", (release) => {
  const readFirstChange = (start: string) => async (world) => {
    const editor = await world.edit();
    await editor.start(start);
    await openView(editor);
    await goOn(editor, "line number 10 changed");
    await editor.keys("d");
    await hasProgress(editor, 2, 4);
  };

  test("read marks and seen heads count, also after a force-push", async () => {
    const { repo, edit } = await leftBy(release, "read", reviewersDesk, readFirstChange("FudeReviewStart"));
    const editor = await edit();
    await editor.start();
    await hasProgress(editor, 2, 4);
    await editor.hasMarks(["10 #1"]);
    repo.commit("feature", { "a.txt": text(changed(BASE, 10, 20, 27)) }, { force: true });
    await editor.command("FudeReviewReload");
    await hasProgress(editor, 2, 6);
    await editor.command("FudeReviewScope v1..");
    await hasProgress(editor, 0, 2);
  });

  test("the read marks of a local review count", async () => {
    const { edit } = await leftBy(release, "read-local", reviewersDesk, readFirstChange("FudeReviewLocal"));
    const editor = await edit();
    await editor.start("FudeReviewLocal");
    await hasProgress(editor, 2, 4);
  });

  test("a round with a fix by hand that is marked done, in another file, is finished", async () => {
    const { fude, pr, pushed } = await leftBy(release, "done", authorsDesk, async ({ fude, replace }) => {
      const { plan_file, items } = await fude.json(["feedback", "plan"]);
      const { id } = items.find(({ title }) => title === "Rename this.");
      const item = `## Fix\n\n### [${id}] Rename this.\n\n- Done: yes\n- Files: README.md\n`;
      writeFileSync(plan_file, `${readFileSync(plan_file, "utf8").split("\n", 1)[0]}\n\n${item}`);
      replace("README.md", "Small", "Renamed");
      await fude.json(["feedback", "plan"]);
    });
    await fude.json(["feedback", "finish", "--yes"]);
    expect(pushed("README.md")).toBe("Renamed\n");
    expect([pr.threads[0].isResolved, ...repliesIn(pr.threads[0])]).toEqual([
      true,
      expect.stringContaining("Fixed in"),
    ]);
  });
});
