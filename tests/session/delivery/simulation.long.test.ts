import { expect, test } from "vitest";
import { useStage } from "../stage.ts";
import { simulate } from "./simulation.ts";

const stage = useStage();

test("each write arrives once and on the code that the user saw, or is held with its text", async () => {
  const totals = await simulate(stage.github, { count: 36, atOnce: 12 });
  expect(totals.failures).toEqual([]);
  expect(Math.min(totals.sent, totals.faults, totals.pushes)).toBeGreaterThan(30);
}, 120_000);
