import { Failure } from "../../../base/failure.ts";
import { plainLines } from "../../../base/plain-text.ts";
import { isInRepository } from "../../../git/paths.ts";
import { type Found, searchPullRequests } from "../../../github/lookups.ts";
import { openByNumber } from "../../../github/pull-request.ts";
import { fullName } from "../../../review/model/selector.ts";
import { checkOutPullRequest } from "../../../session/checkout/branch-checkout.ts";
import { isOwnCopy } from "../../../session/inbox/own-copy.ts";
import { openWorkspace, type Workspace } from "../../../session/workspace.ts";
import { end } from "../../app/lifecycle/end.ts";
import { requireBranch } from "../../app/lifecycle/replace-review.ts";
import { startPullRequest } from "../../app/lifecycle/start-stop.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { folderOf } from "../../rpc/context.ts";
import { pick, pickerWidth } from "../../ui/picker.ts";
import type { Span } from "../../ui/surfaces/frame.ts";
import { padded } from "../../ui/text/cells.ts";
import { span } from "../../ui/text/rows.ts";
import { openFile } from "../files/navigation.ts";
import { separated } from "../threads/labels.ts";

type Listed = Found & { why?: string };

async function inboxOf({ github }: Workspace, search: string): Promise<Listed[]> {
  if (search) return searchPullRequests(github, search === "mine" ? "author:@me" : search);
  const [asked, mine] = await Promise.all(
    ["review-requested:@me", "author:@me"].map((terms) => searchPullRequests(github, terms)),
  );
  return [
    ...(asked ?? []).map((one) => ({ ...one, why: "to review" })),
    ...(mine ?? []).map((one) => ({ ...one, why: "mine" })),
  ];
}

export const listPullRequests: Action = async (editor, { arg, context }) => {
  const workspace = await openWorkspace(editor.current?.repository.root ?? folderOf(context));
  const found = await editor.task("Searching", () => inboxOf(workspace, arg));
  if (found.length === 0)
    return editor.notify(arg ? "No open PR matches." : "No PR awaits your review, and you have none open.");
  const spans = ({ number, title, author, isDraft, why }: Listed): Span[] =>
    separated([
      span(`#${number}`.padEnd(5), "FudeMuted"),
      span(why?.padEnd(9) ?? "", "FudeWarning"),
      span(padded(span(title).text, Math.max(pickerWidth(editor) - 28, 40))),
      span(author, "FudeAuthor"),
      span(isDraft ? "draft" : "", "FudeMuted"),
    ]);
  return pick(editor, {
    title: "Pull requests",
    items: found,
    spans,
    preview: async ({ title, body }) => [
      [span(title, "FudeTitle")],
      [],
      ...plainLines(body).map((line) => [span(line)]),
    ],
    choose: ({ number }) => open(editor, workspace, number, [["Read it without checking out", "read"]]),
  });
};

export const checkOutCurrent: Action = async (editor) => {
  const review = await editor.review();
  const workspace = await openWorkspace(review.repository.root, { named: review.github.repository });
  await open(editor, workspace, review.requirePullRequest().number);
};

async function open(
  editor: Editor,
  workspace: Workspace,
  number: number,
  more: [string, "read"][] = [],
): Promise<void> {
  const { repository } = workspace;
  // Work that is done in the cache could be deleted with it.
  const isCopy = repository && isOwnCopy(repository);
  if (isCopy && more.length === 0)
    throw new Failure("usage", `Clone ${fullName(workspace.github.repository)} first, and start the review there.`);
  const where = isCopy
    ? "read"
    : await editor.select<"here" | "worktree" | "read">(`Open #${number}`, [
        ["Check it out here", "here"],
        ["In a worktree of its own", "worktree"],
        ...more,
      ]);
  if (!where || !repository) return;
  const { root } = repository;
  const unsaved = (await editor.shim.call("documents.unsaved")) ?? [];
  if (where === "here" && unsaved.some((name) => isInRepository(repository, name)))
    throw new Failure("usage", "Save your buffers first, or use a worktree.");
  const { host } = editor;
  const isThisPr = (review?: ActiveReview): boolean => review?.pullRequest?.number === number;
  // A worktree's review runs in a new tab page, beside the others. It only takes the place of the same PR's.
  const replaced = isThisPr(editor.current) ? editor.current : where === "worktree" ? undefined : editor.own;
  // A review with a commit checked out ends first, so that the checkout starts from the user's own branch.
  if (replaced?.scope) await end(host, replaced);
  if (where !== "worktree") requireBranch(editor, root);
  const checkOut = (place: "here" | "worktree") => async (signal: AbortSignal) =>
    checkOutPullRequest(workspace, (await openByNumber(workspace.github, number)).pr, place, signal);
  const folder = where === "read" ? root : await editor.task(`Checking out #${number}`, checkOut(where), editor.tasks);
  if (replaced) await end(host, replaced);
  await editor.shim.call("documents.reread");
  const home = folder === root ? editor : host.editorOf((await editor.shim.call("documents.new_tab", { folder })) ?? 0);
  await startPullRequest(home, folder, { number, repository: workspace.github.repository });
  const review = await home.review();
  const [first] = (await review.wholeDiff()).files;
  if (first) await openFile(home, review, first);
}
