import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { afterEach, beforeEach, expect, test } from "vitest";
import { gitEnv } from "./git/run.ts";
import { startGitHub } from "./index.ts";
import { createSample, SAMPLE_FIRST_FILE } from "./sample.ts";
import { createSized } from "./sized.ts";

const PULL = "repos/{owner}/{repo}/pulls/1";

let [github, repo, pr, dir] = [];

beforeEach(async () => {
  github = await startGitHub();
  ({ repo, pr, dir } = createSample(github));
});
afterEach(() => github.close());

async function gh(args: string[], input?: object) {
  const env = { ...gitEnv, HOME: github.root, ...(await github.ghEnv("reviewer")) };
  const running = promisify(execFile)(process.env.FUDE_TEST_GH ?? "gh", args, { cwd: dir, env, maxBuffer: 2 ** 26 });
  running.child.stdin.end(input && JSON.stringify(input));
  return (await running).stdout;
}

const json = async (...args: string[]) => JSON.parse(await gh(args));
const post = async (path: string, input: object) => JSON.parse(await gh(["api", path, "--input", "-"], input));

test("gh finds and reads the branch's pull request", async () => {
  const fields = "number,url,author,labels,files,commits,reviewRequests,latestReviews,statusCheckRollup,mergeable";
  const view = await json("pr", "view", "--json", fields);
  expect(view).toMatchObject({ number: 1, url: pr.url, author: { login: "author" }, mergeable: "MERGEABLE" });
  expect([view.files.length, view.commits.length, view.statusCheckRollup.length]).toEqual([11, 5, 4]);
  expect(await gh(["pr", "view", "--comments"])).toContain("Could the README list");
  expect(await gh(["pr", "diff"])).toContain("rename to src/pricing/money.ts");
  expect(await json("repo", "view", "--json", "owner,name")).toMatchObject({ owner: { login: "acme" }, name: "shop" });
  expect(await json("pr", "list", "--search", "review-requested:@me", "--json", "number")).toHaveLength(2);
  await expect(gh(["pr", "checks"])).rejects.toMatchObject({ stdout: expect.stringMatching(/test\tfail/) });
});

test("gh writes a review", async () => {
  const comments = [{ path: SAMPLE_FIRST_FILE, line: 1, side: "RIGHT", body: "Fine by me." }];
  const { id } = await post(`${PULL}/reviews`, { commit_id: pr.head, comments });
  await expect(gh(["pr", "review", "--approve"])).rejects.toThrow("only have one pending review");
  await post(`${PULL}/reviews/${id}/events`, { event: "COMMENT" });
  await gh(["pr", "review", "--approve", "--body", "Thanks."]);
  expect(pr.threads.at(-1)).toMatchObject({ line: 1, comments: [{ author: "reviewer", state: "SUBMITTED" }] });
  expect(pr.reviews.slice(-2)).toMatchObject([{ state: "COMMENTED" }, { state: "APPROVED", body: "Thanks." }]);
});

test("gh opens, edits and merges a pull request", async () => {
  repo.commit("notes", { "NOTES.md": "Notes\n" });
  await gh(["pr", "create", "--draft", "--head", "notes", "--title", "Notes", "--body", ""]);
  await gh(["pr", "edit", "notes", "--title", "Add notes"]);
  await gh(["pr", "ready", "notes"]);
  await gh(["pr", "merge", "notes", "--squash"]);
  expect(repo.git("log", "-1", "--format=%s", "main")).toBe("Add notes (#4)");
});

test("gh pages to the end", async () => {
  ({ dir } = createSized(github, { files: 101, threads: 60, commits: 31 }));
  const count = async (list: string) => (await json("api", `${PULL}/${list}`, "--paginate")).length;
  expect(await Promise.all(["files", "comments", "commits"].map(count))).toEqual([101, 120, 31]);
});
