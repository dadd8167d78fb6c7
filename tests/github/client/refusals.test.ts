// What GitHub refuses, and what the user is then told.
import { expect, onTestFinished, test } from "vitest";
import * as z from "zod/mini";
import { GitHub } from "../../../src/github/client.ts";
import { Connection } from "../../../src/github/connection.ts";
import { COPILOT, setReviewer } from "../../../src/github/details.ts";
import { requestStackMerge } from "../../../src/github/merge.ts";
import { addExtras } from "../../../src/ship/extras.ts";
import { useStage } from "../../session/stage.ts";

const stage = useStage();
const BOT = `${COPILOT}[bot]`;

function pullAndClient(login = "reviewer") {
  const { repo, pr } = stage.pull();
  repo.hasCopilot = true;
  const options = { token: stage.github.token(login), writeGapMs: 0 };
  return { repo, pr, github: new GitHub({ host: "127.0.0.1", owner: "acme", name: repo.name }, options) };
}

test.for([
  ["maintainer", ["other", "acme/web", BOT]],
  ["team web", ["maintainer", "other", BOT]],
  [COPILOT, ["maintainer", "other", "acme/web"]],
])("while Copilot is requested, withdrawing %s keeps the others", async ([name, left]) => {
  const { pr, github } = pullAndClient();
  pr.requestedReviewers = ["maintainer", "other", "acme/web", BOT];
  await setReviewer(github, pr, name, false);
  expect(pr.requestedReviewers.toSorted()).toEqual(left.toSorted());
});

test("a team that the token cannot see is not dropped along with a reviewer", async () => {
  const { pr, github } = pullAndClient("narrow");
  stage.github.limitToken("narrow", { readOrg: false });
  pr.requestedReviewers = ["maintainer", "acme/web", BOT];
  await expect(setReviewer(github, pr, "maintainer", false)).rejects.toThrow(/withdraw it in the browser\.$/);
  expect(pr.requestedReviewers).toHaveLength(3);
});

test("a reviewer who cannot be asked does not keep the others from being asked", async () => {
  const { pr, github } = pullAndClient();
  const extras = { labels: [], assignees: [], reviewers: ["author", "maintainer"] };
  await expect(addExtras(github, pr, extras)).rejects.toThrow(/author: Review cannot be requested/);
  expect(pr.requestedReviewers).toEqual(["maintainer"]);
});

test("a REST refusal is GitHub's own sentence, wherever in the reply it is", async () => {
  const { repo, pr, github } = pullAndClient();
  const said = (request) => request.catch(({ message }) => message);
  const send = (route) =>
    said(
      github.write((octokit, repository) => octokit.request(route.replace("~", "/repos/{owner}/{repo}"), repository)),
    );
  expect(await send("DELETE ~/pulls/1/requested_reviewers")).toBe(`"reviewers" wasn't supplied.`);
  expect(await send("DELETE ~/git/refs/heads/none")).toBe("Reference does not exist");
  pr.isDraft = true;
  expect(await said(requestStackMerge(github, pr, {}))).toBe("Pull request is closed or a draft");
  const upload = `${stage.github.url}/api/v3/user-attachments/assets?name=a.txt&repository_id=${repo.databaseId}`;
  expect(await said(github.transfer(upload, { method: "POST", body: "x" }))).toMatch(
    /^content_type is not allowed[^{]*$/,
  );
});

test("REST's 422 for writing too quickly is a rate limit", async () => {
  onTestFinished(() => Connection.forgetAll());
  const { github } = pullAndClient();
  stage.github.fail("too-quickly");
  const failure = await github
    .rest(z.unknown(), (octokit, repository) => octokit.repos.get(repository))
    .catch((error) => error);
  expect(failure).toMatchObject({ kind: "network", detail: { retryAfterMs: 60_000 } });
});
