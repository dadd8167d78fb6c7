import { describe, expect, it } from "vitest";
import * as z from "zod/mini";
import { jsonSchemaOf } from "../../src/agent/json.ts";
import { judge, judgeClusters } from "../../src/agent/judge.ts";
import { parseRubric } from "../../src/agent/rubric.ts";
import { sampleItems } from "../../src/agent/sample.ts";
import { act, judging } from "./scripted-agent.ts";
import { withAgent } from "./with-agent.ts";

const rubric = { instructions: "Score each.", fields: { score: z.int() } };
const numbered = (count) => Array.from({ length: count }, (_, n) => ({ id: `i${n}`, n }));
const scoring = judging((item) => ({ score: item.n, ambiguous: item.n === 1 }));
const ids = (entries) => entries.map((entry) => entry.item_id);

it.each(["claude", "codex", "gemini"])("gets each item back once, in order, through %s", async (preset) => {
  const { agent, calls } = await withAgent(scoring, { preset });
  const progress = [];
  const judged = await judge(agent, { rubric, items: numbered(5), batchSize: 3, onProgress: (p) => progress.push(p) });
  expect(judged).toEqual({
    verdicts: numbered(5).map(({ id, n }) => ({ item_id: id, score: n, ambiguous: n === 1 })),
    unanswered: [],
  });
  expect(calls.map(({ items }) => items.length).sort()).toEqual([2, 3]);
  expect(progress.at(-1)).toEqual({ done: 5, total: 5 });
});

it("asks again for just the missing, doubled and malformed items, and ignores unknown ones", async () => {
  const entry = (item_id, score) => ({ item_id, score, ambiguous: false });
  const sloppy = { results: [entry("i0", 0), entry("i1", 8), entry("i1", 9), entry("i2", "x"), entry("i9", 9), 7] };
  const { agent, calls } = await withAgent((call, index) => (index === 0 ? sloppy : scoring(call, index)));
  const { verdicts } = await judge(agent, { rubric, items: numbered(4) });
  expect(verdicts.map(({ score }) => score)).toEqual([0, 1, 2, 3]);
  expect(ids(calls[1].items)).toEqual(["i1", "i2", "i3"]);
});

it("reports an item that is always skipped", async () => {
  const { agent, calls } = await withAgent(judging((item) => (item.n === 1 ? undefined : { score: 1 })));
  const { verdicts, unanswered } = await judge(agent, { rubric, items: numbered(3) });
  expect(ids(verdicts)).toEqual(["i0", "i2"]);
  expect(unanswered).toEqual([{ item_id: "i1", reason: "agent left it out." }]);
  expect(calls).toHaveLength(3);
});

it("saves the neighbours of an item that crashes the agent", async () => {
  const { agent } = await withAgent([
    ['"i1"', act({ error: "crashed" })],
    ["", scoring],
  ]);
  const { verdicts, unanswered } = await judge(agent, { rubric, items: numbered(3), batchSize: 2 });
  expect(ids(verdicts)).toEqual(["i0", "i2"]);
  expect(unanswered).toEqual([{ item_id: "i1", reason: expect.stringContaining("crashed") }]);
});

it("fails when the agent does not work at all, on repeated ids, and on cancel", async () => {
  const { agent, calls } = await withAgent(() => act({ error: "Not logged in" }));
  await expect(judge(agent, { rubric, items: numbered(2) })).rejects.toThrow(/Not logged in/);
  await expect(judge(agent, { rubric, items: [{ id: "a" }, { id: "a" }] })).rejects.toThrow(/Two items/);
  await expect(judge(agent, { rubric, items: numbered(2), signal: AbortSignal.abort() })).rejects.toThrow(/aborted/);
  expect(calls).toHaveLength(1);
});

it("joins an item only to a cluster that exists", async () => {
  const best = ["errors", null, "invented"];
  const { agent } = await withAgent(
    judging(({ n }) => ({ should_cluster: true, best_cluster_id: best[n], confidence: 4 })),
  );
  const { verdicts, unanswered } = await judgeClusters(agent, { items: numbered(3), clusters: [{ id: "errors" }] });
  expect(verdicts).toMatchObject([
    { should_cluster: true, best_cluster_id: "errors", confidence: 4 },
    { should_cluster: false, ambiguous: true },
  ]);
  expect(ids(unanswered)).toEqual(["i2"]);
});

it("samples by seed, whatever the order", () => {
  const picked = sampleItems(numbered(100), 10, 7);
  expect(picked).toHaveLength(10);
  expect(sampleItems(numbered(100).reverse(), 10, 7).reverse()).toEqual(picked);
  expect(sampleItems(numbered(100), 10, 8)).not.toEqual(picked);
  expect(sampleItems(numbered(3), 10, 7)).toEqual(numbered(3));
});

describe("rubric files", () => {
  const markdown = "Rate it.\n\n## Fields\n\n- score (1-5): how\n  useful\n* `action` (fix | decline)\n- why (text)\n";
  const fields = { score: { type: "1-5", description: "how useful" }, action: ["fix", "decline"], why: "text" };

  it.each([markdown, JSON.stringify({ instructions: "Rate it.", fields })])("reads %j", (text) => {
    const read = parseRubric(text, "rubric");
    expect(read.instructions).toBe("Rate it.");
    expect(jsonSchemaOf(z.object(read.fields)).properties).toEqual({
      score: { type: "integer", minimum: 1, maximum: 5, description: "how useful" },
      action: { type: "string", enum: ["fix", "decline"] },
      why: { type: "string" },
    });
  });

  it.each([
    ["Rate it.", /fields: name at least one/],
    ["Rate it.\n# Fields\n- score", /line 3: write a field as/],
    ["Rate it.\n# Fields\n- a (text)\n- a (text)", /line 4: a is listed twice/],
    ["Rate it.\n# Fields\n- score (stars)", /fields\.score: "stars" is no type/],
    ["# Fields\n- a (text)", /instructions: say what to judge/],
    ['{"instructions": "x", "fields": {"ambiguous": "boolean"}}', /always there/],
  ])("refuses %j", (text, message) => {
    expect(() => parseRubric(text, "rubric")).toThrow(message);
  });
});
