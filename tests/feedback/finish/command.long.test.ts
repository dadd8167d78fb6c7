import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { scriptedAgent } from "../../agent/scripted-agent.ts";
import { fudeAt } from "../../cli/fude.ts";
import { startGitHub } from "../../github/index.ts";
import { atDesk, changedIn, handsOn, outcomeOf, smallPull } from "../desk.ts";
import { fixingPlace } from "../fixers.ts";

/** A planned thread on src/a.ts:5, and the command. */
async function planned() {
  const github = await startGitHub();
  onTestFinished(() => github.close());
  const made = smallPull(github);
  const hands = handsOn(github, made);
  const thread = made.pr.addThread({ path: "src/a.ts", line: 5, body: "Move this out." });
  const fude = fudeAt(github, { cwd: made.dir, login: "author" });
  const { plan_file } = await fude.json(["feedback", "plan"]);
  const { head } = made.pr;
  return {
    ...{ github, ...made, ...hands, thread, fude, plan_file },
    edit: (text) => hands.replace("src/a.ts", "const a5 = 5;", text),
    finish: (...args) => fude.run(["feedback", "finish", "--yes", ...args]),
    expectNothingSent: () =>
      expect([hands.writes(), made.pr.head, hands.git("rev-parse", "HEAD")]).toEqual([0, head, head]),
  };
}

const refusal = (code, words) => ({ code, stderr: expect.stringContaining(words) });

describe("validation", () => {
  test("runs on the tree that is pushed, which lacks a new file until the plan names it", async () => {
    const desk = await planned();
    desk.edit('require("./five.cjs");');
    desk.write("src/five.cjs", "\n");
    desk.write("deps/run.sh", "node src/a.ts\n");
    const args = ["--report", "--validate", "sh deps/run.sh"];
    const missing = await desk.finish(...args);
    expect(missing).toMatchObject(refusal(5, "seem to need src/five.cjs"));
    const accept = /--accept \w+/.exec(missing.stderr)[0].split(" ");
    expect(await desk.finish(...args, ...accept)).toMatchObject(refusal(5, "if a fix needs src/five.cjs"));
    desk.expectNothingSent();

    writeFileSync(desk.plan_file, readFileSync(desk.plan_file, "utf8").replace("- Files:", "- Files: src/five.cjs"));
    expect((await desk.finish(...args)).code).toBe(0);
    expect(desk.git("ls-tree", "--name-only", desk.pr.head, "src/five.cjs")).toBe("src/five.cjs");
    expect(desk.pr.comments[0].body).toContain("Validation: passed.");
  });

  test("that cannot run stops finish, and fix before any agent works", async () => {
    const desk = await planned();
    const agent = await scriptedAgent(fixingPlace);
    onTestFinished(agent.close);
    const fix = ["feedback", "fix", "--yes", "--agent", agent.command, "--validate", "nmp test"];
    expect(await desk.fude.run(fix)).toMatchObject(refusal(2, "`nmp test` cannot run"));
    desk.edit("syntax error(");
    expect(await desk.finish("--validate", "nmp test", "--allow-failing")).toMatchObject(refusal(2, "cannot run"));
    expect(await desk.finish("--validate", "nmp test | tail")).toMatchObject(refusal(2, "cannot run"));
    expect(agent.calls).toEqual([]);
    desk.expectNothingSent();
  });

  test("that was red excuses its old failure and no new one", async () => {
    const desk = await planned();
    const suite = ["--validate", "echo 'not ok 1 old'; node src/a.ts && echo 'ok 2 loads'; exit 1"];
    desk.write("deps/suite.sh", suite[1]);
    suite[1] = "sh deps/suite.sh";
    desk.edit("syntax error(");
    const broken = await desk.finish(...suite, "--allow-failing");
    expect(broken).toMatchObject(refusal(5, "has failures that it had not before"));
    expect(readFileSync(/\S+$/.exec(broken.stderr.trim())[0], "utf8")).toContain("SyntaxError");
    desk.expectNothingSent();
    desk.replace("src/a.ts", "syntax error(", "const five = 5;");
    expect(JSON.parse((await desk.finish(...suite)).stdout)).toMatchObject({ validation: "failed-before", ran: true });
  });

  test("that stops at an old failure needs the user's word", async () => {
    const desk = await planned();
    desk.edit("syntax error(");
    const suite = ["--validate", "echo 'not ok 1 old'; false && node src/a.ts"];
    expect(await desk.finish(...suite)).toMatchObject(refusal(5, "--allow-failing"));
    desk.expectNothingSent();
    expect((await desk.finish(...suite, "--allow-failing")).code).toBe(0);
    expect(outcomeOf(desk.thread)).toBe(changedIn(desk.pr.head));
  });

  test("runs again on a commit that a hook changed", async () => {
    const desk = await planned();
    const { head } = desk.pr;
    desk.edit("const five = 5;");
    desk.write(".git/hooks/pre-commit", "#!/bin/sh\necho 'oops(' >> src/a.ts; git add src/a.ts\n", 0o755);
    expect(await desk.finish("--validate", "node src/a.ts")).toMatchObject(refusal(5, "which a hook changed"));
    expect([desk.pr.head, desk.writes()]).toEqual([head, 0]);
  });

  test("of another tree is not reported", async () => {
    const { pr, replace, plan, finish } = await atDesk();
    for (const line of [5, 15]) pr.addThread({ path: "src/a.ts", line, body: `Line ${line}` });
    await plan();
    replace("src/a.ts", "const a5 = 5;", "one");
    expect((await finish({ validate: "true" })).validation).toBe("passed");
    replace("src/a.ts", "const a15 = 15;", "other");
    expect((await finish()).validation).toBe("not-run");
  });
});

describe("--watch", () => {
  /** After the push, each read of the new head's checks first plays the next step. */
  function playChecks({ github, pr }, steps) {
    const { head } = pr;
    github.onRequest = ({ operation, variables }) => {
      if (operation === "Checks" && variables.head !== head && pr.threads[0].isResolved) steps.shift()?.();
    };
  }

  test.each([
    ["SUCCESS", "passed", 0, "CI: passed."],
    ["FAILURE", "failed", 5, "CI: failed (CI / test)."],
    ["CANCELLED", "cancelled", 5, "CI: cancelled (CI / test)."],
  ])("waits for a late check that ends in %s, and only then reports", async (conclusion, ci, code, line) => {
    const desk = await planned();
    const { pr } = desk;
    for (const name of ["lint", "test"]) pr.addCheck({ name });
    desk.edit("const five = 5;");
    playChecks(desk, [
      () => pr.addCheck({ name: "lint" }),
      () => pr.addCheck({ name: "test", status: "IN_PROGRESS", conclusion: null }),
      () => pr.addCheck({ name: "test", conclusion }),
    ]);
    const result = await desk.finish("--watch", "--report");
    expect([result.code, JSON.parse(result.stdout).ci]).toEqual([code, ci]);
    expect(pr.comments.map(({ body }) => body)).toEqual([expect.stringContaining(line)]);
  });

  test("says pending when the time is up, and can be run again with nothing to send", async () => {
    const desk = await planned();
    const { pr } = desk;
    desk.edit("const five = 5;");
    playChecks(desk, [() => pr.addCheck({ name: "test", status: "IN_PROGRESS", conclusion: null })]);
    expect(await desk.finish("--timeout", "1")).toMatchObject(refusal(5, "CI: pending (CI / test)."));
    pr.addCheck({ name: "test" });
    expect(JSON.parse((await desk.finish("--watch")).stdout)).toMatchObject({ ran: false, ci: "passed" });
  });

  test("says pending when the time is up before the expected checks have appeared", async () => {
    const desk = await planned();
    desk.pr.addCheck({ name: "test" });
    desk.edit("const five = 5;");
    expect(await desk.finish("--timeout", "1")).toMatchObject(refusal(5, "CI: pending."));
  });

  test.each([
    ["none", () => undefined],
    ["pending", (github) => [...github.repos.values()][0].protect("main", { checks: ["deploy"] })],
    ["unknown", (github) => github.fail("saml", { match: ({ operation }) => operation === "Checks", times: 99 })],
  ])("does not call it a pass when the checks are %s", async (ci, prepare) => {
    const { github, plan, finish } = await atDesk();
    await plan();
    prepare(github);
    expect((await finish({ watch: { graceMs: 0 } })).ci).toBe(ci);
  });

  test.each([{ checks: false }, { contents: false }, { fields: ["Commit.statusCheckRollup"] }])(
    "does not call it a pass when a token with %j hides a failed check",
    async (limits) => {
      const { github, pr, plan, finish } = await atDesk();
      pr.addCheck({ name: "lint", conclusion: "FAILURE" });
      pr.addStatus({ context: "deploy", state: "SUCCESS" });
      github.limitToken("author", limits);
      await plan();
      const seen = { ci: "unknown", checks: [{ name: "deploy", outcome: "passed" }] };
      expect(await finish()).toMatchObject(seen);
      expect(await finish({ watch: { graceMs: 0 } })).toMatchObject(seen);
    },
  );
});
