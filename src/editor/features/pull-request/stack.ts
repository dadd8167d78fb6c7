// The stack in the panel, and moving along it.
import { Failure } from "../../../base/failure.ts";
import { entryState, type StackEntry } from "../../../review/model/stack.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import { cutSpans, padded, widthOf } from "../../ui/text/cells.ts";
import { BLANK, span } from "../../ui/text/rows.ts";
import type { Row } from "../../ui/text/spans.ts";
import { freshStack, liveStack } from "./live-status.ts";

const GROUPS: Record<string, string> = {
  merged: "FudeCurrent",
  closed: "FudeError",
  conflict: "FudeError",
  changes: "FudeError",
  failed: "FudeError",
  running: "FudeWarning",
  blocked: "FudeWarning",
  approved: "FudeOk",
};

/** The top of the stack first. Empty for a PR that is in none. */
export function stackRows(editor: Editor, review: ActiveReview, width: number): Row<{ pull?: number }>[] {
  const { value: stack, problem } = liveStack(editor, review);
  if (problem) return [{ spans: cutSpans([span(` Stack unavailable: ${problem}`, "FudeMuted")], width) }];
  if (!stack) return [];
  const rows = stack.entries.map((entry, at) => {
    const { number, title, parent } = entry;
    const state = entryState(entry);
    const fork = parent && parent !== stack.entries[at - 1]?.number ? `(on #${parent}) ` : "";
    const name = ` #${number} `;
    const spans = [
      span(number === review.pullRequest?.number ? "▶" : " ", "FudeCurrent"),
      span(name, "FudeMuted"),
      span(padded(span(fork + title).text, Math.max(1, width - widthOf(name + state) - 2))),
      span(` ${state}`, GROUPS[state] ?? "FudeMuted"),
    ];
    return { spans: cutSpans(spans, width), item: { pull: number } };
  });
  const heading = [
    span(" Stack", "FudeTitle"),
    span(stack.base.startsWith("gh/") ? "" : `  on ${stack.base}`, "FudeMuted"),
  ];
  return [{ spans: cutSpans(heading, width) }, ...rows.reverse(), BLANK];
}

/** Reviews another PR of the stack in this one's place, and gives its review. The checkout stays as it is. */
export async function openInStack(
  editor: Editor,
  review: ActiveReview,
  number: number,
): Promise<ActiveReview | undefined> {
  if (number === review.pullRequest?.number) return undefined;
  const { repository, github } = review;
  const showedChanges = Boolean(editor.context.main?.changes);
  // What is checked out decides how the next review opens, so a commit in scope goes first.
  if (review.scope) await editor.endReview(review, { keepsTab: true });
  await editor.startReview(repository.root, { number, repository: github.repository });
  const next = await editor.review();
  const [first] = (await next.wholeDiff()).files;
  if (showedChanges) await editor.run("Changes");
  else if (first) await (await import("../files/navigation.ts")).openFile(editor, next, first);
  return next;
}

export async function stepInStack(
  editor: Editor,
  review: ActiveReview,
  direction: "up" | "down",
): Promise<ActiveReview | undefined> {
  const { number } = review.requirePullRequest();
  const stack = liveStack(editor, review).value ?? (await freshStack(editor, review));
  if (!stack) throw new Failure("usage", `${review.name} is not in a stack.`);
  const own = stack.entries.find((entry) => entry.number === number);
  const isNext = (entry: StackEntry): boolean =>
    direction === "up" ? entry.parent === number : entry.number === own?.parent;
  const next = stack.entries.filter(isNext);
  if (next.length === 0)
    throw new Failure("usage", `${review.name} is the ${direction === "up" ? "top" : "bottom"} of the stack.`);
  const choices = next.map((entry) => [`#${entry.number} ${entry.title}`, entry] as const);
  const chosen = next.length === 1 ? next[0] : await editor.select(`Several PRs stand on ${review.name}`, choices);
  return chosen && openInStack(editor, review, chosen.number);
}
