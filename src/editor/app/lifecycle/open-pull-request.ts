// From a folder to the source of a PR's review. A start loads this code while git is running.
import { Failure } from "../../../base/failure.ts";
import { checkoutFiles } from "../../../git/checkout-files.ts";
import type { Repository } from "../../../git/repository.ts";
import { shortSha } from "../../../review/lines/anchor.ts";
import type { Selector } from "../../../review/model/selector.ts";
import { CommitCheckout } from "../../../session/checkout/commit-checkout.ts";
import { findStartingPoint } from "../../../session/sources/starting-point.ts";
import { holdsPullRequest, openWorkspace } from "../../../session/workspace.ts";
import { digestFiles } from "../../../store/provisional-marks.ts";
import type { Opened } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import type { Resume } from "../../rpc/reports.ts";
import { prepareFirstPaint } from "./first-paint.ts";
import { NoClone } from "./no-clone.ts";

export interface Wanted {
  folder: string;
  /** The PR of the checkout when absent. */
  selector?: Selector;
  resume?: Resume;
  /** Whether it is for `auto_start`, which asks nothing and takes only a branch's PR. */
  isUnasked: boolean;
  onlyOpen: boolean;
  signal: AbortSignal;
}

export async function openPullRequest(editor: Editor, wanted: Wanted, opening?: Promise<Repository>): Promise<Opened> {
  const { folder, selector, resume, isUnasked, onlyOpen, signal } = wanted;
  let onSent = (): void => undefined;
  const sent = new Promise<void>((resolve) => {
    onSent = resolve;
  });
  const workspace = await openWorkspace(folder, { named: selector?.repository, opening, signal, onSent });
  const { repository } = workspace;
  if (!repository) throw new NoClone(workspace.github.repository);
  const checkout = new CommitCheckout(repository);
  if (isUnasked && !repository.head.branch) throw new Failure("not-found", "No branch is checked out.");
  if (!resume && !isUnasked && (await hasReturned(editor, checkout))) return openPullRequest(editor, wanted);

  const checkoutDigests = selector ? undefined : digestFiles(checkoutFiles(repository));
  const options = { number: selector?.number, cached: true, onlyOpen, signal };
  const finding = findStartingPoint(workspace, options);
  const contents = await prepareFirstPaint(editor, workspace, finding, sent);
  const { GitHubSource } = await import("../../../session/sources/github-source.ts");
  const source = GitHubSource.from(await finding, workspace, { ...options, contents });
  const { isOwnCopy } = await import("../../../session/inbox/own-copy.ts");
  const isCheckedOut =
    resume?.isCheckedOut ??
    (!isOwnCopy(repository) && (!selector || (await holdsPullRequest(workspace, source.snapshot.pr))));
  const isAutomatic = isUnasked || resume?.isAutomatic;
  return { source, repository, workspace, checkout, isCheckedOut, checkoutDigests, isAutomatic };
}

/** Offers the way back from a commit that another review left checked out. Resolves to whether it was taken. */
async function hasReturned(editor: Editor, checkout: CommitCheckout): Promise<boolean> {
  const abandoned = checkout.abandoned();
  if (!abandoned) return false;
  const back = await editor.confirm(
    `Another review left ${shortSha(abandoned.at)} checked out.`,
    `Return to ${abandoned.from.branch ?? shortSha(abandoned.from.sha ?? "")}`,
  );
  if (back) {
    await checkout.leave();
    await editor.shim.call("documents.reread");
  } else checkout.forgetIfDead();
  return back;
}
