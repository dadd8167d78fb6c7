import { needsAttention } from "../../../review/model/attention.ts";
import type { Thread } from "../../../review/model/pull-request.ts";
import { lastReview } from "../../../session/compare/scopes.ts";
import type { Action } from "../../core/editor.ts";
import { anchorNow } from "../../core/placement.ts";
import { awaitOrder, orderedFiles } from "../files/file-order.ts";
import { goTo, openFile } from "../files/navigation.ts";
import { fileStatus } from "../progress/state.ts";
import { openViewer } from "./viewer.ts";

/** The threads that were already shown, as they were then. A new answer makes one count again. */
const newVisits = (): Set<string> => new Set();
const visitOf = ({ id, comments }: Thread): string => `${id} ${comments.at(-1)?.id}`;

export const next: Action = async (editor) => {
  const review = await editor.review();
  await review.session.loaded();
  await awaitOrder(editor.host, review);
  const { state } = review;
  const files = orderedFiles(review, (await review.compared()).files);
  const order = new Map(files.map((file, at) => [review.pathOf(file), at]));
  const visited = review.stateFor(newVisits);

  const reviewedAt = lastReview(state)?.submittedAt;
  const waiting = state.threads
    .filter((thread) => needsAttention(thread, reviewedAt) && (!thread.isOutdated || editor.options["outdated.show"]))
    .map((thread) => ({ thread, anchor: anchorNow(state, thread) }))
    .filter(({ anchor, thread }) => order.has(anchor.path) || (thread.answerId && thread.reportedLine))
    .sort(
      ({ anchor: one }, { anchor: other }) =>
        (order.get(one.path) ?? 0) - (order.get(other.path) ?? 0) || (one.range?.end ?? 0) - (other.range?.end ?? 0),
    );
  const at = waiting.findIndex(({ thread }) => !visited.has(visitOf(thread)));
  const found = waiting[at];
  if (found) {
    visited.add(visitOf(found.thread));
    await goTo(editor, review, found.anchor.path === found.thread.anchor.path ? found.thread : found);
    editor.notify(`Thread ${at + 1} of ${waiting.length} that ${waiting.length === 1 ? "needs" : "need"} you.`);
    const document = review.documentIn(editor.context.current);
    if (document && !document.inView && editor.options.auto_view_comment)
      await openViewer(editor, review, document, editor.context.screenRow);
    return;
  }

  const statusOf = fileStatus(review);
  const unviewed = files.filter((file) => statusOf(review.pathOf(file)) !== "yes");
  const here = order.get(review.documentIn(editor.context.main)?.path ?? "") ?? -1;
  const file = unviewed.find((one) => (order.get(review.pathOf(one)) ?? 0) > here) ?? unviewed[0];
  if (file) await openFile(editor, review, file);
  else visited.clear();
  const again = waiting.length > 0 ? "That was the last thread; Next starts over." : "Nothing needs you here.";
  editor.notify(
    file ? `${unviewed.length} of ${files.length} files not viewed; :FudeReviewViewed ticks this one.` : again,
  );
};
