import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { act, judging } from "../../agent/scripted-agent.ts";
import { withAgent } from "../../agent/with-agent.ts";
import { changedIn, fixedIn, numbered, reasonsOf, withThreads } from "../desk.ts";
import { answering, fixingPlace } from "../fixers.ts";

// The user overrules an agent, or the code moves on after it has spoken.

const fixing = (edit) => withAgent((call) => act({ edit, answer: answering(call) }));
const deciding = (decision, code_quote) =>
  withAgent(judging(() => ({ category: "bug", decision, evidence: "Seen.", code_quote, reply: "No need." })));

test.each([
  ["a new file", { "src/helper.ts": "help\n" }, {}],
  ["an import", {}, { 1: "import help;" }],
])("an agent's fix that is taken back is not done, though %s remains", async (_, files, lines) => {
  const desk = await withThreads([5, "One"]);
  await desk.plan();
  await desk.fix(await fixing({ ...files, "src/a.ts": numbered("a", { ...lines, 5: "fixed" }) }));
  desk.write("src/a.ts", numbered("a", lines));
  expect(reasonsOf(await desk.finish())).toEqual([expect.stringContaining("taken back")]);
  expect(desk.writes()).toBe(0);
});

test("an agent's edit for an item that is then declined stays uncommitted, and its reply is not the reason", async () => {
  const desk = await withThreads([5, "One"], [20, "Other"]);
  await desk.plan();
  await desk.fix(await fixing({ "src/a.ts": numbered("a", { 5: "five", 20: "twenty" }) }));
  await desk.decide({ Other: { section: "decline", done: undefined } });
  await expect(desk.finish()).rejects.toThrow("has no Reply (the agent's was for its fix)");
  await desk.decide({ Other: { reply: "I am leaving this." } });
  await desk.finish();
  expect(desk.pushed("src/a.ts")).toBe(numbered("a", { 5: "five" }));
});

test("the agent's reason to decline is not posted once the item is fixed", async () => {
  const desk = await withThreads([5, "One"]);
  const { round } = await desk.plan(await deciding("decline", "const b2 = 2;"));
  const text = readFileSync(round.planFile, "utf8");
  writeFileSync(round.planFile, text.replace("## Decline", "## Fix"));
  desk.edit(5);
  await desk.finish();
  expect(desk.outcomes()).toEqual([changedIn(desk.pr.head)]);
});

test("the agent's reason to decline is held back when the code that it quoted is gone, and the user's is not", async () => {
  const desk = await withThreads([5, "One"]);
  await desk.plan(await deciding("decline", "const b2 = 2;"));
  desk.write("src/b.ts", "gone\n");
  desk.commit("Empty b");
  await desk.remote("push", "-q");
  await desk.plan();
  expect(reasonsOf(await desk.finish())).toEqual([expect.stringContaining("no longer in src/b.ts")]);
  await desk.decide({ One: { reply: "My reason." } });
  await desk.finish();
  expect(desk.outcomes()).toEqual(["open: My reason."]);
});

test("an agent's evidence for one of two merged threads does not close the other", async () => {
  const bot = { author: "gemini-code-assist[bot]" };
  const desk = await withThreads([5, "SQL injection in this query", bot], [9, "SQL injection in this query", bot]);
  desk.repo.commit("feature", { "src/a.ts": numbered("a", { 5: "escape(query);" }) });
  await desk.sweep(await deciding("addressed", "escape(query);"));
  expect(desk.outcomes()).toEqual(["resolved: No need.", "open"]);
});

test("the Files of the last round's fix do not hold up the next", async () => {
  const desk = await withThreads([5, "One"]);
  await desk.plan();
  await desk.fix(await fixing({ "src/a.ts": numbered("a", { 5: "five" }), "a.test.ts": "covered\n" }));
  await desk.finish();
  const [thread] = desk.threads;
  thread.isResolved = false;
  desk.pr.reply(thread, { author: "maintainer", body: "Still wrong." });
  await desk.plan();
  await desk.decide({ Still: { section: "fix" } });
  await desk.fix(await withAgent(fixingPlace));
  await desk.finish();
  expect(desk.outcomes()).toEqual(["resolved: Done.: Done."]);
});

test.each(["by hand", "by the agent"])(
  "a fix that replaces the agent's first try, %s, is sent as itself",
  async (how) => {
    const desk = await withThreads([5, "One"]);
    await desk.plan();
    await desk.fix(await fixing({ "src/a.ts": numbered("a", { 5: "first try" }) }));
    desk.git("checkout", ".");
    const edit = { "src/b.ts": numbered("b", { 5: "second try" }) };
    if (how === "by hand") {
      desk.write("src/b.ts", edit["src/b.ts"]);
      await desk.plan();
      await desk.decide({ One: { done: "yes", files: ["src/b.ts"] } });
    } else await desk.fix(await withAgent((call) => act({ edit, answer: answering(call, { reply_text: "In b." }) })));
    await desk.finish();
    expect(desk.pushed("src/b.ts")).toBe(edit["src/b.ts"]);
    expect(desk.outcomes()).toEqual([how === "by hand" ? fixedIn(desk.pr.head) : "resolved: In b."]);
  },
);

test("an agent's fix that the user edits is asked about again, and its reply is not sent unasked", async () => {
  const desk = await withThreads([5, "One"]);
  await desk.plan();
  await desk.fix(await fixing({ "src/a.ts": numbered("a", { 1: "import help;", 5: "five" }) }));
  desk.replace("src/a.ts", "five", "five, tweaked");
  expect(reasonsOf(await desk.finish())).toEqual([expect.stringContaining("edited after it was marked")]);
  await desk.finish({ accepting: "all" });
  expect(desk.pushed("src/a.ts")).toBe(numbered("a", { 1: "import help;", 5: "five, tweaked" }));
});

test("an item for which the agent gave no judgement is judged on the next try", async () => {
  const desk = await withThreads([5, "One"]);
  const sectionAfter = async (options) => [...(await desk.plan(options)).plan.values()][0].section;
  expect(await sectionAfter(await withAgent(() => act({ stdout: "lorem ipsum" })))).toBe("escalate");
  expect(await sectionAfter(await deciding("decline", "const b2 = 2;"))).toBe("decline");
});

test("--only fixes just that item, and a repair of the fixed line keeps its link", async () => {
  const desk = await withThreads([5, "One"], [15, "Other"]);
  const { round } = await desk.plan();
  const repair = act({ edit: { "src/a.ts": numbered("a", { 5: "repaired" }) }, answer: { reason: "Tried." } });
  const { agent } = await withAgent([
    ["broke a command", repair],
    ["", fixingPlace],
  ]);
  await expect(desk.fix({ agent, only: ["thread-1"] })).rejects.toThrow("thread-1 is not under Fix");
  await desk.fix({ agent, only: [round.state.items[0].id], validate: "! grep fixed src/a.ts" });
  await desk.finish();
  expect([desk.pushed("src/a.ts"), ...desk.outcomes()]).toEqual([
    numbered("a", { 5: "repaired" }),
    "resolved: Done.",
    "open",
  ]);
});
