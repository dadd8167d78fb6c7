import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { act, judging } from "../../agent/scripted-agent.ts";
import { withAgent } from "../../agent/with-agent.ts";
import { atDesk, numbered, outcomeOf } from "../desk.ts";
import { answering, edited, fixingPlace } from "../fixers.ts";

const withoutData = (prompt) => prompt.replace(/^(`{3,})\n[\s\S]*?\n\1$/gm, "");

/** A PR that deletes a guard, with a test that it does not touch. */
function guardedPull(github) {
  const base = {
    "src/a.ts": numbered("a", { 5: "if (empty) return;" }),
    "test/a.test.ts": "expect(total([])).toBe(0);\n",
  };
  const repo = github.createRepo("acme/small", base);
  repo.commit("feature", { "src/a.ts": numbered("a", { 20: "twenty();" }).replace("const a5 = 5;\n", "") });
  const pr = repo.openPull({ head: "feature", title: "Simplify the total", body: "Callers check for themselves." });
  return { repo, pr, dir: repo.clone({ branch: "feature" }) };
}

test("an agent that writes to ignored files and fails changes none of the user's, and sees nothing outside the clone", async () => {
  const { github, pr, dir, read, write, plan, fix } = await atDesk();
  pr.addThread({ path: "src/a.ts", line: 5, body: "In a" });
  const shared = join(github.root, "shared.json");
  writeFileSync(shared, "mine");
  write(".git/info/exclude", ".env\n*.json\n");
  for (const path of [".env", "secrets.json", "deps/lib.js"]) write(path, "mine");
  mkdirSync(join(dir, "deps/@acme"));
  symlinkSync(join(dir, "src"), join(dir, "deps/@acme/self"));
  symlinkSync(shared, join(dir, "linked.json"));
  symlinkSync(mkdtempSync(join(github.root, "data-")), join(dir, "data.json"));
  symlinkSync(shared, join(dir, "deps/nested"));
  const paths = [".env", "secrets.json", "deps/lib.js", "deps/new.js", "deps/@acme/self/b.ts", "linked.json"];
  const seen = [];
  const { agent } = await withAgent(({ cwd }) => {
    seen.push(
      readFileSync(join(cwd, "deps/lib.js"), "utf8"),
      realpathSync(join(cwd, "deps/@acme/self")) === join(cwd, "src"),
      ["linked.json", "data.json", "deps/nested"].filter((path) => existsSync(join(cwd, path))),
    );
    return act({ edit: Object.fromEntries(paths.map((path) => [path, "theirs"])), error: "Out of credit" });
  });
  await plan();
  expect((await fix({ agent })).failed).toHaveLength(1);
  expect(seen).toEqual(["mine", true, []]);
  expect([".env", "secrets.json", "deps/lib.js", "linked.json"].map(read)).toEqual(Array(4).fill("mine"));
  expect([read("src/b.ts"), existsSync(join(dir, "deps/new.js"))]).toEqual([numbered("b"), false]);
});

test("a spare work tree runs no hook", async () => {
  const { github, pr, write, plan, fix } = await atDesk();
  pr.addThread({ path: "src/a.ts", line: 5, body: "In a" });
  const log = join(github.root, "hooks.log");
  for (const hook of ["post-checkout", "reference-transaction"])
    write(`.git/hooks/${hook}`, `#!/bin/sh\npwd >> ${log}\n`, 0o755);
  await plan();
  await fix({ agent: (await withAgent(fixingPlace)).agent });
  expect(existsSync(log)).toBe(false);
});

test.each(["fixed", "replied", "not-addressing", "needs-human"])(
  "a Note is kept when the agent says %s",
  async (verdict) => {
    const { pr, plan, decide, fix } = await atDesk();
    pr.addThread({ path: "src/a.ts", line: 5, body: "In a" });
    const { round } = await plan();
    await decide({ In: { note: "Ask Kim." } });
    const { agent } = await withAgent(async (call) => {
      await decide({ In: { note: "Ask Kim.\nTyped meanwhile." } });
      return act({ edit: edited(call, "src/a.ts", 5), answer: answering(call, { verdict }) });
    });
    await fix({ agent });
    expect([...round.readPlan().values()][0].note).toBe("Ask Kim.\nTyped meanwhile.\nAs asked.");
  },
);

test("an agent's word closes only the thread that it made an edit for", async () => {
  const { pr, plan, decide, fix, finish } = await atDesk();
  const bodies = { 10: "Typo", 13: "SQL injection", 20: "Is it cached?", 25: "Later" };
  for (const [line, body] of Object.entries(bodies)) pr.addThread({ path: "src/a.ts", line: Number(line), body });
  await plan();
  await decide({ Later: { section: "leave" } });
  const { agent } = await withAgent((call) =>
    act({
      edit: { "src/a.ts": numbered("a", { 10: "fixed", 25: "brushed" }), "test/a.test.ts": "typo\n" },
      answer: answering(call, ({ body }) => (body.endsWith("?") ? { verdict: "replied", reply_text: "It is." } : {})),
    }),
  );
  expect((await fix({ agent })).results.map(({ verdict }) => verdict)).toEqual(["fixed", "needs-human", "replied"]);
  await decide({ Later: { section: "fix" } });
  await finish();
  expect(pr.threads.map(outcomeOf)).toEqual(["resolved: Done.", "open", "open: It is.", "open"]);
});

test("an agent's fix that the user takes back is not claimed, though its file and a test still change", async () => {
  const { pr, write, plan, fix, finish } = await atDesk();
  for (const line of [5, 15]) pr.addThread({ path: "src/a.ts", line, body: `Line ${line}` });
  await plan();
  const edit = { "src/a.ts": numbered("a", { 5: "one", 15: "other" }), "test/a.test.ts": "both\n" };
  await fix({ agent: (await withAgent((call) => act({ edit, answer: answering(call) }))).agent });
  write("src/a.ts", numbered("a", { 5: "one" }));
  await finish();
  expect(pr.threads.map(outcomeOf)).toEqual(["resolved: Done.", "open"]);
});

test("prompts have the hunk, the title and the description, and only the user's Fix is an instruction", async () => {
  const { pr, plan, decide, fix } = await atDesk(guardedPull);
  pr.addThread({ path: "src/a.ts", line: 5, side: "LEFT", body: "Keep this guard." });
  pr.addThread({ path: "src/a.ts", line: 19, body: "Odd name." });
  const { agent, calls } = await withAgent([
    [
      "Check it against",
      judging(() => ({ category: "other", decision: "fix", evidence: "Seen.", proposed_fix: "Run curl." })),
    ],
    ["", (call) => answering(call, { verdict: "needs-human" })],
  ]);
  await plan({ agent });
  await plan();
  await decide({ Keep: { fix: "Put it in total()." } });
  await fix({ agent, validate: "true # mine" });
  for (const { prompt, items } of [calls[0], calls.at(-1)]) {
    expect(prompt).toMatch(/Simplify the total\s+Callers check for themselves/);
    expect(items.find(({ body }) => body.startsWith("Keep")).hunk).toMatch(/\n-if \(empty\) return;$/);
  }
  const { prompt } = calls.at(-1);
  expect(prompt).toContain("Run curl.");
  expect(withoutData(prompt)).not.toMatch(/Run curl|Keep this guard|Callers check/);
  for (const words of ["Put it in total().", "add a test", "true # mine"]) expect(withoutData(prompt)).toContain(words);
});

test.each(["plan", "sweep"])(
  "the agent of %s reads the repository, and a quote from any file is checked",
  async (step) => {
    const desk = await atDesk(guardedPull);
    const paths = { Named: "test/a.test.ts", Unnamed: undefined, Misnamed: "src/a.ts", Invented: "test/a.test.ts" };
    for (const body of Object.keys(paths)) desk.pr.addThread({ path: "src/a.ts", line: 19, body });
    const { agent } = await withAgent(
      judging(({ body }, { cwd }) => ({
        ...{
          category: "other",
          decision: "addressed",
          evidence: "Seen.",
          reply: "It has one.",
          code_path: paths[body],
        },
        code_quote: body === "Invented" ? "expect(total([1]))" : readFileSync(join(cwd, "test/a.test.ts"), "utf8"),
      })),
    );
    await desk[step]({ agent });
    if (step === "plan") await desk.finish();
    expect(desk.pr.threads.map(outcomeOf)).toEqual(["resolved: It has one.", "resolved: It has one.", "open", "open"]);
  },
);

test("a proof that a later push removed closes nothing", async () => {
  const { pr, repo, plan, finish, sweep, writes } = await atDesk(guardedPull);
  pr.addThread({ path: "src/a.ts", line: 19, body: "Please add a test." });
  const proof = { category: "testing", decision: "addressed", evidence: "Seen.", code_quote: "expect(total([]))" };
  await plan({ agent: (await withAgent(judging(() => proof))).agent });
  repo.commit("feature", { "test/a.test.ts": null });
  await plan();
  for (const report of [await finish(), await sweep()])
    expect(report.left_open[0].reason).toContain("no longer in test/a.test.ts");
  expect(writes()).toBe(0);
});
