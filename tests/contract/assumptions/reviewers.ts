import assert from "node:assert/strict";
import * as z from "zod/mini";
import { COPILOT, loadTeams, mayRequestCopilot, setReviewer, TEAM } from "../../../src/github/details.ts";
import { queryPull } from "../../../src/github/merge-state.ts";
import { loadRequestedReviewers } from "../../../src/github/pull-request.ts";
import { needing, notChecked, refused } from "../outcomes.ts";
import { call } from "../rest.ts";

const requestedOf = ({ github, pr }) => loadRequestedReviewers(github, pr.id);

/** The client reads back at once, so there is no waiting here. */
async function requestAndWithdraw(pull, name: string) {
  for (const isWanted of [true, false]) {
    await setReviewer(pull.github, pull.pr, name, isWanted);
    assert.equal((await requestedOf(pull)).includes(name), isWanted);
  }
}

export const reviewers = {
  async "A person's review is requested and withdrawn by login, and the author's is refused"(scratch) {
    const reader = await scratch.reader();
    const pull = await scratch.pull({ by: reader });
    await requestAndWithdraw(pull, scratch.repository.login);
    await refused(setReviewer(pull.github, pull.pr, reader.login, true), /author|collaborator/);
  },

  async "A team is listed by its slug, and requested as itself or as some of its members"(scratch) {
    const name = TEAM + (scratch.team || notChecked("It needs the slug of an organisation's team in FUDE_LIVE_TEAM."));
    const teams = await needing("the list of teams", loadTeams(scratch.github));
    if (!teams.includes(name)) notChecked(`The repository does not list the ${name}; give it access.`);
    const pull = await scratch.pull();
    const { github, pr } = pull;
    // Without read:org the client leaves teams out, which would look like a request that was dropped.
    const slugs = "reviewRequests(first: 1) { nodes { requestedReviewer { ... on Team { slug } } } }";
    await needing("the names of teams", queryPull(github, "TeamNames", pr.id, slugs, z.any()));
    const before = await requestedOf(pull);
    await setReviewer(github, pr, name, true);
    const added = (await requestedOf(pull)).filter((one) => !before.includes(one));
    if (github.denied.has("Members: read")) notChecked("The token lacks Members: read.");
    assert.ok(added.length > 0, "Nobody was requested.");
    await setReviewer(github, pr, name, false);
    assert.equal((await requestedOf(pull)).includes(name), false);
  },
};

export const copilot = {
  async "Copilot is requested only as a bot's login, and is listed without the suffix"(scratch) {
    const pull = await scratch.pull();
    const { github, pr } = pull;
    if (!(await needing("suggested reviewers", mayRequestCopilot(github, pr))))
      notChecked("GitHub does not suggest Copilot to this account. If its website does, the client misses it too.");
    const withoutSuffix = { number: pr.number, reviewers: [COPILOT] };
    await refused(call(github, "POST ~/pulls/{number}/requested_reviewers", withoutSuffix), /collaborator/);
    await requestAndWithdraw(pull, COPILOT);
  },

  async "While a bot is asked to review, REST withdraws nobody else, and replacing the set does"(scratch) {
    const pull = await scratch.pull({ by: await scratch.reader() });
    const { github, pr } = pull;
    const { login } = scratch.repository;
    if (!(await needing("suggested reviewers", mayRequestCopilot(github, pr))))
      notChecked("GitHub does not suggest Copilot to this account.");
    for (const name of [login, COPILOT]) await setReviewer(github, pr, name, true);
    const withdrawal = { number: pr.number, reviewers: [login] };
    await refused(call(github, "DELETE ~/pulls/{number}/requested_reviewers", withdrawal), /Could not resolve to User/);
    await setReviewer(github, pr, login, false);
    assert.deepEqual(await requestedOf(pull), [COPILOT]);
    await setReviewer(github, pr, COPILOT, false);
  },
};
