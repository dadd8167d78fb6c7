// A PR's reviewers, labels, assignees, milestone and base: what each can be, and changing them.
import * as z from "zod/mini";
import { Failure } from "../base/failure.ts";
import type { PullRequest } from "../review/model/pull-request.ts";
import type { GitHub } from "./client.ts";
import { queryPull } from "./merge-state.ts";
import { change } from "./mutations.ts";
import { nodesOf, PAGE_INFO, PAGE_SIZE, pageOf } from "./paging.ts";
import { loadReviewRequests, type ReviewRequest } from "./pull-request.ts";

export interface Candidate {
  id: string;
  name: string;
}

const LISTS = {
  labels: ["labels(orderBy: { field: NAME, direction: ASC },", "name"],
  people: ["assignableUsers(", "name: login"],
  milestones: ["milestones(states: OPEN,", "name: title"],
  branches: ['refs(refPrefix: "refs/heads/",', "name"],
} as const;
export type CandidateList = keyof typeof LISTS;

/** The first page of those that match the text, and whether that is all of them. */
export async function loadCandidates(
  github: GitHub,
  list: CandidateList,
  text?: string,
): Promise<{ found: Candidate[]; isWhole: boolean }> {
  const [field, name] = LISTS[list];
  const document = `query Candidates($owner: String!, $name: String!, $text: String) { repository(owner: $owner, name: $name) {
    list: ${field} query: $text, first: ${PAGE_SIZE}) { ${PAGE_INFO} nodes { id ${name} } } } }`;
  const reply = z.object({ repository: z.object({ list: pageOf(z.object({ id: z.string(), name: z.string() })) }) });
  const { nodes, pageInfo } = (await github.query(document, { text }, reply)).repository.list;
  return { found: nodes, isWhole: !pageInfo.hasNextPage };
}

/** How the model names a requested team. */
export const TEAM = "team ";

/** The teams that have access to the repository, named as requested reviewers are. */
export async function loadTeams(github: GitHub): Promise<string[]> {
  const reply = z.object({ data: z.array(z.object({ slug: z.string() })) });
  const { data } = await github.rest(reply, (octokit, repository) =>
    octokit.repos.listTeams({ ...repository, per_page: PAGE_SIZE }),
  );
  return data.map(({ slug }) => TEAM + slug);
}

/** Copilot's login as GraphQL gives it. */
export const COPILOT = "copilot-pull-request-reviewer";

/** GitHub suggests Copilot only to those who may request it. A server without Copilot may refuse the query. */
export async function mayRequestCopilot(github: GitHub, pr: PullRequest): Promise<boolean> {
  const fields = 'suggestedReviewerActors(query: "copilot", first: 20) { nodes { reviewer { login } } }';
  const node = z.object({ suggestedReviewerActors: nodesOf(z.object({ reviewer: z.object({ login: z.string() }) })) });
  const { suggestedReviewerActors } = await queryPull(github, "SuggestedCopilot", pr.id, fields, node);
  return suggestedReviewerActors.some(({ reviewer }) => reviewer.login === COPILOT);
}

export async function setReviewer(
  github: GitHub,
  pr: Pick<PullRequest, "id" | "number">,
  name: string,
  isWanted: boolean,
): Promise<void> {
  const requests = isWanted ? [] : await loadReviewRequests(github, pr.id);
  const others = requests.filter((one) => one.name !== name);
  // REST refuses to withdraw any request while a bot stays requested.
  if (others.some(({ type }) => type === "Bot")) return replaceReviewers(github, pr, others);
  // REST takes a bot's login only with the suffix `[bot]`. We offer only Copilot, but others may have asked any bot.
  const isBot = isWanted ? name === COPILOT : requests.some((one) => one.name === name && one.type === "Bot");
  // A removal needs `reviewers` even when it is of a team alone.
  const who = name.startsWith(TEAM)
    ? { reviewers: [], team_reviewers: [name.slice(TEAM.length)] }
    : { reviewers: [isBot ? `${name}[bot]` : name] };
  return github.write(({ pulls }, repository) => {
    const request = { ...repository, pull_number: pr.number, ...who };
    return isWanted ? pulls.requestReviewers(request) : pulls.removeRequestedReviewers(request);
  });
}

/** GitHub withdraws every request that is not named, so each that is to stay needs its id. */
function replaceReviewers(github: GitHub, pr: { id: string }, kept: ReviewRequest[]): Promise<void> {
  if (kept.some(({ id }) => !id))
    throw new Failure(
      "refused",
      "That would also drop a requested team that the token cannot see; withdraw it in the browser.",
    );
  const idsOf = (wanted: string) => kept.filter(({ type }) => type === wanted).map(({ id }) => id);
  return change(github, "requestReviews", {
    pullRequestId: pr.id,
    union: false,
    userIds: idsOf("User"),
    botIds: idsOf("Bot"),
    teamIds: idsOf("Team"),
  });
}

/** One at a time, because setting the whole list would undo what someone else has just changed. */
export function setLabel(github: GitHub, pr: { id: string }, id: string, isWanted: boolean): Promise<void> {
  const name = isWanted ? "addLabelsToLabelable" : "removeLabelsFromLabelable";
  return change(github, name, { labelableId: pr.id, labelIds: [id] });
}

export function setAssignee(github: GitHub, pr: { id: string }, id: string, isWanted: boolean): Promise<void> {
  const name = isWanted ? "addAssigneesToAssignable" : "removeAssigneesFromAssignable";
  return change(github, name, { assignableId: pr.id, assigneeIds: [id] });
}

export function setMilestone(github: GitHub, pr: PullRequest, milestoneId: string | null): Promise<void> {
  return change(github, "updatePullRequest", { pullRequestId: pr.id, milestoneId });
}

export function setBase(github: GitHub, { id }: { id: string }, baseRefName: string): Promise<void> {
  return change(github, "updatePullRequest", { pullRequestId: id, baseRefName });
}

export function setOpen(github: GitHub, pr: PullRequest, isOpen: boolean): Promise<void> {
  return change(github, isOpen ? "reopenPullRequest" : "closePullRequest", { pullRequestId: pr.id });
}

export function setDraft(github: GitHub, pr: PullRequest, isDraft: boolean): Promise<void> {
  return change(github, isDraft ? "convertPullRequestToDraft" : "markPullRequestReadyForReview", {
    pullRequestId: pr.id,
  });
}

/** Brings the base into the PR's branch. GitHub refuses if the head is no longer `pr.head`. */
export function updateBranch(github: GitHub, pr: PullRequest, updateMethod: "MERGE" | "REBASE"): Promise<void> {
  return change(github, "updatePullRequestBranch", { pullRequestId: pr.id, expectedHeadOid: pr.head, updateMethod });
}
