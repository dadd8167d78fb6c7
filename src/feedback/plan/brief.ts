import type { ChangeFiles } from "../../agent/change.ts";
import { plainText } from "../../base/plain-text.ts";
import { changeFiles } from "../../session/content/change-files.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { type FeedbackItem, placeOf } from "../collect/item.ts";

// Prepares feedback items for an agent's prompt, and the agent's text for the plan.

const LONGEST_LINE = 500;

export async function changeOf(source: GitHubSource): Promise<ChangeFiles> {
  const { contents, workspace, snapshot } = source;
  const changes = snapshot.changes ?? (await source.loadChanges());
  return changeFiles({ contents, repository: workspace.repository }, changes, snapshot.pr);
}

/** An item as an agent is shown it. Its hunk ends on the commented lines, which may be deleted or changed by now. */
export function briefOf({ snapshot }: GitHubSource, item: FeedbackItem) {
  const { id, kind, severity, authors, body, hints, anchor, thread_ids } = item;
  const hunks = snapshot.threads
    .filter((thread) => thread_ids.includes(thread.id))
    .map(({ excerpt }) => excerpt.map((line) => line.slice(0, LONGEST_LINE)).join("\n"));
  return {
    id,
    kind,
    place: placeOf(item) || undefined,
    severity,
    authors,
    body,
    hunk: [...new Set(hunks)].join("\n…\n") || undefined,
    hints: [
      ...hints.map(({ text }) => text),
      ...(anchor?.side === "LEFT" ? ["it is on the old side of the diff"] : []),
    ],
  };
}

/** Cleans an agent's text so that the plan file can store it. */
export function agentText(text: string | undefined): string | undefined {
  // A list entry named like a field would read back as one.
  return (
    plainText(text ?? "")
      .replace(/^([ \t]*[-*+][ \t][^\w\n]*(?:Reply|Resolve|Done|Files|Note)):/gm, "$1 -")
      .trim() || undefined
  );
}
