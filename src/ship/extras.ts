import { Failure, isFailure } from "../base/failure.ts";
import type { GitHub } from "../github/client.ts";
import {
  type Candidate,
  COPILOT,
  loadCandidates,
  setAssignee,
  setLabel,
  setReviewer,
  TEAM,
} from "../github/details.ts";
import type { PullRequest } from "../review/model/pull-request.ts";
import { fullName } from "../review/model/selector.ts";
import type { ShipPlan } from "./plan.ts";

/** The reviewers, labels and assignees that `ship` adds. Whatever the PR has already stays. */
export interface Extras {
  reviewers: string[];
  labels: Candidate[];
  assignees: Candidate[];
}

/** Looks the names up, so that a misspelt one is found before anything is pushed. `@me` is the user. */
export async function findExtras(
  { workspace: { github }, destination: { viewer }, pr }: ShipPlan,
  { reviewer = [], label = [], assignee = [] }: Partial<Record<"reviewer" | "label" | "assignee", string[]>>,
): Promise<Extras> {
  const find = async (list: "labels" | "people", name: string): Promise<Candidate> => {
    const { found } = await loadCandidates(github, list, name);
    const match = found.find((one) => one.name.toLowerCase() === name.toLowerCase());
    if (match) return match;
    const near = found.slice(0, 5).map((one) => one.name);
    const what = list === "labels" ? `no label "${name}"` : `nobody called ${name} who can be assigned or asked`;
    const next = near.length > 0 ? `did you mean ${near.join(", ")}?` : "check the spelling.";
    throw new Failure("not-found", `${fullName(github.repository)} has ${what}; ${next}`);
  };
  const person = (name: string) => find("people", name === "@me" ? viewer : name.replace(/^@/, ""));
  const reviewerOf = async (name: string): Promise<string> => {
    if (name.includes("/")) return TEAM + name.slice(name.indexOf("/") + 1);
    if (/^@?copilot$/i.test(name)) return COPILOT;
    const { name: login } = await person(name);
    if (login !== (pr?.author ?? viewer)) return login;
    throw new Failure("usage", `${login} is the PR's author, and cannot review it; name someone else.`);
  };
  const [reviewers, labels, assignees] = await Promise.all([
    Promise.all([...new Set(reviewer)].map(reviewerOf)),
    Promise.all([...new Set(label)].map((name) => find("labels", name))),
    Promise.all([...new Set(assignee)].map(person)),
  ]);
  return { reviewers, labels, assignees };
}

/** In words, as `stepsOf` has them. */
export function extraSteps({ reviewers, labels, assignees }: Extras): string[] {
  const names = (list: Candidate[]): string => list.map(({ name }) => name).join(", ");
  return [
    labels.length > 0 && `label it ${names(labels)}`,
    assignees.length > 0 && `assign ${names(assignees)}`,
    reviewers.length > 0 && `ask ${reviewers.join(", ")} for a review`,
  ].filter((step) => typeof step === "string");
}

/** Reviewers come last, so that they are told of a PR that is complete. One refusal does not stop the rest. */
export async function addExtras(github: GitHub, pr: Pick<PullRequest, "id" | "number">, extras: Extras): Promise<void> {
  const refusals: string[] = [];
  const noteRefusal = (name: string) => (error: unknown) => {
    if (!isFailure(error, "refused")) throw error;
    refusals.push(`${name}: ${error.message}`);
  };
  for (const { id, name } of extras.labels) await setLabel(github, pr, id, true).catch(noteRefusal(name));
  for (const { id, name } of extras.assignees) await setAssignee(github, pr, id, true).catch(noteRefusal(name));
  for (const name of extras.reviewers) await setReviewer(github, pr, name, true).catch(noteRefusal(name));
  if (refusals.length > 0) throw new Failure("refused", `Could not add ${refusals.join(" ")}`);
}
