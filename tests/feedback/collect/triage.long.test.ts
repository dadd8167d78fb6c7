import { expect, test } from "vitest";
import { sweepFeedback } from "../../../src/feedback/finish/sweep.ts";
import { createSample } from "../../github/sample.ts";
import { atDesk, numbered, repliesIn, yes } from "../desk.ts";

const gemini = (level, text) => ({
  author: "gemini-code-assist[bot]",
  body: `![${level}](https://x.test/l.svg)\n\n${text}`,
});
const suggesting = (title, ...lines) =>
  `${title}\n\n\`\`\`suggestion\n${lines.map((line) => `${line}\n`).join("")}\`\`\``;
const byTitle = (items, value) => Object.fromEntries(items.map((item) => [item.title, value(item)]));

test("the sample's feedback is merged, cleaned and ordered", async () => {
  const items = await (await atDesk(createSample)).list();
  const rows = items.map(
    ({ kind, status, severity = "-", authors, title }) => `${kind} ${status} ${severity} ${authors} ${title}`,
  );
  expect(rows).toMatchInlineSnapshot(`
    [
      "thread new - maintainer This writes customers' codes to the log. Please remove it.",
      "thread new - maintainer Without this guard, an empty cart is charged for shipping.",
      "thread new - maintainer Cap it at \`goods\`. We do want two codes to combine.",
      "thread new - maintainer A fuller name would help:",
      "comment new - maintainer Could the README list the codes that are active?",
      "thread new major chatgpt-codex-connector Refuse a code that is already in the cart",
      "thread new major coderabbitai,gemini-code-assist Round the percentage to whole cents.",
      "review new nitpick coderabbitai Make the table of codes read-only.",
      "check new - CI CI / test failed",
      "thread answered - reviewer What happens when someone types \`welcome10\`?",
    ]
  `);
  const bodies = items.map(({ body }) => body).join("\n");
  expect(bodies).not.toMatch(/Prompt for AI|Useful\?|auto-generated|ECONNRESET/);
  expect(items.find(({ kind }) => kind === "check").body).toContain("Tests  1 failed | 2 passed");
});

test("bots within five lines are one item if they make the same point, and a person is never merged away", async () => {
  const { pr, list } = await atDesk();
  const path = "src/a.ts";
  pr.addThread({ path, line: 5, ...gemini("low", "This query allows SQL injection") });
  pr.addThread({ path, line: 7, ...gemini("low", "Typo in this query") });
  pr.addThread({ path, line: 10, ...gemini("critical", "SQL injection in the query") });
  pr.addThread({ path, line: 11, ...gemini("medium", "SQL injection in a query") });
  pr.addThread({ path, line: 6, body: "Critical: SQL injection in the query" });
  const joined = { ...gemini("low", "Query: SQL injection"), replies: [{ author: "maintainer", body: "Agreed." }] };
  pr.addThread({ path, line: 7, ...joined });
  expect((await list()).map(({ title, severity, thread_ids }) => [title, severity, thread_ids.length])).toEqual([
    ["Query: SQL injection", "minor", 1],
    ["Critical: SQL injection in the query", undefined, 1],
    ["SQL injection in the query", "critical", 2],
    ["SQL injection in a query", "medium", 1],
    ["Typo in this query", "minor", 1],
  ]);
});

test("noise is left out, and answers set the status", async () => {
  const { pr, list } = await atDesk();
  const thread = (body, ...replies) => pr.addThread({ path: "src/a.ts", body, replies });
  pr.addThread({ path: "src/a.ts", author: "author", body: "Note to self" });
  pr.addReview({ state: "APPROVED", body: "LGTM, thanks! 🎉" });
  pr.addReview({ state: "APPROVED", body: "LGTM once the typo is fixed" });
  pr.addComment({ author: "codecov[bot]", body: "## [Codecov](https://x.test) Report\n\nAll good." });
  for (const count of [3, 2]) pr.addComment({ author: "linter[bot]", body: `Found ${count} warnings` });
  pr.addComment({ author: "maintainer", body: "Please squash the commits" });
  pr.addComment({ author: "author", body: "> Please squash the commits\n\nWill do." });
  pr.addReview({ state: "CHANGES_REQUESTED", body: "Nearly there" });
  pr.addComment({ author: "maintainer", body: "OK, thanks!" });
  thread("Nice catch!");
  thread("Accepted", { author: "author", body: "It is cached." }, { author: "maintainer", body: "OK, thanks!" });
  thread("Go ahead", { author: "author", body: "Shall I cap it?" }, { author: "maintainer", body: "OK, thanks!" });
  thread("Answered", { author: "author", body: "Because." });
  thread("Asked back", { author: "author", body: "Which one?" });
  thread("Revived", { author: "author", body: "No." }, { author: "maintainer", body: "Yes." });
  expect(byTitle(await list(), ({ status }) => status)).toEqual({
    "LGTM once the typo is fixed": "new",
    "Found 2 warnings": "new",
    "Please squash the commits": "answered",
    Accepted: "answered",
    "Go ahead": "new",
    Answered: "answered",
    "Asked back": "awaiting-decision",
    "Yes.": "new",
  });
});

test("nothing that is still asked for is hidden, and nothing that is settled comes first", async () => {
  const { pr, repo, list, plan, decide, finish } = await atDesk();
  const thread = (line, body, more) => pr.addThread({ path: "src/a.ts", line, body, ...more });
  const fixed = { author: "author", body: "Fixed." };
  const resolved = (line, body) => {
    const made = thread(line, `Old ${line}`, { replies: [fixed, { author: "maintainer", body }] });
    return Object.assign(made, { isResolved: true, resolvedBy: "author" });
  };
  const objected = resolved(1, "This blocks the merge.");
  resolved(2, "Thanks, LGTM");
  resolved(3, "I can live with it.").resolvedBy = "maintainer";
  thread(4, "Thanked", { replies: [fixed, { author: "maintainer", body: "OK, thanks!" }] });
  thread(5, "Withdrawn", { replies: [{ author: "maintainer", body: "OK, thanks!" }] });
  const nitpicks = (...titles) => ({
    author: "coderabbitai[bot]",
    body: `**Actionable comments posted: 0**\n\n<details>\n<summary>🧹 Nitpick comments (1)</summary><blockquote>\n\n<details>\n<summary>src/b.ts (1)</summary><blockquote>\n\n${titles.map((title) => `\`9-9\`: **${title}**\n\nBecause.`).join("\n\n---\n\n")}\n\n</blockquote></details>\n\n</blockquote></details>`,
  });
  pr.addReview(nitpicks("First nit", "Repeated nit"));
  repo.commit("feature", { "src/b.ts": numbered("b", { 9: "nine" }) });
  pr.addReview(nitpicks("Repeated nit", "Second nit"));
  pr.addReview({ body: "Two things:\n\n1. Add a test.\n2. Squash." });
  thread(3, "A new crash");
  const items = await list();
  expect(items.map(({ title }) => title).join(" | ")).toBe(
    "This blocks the merge. | A new crash | Withdrawn | Add a test. | Squash. | First nit | Repeated nit | Second nit | Thanked",
  );

  await plan();
  await decide({ This: { section: "reply", reply: "Sorry." }, Add: { section: "reply", reply: "There is one." } });
  await finish();
  expect(repliesIn(objected).at(-1)).toBe("> This blocks the merge.\n\nSorry.");
  const after = byTitle(await list(), ({ status }) => status);
  expect([after["This blocks the merge."], after["Add a test."], after["Squash."]]).toEqual([
    undefined,
    "answered",
    "new",
  ]);
});

async function afterPushes() {
  const desk = await atDesk();
  const { pr, repo } = desk;
  const thread = (path, line, body, more = {}) => pr.addThread({ path, line, body, ...more });
  const threads = {
    changed: thread("src/a.ts", 3, "Changed"),
    applied: thread("src/a.ts", 12, suggesting("Applied", "let twelve;")),
    shorter: thread("src/a.ts", 21, suggesting("Shorter", "const a20 = 20;"), { startLine: 20 }),
    gone: thread("src/b.ts", 1, "Gone"),
  };
  repo.commit("feature", { "src/a.ts": numbered("a", { 12: "let twelve;" }) });
  const commit = repo.commit("feature", { "src/a.ts": numbered("a", { 12: "let twelve;", 3: "let three;" }) });
  repo.commit("feature", { "src/b.ts": null });
  thread("src/a.ts", 1, "Fresh");
  return { ...desk, threads, commit };
}

test("hints come from git, and untouched items of earlier rounds come first", async () => {
  const { list, commit } = await afterPushes();
  const items = await list();
  expect(byTitle(items, ({ hints }) => hints.map(({ kind }) => kind))).toEqual({
    Changed: ["changed", "outdated"],
    Applied: ["changed", "suggestion-applied", "outdated"],
    Shorter: [],
    Gone: ["file-gone", "outdated"],
    Fresh: [],
  });
  expect(items.find(({ title }) => title === "Changed").hints[0].commit).toBe(commit);
  expect(items.filter((item) => item.carried_over)).toEqual([items[0]]);
  expect(items[0].title).toBe("Shorter");
});

test("clusters need three new items, or a resolved thread beside open ones", async () => {
  const { pr, list } = await atDesk();
  pr.addThread({ path: "src/a.ts", line: 1, body: "Validate the input" });
  pr.addThread({ path: "src/b.ts", line: 1, body: "This lacks validation" });
  expect((await list()).map(({ cluster }) => cluster)).toEqual([undefined, undefined]);
  pr.addThread({ path: "src/b.ts", line: 9, body: "Rename this", resolved: true });
  expect((await list()).map(({ cluster }) => cluster)).toEqual(["validation in src/", "validation in src/"]);
});

test("sweep closes only what the code proves, unless told more, and only after approval", async () => {
  const { open, threads, writes, commit } = await afterPushes();
  const sweep = async (options) => sweepFeedback(await open(), { approve: yes, ...options });
  await sweep({ approve: async () => false });
  await expect(sweep({ also: ["thread-0"] })).rejects.toThrow("no open item thread-0");
  expect(writes()).toBe(0);

  const { tasks } = await sweep({});
  expect(Object.values(threads).map(({ isResolved }) => isResolved)).toEqual([false, true, false, false]);
  expect(tasks.map(({ path, items }) => [path, items.map(({ title }) => title)])).toEqual([
    ["src/a.ts", ["Fresh", "Changed", "Shorter"]],
    ["src/b.ts", ["Gone"]],
  ]);
  await sweep({ changed: true });
  expect(repliesIn(threads.changed)).toEqual([`> Changed\n\nAlready addressed in ${commit.slice(0, 7)}.`]);
  const before = writes();
  await sweep({ changed: true });
  expect(writes()).toBe(before);
});

test("a sweep that stopped between reply and resolve does not reply again", async () => {
  const { github, open, threads } = await afterPushes();
  github.fail("saml", { match: ({ query }) => query?.includes("resolveReviewThread") });
  await expect(sweepFeedback(await open(), { approve: yes })).rejects.toThrow();
  await sweepFeedback(await open(), { approve: yes });
  expect([repliesIn(threads.applied).length, threads.applied.isResolved]).toEqual([1, true]);
});
