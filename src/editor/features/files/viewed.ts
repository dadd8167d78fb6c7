// Ticking a whole file off, and taking that back.

import { Failure, MaybeOutdated } from "../../../base/failure.ts";
import { counted } from "../../../base/plain-text.ts";
import { checkedOutCommit } from "../../../git/jj.ts";
import { sameLines } from "../../../review/reading/version.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import { requireDocument } from "../../core/documents.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { commitsBehind } from "../../core/notices.ts";
import { fileStatus, startedTracker } from "../progress/state.ts";

/** Toggles it without `isViewed`. Resolves to whether the whole PR has it so, and not only the scope. */
export async function setViewed(
  editor: Editor,
  review: ActiveReview,
  path: string,
  isViewed = fileStatus(review)(path) !== "yes",
): Promise<boolean> {
  if (!review.fileInPr(path) && !review.fileInScope(path) && !startedTracker(review)?.shown?.hasDeparted(path))
    throw new MaybeOutdated(`${path} is not among the changed files.`);
  // The tick does not wait for the analysis, which takes it up as it would one from the browser.
  if (isViewed && !review.scope && !review.can.followWorkTree && !startedTracker(review)?.progress) {
    review.session.write({ kind: "viewed", path, viewed: true, head: review.whole?.to });
    return true;
  }
  const { trackerOf } = await import("../progress/tracking.ts");
  const unread = await trackerOf(editor.host, review).setViewed(path, isViewed);
  if (isViewed && unread > 0)
    editor.notify(`Read in this scope; the whole PR has ${counted(unread, "more line")} of it to read.`);
  return !isViewed || unread === 0;
}

/** A checkout that is behind may show an older text than the one that a mark would be about. */
export async function requireCurrentText(review: ActiveReview, { origin, path }: Document): Promise<void> {
  if (origin !== "disk" || review.scope?.kind === "commits" || (await commitsBehind(review)) === 0) return;
  const { contents } = review.session.source;
  const own = { commit: (await checkedOutCommit(review.repository.git)) ?? "", path: review.names.onDisk(path) };
  const [here, there] = await Promise.all([
    contents.read(own),
    contents.read((await review.compared()).versionOf(path, "RIGHT")),
  ]);
  if (!sameLines(here.lines ?? [], there.lines ?? []))
    throw new Failure(
      "usage",
      "Your checkout has an older version of this file; pull, or read it in :FudeReviewChanges.",
    );
}

function marking(isViewed: boolean): Action {
  return async (editor, { context }) => {
    const review = await editor.review();
    const { files } = await review.wholeDiff();
    const document = requireDocument(review, context);
    if (isViewed) await requireCurrentText(review, document);
    if (await setViewed(editor, review, document.path, isViewed))
      editor.notify(`Marked as ${isViewed ? "viewed" : "not viewed"} (${review.state.viewed.length}/${files.length}).`);
  };
}

export const markViewed = marking(true);
export const markUnviewed = marking(false);
