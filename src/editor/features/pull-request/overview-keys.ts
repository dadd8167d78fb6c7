import { Failure } from "../../../base/failure.ts";
import type { MergeStatus } from "../../../review/model/merging.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import { reloadReview } from "../../core/reload.ts";
import type { Key, Press } from "../../ui/surfaces/frame.ts";
import { compose } from "../comments/composer.ts";
import { enterScope } from "../scopes/scope.ts";
import { checkKeys } from "./check-actions.ts";
import { openCheck } from "./check-log.ts";
import { showChecks } from "./checks.ts";
import { mergeReview } from "./merge.ts";
import { type OverviewItem, verdictsOf } from "./overview-view.ts";
import { actOnPull, offeredActions } from "./pull-actions.ts";

async function requestAgain(editor: Editor, review: ActiveReview, pointedAt?: string): Promise<void> {
  const { state } = review;
  const bots = new Set(state.reviews.filter(({ isBot }) => isBot).map(({ author }) => author));
  const logins = [...verdictsOf(state)]
    .filter(([login, verdict]) => verdict !== "REQUESTED" && !bots.has(login))
    .map(([login]) => login);
  if (logins.length === 0) throw new Failure("usage", "Nobody has a review to request again.");
  const login =
    logins.find((one) => one === pointedAt) ??
    (await editor.select(
      "Request another review from",
      logins.map((one) => [one, one]),
    ));
  if (!login) return;
  review.session.write({ kind: "request-review", login });
  editor.notify(`Asked ${login} to review again.`);
}

/** The keys of both panes. */
export function overviewKeys(editor: Editor, review: ActiveReview, status?: MergeStatus): Key<OverviewItem>[] {
  const offered = offeredActions(review.pullRequest, status);
  const onPr = (): unknown => review.github && compose(editor, review, { target: { kind: "comment" } });
  const onGitHub: Key<OverviewItem>[] = [
    {
      lhs: "a",
      does: "Act: reviewers, labels, base, draft, close, update…",
      hint: offered.length > 0 ? "act" : undefined,
      run: () => actOnPull(editor, review),
    },
    {
      lhs: "M",
      does: "Merge",
      hint: offered.includes("merge") ? "merge" : undefined,
      run: () => mergeReview(editor, review),
    },
  ];
  return [
    ...(review.pullRequest ? onGitHub : []),
    ...checkKeys<OverviewItem>(editor, review, status),
    { lhs: "C", does: "Comment on the PR", hint: "comment", moves: true, run: onPr },
    {
      lhs: "r",
      does: "Request a review again",
      run: ({ item }) => requestAgain(editor, review, item?.reviewer),
    },
    { lhs: "R", does: "Reload", run: () => reloadReview(editor, review) },
  ];
}

/** What `<CR>` does on a row that is no fold. */
export async function actOnRow(
  editor: Editor,
  review: ActiveReview,
  { item = {}, context }: Press<OverviewItem>,
): Promise<unknown> {
  const call = { arg: "", bang: false, count: 1, context };
  if (item.check) return openCheck(editor, review, item.check);
  if (item.action) return actOnPull(editor, review, item.action);
  if (item.push) {
    editor.surfaces.closeTransient();
    return enterScope(editor, review, item.push);
  }
  switch (item.topic) {
    case "merge":
      return mergeReview(editor, review);
    case "draft":
      return actOnPull(editor, review, review.pullRequest?.isDraft ? "ready" : undefined);
    case "behind":
      return actOnPull(editor, review, "update");
    case "approvals":
      return actOnPull(editor, review, "reviewers");
    case "changes-requested":
      return requestAgain(editor, review);
    case "check":
      editor.surfaces.closeTransient();
      return showChecks(editor, call);
    case "threads":
      editor.surfaces.closeTransient();
      return (await import("../comments/browser.ts")).browseComments(editor, call);
    default:
      return undefined;
  }
}
