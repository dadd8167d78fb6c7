import { expect, test } from "vitest";
import { ACTIONS } from "../../../src/editor/app/actions.ts";
import { offersIn } from "../../../src/editor/app/menu/offers.ts";

const REVIEWER = { reviewer: true, clone: true, readable: true, review: true, pr: true, open: true, checkedOut: true };
const offered = (situation, table = ACTIONS) => offersIn(table, situation, false).flatMap(({ actions }) => actions);

test("without a review, only the ways to begin are offered", () => {
  expect(offered({})).toEqual(["Inbox"]);
  expect(offered({ clone: true })).toEqual(expect.arrayContaining(["Start", "Inbox", "Local", "CreatePR"]));
  for (const name of offered({ clone: true })) expect(ACTIONS[name].section).not.toMatch(/comments|files/);
});

test.each([
  ["a reviewer", REVIEWER, ["Submit", "Changes", "Stop"], ["Start", "Comment", "Feedback", "Checkout", "LocalStop"]],
  ["the author of a draft", { ...REVIEWER, author: true, draft: true }, ["Feedback", "Ready", "EditPR"], ["Merge"]],
  ["a merged PR", { ...REVIEWER, open: false }, ["Overview"], ["Merge", "Ready"]],
  ["a file", { ...REVIEWER, code: true }, ["Comment", "Viewed", "Diff"], ["Reply", "Unviewed", "Apply"]],
  ["a thread", { ...REVIEWER, code: true, comment: true, thread: true }, ["Reply", "Resolve"], ["Apply"]],
  ["the view", { ...REVIEWER, code: true, view: true }, ["Read", "Filter"], ["Changes", "Diff", "Inline"]],
  ["a copy", { ...REVIEWER, clone: false, checkedOut: false }, ["Submit"], ["Checkout", "SuggestEdits", "ShipPR"]],
  ["a local review", { clone: true, review: true, local: true }, ["LocalScope", "CreatePR", "Submit"], ["Checks"]],
])("for %s", (_name, situation, wanted, unwanted) => {
  expect(
    offered(situation)
      .filter((name) => [...wanted, ...unwanted].includes(name))
      .sort(),
  ).toEqual(wanted.sort());
});

test("a new row joins by its section", () => {
  const table = { Rerun: { section: "pr", summary: "Rerun" } };
  expect([offered(REVIEWER, table), offered({ review: true, local: true }, table)]).toEqual([["Rerun"], []]);
});

test.each([
  ["in a clone", { clone: true, readable: true }, ["Changes", "Start", "Local", "Inbox"]],
  ["a reviewer's line", { ...REVIEWER, code: true, view: true }, ["Comment", "Read", "Next", "Submit"]],
  ["a PR from the inbox", { ...REVIEWER, checkedOut: false, view: true }, ["Checkout", "Next", "Submit"]],
  ["one's own PR", { ...REVIEWER, reviewer: false, author: true }, ["Feedback", "Changes", "Merge"]],
  ["an unsent comment", { ...REVIEWER, view: true, outbox: true }, ["Outbox", "Next", "Submit"]],
])("it leads with the likeliest steps: %s", (_name, situation, actions) => {
  expect(offersIn(ACTIONS, situation, false)[0]).toEqual({ title: "Now", actions });
});
