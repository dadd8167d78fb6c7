import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, test } from "vitest";
import { ahead, runInSlices, runInSpareSlices } from "../../../src/session/changes/slices.ts";

function* noting(log: string[], name: string) {
  yield;
  log.push(name);
}

test("spare work waits for other work, even if that came later or fails", async () => {
  const log: string[] = [];
  let fail: (error: Error) => void = () => undefined;
  const opening = ahead(new Promise((_, reject) => (fail = reject)));
  const spare = runInSpareSlices(noting(log, "spare"));
  await runInSlices(noting(log, "plain"));
  await nextTurn();
  expect(log).toEqual(["plain"]);
  fail(new Error("no window"));
  await expect(opening).rejects.toThrow("no window");
  await spare;
  expect(log).toEqual(["plain", "spare"]);
});
