import { readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { SECTIONS } from "../../../src/feedback/round/decision.ts";
import { parsePlan, renderPlan } from "../../../src/feedback/round/plan-text.ts";
import { judging } from "../../agent/scripted-agent.ts";
import { withAgent } from "../../agent/with-agent.ts";
import { atDesk } from "../desk.ts";

const ids = new Set(["thread-1", "thread-2"]);
const parse = (text) => Object.fromEntries(parsePlan(text, "plan.md", ids));
const piece = fc.constantFrom(
  "word",
  "\n",
  "\n\n",
  " ",
  "    ",
  "\t",
  "## Fix",
  "### [thread-2] x",
  "> ",
  "- a",
  "```",
  "<!--",
  "-->",
  "é",
  "**b**",
  "Reply: x",
);
const text = fc.array(piece, { maxLength: 8 }).map((parts) => parts.join(""));

test("whatever is written reads back, and a comment's text cannot pose as part of the plan", () => {
  const decision = fc.record({
    section: fc.constantFrom(...Object.keys(SECTIONS)),
    reply: text.map((words) => `${words}x`.replace(/^\s*\n/, "").replace(/^(.*?)[ \t]+\n/, "$1\n")),
    files: fc.array(fc.constantFrom("a.ts", "a, b.ts", 'q".ts', " lead", "new\nline", "日本.md", "- x"), {
      minLength: 1,
    }),
  });
  const check = (decided, body) => {
    const item = { id: "thread-1", title: "T", body, authors: [], hints: [], status: "new" };
    expect(parse(renderPlan({ number: 1, title: "t" }, [item], new Map([[item.id, decided]])))).toEqual({
      "thread-1": decided,
    });
  };
  fc.assert(fc.property(decision, text, check), { seed: 8, numRuns: 500 });
});

test("a plan as people retype it is understood", () => {
  const retyped =
    "# Mine\n## DECLINE:\n#### \\[Thread-2\\] x\n* **Reply:** No.\n\n\tTruly.\nresolve : Yes\n---\n<!-- a\nnote -->\n## fix (1)\n### [thread-1]\n- Files: `./a.ts`, b.ts";
  expect(parse(retyped)).toEqual({
    "thread-2": { section: "decline", reply: "No.\n\nTruly.", resolve: true },
    "thread-1": { section: "fix", files: ["a.ts", "b.ts"] },
  });
});

test.each([
  ["## Fix\n### [thread-1]\n- Reply: a\nb", /line 4: cannot understand "b"/],
  ["## Fix\n### [thread-1]\n- Replay: a", /line 3: cannot understand/],
  ["## Fix\n### [thread-1]\n- Reply: a\n  - Resolve: no", /line 4: .*indented/],
  ["## Fix\n### [thread-1]\n- Reply: a\n> b", /line 4: .*indent/],
  ["## Fix\n### [thread-1]\n## Reply\n### [thread-1]", /line 4: thread-1 is also on line 2/],
  ["## Fix\n### [thread-9]", /line 2: there is no item thread-9/],
  ["## Fixed\n### [thread-1]", /line 1: .*Already addressed/],
  ["### [thread-1]", /line 1: .*no section/],
  ["## Fix\n- Reply: a", /line 2: .*no item/],
  ["## Fix\n### [thread-1]\n- Resolve: maybe", /line 3: Resolve is yes, no or empty/],
  ["## For a person\n### [thread-1]\n- Resolve: yes", /line 3: .*stays open/],
  ["## Fix\n<!-- open", /line 2: .*never ends/],
  ["<!-- fude feedback plan, version 2 -->", /newer/],
  ["", /empty/],
])("%j is named, not guessed", (plan, complaint) => {
  expect(() => parse(plan)).toThrow(complaint);
});

test("a plan saved as UTF-16 goes stale on a reply or a push, and planning again keeps the decisions", async () => {
  const { pr, repo, plan, decide, finish, writes } = await atDesk();
  const [kept, revived] = ["Kept", "Revived"].map((body) => pr.addThread({ path: "src/a.ts", line: 1, body }));
  const { planFile } = (await plan()).round;
  await decide({ Kept: { section: "reply", reply: "Voilà." }, Revived: { section: "decline", reply: "No." } });
  writeFileSync(planFile, `\uFEFF${readFileSync(planFile, "utf8").replaceAll("\n", "\r\n")}`, "utf16le");

  pr.reply(revived, { author: "maintainer", body: "Really." });
  await expect(finish()).rejects.toThrow(/stale: more was said on thread-/);
  await plan();
  repo.commit("feature", { "c.txt": "c\n" });
  await expect(finish()).rejects.toThrow(/stale: the PR moved/);
  expect(writes()).toBe(0);

  expect([...(await plan()).plan.values()]).toMatchObject([
    { section: "reply" },
    { section: "escalate", note: expect.stringContaining("The reply was: No.") },
  ]);
  await finish();
  expect([kept.comments[1].body, revived.comments.length]).toEqual(["> Kept\n\nVoilà.", 2]);
});

test("an agent's doubt, silence or invented proof closes nothing", async () => {
  const { pr, plan, writes } = await atDesk();
  const answers = {
    Proven: { decision: "addressed", code_quote: "const a2 = 2;", reply: "It is there." },
    Invented: { decision: "decline", code_quote: "const z = 0;" },
    Unsure: { decision: "addressed", code_quote: "const a2 = 2;", ambiguous: true },
    Valid: { decision: "fix", proposed_fix: "Do it." },
    Skipped: undefined,
  };
  for (const body of Object.keys(answers)) pr.addThread({ path: "src/a.ts", line: 2, body });
  pr.addThread({ path: "src/b.ts", line: 2, body: "Related" });
  const { agent } = await withAgent(
    judging(({ body }, { prompt }) => {
      if (prompt.includes("should_cluster"))
        return { should_cluster: true, best_cluster_id: "bug in src/", confidence: 5 };
      if (body === "Related") return { category: "other", decision: "fix", evidence: "e" };
      return answers[body] && { category: "bug", evidence: "Seen.", ...answers[body] };
    }),
  );
  const made = await plan({ agent });
  expect(made.round.state.items.map(({ id, title }) => `${title} ${made.plan.get(id).section}`)).toEqual([
    "Proven addressed",
    "Invented escalate",
    "Unsure escalate",
    "Valid fix",
    "Skipped escalate",
    "Related fix",
  ]);
  expect(made.round.state.items.at(-1).cluster).toBe("bug in src/");
  expect(writes()).toBe(0);
});
