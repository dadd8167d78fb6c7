import { Failure } from "../../../base/failure.ts";
import { counted } from "../../../base/plain-text.ts";
import { resolveCommit } from "../../../git/repository.ts";
import { formatAnchor } from "../../../review/lines/anchor.ts";
import { findOwnEdits, type OwnSuggestion, type Refused } from "../../../session/suggest/own-edits.ts";
import { Explanations, sendSuggestions } from "../../../session/suggest/send.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { readCheckout, undoEdits } from "./buffers.ts";
import { preview } from "./preview.ts";

const MAX_NAMED = 3;

export const suggestEdits: Action = async (editor, { bang }) => {
  const review = await editor.review();
  review.requirePullRequest();
  if (!review.parts.isCheckedOut)
    throw new Failure("usage", "There are no edits: the PR is open read-only; :FudeReviewCheckout checks it out.");
  // Commits that the user has pulled, and the review has not heard of, would pass for their own.
  if ((await resolveCommit(review.repository.git, "HEAD")) !== review.state.pr.head) await review.refresh();
  const [changes, checkout] = await Promise.all([review.wholeDiff(), readCheckout(editor, review)]);
  const found = await findOwnEdits(checkout, changes);
  review.requireRunning();
  const { suggestions, refused } = found;
  if (suggestions.length + refused.length === 0) return editor.notify("You have not edited any file of the PR.");
  const explanations = new Explanations(review.session);
  if (editor.options["drafts.enabled"]) explanations.drafts.prune(editor.options["drafts.retention_days"]);
  if (bang) return send(editor, review, suggestions, explanations, refused.length > 0 ? namesOf(refused) : undefined);
  return preview(editor, review, found, explanations, (kept) => send(editor, review, kept, explanations));
};

function namesOf(refused: Refused[]): string {
  const places = refused.slice(0, MAX_NAMED).map(({ path, range }) => formatAnchor({ path, range, side: "RIGHT" }));
  const more = refused.length > MAX_NAMED ? ` and ${refused.length - MAX_NAMED} more` : "";
  return `Left ${places.join(", ")}${more}${refused.length === 1 ? `: ${refused[0]?.reason}` : ", which GitHub would refuse"}.`;
}

/** `warning` names the edits that are left, for a user who has not seen them in the preview. */
async function send(
  editor: Editor,
  review: ActiveReview,
  suggestions: OwnSuggestion[],
  explanations: Explanations,
  warning?: string,
): Promise<void> {
  const added = sendSuggestions(review.session, suggestions, explanations);
  const done = added > 0 ? `Added ${counted(added, "suggestion")} to your pending review.` : "Nothing new to suggest.";
  const choices = [
    ["Undo those edits in my files", true],
    ["Keep them", false],
  ] as const;
  const undoes = suggestions.length > 0 && (await editor.select(done, [...choices]));
  if (undoes) review.requireRunning();
  const changed = undoes ? await undoEdits(editor, review, suggestions) : [];
  const undone = changed.length > 0 ? `Not undone in ${changed.join(", ")}, which changed meanwhile.` : "Edits undone.";
  // One message, after the question: a second would cover the first.
  editor.notify(
    [done, undoes && undone, warning].filter(Boolean).join(" "),
    warning || changed.length > 0 ? "WARN" : "INFO",
  );
}
