import { Failure } from "../../../base/failure.ts";
import { inTurn } from "../../../base/in-turn.ts";
import { counted } from "../../../base/plain-text.ts";
import { CommitCheckout } from "../../../session/checkout/commit-checkout.ts";
import { carryComments } from "../../../session/delivery/carry.ts";
import { type LocalOptions, LocalSource } from "../../../session/sources/local-source.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { newsPainter } from "../../features/rounds/news.ts";
import { localSourceOf } from "../../features/scopes/local-scope.ts";
import { folderOf } from "../../rpc/context.ts";
import type { Resume } from "../../rpc/reports.ts";
import { end } from "./end.ts";
import { replaceReview } from "./replace-review.ts";
import { stop } from "./start-stop.ts";

export function beginLocal(editor: Editor, folder: string, options: LocalOptions, resume?: Resume): Promise<void> {
  const open = async () => {
    const source = await LocalSource.open(folder, { ...options, create: true });
    const { repository } = source;
    return { source, repository, checkout: new CommitCheckout(repository), isCheckedOut: true };
  };
  const prepare = (review: ActiveReview) => void review.painters.push(newsPainter(editor.host, review));
  return replaceReview(editor, { label: "Reading the work tree", folder, open, resume, prepare });
}

export const startLocal: Action = async (editor, { arg, context }) => {
  if (editor.own?.pullRequest)
    throw new Failure("usage", "A PR's review is running; :FudeReviewStop ends it, or use another tab page.");
  await beginLocal(editor, folderOf(context), { base: arg || undefined });
};

export const stopLocal: Action = async (editor) => {
  const review = await editor.review();
  const source = localSourceOf(review);
  await editor.host.caughtUp();
  const undone = await end(editor.host, review);
  if (!undone) await source.finish();
  editor.notify(undone ?? "Local review ended; its log stays in .fude/reviews.");
};

export const toggleLocal: Action = (editor, invocation) =>
  (editor.current && !editor.current.pullRequest ? stop : startLocal)(editor, invocation);

export const carry: Action = async (editor) => {
  const review = await editor.review();
  if (!review.pullRequest)
    throw new Failure("usage", "Start the PR's review first, then carry the local comments into it.");
  const { carried, left } = await inTurn(review, async () =>
    carryComments(review.session, review.repository, await review.wholeDiff()),
  );
  if (carried + left === 0) return editor.notify("This branch has no open local comments to carry.");
  const rest = left > 0 ? `; ${left} on files outside the PR stayed` : "";
  editor.notify(`Carried ${counted(carried, "comment")} into your pending review${rest}.`);
};
