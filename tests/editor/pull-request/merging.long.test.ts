import { expect, test } from "vitest";
import { git, holds, smallReview, threadsOf } from "../editor.ts";

function above(repo, base, head) {
  repo.commit(head, { [`${head}.txt`]: "new\n" }, { from: base });
  return repo.openPull({ head, base });
}

test("the overview leads with the reasons, shows pushes and events, and a rerun ends in one notice", async () => {
  const prepare = ({ repo, pr }) => {
    repo.protect("main", { checks: ["test"] });
    pr.addComment({ body: "First look" });
    repo.commit("feature", { "b.txt": "more\n" });
    pr.record("ReadyForReviewEvent", "author");
    pr.registry.advance(60);
    repo.commit("feature", { "a.txt": "anew\n" }, { force: true });
    pr.addCheck({ name: "test", conclusion: "FAILURE", whenRerun: "SUCCESS" });
  };
  const { editor } = await smallReview({ prepare, size: [100, 40] });
  await editor.command("FudeReviewOverview");
  await editor.sees(/Cannot merge.*\n.*✗ Required check test failed/);
  await editor.sees(/First look[\s\S]*↑ Push v2.*\n.*author marked it ready.*\n.*↑ Force-push v3/);
  await editor.keys("F");
  await editor.says("Checks of #1: 1 passed. Can merge.");
  await editor.sees(/│ Can merge/);
  expect((await editor.messages()).filter((one) => one.includes("Checks of"))).toHaveLength(1);
});

test("the overview changes a PR's details and state, and says when GitHub drops a change", async () => {
  const prepare = ({ github, repo }) => {
    github.teams = { "acme/web": [] };
    repo.label("bug");
    repo.milestone("1.0");
    repo.setBranch("next", repo.resolve("main"));
    repo.commit("next", { "b.txt": "later\n" });
  };
  const { editor, pr, repo, github } = await smallReview({ prepare });
  const act = async (choices, said) => {
    await editor.keys("a");
    for (const choice of choices) await editor.choose(choice);
    await editor.says(said);
  };
  await editor.command("FudeReviewOverview");
  await editor.sees("Can merge");
  await act(["reviewers", "team web"], "Asked team web");
  await act(["reviewers", "maintainer"], "Asked maintainer");
  await act(["reviewers", "✓ team web"], "Withdrew");
  await act(["labels", "bug"], "Added bug");
  await act(["assignees", "author"], "Added author");
  await act(["milestone", "1.0"], "milestone is 1.0");
  await act(["base", "next", "Base #1"], "now based on next");
  await editor.sees("changed the base from main to next");
  await act(["Update", "Merge next"], "Updated feature");
  await act(["a draft"], "now a draft");
  // The next menu is asked for while the status still loads, and must not go by the last one.
  github.latency = 100;
  await act(["Close", "Close it"], "Closed #1");
  await act(["Reopen"], "Reopened #1");
  github.latency = 0;
  expect(pr).toMatchObject({
    ...{ requestedReviewers: ["maintainer"], labels: ["bug"], assignees: ["author"], milestone: "1.0" },
    ...{ baseRefName: "next", isDraft: true, state: "OPEN" },
  });
  await editor.keys("a");
  await editor.choose("labels");
  repo.permissions.reviewer = "READ";
  await editor.choose("✓ bug");
  await editor.says("GitHub did not remove bug");
  await editor.lacks("a act");
  await act([], "does not let you change it");
});

test("a squash takes the edited message, and the branch goes after the PR on it is retargeted", async () => {
  const { editor, pr, repo } = await smallReview({ prepare: (world) => above(world.repo, "feature", "upper") });
  await editor.command("FudeReviewMerge");
  await editor.choose("Edit the message");
  await editor.isIn("fude://squash");
  await editor.keys("ggcGMy subject<CR><CR>My body<Esc><CR>");
  await editor.choose("Use this message");
  await editor.says("Merged #1 into main.");
  expect(repo.objects.commit(pr.mergeCommit).message.trim()).toBe("My subject\n\nMy body");
  await editor.choose("Retarget #2 to main");
  await editor.says("Deleted feature");
  expect([repo.branches.has("feature"), repo.pulls[1].state, repo.pulls[1].baseRefName]).toEqual([
    false,
    "OPEN",
    "main",
  ]);
});

test("a blocked PR is refused with its reasons, and takes auto-merge or the queue where there is one", async () => {
  const { editor, pr, repo } = await smallReview({ prepare: (world) => world.repo.protect("main", { approvals: 1 }) });
  const merge = async (choice, said) => {
    await editor.command("FudeReviewMerge");
    if (choice) await editor.choose(choice);
    await editor.says(said);
  };
  await merge(undefined, "#1 cannot merge. It has 0 of 1 required approval.");
  repo.autoMergeAllowed = true;
  await merge("Squash and merge when ready (auto-merge: takes later pushes too)", "Auto-merge is on");
  expect(pr.autoMergeRequest.mergeMethod).toBe("SQUASH");
  await merge("Turn off", "Auto-merge is off");
  repo.protect("main", { queue: true });
  pr.addReview({ state: "APPROVED" });
  await merge("Add to the merge queue", "not merged yet");
  await merge("Take out", "out of the merge queue");
  expect(pr).toMatchObject({ state: "OPEN", autoMergeRequest: null, mergeQueueEntry: null });
});

test("a fork's runs are approved after its changes to workflows are shown", async () => {
  const head = { ".github/workflows/ci.yml": "run: make release\n" };
  const prepare = ({ pr }) => [pr.addWaitingRun({ workflow: "Agent", isApprovable: false }), pr.addWaitingRun()];
  const { editor, repo } = await smallReview({ head, prepare });
  await editor.command("FudeReviewChecks");
  await editor.sees("○ CI  awaits approval");
  await editor.keys("A");
  await editor.sees(/ci.yml \(added\).*\n.*\+1 run: make release/);
  expect(repo.runs[1].awaited).toEqual(["test"]);
  await editor.keys("<CR>");
  await editor.says("Approved CI. Agent was not approved");
  expect(repo.runs[1].awaited).toBeNull();
});

test("a log folds the steps that passed, and <CR> goes to a path:line", async () => {
  const steps = ["##[group]Run npm ci", "##[endgroup]", "added packages", "##[group]Run npm test", "##[endgroup]"];
  const log = [...steps, "##[error]at /home/runner/work/shop/shop/a.txt:20:3"].join("\n");
  const { editor } = await smallReview({
    prepare: ({ pr }) => pr.addCheck({ name: "test", conclusion: "FAILURE", log }),
  });
  await editor.command("FudeReviewChecks");
  await editor.sees("1 failed");
  await editor.keys("<CR>");
  await editor.sees(/▸ Run npm ci {2}\(3 lines\)\n.*Run npm test\n.*\n.*Error: at/);
  await editor.keys("<CR>");
  await editor.isIn("a.txt", 20);
});

test("the panel moves along a stack, and merging names the PRs that go with it", async () => {
  const prepare = ({ repo, pr }) => {
    repo.stack(pr, above(repo, "feature", "middle"), above(repo, "middle", "top"));
    repo.pulls[2].isDraft = true;
  };
  const { editor, repo } = await smallReview({ prepare });
  await editor.command("FudeReviewPanel");
  await editor.sees(/#3 Update top +draft.*\n.*#2 .*\n▶ #1 /);
  await editor.keys("[s");
  await editor.says("#1 is the bottom");
  await editor.keys("]s");
  await editor.sees("▶ #2 ");
  await editor.command("FudeReviewMerge");
  expect((await editor.choose("Create a merge")).prompt).toMatch(/^Merge #2 at \w+, and #1 below it, into main\?/);
  await editor.says("Merged #1, #2 into main.");
  expect(repo.pulls.map(({ state, baseRefName }) => `${state} ${baseRefName}`)).toEqual([
    "MERGED main",
    "MERGED main",
    "OPEN main",
  ]);
});

test("a tab page that shows only a read-only PR stays open while the stack is walked", async () => {
  const prepare = ({ repo, dir }) => {
    above(repo, "feature", "middle");
    git(dir, "switch", "main");
  };
  const { editor } = await smallReview({ prepare, started: false });
  await editor.start("tabnew | setlocal bufhidden=wipe | FudeReviewStart 2");
  await editor.command("FudeReviewChanges");
  await editor.isIn("fude://changes");
  await editor.command("FudeReviewPanel");
  await editor.sees("▶ #2 ");
  for (const [key, shown] of [
    ["[s", /▶ #1 /],
    ["]s", /▶ #2 /],
  ]) {
    await editor.keys(key);
    await editor.sees(shown);
  }
  await editor.sees(/│.*middle.txt/);
  expect(await editor.lua("return { vim.fn.tabpagenr(), vim.fn.winnr('$') }")).toEqual([2, 2]);
});

test("Discard keeps every word as a draft, and then g<CR> publishes one comment, once", async () => {
  const mine = { author: "reviewer", pending: true };
  const prepare = ({ pr }) => {
    pr.reply(pr.addThread({ path: "a.txt", line: 20, body: "Theirs" }), { ...mine, body: "My reply" });
    pr.addThread({ ...mine, path: "a.txt", line: 10, body: "One" }).comments[0].review.body = "My summary";
  };
  const { editor, pr, github } = await smallReview({ prepare });
  await editor.keys("11G:FudeReviewComment<CR>");
  await editor.type("Too early");
  await editor.keys("g<CR>");
  await editor.says("no single comment while your review is pending");
  await editor.keys("ggdGq:FudeReviewDiscard<CR>");
  await editor.question();
  pr.addThread({ ...mine, path: "a.txt", line: 10, body: "From the browser" });
  await editor.choose("Discard it");
  await editor.says("Discarded the review");
  expect(threadsOf(pr)).toEqual(["a.txt:20 RIGHT Theirs"]);
  await editor.keys("20G:FudeReviewReply<CR>");
  await editor.sees("My reply");
  await editor.keys("q");
  await editor.choose("Keep");
  await editor.command("FudeReviewListComments");
  await editor.sees("Review summary");
  await editor.keys("q10G:FudeReviewComment<CR>");
  await editor.sees("From the browser");
  github.fail("502-after", { match: ({ isWrite }) => isWrite });
  await editor.keys("g<CR>");
  await holds(pr, ["a.txt:20 RIGHT Theirs", "a.txt:10 RIGHT One\n\nFrom the browser"]);
  await editor.command("FudeReviewOutbox");
  await editor.sees("Everything has been sent");
  expect(pr.threads.map(({ comments }) => comments[0].state)).toEqual(["SUBMITTED", "SUBMITTED"]);
});
