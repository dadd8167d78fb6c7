import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { childrenOf, isRunning } from "../../agent/processes.ts";
import { act, judging, scriptedAgent } from "../../agent/scripted-agent.ts";
import { fixedIn, handsOn, numbered, outcomeOf, repliesIn, smallPull } from "../../feedback/desk.ts";
import { answering, fixingPlace } from "../../feedback/fixers.ts";
import { startGitHub } from "../../github/index.ts";
import { CART, MONEY } from "../../github/sample/commits.ts";
import { createSample } from "../../github/sample.ts";
import { fudeAt } from "../fude.ts";

async function asAuthor({ onTestFinished }, create, script) {
  const [github, agent] = await Promise.all([startGitHub(), scriptedAgent(script)]);
  onTestFinished(() => Promise.all([github.close(), agent.close()]));
  const made = create(github);
  const fude = fudeAt(github, { cwd: made.dir, login: "author", env: agent.env("claude") });
  return { github, agent, fude, ...made, ...handsOn(github, made) };
}

const SAMPLE_FIXES = [
  ["Round the", MONEY, "(cents * percent) / 100", "Math.round((cents * percent) / 100)"],
  ["Codes add up", CART, "goods - discount", "goods - Math.min(discount, goods)"],
  ["empty cart", CART, "  let discount", "  if (goods === 0) return 0;\n  let discount"],
  ["Refuse a code", CART, "[...(cart.codes ?? []), code]", "[...new Set([...(cart.codes ?? []), code])]"],
  ["README list", "README.md", "Run the tests", "Active codes: WELCOME10.\n\nRun the tests"],
];

const sampleJudge = judging(({ body }) => {
  const said = { category: "other", evidence: "Read the code." };
  if (body.includes("to the log"))
    return { ...said, decision: "addressed", code_quote: "const codes =", reply: "Gone." };
  if (body.includes("read-only")) return { ...said, decision: "decline", code_quote: "const CODES", reply: "Private." };
  return { ...said, decision: "fix" };
});

function sampleFixer(call) {
  const fixOf = ({ body }) => SAMPLE_FIXES.find(([words]) => body.includes(words));
  const edit = {};
  for (const [, path, from, to] of call.items.map(fixOf).filter(Boolean)) {
    edit[path] = (edit[path] ?? readFileSync(join(call.cwd, path), "utf8")).replace(from, to);
  }
  const fields = (item) => {
    if (item.body.includes("fuller name")) return { verdict: "not-addressing", reply_text: "It is short-lived." };
    return fixOf(item) ? {} : { verdict: "replied", reply_text: "Thanks." };
  };
  return act({ edit, answer: answering(call, fields) });
}

test("on the sample, an agent takes it from the list to every thread answered", async (context) => {
  const script = [
    ["Check it against", sampleJudge],
    ["", sampleFixer],
  ];
  const { fude, pr, git, pushed, read, writes } = await asAuthor(context, createSample, script);
  const expected = Object.fromEntries(SAMPLE_FIXES.map(([, path]) => [path, read(path)]));
  for (const [, path, from, to] of SAMPLE_FIXES) expected[path] = expected[path].replace(from, to);
  const { head } = pr;
  const earlier = pr.threads.map(({ comments }) => comments.length);

  const shown = await fude.run(["feedback", "list", "--limit", "9"], { terminal: true });
  expect(shown.stdout).toMatch(/Showing 9 of 10[\s\S]+thread-\d+ +new +major +src\/cart\/cart.ts:\d+ +Refuse a code/);
  const { plan_file } = await fude.json(["feedback", "plan"]);
  expect(await fude.run(["feedback", "fix"])).toMatchObject({ code: 2, stderr: expect.stringContaining("--yes") });
  await fude.json(["feedback", "fix", "--yes", "--validate", "true"]);
  writeFileSync(plan_file, readFileSync(plan_file, "utf8").replace("It is short-lived.", "It lives for one line."));
  expect((await fude.run(["feedback", "finish"])).code).toBe(2);
  expect(await fude.json(["feedback", "finish", "--dry-run"])).toMatchObject({ dry_run: true, replies: 9 });
  expect([writes(), pr.head, git("rev-parse", "HEAD")]).toEqual([0, head, head]);

  const report = await fude.json(["feedback", "finish", "--yes", "--report"]);
  expect(report).toMatchObject({ commit: pr.head, validation: "passed", problems: [], left_open: [] });
  expect([git("rev-parse", `${pr.head}^`), git("status", "--short")]).toEqual([head, ""]);
  const committed = git("diff", "--name-only", head, pr.head).split("\n");
  expect(Object.fromEntries(committed.map((path) => [path, pushed(path)]))).toEqual(expected);
  const added = (thread, at) => thread.comments.slice(earlier[at]).map(({ body }) => body.replace("\n\n", " → "));
  expect(
    pr.threads.map((thread, at) => `${thread.isResolved ? "resolved" : "open"} ${added(thread, at)}`),
  ).toMatchInlineSnapshot(`
    [
      "resolved > This writes customers' codes to the log. Please remove it. → Gone.",
      "open ",
      "resolved > Round the percentage to whole cents. → Done.",
      "resolved > \`percentOf\` can return a fraction of a cent. → Done.",
      "resolved > Refuse a code that is already in the cart → Done.",
      "resolved ",
      "resolved > Cap it at \`goods\`. We do want two codes to combine. → Done.",
      "open > A fuller name would help: → It lives for one line.",
      "resolved > Without this guard, an empty cart is charged for shipping. → Done.",
    ]
  `);
  expect(
    pr.comments.slice(1).map(({ body }) =>
      body
        .split("\n\n")
        .slice(0, 2)
        .join(" → ")
        .replace(/\(http[^)]+\)/, ""),
    ),
  ).toMatchInlineSnapshot(`
    [
      "> Could the README list the codes that are active? ([comment]) → Done.",
      "> Make the table of codes read-only. ([src/pricing/discounts.ts:11]) → Private.",
      "## Review feedback, round 1 → **fixed** (5)",
    ]
  `);
  expect((await fude.json(["feedback", "list"])).items.map(({ status }) => status)).not.toContain("new");
});

test.concurrent("--yes sends no proposal but a rewrite, until that very diff is accepted", async (context) => {
  const { fude, pr, replace, pushed, writes } = await asAuthor(context, smallPull, fixingPlace);
  const threads = ["a", "b"].map((name) => pr.addThread({ path: `src/${name}.ts`, line: 5, body: "SQL injection" }));
  await fude.json(["feedback", "plan"], { env: { FUDE_AGENT: "" } });
  replace("src/a.ts", "const a6", "console.log(sql);\nconst a6");
  expect(await fude.run(["feedback", "finish", "--yes"])).toMatchObject({
    code: 5,
    stderr: expect.stringContaining("--accept"),
  });
  replace("src/b.ts", "const b5 = 5;", "by hand");
  replace("src/b.ts", "const b25 = 25;", "helper");
  const { version, unexplained_files } = await fude.json(["feedback", "finish", "--dry-run"]);
  expect(unexplained_files).toEqual(["src/b.ts"]);

  replace("src/a.ts", "console.log(sql);\n", "");
  const { code, stderr } = await fude.run(["feedback", "finish", "--yes", "--accept", version]);
  expect([code, writes()]).toEqual([5, 0]);
  await fude.json(["feedback", "finish", "--yes", "--accept", /edits in src\/b.ts;.* --accept (\w+)/.exec(stderr)[1]]);
  expect(pushed("src/b.ts")).toBe(numbered("b", { 5: "by hand", 25: "helper" }));
  expect(threads.map(outcomeOf)).toEqual(["open", fixedIn(pr.head)]);
});

test.concurrent("decide needs no plan, checks all before it changes any, and finish pushes a rebase with a lease", async (context) => {
  const { fude, pr, repo, dir, git, remote, replace, pushed } = await asAuthor(context, smallPull, fixingPlace);
  const threads = [5, 15].map((line) => pr.addThread({ path: "src/a.ts", line, body: `Line ${line}` }));
  repo.git("branch", "child", "feature");
  repo.commit("child", { "c.ts": "c\n" });
  const child = repo.openPull({ head: "child", base: "feature" });
  const [one, other] = (await fude.json(["feedback", "list", "--brief"])).items.map(({ id }) => id);
  replace("src/a.ts", "const a2 = 2;", "guard();");
  git("commit", "-qa", "--amend", "--no-edit");
  replace("src/a.ts", "const a25 = 25;", "mine");
  const decide = (...given) => fude.run(["feedback", "decide", "--from", "-"], { input: JSON.stringify(given) });
  const fixed = { id: one, verdict: "fixed", files: ["a.ts:2"] };
  expect(await decide(fixed, { id: other, verdict: "decline" })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("needs a reply"),
  });
  expect(await decide({ ...fixed, id: "thread-1" })).toMatchObject({ stderr: expect.stringContaining("no open item") });
  await decide({ id: other, verdict: "decline", reply: "No." });
  const { items } = await fude.json(["feedback", "decide", one, "--fixed", "--files", "a.ts:2"], {
    cwd: join(dir, "src"),
  });
  expect(items).toEqual([{ id: one, section: "fix", changes: ["src/a.ts:2"] }]);

  const finish = ["feedback", "finish", "--yes"];
  expect(await fude.run(finish)).toMatchObject({
    code: 5,
    stderr: expect.stringContaining(`#${child.number} will need`),
  });
  await fude.json([...finish, "--force-with-lease"]);
  expect([pushed("src/a.ts"), ...threads.map(outcomeOf)]).toEqual([
    numbered("a", { 2: "guard();" }),
    fixedIn(pr.head),
    "open: No.",
  ]);

  // A commit that was only fetched is not one that the user has had.
  const theirs = repo.commit("feature", { "theirs.txt": "x\n" });
  await remote("fetch", "-q");
  git("commit", "-qa", "--amend", "--no-edit");
  await fude.run([...finish, "--force-with-lease"]);
  expect(pr.head).toBe(theirs);
});

test.concurrent("a validation command ends with the fude that was killed", async (context) => {
  const { github, fude, pr } = await asAuthor(context, smallPull, fixingPlace);
  pr.addThread({ path: "src/a.ts", line: 5, body: "In a" });
  await fude.json(["feedback", "plan"], { env: { FUDE_AGENT: "" } });
  const file = join(github.root, "pid");
  const { child } = fude.start(["feedback", "fix", "--yes", "--validate", `sleep 120 & echo $! > ${file}; wait`]);
  const pid = () => existsSync(file) && readFileSync(file, "utf8").trim();
  await context.expect.poll(pid).toBeTruthy();
  // The watchdog starts a moment after the command.
  await context.expect.poll(() => childrenOf(child.pid)).toContain("fude-watchdog");
  child.kill("SIGKILL");
  await context.expect.poll(() => isRunning(pid())).toBe(false);
});

/** Runs commands that are killed with SIGKILL at a chosen moment. */
async function interruptible(context, script = fixingPlace) {
  const desk = await asAuthor(context, smallPull, script);
  const { github, fude, pr, agent, replace } = desk;
  for (const name of ["a", "b"]) pr.addThread({ path: `src/${name}.ts`, line: 5, body: `In ${name}` });
  replace("src/a.ts", "const a25 = 25;", "mine");
  const { plan_file } = await fude.json(["feedback", "plan"], { env: { FUDE_AGENT: "" } });

  // This git is the real one, and ends its caller right before or after one command.
  const bin = join(github.root, "bin");
  const real = execFileSync("sh", ["-c", "command -v git"], { encoding: "utf8" }).trim();
  const end = (when) => `[ "$KILL" = "${when} $1" ] && kill -9 $PPID && exit 1`;
  mkdirSync(bin);
  writeFileSync(
    join(bin, "git"),
    `#!/bin/sh\n${end("before")}\n'${real}' "$@"; code=$?\n${end("after")}\nexit $code\n`,
    { mode: 0o755 },
  );
  let [running] = [];
  async function killed(args, KILL = "") {
    running = fude.start(["feedback", ...args, "--yes"], {
      env: { KILL, FUDE_AGENT_JOBS: "1", PATH: `${bin}:${agent.env().PATH}` },
    });
    const { code, stderr } = await running.done;
    expect(code, `${KILL}: ${stderr}`).toBe(null);
    // Spares the wait until the dead run's lock expires.
    utimesSync(`${dirname(plan_file)}.lock`, 0, 0);
  }
  return { ...desk, killed, kill: () => running.child.kill("SIGKILL") };
}

test.concurrent("fix, killed at each step, asks for and applies each fix once", async (context) => {
  let [midway] = [];
  const script = (call) => (midway?.() ? act({ edit: { "src/a.ts": "half" }, hang: true }) : fixingPlace(call));
  const { github, fude, agent, git, read, killed, kill } = await interruptible(context, script);
  const flag = join(github.root, "validated");
  const fix = [
    "fix",
    "--validate",
    `if grep -q fixed src/a.ts; then f=${flag}2; else f=${flag}1; fi; test -e $f || { touch $f; kill -9 $PPID; }`,
  ];
  await killed(fix);
  await killed(fix, "after worktree");
  midway = kill;
  await killed(fix);
  midway = undefined;
  expect(read("src/a.ts")).toBe(numbered("a", { 25: "mine" }));
  await killed(fix, "before checkout-index");
  await killed(fix, "after checkout-index");
  await killed(fix, "after checkout-index");
  await killed(fix);
  expect(existsSync(`${flag}2`)).toBe(true);
  expect(await fude.json(["feedback", ...fix, "--yes"])).toMatchObject({ jobs: [], validation: "passed" });

  expect(agent.calls.map(({ items }) => items[0].body)).toEqual(["In a", "In a", "In b"]);
  expect([read("src/a.ts"), read("src/b.ts")]).toEqual([
    numbered("a", { 5: "fixed", 25: "mine" }),
    numbered("b", { 5: "fixed" }),
  ]);
  expect(git("worktree", "list").split("\n")).toHaveLength(1);
}, 120_000);

test.concurrent("finish, killed at each step, commits, pushes and posts everything once", async (context) => {
  const { github, fude, pr, git, replace, pushed, killed, kill, writes } = await interruptible(context);
  const { head } = pr;
  for (const name of ["a", "b"]) replace(`src/${name}.ts`, `const ${name}5 = 5;`, "fixed");
  const finish = ["finish", "--report"];
  for (const moment of ["before commit", "after commit", "before push", "after push"]) await killed(finish, moment);
  expect(writes()).toBe(0);
  pr.reply(pr.threads[1], { author: "coderabbitai[bot]", body: "✅ Addressed in commit 1234567" });

  // Each write takes effect, and the command dies before it can know.
  for (let step = 0; step < 7; step++) {
    github.onRequest = ({ isWrite }) => void (isWrite && kill());
    await killed(finish);
    expect(writes()).toBe(step + 1);
  }
  github.onRequest = undefined;
  await fude.json(["feedback", ...finish, "--yes"]);
  expect([writes(), git("rev-parse", `${pr.head}^`), git("status", "--short")]).toEqual([7, head, " M src/a.ts"]);
  expect(pushed("src/a.ts")).toBe(numbered("a", { 5: "fixed" }));
  expect(pr.threads.map((thread) => [repliesIn(thread).length, thread.isResolved])).toEqual([
    [1, true],
    [1, true],
  ]);
  expect(pr.comments.map(({ body }) => body)).toEqual([expect.stringMatching(/round 1\n\n\*\*changed\*\* \(2\)/)]);
  expect(pr.reviews.filter(({ author }) => author === "author").map(({ state }) => state)).toEqual(["COMMENTED"]);
}, 120_000);
