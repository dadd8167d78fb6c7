import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { Octokit } from "@octokit/rest";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { gitEnv } from "./git/run.ts";
import { startGitHub } from "./index.ts";

const numbered = (changes = {}) =>
  Array.from({ length: 40 }, (_, index) => `${changes[index + 1] ?? `line ${index + 1}`}\n`).join("");
const EDITS = { 10: "ten", 30: "thirty" };
const SHOP = { owner: "acme", repo: "shop" };

let [github, repo, pr] = [];

beforeEach(async () => {
  github = await startGitHub();
  repo = github.createRepo("acme/shop", { "a.txt": numbered(), "old.txt": "kept\n" });
  repo.commit("feature", { "a.txt": numbered(EDITS), "old.txt": null, "new.txt": "kept\n" });
  pr = repo.openPull({ head: "feature" });
});
afterEach(() => github.close());

async function graphql(query: string, variables = {}, login = "reviewer") {
  const headers = { authorization: `token ${github.token(login)}` };
  const body = JSON.stringify({ query, variables });
  return (await fetch(`${github.url}/api/graphql`, { method: "POST", headers, body })).json();
}

async function mutate(name: string, input, selection = "clientMutationId", login = "reviewer") {
  const type = `${name[0].toUpperCase()}${name.slice(1)}Input`;
  const { data, errors } = await graphql(
    `mutation($input: ${type}!) { ${name}(input: $input) { ${selection} } }`,
    { input },
    login,
  );
  return errors ? errors[0].message : data[name];
}

const ask = (fields: string, login?: string) =>
  graphql(`{ node(id: "${pr.id}") { ... on PullRequest { ${fields} } } }`, {}, login);
const read = async (fields: string, login?: string) => (await ask(fields, login)).data.node;
const draft = (anchor) =>
  mutate(
    "addPullRequestReviewThread",
    { pullRequestId: pr.id, path: "a.txt", body: "Why?", ...anchor },
    "thread { id }",
  );
const submit = (event: string, login?: string) =>
  mutate("submitPullRequestReview", { pullRequestId: pr.id, event }, undefined, login);
const comment = () => mutate("addComment", { subjectId: pr.id, body: "Hello" });
const git = (cwd: string, ...args: string[]) => promisify(execFile)("git", args, { cwd, env: gitEnv });

function rest() {
  const log = { debug() {}, info() {}, warn() {}, error() {} };
  return new Octokit({ auth: github.token(), baseUrl: github.env().GITHUB_API_URL, log });
}

describe("reviews", () => {
  test.each([{ line: 20 }, { line: 10, path: "nowhere" }, { line: 9, startLine: 11 }, {}])(
    "the bad anchor %j gives no thread and no error, and leaves an empty review",
    async (anchor) => {
      expect(await draft(anchor)).toEqual({ thread: null });
      expect(pr.reviews).toMatchObject([{ state: "PENDING" }]);
    },
  );

  test("one bad thread fails a whole review", async () => {
    const threads = [10, 20].map((line) => ({ path: "a.txt", line, body: "Why?" }));
    expect(await mutate("addPullRequestReview", { pullRequestId: pr.id, threads })).toBe("Line could not be resolved");
    expect([pr.reviews, pr.threads]).toEqual([[], []]);
  });

  test("a draft is private, blocks a second review and takes its review with it", async () => {
    await draft({ line: 30, startLine: 10 });
    expect(await read("reviewThreads { totalCount }", "author")).toEqual({ reviewThreads: { totalCount: 0 } });
    expect((await rest().pulls.listReviewComments({ ...SHOP, pull_number: 1 })).data).toEqual([]);
    expect(await mutate("addPullRequestReview", { pullRequestId: pr.id })).toMatch("only have one pending review");
    const [{ id: pullRequestReviewId }] = pr.reviews;
    const { id } = pr.threads[0].comments[0];
    const payload = await mutate("deletePullRequestReviewComment", { id }, "pullRequestReview { state }");
    expect(payload).toEqual({ pullRequestReview: { state: "PENDING" } });
    expect(await mutate("deletePullRequestReview", { pullRequestReviewId })).toMatch("Could not resolve to a node");
  });

  test("a reply is published at once, unless a review is pending", async () => {
    const thread = pr.addThread({ path: "a.txt", line: 10, body: "Why?" });
    const reply = () =>
      mutate("addPullRequestReviewThreadReply", { pullRequestReviewThreadId: thread.id, body: "So." });
    await reply();
    await draft({ line: 30 });
    await reply();
    expect(thread.comments.map(({ state }) => state)).toEqual(["SUBMITTED", "SUBMITTED", "PENDING"]);
    const overRest = { ...SHOP, pull_number: 1, comment_id: thread.comments[0].databaseId, body: "So." };
    await expect(rest().pulls.createReplyForReviewComment(overRest)).rejects.toThrow("one pending review");
  });

  test("refused verdicts keep the pending review", async () => {
    expect(await submit("COMMENT", "author")).toBe("No pending reviews exist on this pull request.");
    pr.addReview({ author: "author", state: "PENDING" });
    expect(await submit("COMMENT", "author")).toMatch("You need to leave a comment");
    expect(await submit("APPROVE", "author")).toMatch("Can not approve your own pull request");
    expect(pr.reviews).toMatchObject([{ state: "PENDING" }]);
  });

  test("threads and their comments disagree about lines", async () => {
    await draft({ line: 10 });
    await draft({ path: "new.txt", subjectType: "FILE" });
    const { reviewThreads } = await read(
      "reviewThreads(last: 2) { nodes { line startLine comments(first: 1) { nodes { line startLine databaseId } } } }",
    );
    expect(reviewThreads.nodes).toMatchObject([
      { line: 10, startLine: 10, comments: { nodes: [{ line: 10, startLine: null }] } },
      { line: 1, comments: { nodes: [{ line: null }] } },
    ]);
    expect(reviewThreads.nodes[0].comments.nodes[0].databaseId).toBeGreaterThan(2 ** 31);
  });

  test("a position anchors at an older commit", async () => {
    const commitOID = pr.head;
    repo.commit("feature", { "a.txt": `top\n${numbered(EDITS)}` });
    await mutate("addPullRequestReviewComment", {
      pullRequestId: pr.id,
      commitOID,
      path: "a.txt",
      position: 14,
      body: "Why?",
    });
    expect(pr.threads).toMatchObject([{ originalLine: 30, line: 31, originalCommit: commitOID }]);
  });
});

describe("git", () => {
  test("a push moves or outdates threads, and dismisses a viewed mark", async () => {
    for (const line of [10, 30]) pr.addThread({ path: "a.txt", line, body: "Why?" });
    await mutate("markFileAsViewed", { pullRequestId: pr.id, path: "a.txt" });
    const dir = repo.clone({ branch: "feature" });
    writeFileSync(join(dir, "a.txt"), `top\n${numbered({ ...EDITS, 30: "30" })}`);
    await git(dir, "commit", "-am", "Edit");
    await git(dir, "push");
    expect(pr.threads).toMatchObject([{ line: 11 }, { line: null, originalLine: 30, isOutdated: true }]);
    expect(repo.git("rev-parse", "refs/pull/1/head")).toBe((await git(dir, "rev-parse", "HEAD")).stdout.trim());
    expect((await read("files(first: 1) { nodes { viewerViewedState } }")).files.nodes).toEqual([
      { viewerViewedState: "DISMISSED" },
    ]);
  });

  test("a shallow, partial clone fetches a fork's commit that was forced away", async () => {
    const fork = repo.fork("author");
    const gone = fork.commit("main", { 'odd "\\\n é': { content: "x\n", mode: "100755" } });
    fork.commit("main", {}, { force: true, from: "feature" });
    const dir = repo.clone({ args: ["--depth=1", "--filter=blob:none"] });
    await git(dir, "fetch", "--depth=1", "origin", gone);
    expect((await git(dir, "show", `${gone}:odd "\\\n é`)).stdout).toBe("x\n");
  });

  test("merging the base brings its changes along", async () => {
    repo.commit("main", { "b.txt": "b\n" });
    repo.commit("feature", {}, { merge: "main" });
    expect(await read("changedFiles")).toEqual({ changedFiles: 2 });
  });

  test.each(["MERGE", "SQUASH", "REBASE"])("%s lands on the base", async (mergeMethod) => {
    const base = repo.commit("main", { "b.txt": "b\n" });
    const merge = (expectedHeadOid) =>
      mutate("mergePullRequest", { pullRequestId: pr.id, mergeMethod, expectedHeadOid });
    expect(await merge(base)).toMatch("Head branch was modified");
    await merge(pr.head);
    expect([pr.state, repo.git("ls-tree", "--name-only", "main")]).toEqual(["MERGED", "a.txt\nb.txt\nnew.txt"]);
  });
});

describe("limits", () => {
  test.each([
    ["nonsense", "doesn't exist on type 'PullRequest'"],
    ["files { nodes { path } }", "You must provide"],
    ["files(first: 101) { nodes { path } }", "exceeds the `first` limit"],
    [
      "reviews(first: 100) { nodes { comments(first: 100) { nodes { reactions(first: 100) { totalCount } } } } }",
      "1,010,100 possible nodes",
    ],
  ])("%s is rejected", async (fields, message) => {
    expect(await ask(fields)).toMatchObject({ errors: [{ message: expect.stringContaining(message) }] });
  });

  test("cost counts the fetches of full pages", async () => {
    await read(
      "reviewThreads(first: 100) { nodes { comments(first: 100) { nodes { reactions(first: 1) { totalCount } } } } }",
    );
    expect(github.requests).toMatchObject([{ cost: 101, fields: ["node"], isWrite: false, status: 200 }]);
  });

  test("a cursor survives deletions, in both directions", async () => {
    const comments = ["a", "b", "c", "d"].map((body) => pr.addComment({ body }));
    const page = async (args) => (await read(`comments(${args}) { nodes { body } pageInfo { endCursor } }`)).comments;
    const { endCursor } = (await page("first: 3")).pageInfo;
    pr.deleteComment(comments[0]);
    expect((await page(`first: 3, after: "${endCursor}"`)).nodes).toEqual([{ body: "d" }]);
    expect((await page(`last: 3, before: "${endCursor}"`)).nodes).toEqual([{ body: "b" }]);
  });

  test("an older server, a limited token and null nodes", async () => {
    pr.addCheck({ name: "test" });
    github.hideFields("PullRequest.mergeStateStatus");
    github.nullNodes("PullRequest.labels");
    github.limitToken("reviewer", { checks: false, readOrg: false, write: false });
    expect((await ask("mergeStateStatus")).errors[0].extensions.code).toBe("undefinedField");
    expect(await read("labels(first: 1) { nodes { name } }")).toEqual({ labels: { nodes: [null] } });
    expect(await ask("statusCheckRollup { contexts(first: 1) { nodes { __typename } } }")).toMatchObject({
      data: { node: { statusCheckRollup: { contexts: { nodes: [null] } } } },
      errors: [{ type: "FORBIDDEN" }],
    });
    expect(await ask("reviewRequests(first: 1) { nodes { requestedReviewer { ... on Team { name } } } }")).toEqual({
      errors: [expect.objectContaining({ type: "INSUFFICIENT_SCOPES" })],
    });
    expect(await comment()).toBe("Resource not accessible by personal access token");
  });
});

describe("REST", () => {
  test("files are paged, and a full page loses patches that a smaller one restores", async () => {
    repo.commit("feature", { "b.txt": "b\n".repeat(15_000), "c.txt": "c\n".repeat(15_000) });
    const files = (per_page) => rest().paginate("GET /repos/acme/shop/pulls/1/files", { per_page });
    expect((await files(100)).map(({ additions }) => additions)).toEqual([2, 15_000, 0, 0]);
    expect((await files(2)).map(({ additions }) => additions)).toEqual([2, 15_000, 15_000, 0]);
  });

  test("compare, contents, ETags and logs", async () => {
    const { repos, actions } = rest();
    const { data, headers } = await repos.compareCommitsWithBasehead({ ...SHOP, basehead: "main...feature" });
    expect(data).toMatchObject({ total_commits: 1, merge_base_commit: { sha: repo.git("rev-parse", "main") } });
    expect(data.files[1]).toMatchObject({ status: "renamed", previous_filename: "old.txt" });
    const again = { ...SHOP, basehead: "main...feature", headers: { "if-none-match": headers.etag } };
    await expect(repos.compareCommitsWithBasehead(again)).rejects.toMatchObject({ status: 304 });
    const raw = await repos.getContent({ ...SHOP, path: "new.txt", ref: pr.head, mediaType: { format: "raw" } });
    expect(Buffer.from(raw.data).toString()).toBe("kept\n");
    const job_id = pr.addCheck({ name: "test", log: "It failed" }).databaseId;
    expect((await actions.downloadJobLogsForWorkflowRun({ ...SHOP, job_id })).data).toBe("It failed");
  });

  test("an upload's type must match its name", async () => {
    const upload = (name) =>
      rest().request(
        `POST /user-attachments/assets?name=${name}&content_type=image/png&repository_id=${repo.databaseId}`,
        {
          data: Buffer.from("png"),
          headers: { "content-type": "application/octet-stream" },
        },
      );
    await expect(upload("a.gif")).rejects.toMatchObject({ status: 422 });
    const { data } = await upload("a.png");
    expect(github.uploads).toMatchObject([{ name: "a.png", url: data.url }]);
  });
});

describe("faults", () => {
  test.each([
    ["drop-reply", 2],
    ["502-after", 2],
    ["502", 1],
    ["rate-limit", 1],
    ["secondary-rate-limit", 1],
    ["too-quickly", 1],
    ["saml", 1],
  ])("a retry after %s leaves %i comments", async (kind, count) => {
    github.fail(kind, { match: ({ isWrite }) => isWrite });
    expect(await read("number")).toEqual({ number: 1 });
    expect(await comment().catch(String)).toBeTypeOf("string");
    await comment();
    expect(pr.comments).toHaveLength(count);
  });

  test("offline resets the API and git; an unknown token is a 401", async () => {
    const dir = repo.clone();
    github.offline = true;
    await expect(comment()).rejects.toThrow("fetch failed");
    await expect(git(dir, "fetch")).rejects.toThrow("unable to access");
    github.offline = false;
    expect((await fetch(`${github.url}/api/v3/user`, { headers: { authorization: "token other" } })).status).toBe(401);
  });
});
