// What live GitHub does that a quick, unchanging server would not.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { loadState, openByNumber } from "../../../src/github/pull-request.ts";
import { searchPullRequests } from "../../../src/github/search.ts";
import { holdsPullRequest, openWorkspace } from "../../../src/session/workspace.ts";
import { comment, settled, useStage } from "../../session/stage.ts";
import { git } from "../git/run.ts";

const stage = useStage();
afterEach(
  () =>
    void Object.assign(stage.github, { nodesInTime: Number.POSITIVE_INFINITY, timeOutStatus: 502, replyHeaders: {} }),
);

describe("GitHub's time limit", () => {
  function heavyPull() {
    const made = stage.pull();
    const replies = (count) => Array.from({ length: count }, (_, at) => ({ body: `Reply ${at}` }));
    for (let at = 0; at < 130; at++) {
      made.pr.addThread({ path: "a.txt", line: 10, body: `${at}`, replies: replies(at === 3 ? 40 : 1) });
      made.pr.addComment({ body: `${at}` });
    }
    return made;
  }

  test.for([
    [400, {}],
    [70, {}],
    [70, { number: 1, reviewsOnly: true }],
  ])("at %i nodes is met with smaller pages, and everything arrives (%j)", async ([nodes, options]) => {
    const { pr, dir } = heavyPull();
    stage.github.nodesInTime = nodes;
    const session = await stage.open(dir, options);
    const ids = (list) => list.map(({ id }) => id);
    const { threads, reviews, conversation } = session.state;
    expect(threads.map(({ comments }) => ids(comments))).toEqual(pr.threads.map(({ comments }) => ids(comments)));
    expect(ids(reviews)).toEqual(ids(pr.reviews));
    expect(ids(conversation)).toEqual(options.reviewsOnly ? [] : ids(pr.comments));

    const failed = () => stage.github.requests.filter(({ status }) => status === 502);
    const sent = failed().map(({ body }) => JSON.stringify(body));
    expect([sent.length > 0, new Set(sent).size]).toEqual([true, sent.length]);
    // The size that worked is kept.
    stage.github.requests = [];
    await openByNumber(session.source.workspace.github, pr.number);
    expect(failed()).toEqual([]);
  });

  test.for([500, 504])("may come as HTTP %i, and shrinks a search too", async (timeOutStatus) => {
    const { repo, pr, dir } = heavyPull();
    for (let at = 0; at < 80; at++) repo.openPull({ head: `more-${at}`, sha: pr.head });
    Object.assign(stage.github, { nodesInTime: 70, timeOutStatus });
    const { state, source } = await stage.open(dir);
    expect(state.threads).toHaveLength(130);
    expect(await searchPullRequests(source.workspace.github, "")).toHaveLength(81);
  });

  test("is not run into again by a query that cannot shrink, though a quick 502 is tried again", async () => {
    const { pr, dir } = stage.pull();
    const { github } = await openWorkspace(dir);
    stage.github.fail("502");
    expect(await loadState(github, pr.id)).toBe("OPEN");
    vi.useFakeTimers({ toFake: ["Date"] });
    onTestFinished(() => vi.useRealTimers());
    stage.github.onRequest = () => vi.setSystemTime(Date.now() + 10_000);
    stage.github.fail("502");
    await expect(loadState(github, pr.id)).rejects.toThrow("HTTP 502");
  });

  test("that even the smallest page meets ends in one line", async () => {
    const { dir } = heavyPull();
    stage.github.nodesInTime = 1;
    await expect(stage.open(dir)).rejects.toThrow("had an error (HTTP 502)");
    expect(stage.github.requests.map(({ variables }) => variables.page)).toEqual([100, 25, 5]);
  });
});

describe.for([
  ["renamed", (name) => `acme/new-${name}`],
  ["transferred", (name) => `other/${name}`],
])("a %s repository, in a clone with the old URL", ([, newName]) => {
  function moved() {
    const { repo, pr, dir } = stage.pull();
    repo.rename(newName(repo.name));
    return { repo, pr, dir };
  }

  test("lists its PRs", async () => {
    const { github } = await openWorkspace(moved().dir);
    expect(await searchPullRequests(github, "")).toMatchObject([{ number: 1 }]);
  });

  test("is reviewed, by REST too", async () => {
    const { pr, dir } = moved();
    const session = await stage.open(dir);
    comment(session, "a.txt", 10);
    session.write({ kind: "request-review", login: "maintainer" });
    await settled(session);
    expect([session.state.notices, pr.threads.length, pr.requestedReviewers]).toEqual([[], 1, ["maintainer"]]);
  });

  test("is the clone of a PR that is named by its new URL", async () => {
    const { repo, dir } = moved();
    git(dir, ["commit", "--allow-empty", "-m", "Not pushed"]);
    const { source, state } = await stage.open(dir, { named: repo.nameWithOwner });
    expect([source.workspace.remote, await holdsPullRequest(source.workspace, state.pr)]).toEqual(["origin", true]);
  });
});

test("a PR is found from a fork whose owner was renamed", async () => {
  const { repo } = stage.pull();
  const fork = repo.fork("alice");
  fork.commit("topic", { "b.txt": "b\n" });
  const pr = repo.openPull({ head: "topic", headRepo: fork });
  const dir = fork.clone({ branch: "topic" });
  git(dir, ["remote", "add", "upstream", repo.url]);
  git(dir, ["commit", "--allow-empty", "-m", "Not pushed"]);
  fork.rename(`alicia/${fork.name}`);
  const { source, state } = await stage.open(dir);
  expect([state.pr.number, await holdsPullRequest(source.workspace, state.pr)]).toEqual([pr.number, true]);
});

test("REST is asked for one version, and a deprecation goes once to the log and not to stderr", async () => {
  const warn = vi.spyOn(console, "warn");
  stage.github.replyHeaders = { deprecation: "Wed, 10 Mar 2027 00:00:00 GMT", sunset: "Fri, 10 Mar 2028 00:00:00 GMT" };
  await stage.open(stage.home, { named: stage.pull().repo.nameWithOwner, number: 1 });
  const rest = stage.github.requests.filter(({ isGraphql }) => !isGraphql);
  expect(new Set(rest.map(({ apiVersion }) => apiVersion))).toEqual(new Set(["2022-11-28"]));
  const log = readFileSync(join(stage.home, "state/fude/fude.log"), "utf8");
  expect(log).toMatch(/deprecated GET \S+\/pulls\/1\/files, until Fri, 10 Mar 2028/);
  expect(log.match(/deprecated POST \S+graphql/g)).toHaveLength(1);
  expect(warn).not.toHaveBeenCalled();
});
