import { expect, test } from "vitest";
import { smallPull } from "../small-pull.ts";

test("status names a required check that never reported, as JSON and on a terminal", async () => {
  const { repo, pr, json, run, writes } = await smallPull();
  repo.protect("main", { checks: ["deploy"] });
  pr.addCheck({ name: "test" });
  expect(await json(["pr", "status"])).toMatchObject({
    can_merge: false,
    blockers: [{ kind: "check", message: "Required check deploy has not reported." }],
    head: pr.head,
    checks: [
      { name: "deploy", outcome: "pending", required: true },
      { name: "test", outcome: "passed", required: false },
    ],
  });
  expect((await run(["pr", "status"], { terminal: true })).stdout).toMatch(/Cannot merge\s+✗ Required check deploy/);
  expect(writes()).toEqual([]);
});

test("--watch prints once, when the checks have ended or the time is up", async () => {
  const { repo, pr, fude, json } = await smallPull();
  repo.protect("main", { checks: ["test"] });
  const check = pr.addCheck({ name: "test", status: "IN_PROGRESS" });
  expect(await json(["pr", "status", "--watch", "--timeout", "1"])).toMatchObject({ can_merge: false });
  const { output, done } = fude.start(["pr", "status", pr.url, "--watch"]);
  await expect.poll(() => output.stderr).toContain("Waiting for 1 check");
  Object.assign(check, { status: "COMPLETED", conclusion: "SUCCESS" });
  expect(JSON.parse((await done).stdout)).toMatchObject({ can_merge: true, blockers: [], warnings: [] });
});
