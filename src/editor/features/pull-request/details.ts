// Editing a PR's reviewers, labels, assignees, milestone and base. Each change is sent at once and read back.
import { Failure, orElse } from "../../../base/failure.ts";
import * as requests from "../../../github/details.ts";
import { loadSettings } from "../../../github/merge-state.ts";
import type { Snapshot } from "../../../review/model/pull-request.ts";
import { sendAndReadBack } from "../../../session/delivery/arrival.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import { pullSourceOf } from "../scopes/push-entries.ts";
import { shownStatus } from "./live-status.ts";

type Candidate = requests.Candidate;

export async function reloaded(review: ActiveReview): Promise<Snapshot> {
  await review.session.reload();
  return pullSourceOf(review).snapshot;
}

interface Choosing {
  prompt: string;
  list: requests.CandidateList;
  /** These come first, with a tick. */
  current: string[];
  /** Names that GitHub's list, and so its search, does not cover. */
  more?: Promise<string[]>;
  except?: string;
}

/** A list that GitHub does not give whole can be searched. A current one that it did not give has no id. */
async function choose(
  editor: Editor,
  review: ActiveReview,
  choosing: Choosing,
  text?: string,
): Promise<Candidate | undefined> {
  const { prompt, list, current, more, except } = choosing;
  const [{ found, isWhole }, extra = []] = await Promise.all([
    requests.loadCandidates(review.github, list, text),
    more,
  ]);
  const isMatch = (name: string): boolean => name.toLowerCase().includes(text?.toLowerCase() ?? "");
  const others = extra.filter(isMatch).map((name) => ({ id: name, name }));
  const all = [...found, ...others].filter(({ name }) => name !== except);
  const ticked = current.flatMap(
    (name) => all.find((one) => one.name === name) ?? (isMatch(name) ? { id: "", name } : []),
  );
  const choices: [string, Candidate | "search"][] = [
    ...ticked.map((one): [string, Candidate] => [`✓ ${one.name}`, one]),
    ...all.filter((one) => !ticked.includes(one)).map((one): [string, Candidate] => [`  ${one.name}`, one]),
  ];
  const searched = text ? `${choices.length > 0 ? "matching" : "nothing matches"} "${text}"` : undefined;
  // After a search the first match comes first, so that <CR> takes it.
  if (!isWhole || text) choices.splice(text ? choices.length : ticked.length, 0, ["  Search…", "search"]);
  if (choices.length === 0) throw new Failure("usage", `The repository has no ${list} to choose from.`);
  const chosen = await editor.select(searched ? `${prompt}: ${searched}` : prompt, choices);
  if (chosen !== "search") return chosen;
  const wanted = await editor.input("Search: ");
  return wanted === undefined ? undefined : choose(editor, review, choosing, wanted.trim() || undefined);
}

async function idOf(review: ActiveReview, list: requests.CandidateList, { id, name }: Candidate): Promise<string> {
  const known =
    id || (await requests.loadCandidates(review.github, list, name)).found.find((one) => one.name === name)?.id;
  if (known) return known;
  throw new Failure("not-found", `The repository no longer lists ${name}.`);
}

export async function editReviewers(editor: Editor, review: ActiveReview): Promise<void> {
  const { github } = review;
  const pr = review.requirePullRequest();
  const current = review.state.requestedReviewers;
  // A user's own repository has no teams, and a token may not be allowed to list them.
  const more = Promise.all([
    requests.loadTeams(github).catch(orElse([])),
    requests.mayRequestCopilot(github, pr).catch(orElse(false)),
  ]).then(([teams, hasCopilot]) => (hasCopilot ? [...teams, requests.COPILOT] : teams));
  const prompt = "Request a review, or withdraw a request (✓)";
  const { name } = (await choose(editor, review, { prompt, list: "people", current, more, except: pr.author })) ?? {};
  if (!name) return;
  const isWanted = !current.includes(name);
  const hasHappened = async (): Promise<boolean> => {
    const now = (await reloaded(review)).requestedReviewers;
    // A team with review assignment is replaced by some of its members.
    const isReplaced = isWanted && name.startsWith(requests.TEAM) && now.some((one) => !current.includes(one));
    return isReplaced || now.includes(name) === isWanted;
  };
  const send = () => requests.setReviewer(github, pr, name, isWanted);
  await sendAndReadBack(isWanted ? `request ${name}` : `withdraw the request to ${name}`, send, hasHappened);
  editor.notify(isWanted ? `Asked ${name} to review.` : `Withdrew the request to ${name}.`);
}

const toggling =
  (field: "labels" | "assignees", list: requests.CandidateList, set: typeof requests.setLabel) =>
  async (editor: Editor, review: ActiveReview): Promise<void> => {
    const pr = review.requirePullRequest();
    const chosen = await choose(editor, review, {
      prompt: `Add to the ${field}, or remove (✓)`,
      list,
      current: pr[field],
    });
    if (!chosen) return;
    const { name } = chosen;
    const isWanted = !pr[field].includes(name);
    const id = await idOf(review, list, chosen);
    const hasHappened = async (): Promise<boolean> => (await reloaded(review)).pr[field].includes(name) === isWanted;
    await sendAndReadBack(
      `${isWanted ? "add" : "remove"} ${name}`,
      () => set(review.github, pr, id, isWanted),
      hasHappened,
    );
    editor.notify(isWanted ? `Added ${name} to the ${field}.` : `Removed ${name} from the ${field}.`);
  };

export const editLabels = toggling("labels", "labels", requests.setLabel);
export const editAssignees = toggling("assignees", "people", requests.setAssignee);

export async function editMilestone(editor: Editor, review: ActiveReview): Promise<void> {
  const { github } = review;
  const pr = review.requirePullRequest();
  const current = (await shownStatus(editor, review)).settings?.milestone;
  const prompt = "Set the milestone, or clear it (✓)";
  const chosen = await choose(editor, review, { prompt, list: "milestones", current: current ? [current] : [] });
  if (!chosen) return;
  const wanted = chosen.name === current ? undefined : chosen;
  const hasHappened = async (): Promise<boolean> => (await loadSettings(github, pr.id)).milestone === wanted?.name;
  await sendAndReadBack(
    "change the milestone",
    () => requests.setMilestone(github, pr, wanted?.id ?? null),
    hasHappened,
  );
  await review.session.reload().catch(orElse(undefined));
  editor.notify(wanted ? `The milestone is ${wanted.name}.` : "Cleared the milestone.");
}

export async function editBase(editor: Editor, review: ActiveReview): Promise<void> {
  const pr = review.requirePullRequest();
  const except = pr.isCrossRepository ? undefined : pr.headRef;
  const { name } =
    (await choose(editor, review, { prompt: "Base branch", list: "branches", current: [pr.baseRef], except })) ?? {};
  if (!name || name === pr.baseRef) return;
  if (
    !(await editor.confirm("A new base changes the diff, and may outdate threads.", `Base ${review.name} on ${name}`))
  )
    return;
  const hasHappened = async (): Promise<boolean> => (await reloaded(review)).pr.baseRef === name;
  await sendAndReadBack("change the base", () => requests.setBase(review.github, pr, name), hasHappened);
  editor.notify(`${review.name} is now based on ${name}.`);
}
