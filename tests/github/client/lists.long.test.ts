import { describe, expect, test } from "vitest";
import { loadReactions } from "../../../src/github/lookups.ts";
import { comment, settled, useStage } from "../../session/stage.ts";
import { loadSchema } from "../graphql/schema.ts";

const stage = useStage();
const times = (count: number, make) => Array.from({ length: count }, (_, index) => make(index));
const openOutside = (pr, options = {}) =>
  stage.open(stage.home, { named: pr.repo.nameWithOwner, number: pr.number, ...options });

test("101 of everything arrive, once each", async () => {
  const repo = stage.github.createRepo("acme/long", { "a.txt": "a\n" });
  repo.commitAll(
    "feature",
    times(101, (index) => ({ files: { [`f${index}`]: `${index}\n` } })),
  );
  const pr = repo.openPull({ head: "feature", requestedReviewers: times(101, (index) => `reviewer-${index}`) });
  const annotations = times(101, () => ({ path: "f0", line: 1, message: "Unused" }));
  times(101, (index) => {
    pr.addThread({ path: `f${index}`, line: 1, body: `${index}` });
    pr.reply(pr.threads[0], { body: `${index}` });
    pr.addComment({ body: `${index}` });
    pr.addCheck({ name: `check ${index}`, conclusion: "SUCCESS", annotations: index === 100 ? annotations : [] });
    pr.setViewed("reviewer", `f${index}`);
  });
  const { state } = await openOutside(pr);
  const { threads, conversation, checks, viewed, requestedReviewers, changes } = state;
  const lists = [threads, threads[0].comments.slice(1), conversation, checks, viewed, requestedReviewers];
  lists.push(
    changes.files,
    changes.commits,
    checks.flatMap((check) => check.annotations),
  );
  expect(lists.map(({ length }) => length)).toEqual(lists.map(() => 101));
  expect(state.reviews.map(({ id }) => id)).toEqual(pr.reviews.map(({ id }) => id));
  expect(threads.map(({ id }) => id)).toEqual(pr.threads.map(({ id }) => id));
});

test.for([
  [500, 1, 0],
  [300, 1, 1],
  [250, 120, 0],
  [401, 0, 3],
])("a list of %i threads that gains %i and loses %i mid-walk leaves out none", async ([count, gains, losses]) => {
  const { pr } = stage.pull();
  const review = pr.addReview();
  const add = () => pr.addThread({ review, path: "a.txt", line: 10, body: "Why?" });
  times(count, add);
  const session = await openOutside(pr, { load: false });
  times(gains, add);
  times(losses, () => pr.deleteComment(pr.threads[4].comments[0]));
  const ids = (await session.source.loadDiscussion()).threads.map(({ id }) => id);
  expect(new Set(ids).size).toBe(ids.length);
  expect(pr.threads.filter(({ id }) => !ids.includes(id))).toEqual([]);
});

test.for([
  ["files", (pr, length) => Object.assign(pr.diff().files, { length })],
  ["commits", (pr, length) => Object.assign(pr.commits(), { length })],
  ["threads", (pr, length) => pr.threads.push(...Array(length - pr.threads.length).fill(pr.threads[0]))],
])("10,000 %s are taken and 10,001 refused", async ([what, inflate]) => {
  const { pr } = stage.pull();
  pr.addThread({ path: "a.txt", line: 10, body: "Why?" });
  inflate(pr, 10_000);
  expect((await openOutside(pr, { load: false })).state.pr.number).toBe(pr.number);
  inflate(pr, 10_001);
  await expect(openOutside(pr)).rejects.toThrow(`This PR has 10001 ${what} and the limit is 10000`);
});

function busyPull() {
  const { pr } = stage.pull();
  Object.assign(pr, { requestedReviewers: ["maintainer", "acme/core"], labels: ["bug"], assignees: ["author"] });
  pr.addThread({ path: "a.txt", startLine: 9, line: 10, body: "Why?", resolved: true });
  pr.addComment({ body: "Thanks." });
  pr.addCheck({ name: "lint", conclusion: "FAILURE", annotations: [{ path: "a.txt", line: 1, message: "Unused" }] });
  pr.addStatus({ context: "deploy", state: "SUCCESS" });
  return pr;
}

test("any field that the schema lets GitHub leave null may be null", async () => {
  const pr = busyPull();
  const { source } = await openOutside(pr, { cached: false });
  const { graphql, schema } = loadSchema();
  const types = new graphql.TypeInfo(schema);
  const nullable = new Set();
  function Field() {
    // With these null there is no PR to show.
    const isEssential = types.getParentType().name === "Query" || types.getFieldDef().name === "pullRequest";
    if (!graphql.isNonNullType(types.getType()) && !isEssential) nullable.add(types.getFieldDef());
  }
  for (const { query } of stage.github.requests.filter(({ isGraphql }) => isGraphql))
    graphql.visit(graphql.parse(query), graphql.visitWithTypeInfo(types, { Field }));
  expect(nullable.size).toBeGreaterThan(50);

  for (const field of nullable) {
    const { resolve } = field;
    field.resolve = () => null;
    const outcome = await source.load(() => undefined).then(() => source.snapshot.notices, String);
    field.resolve = resolve;
    expect(outcome, field.name).toEqual([]);
    if (field.name !== "nodes") expect(source.snapshot.threads, field.name).toHaveLength(1);
  }
});

test("deleted accounts and null nodes leave the rest", async () => {
  const pr = busyPull();
  for (const written of [pr, ...pr.reviews, ...pr.comments, ...pr.threads[0].comments]) written.author = null;
  const lists = ["reviewThreads", "reviews", "comments", "files", "labels", "reviewRequests"];
  stage.github.nullNodes("PullRequestReviewThread.comments", ...lists.map((name) => `PullRequest.${name}`));
  const { state } = await openOutside(pr);
  const written = [state.pr, ...state.reviews, ...state.conversation, ...state.threads[0].comments];
  expect(written.map(({ author }) => author)).toEqual(Array(4).fill("ghost"));
});

test("a comment that was deleted costs only its own reactions", async () => {
  const pr = busyPull();
  const [kept, deleted] = [pr.comments[0], pr.addComment({ body: "Oops" })];
  kept.reactions.push({ content: "EYES", login: "reviewer" });
  const { source } = await openOutside(pr, { load: false });
  pr.deleteComment(deleted);
  const reactions = await loadReactions(source.workspace.github, [deleted.id, kept.id]);
  expect([...reactions]).toEqual([[kept.id, [{ content: "EYES", count: 1, mine: true }]]]);
});

describe("what a server or token cannot give costs only that feature", () => {
  test.for([
    [["PullRequest.statusCheckRollup", "PullRequest.mergeStateStatus"], []],
    [["Commit.statusCheckRollup"], ["Checks"]],
    [
      ["CheckSuite.workflowRun", "PullRequestChangedFile.viewerViewedState"],
      ["Checks", "Viewed marks"],
    ],
  ])("without %j", async ([fields, lost]) => {
    stage.github.hideFields(...fields);
    const { state } = await openOutside(busyPull());
    expect(state.notices.map((notice) => notice.split(" are unavailable")[0]).sort()).toEqual(lost);
    expect([state.threads.length, state.changes.files.length]).toEqual([1, 1]);
  });

  test("a token with no checks, teams or writes", async () => {
    Object.assign(process.env, stage.github.env("limited"));
    stage.github.limitToken("limited", { checks: false, readOrg: false, write: false });
    const session = await openOutside(busyPull());
    comment(session, "a.txt", 10, "Kept");
    await settled(session);
    expect(session.state).toMatchObject({
      notices: [expect.stringMatching(/^The token lacks Checks: read;/)],
      checks: [{ name: "deploy", outcome: "passed" }],
      requestedReviewers: ["maintainer"],
      outbox: [{ write: { body: "Kept" }, refusal: expect.stringContaining("lacks a permission") }],
    });
  });
});
