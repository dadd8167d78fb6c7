import { expect, test } from "vitest";
import { changedIn, fixedIn, numbered, withThreads } from "../desk.ts";

test("a round commits what is linked, answers in one review and asks the reviewers again", async () => {
  const threads = [
    [3, "Guard this."],
    [10, "Call it tenth."],
    [15, "SQL injection here"],
    [20, "Off by one"],
    [25, "Why?"],
  ];
  const desk = await withThreads(...threads);
  const { pr, git } = desk;
  pr.addComment({ author: "maintainer", body: "Use the shared limit." });
  await desk.plan();
  const linked = { 1: "guard();", 20: "limit();" };
  const sent = { ...linked, 10: "const tenth = 10;" };
  desk.write("src/a.ts", numbered("a", linked));
  await desk.mark({ Guard: ["src/a.ts:1"], Use: ["src/a.ts:20"] });
  desk.write("src/a.ts", numbered("a", { ...sent, 15: "const a15 = 15;\nconsole.log(sql);" }));
  await desk.decide({ Why: { section: "reply", reply: "It runs once." } });

  const report = await desk.finish({ message: "Tidy up", requestReview: true, report: true });
  expect(desk.outcomes()).toEqual([fixedIn(pr.head), changedIn(pr.head), "open", "open", "resolved: It runs once."]);
  expect([desk.pushed("src/a.ts"), git("log", "-1", "--format=%B")]).toEqual([numbered("a", sent), "Tidy up"]);
  expect(report).toMatchObject({ requested: ["maintainer"], proposals: [{ title: "SQL injection here" }] });
  expect(pr.reviews.filter(({ author }) => author === "author").map(({ state }) => state)).toEqual(["COMMENTED"]);
  expect(pr.comments.at(-1).body).toContain(`Pushed ${pr.head.slice(0, 7)}.`);

  const writes = desk.writes();
  await desk.finish({ requestReview: true, report: true });
  expect(desk.writes()).toBe(writes);
});
