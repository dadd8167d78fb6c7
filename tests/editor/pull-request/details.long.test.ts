import { expect, test } from "vitest";
import { smallReview } from "../editor.ts";

const COPILOT = "copilot-pull-request-reviewer";
const hundredOf = (stem) => Array.from({ length: 100 }, (_, at) => `${stem}${at}`);

async function overview(prepare) {
  const world = await smallReview({ prepare, size: [120, 40] });
  const { editor } = world;
  await editor.command("FudeReviewOverview");
  await editor.sees("Can merge");
  const offered = async () => (await editor.question()).items.map((item) => item.trim());
  return {
    ...world,
    async open(list) {
      await editor.keys("a");
      await editor.choose(list);
      return offered();
    },
    async search(text) {
      await editor.choose("Search…");
      await editor.enter(text);
      return offered();
    },
  };
}

test("Copilot is requested and withdrawn, and a request that GitHub drops is reported", async () => {
  const { editor, repo, pr, open } = await overview(({ repo }) => Object.assign(repo, { hasCopilot: true }));
  await open("reviewers");
  await editor.choose(COPILOT);
  await editor.says(`Asked ${COPILOT} to review.`);
  expect(pr.requestedReviewers).toEqual([`${COPILOT}[bot]`]);
  await editor.sees(/Reviewers.*\n.*copilot-pull/);

  expect(await open("reviewers")).toEqual([`✓ ${COPILOT}`, "maintainer", "reviewer"]);
  await editor.choose(COPILOT);
  await editor.says(`Withdrew the request to ${COPILOT}.`);
  expect(pr.requestedReviewers).toEqual([]);

  await open("reviewers");
  repo.hasCopilot = false;
  await editor.choose(COPILOT);
  await editor.says(`GitHub did not request ${COPILOT}`);
});

test("a request to any other bot can be withdrawn", async () => {
  const { editor, pr, open } = await overview(({ pr }) => pr.requestedReviewers.push("coderabbitai[bot]"));
  await editor.sees(/Reviewers.*\n.*coderabbitai/);
  await open("reviewers");
  await editor.choose("coderabbitai");
  await editor.says("Withdrew the request to coderabbitai.");
  expect(pr.requestedReviewers).toEqual([]);
});

test("Copilot is not offered to a user without it, nor by a server that does not know it", async () => {
  const { editor, repo, github, open } = await overview();
  expect(await open("reviewers")).toEqual(["maintainer", "reviewer"]);
  await editor.choose();
  repo.hasCopilot = true;
  github.hideFields("PullRequest.suggestedReviewerActors");
  expect(await open("reviewers")).toEqual(["maintainer", "reviewer"]);
});

test("a search of the reviewers finds people past the first page, teams and Copilot, and nothing else", async () => {
  const { editor, pr, open, search } = await overview(({ github, repo, pr }) => {
    Object.assign(repo, { hasCopilot: true, mentionable: [...hundredOf("user"), "author", "weber"] });
    github.teams = { "acme/web": [], "acme/db": [] };
    pr.requestedReviewers = ["user7"];
  });
  const first = await open("reviewers");
  expect([first.slice(0, 3), first.includes("weber")]).toEqual([["✓ user7", "Search…", "user0"], false]);
  expect(await search("Copilot")).toEqual([COPILOT, "Search…"]);
  expect(await search("author")).toEqual(["Search…"]);
  expect((await editor.question()).prompt).toContain('nothing matches "author"');
  expect(await search(" ")).toEqual(first);
  expect(await search(" Web ")).toEqual(["weber", "team web", "Search…"]);
  expect((await editor.choose("weber")).prompt).toContain('matching "Web"');
  await editor.says("Asked weber to review.");
  expect(pr.requestedReviewers).toEqual(["user7", "weber"]);
});

test("a label past the first page is added by a search, and removed without one", async () => {
  const { editor, pr, open, search } = await overview(({ repo }) => {
    for (const name of [...hundredOf("area-"), "urgent"]) repo.label(name);
  });
  expect(await open("labels")).not.toContain("urgent");
  expect(await search("urg")).toEqual(["urgent", "Search…"]);
  await editor.choose("urgent");
  await editor.says("Added urgent to the labels.");
  expect(pr.labels).toEqual(["urgent"]);

  await open("labels");
  await editor.choose("✓ urgent");
  await editor.says("Removed urgent from the labels.");
  expect(pr.labels).toEqual([]);
});
