import { expect, test } from "vitest";
import { smallReview } from "../editor.ts";

const setup = "{ auto_reload = { enabled = true, interval = 1, notify = true } }";

test("a PR in a hidden tab page is not polled with the one in sight, and catches up on return", async () => {
  const { editor, github, repo, pr } = await smallReview({ setup });
  const other = repo.openPull({ head: "other", sha: pr.head });
  await editor.command("tabnew");
  await editor.command(`FudeReviewStart ${other.number}`);
  await editor.says("#2: 1 file");
  const loadsOf = ({ number }) =>
    github.requests.filter(({ operation, variables }) => operation === "PullRequest" && variables.number === number);
  const before = loadsOf(pr).length;
  pr.addThread({ path: "a.txt", line: 20, body: "News" });
  await editor.says("Reloaded.");
  expect(loadsOf(pr)).toHaveLength(before);
  await editor.keys("gT");
  await expect.poll(() => loadsOf(pr).length).toBeGreaterThan(before);
  await editor.sees(/changed #1/);
});

test("automatic reloads stop before they use up the rate limit, and say so", async () => {
  const { editor, github } = await smallReview({ setup, prepare: ({ github }) => github.spent.set("reviewer", 4100) });
  await editor.says(/rate limit is left, so automatic reloads pause for \d+ min/);
  expect(github.requests.filter(({ operation }) => operation === "PullRequest")).toEqual([]);
});
