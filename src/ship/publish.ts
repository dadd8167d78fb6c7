import { structuredPatch } from "diff";
import { Failure } from "../base/failure.ts";
import type { GitHub } from "../github/client.ts";
import { createPullRequest, type Description, loadDescription, updateDescription } from "../github/proposal.ts";
import type { PullRequest } from "../review/model/pull-request.ts";
import { checkBody, sameText } from "../review/writes/write.ts";
import { sendAndReadBack } from "../session/delivery/arrival.ts";
import type { Workspace } from "../session/workspace.ts";
import { openPullRequestOf } from "./change.ts";
import type { Route } from "./route.ts";

const TITLE_LIMIT = 256;

export function checkDescription({ title, body }: Partial<Description>): void {
  checkBody(body ?? "");
  if (title === undefined) return;
  if (!title.trim()) throw new Failure("usage", "The title is blank; give the PR one.");
  if ([...title].length > TITLE_LIMIT)
    throw new Failure("usage", `The title is over ${TITLE_LIMIT} characters; shorten it.`);
}

export function sameDescription(one: Description, other: Description): boolean {
  return sameText(one.title, other.title) && sameText(one.body, other.body);
}

/** The lines of a unified diff, the title first. */
export function descriptionDiff(from: Description, to: Description): string[] {
  const text = ({ title, body }: Description): string => `${`${title}\n\n${body}`.replace(/\r\n/g, "\n").trim()}\n`;
  const { hunks } = structuredPatch("", "", text(from), text(to), "", "", { context: 3 });
  return hunks.flatMap(({ lines }, index) => (index > 0 ? ["@@", ...lines] : lines));
}

/** Opens the PR of a pushed branch. If the reply is lost, it looks whether the PR is there after all. */
export async function propose(
  workspace: Workspace,
  { branch, forkOwner }: Route,
  proposal: Description & { repositoryId: string; base: string; draft: boolean },
): Promise<Pick<PullRequest, "id" | "number" | "url">> {
  checkDescription(proposal);
  const look = async () => {
    const made = await openPullRequestOf(workspace, { branch, forkOwner });
    return made !== undefined && sameDescription(made, proposal) && made;
  };
  const send = () => createPullRequest(workspace.github, { ...proposal, branch, forkOwner });
  return sendAndReadBack("open the PR", send, look, { mayLag: true, mayBeRepeat: true });
}

/** The description is no longer the one that the user saw. */
export class EditedMeanwhile extends Failure {
  constructor(readonly current: Description) {
    super(
      "refused",
      "Someone edited the description in the meantime, so it was left alone; try again to see their version.",
    );
  }
}

/** Sends the parts of `wanted` that differ from `seen`, unless someone else has changed those same parts since. */
export async function rewrite(github: GitHub, id: string, seen: Description, wanted: Description): Promise<void> {
  checkDescription(wanted);
  const current = await loadDescription(github, id);
  const parts = (["title", "body"] as const).filter(
    (part) => !sameText(wanted[part], seen[part]) && !sameText(wanted[part], current[part]),
  );
  if (parts.some((part) => !sameText(current[part], seen[part]))) throw new EditedMeanwhile(current);
  if (parts.length === 0) return;
  const look = async () => {
    const after = await loadDescription(github, id);
    return parts.every((part) => sameText(after[part], wanted[part]));
  };
  const send = () => updateDescription(github, id, Object.fromEntries(parts.map((part) => [part, wanted[part]])));
  await sendAndReadBack("save the description", send, look, { mayLag: true });
}
