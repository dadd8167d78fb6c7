import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { atDesk, changedIn, fixedIn, numbered, outcomeOf } from "./desk.ts";

// Posts that release 0.1.0 left in flight are in tests/release. These are its local writes.

async function interrupted(leave, outcome = fixedIn) {
  const desk = await atDesk();
  const thread = desk.pr.addThread({ path: "src/a.ts", line: 5, body: "In a" });
  const { round } = await desk.plan();
  const file = join(dirname(round.planFile), "round.json");
  const entryOf = () => `100644 ${desk.git("hash-object", "-w", "src/a.ts")}`;
  const from = entryOf();
  desk.replace("src/a.ts", "const a5 = 5;", "fixed");
  const record = leave(desk, { id: round.state.items[0].id, change: { path: "src/a.ts", from, to: entryOf() } });
  const { id, base, items, stamps } = JSON.parse(readFileSync(file, "utf8"));
  const old = { version: 1, id, base, heads: [base], items, stamps, own: {}, asked: [], repairs: [], pushed: {} };
  writeFileSync(file, JSON.stringify({ ...old, ...record }));
  await desk.finish();
  expect([outcomeOf(thread), desk.pushed("src/a.ts")]).toEqual([outcome(desk.pr.head), numbered("a", { 5: "fixed" })]);
  expect([desk.pr.commits().length, desk.git("status", "--short")]).toEqual([2, ""]);
}

test("an agent's result that round.json holds, and the work tree not yet, is applied", () =>
  interrupted(({ git }, { id, change }) => {
    git("checkout", "src/a.ts");
    const decisions = { [id]: { done: "yes", files: ["src/a.ts"] } };
    return { asked: [id], landing: { changes: [change], decisions, isRepair: false } };
  }));

test("a repair that round.json lists is committed with the fix", () =>
  interrupted(({ git, write }, { id, change }) => {
    write("src/b.ts", "repaired\n");
    const repair = {
      path: "src/b.ts",
      from: `100644 ${git("rev-parse", "HEAD:src/b.ts")}`,
      to: `100644 ${git("hash-object", "-w", "src/b.ts")}`,
    };
    const landing = { changes: [], decisions: { [id]: { done: "yes" } }, isRepair: false };
    return { asked: [id], repairs: [repair.path], landed: [change, repair], landing };
  }));

test("a commit that round.json announces, and the index does not show yet, is completed", () =>
  interrupted(({ git, pr }) => {
    git("commit", "-qam", "Address review feedback on #1");
    git("reset", "-q", "HEAD^", "--", "src/a.ts");
    return { committing: { parent: pr.head, paths: ["src/a.ts"], staged: {} } };
  }, changedIn));
