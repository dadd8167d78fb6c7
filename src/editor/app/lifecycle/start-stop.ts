import { setImmediate as nextTurn } from "node:timers/promises";
import { Failure } from "../../../base/failure.ts";
import { openRepository } from "../../../git/repository.ts";
import { readLinkedPlace } from "../../../review/model/link.ts";
import { parseSelector, type Selector, sameRepository } from "../../../review/model/selector.ts";
import { Superseded } from "../../../session/sources/source.ts";
import { log } from "../../../store/log.ts";
import type { Opened } from "../../core/active-review.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { folderOf } from "../../rpc/context.ts";
import type { Resume } from "../../rpc/reports.ts";
import { end } from "./end.ts";
import { takeHeadStart } from "./head-start.ts";
import { NoClone } from "./no-clone.ts";
import { replaceReview } from "./replace-review.ts";

export const start: Action = async (editor, call) => {
  const place = readLinkedPlace(call.arg);
  const folder = folderOf(call.context);
  if (!place) return startAnew(editor, folder, call.arg ? parseSelector(call.arg) : undefined, { fillsNewTab: true });
  const { followLink, pullRequestFor } = await import("../../features/links/follow.ts");
  const selector = place.kind === "file" ? await pullRequestFor(editor, folder, place) : parseSelector(call.arg);
  const { current } = editor;
  const isOnScreen =
    current?.pullRequest?.number === selector.number &&
    sameRepository(current.github.repository, selector.repository ?? current.github.repository);
  const home = isOnScreen ? editor : await startAnew(editor, folder, selector);
  const review = isOnScreen ? current : home.own;
  if (review) await followLink(home, review, place, home === editor ? call : { ...call, context: home.context });
};

/** Returns the tab page of the review, which is another one if the PR is in another repository. */
async function startAnew(
  editor: Editor,
  folder: string,
  selector?: Selector,
  { fillsNewTab = false } = {},
): Promise<Editor> {
  const { own, current } = editor;
  if (!selector && current?.pullRequest && (own || current.parts.isCheckedOut))
    throw new Failure("usage", "A review is already running; :FudeReviewStop ends it.");
  // What is checked out decides how the next review opens, so a commit in scope goes first.
  const isElsewhere =
    own?.pullRequest && !sameRepository(own.github.repository, selector?.repository ?? own.github.repository);
  if (own?.scope && !isElsewhere) await end(editor.host, own);
  try {
    await startPullRequest(editor, folder, selector);
    return editor;
  } catch (error) {
    if (!(error instanceof NoClone && selector)) throw error;
    const { openInTab, showFirstScreen } = await import("../../features/inbox/open-in-tab.ts");
    const wanted = { number: selector.number, repository: error.repository };
    return openInTab(editor, wanted, async (home, clone) => {
      await Promise.all([startPullRequest(home, clone, wanted), fillsNewTab && showFirstScreen(home)]);
    });
  }
}

export const stop: Action = async (editor) => {
  const { host, starting } = editor;
  const cancelled = editor.tasks.cancel();
  // A review that is coming back after a crash is no task, and must be there to be stopped.
  await Promise.all([host.caughtUp(), cancelled || host.recovering?.catch(() => undefined)]);
  // Cancelling a start must not stop the review that this tab page only shares.
  const review = starting && cancelled ? editor.own : editor.current;
  if (review) editor.notify((await end(host, review)) ?? "Review stopped.");
  else editor.notify(cancelled ? "Cancelled." : "No review is running.");
};

export const toggle: Action = (editor, invocation) =>
  (editor.current || editor.starting ? stop : start)(editor, invocation);

export async function startPullRequest(
  editor: Editor,
  folder: string,
  selector?: Selector,
  {
    resume,
    isUnasked = false,
    onlyOpen = isUnasked,
  }: { resume?: Resume; isUnasked?: boolean; onlyOpen?: boolean } = {},
): Promise<void> {
  const open = async (signal: AbortSignal): Promise<Opened> => {
    const opening = openRepository(folder, takeHeadStart(folder));
    opening.catch(() => undefined);
    // By then git is running.
    await nextTurn();
    const { openPullRequest } = await import("./open-pull-request.ts");
    return openPullRequest(editor, { folder, selector, resume, isUnasked, onlyOpen, signal }, opening);
  };
  try {
    await replaceReview(editor, { label: isUnasked ? undefined : "Looking for the PR", folder, open, resume });
  } catch (error) {
    if (!(error instanceof Superseded)) throw error;
    return startPullRequest(editor, folder, selector, { isUnasked, onlyOpen });
  }
  const { GitHubSource } = await import("../../../session/sources/github-source.ts");
  const source = editor.own?.session.source;
  if (!(source instanceof GitHubSource) || resume) return;
  const { repository, github } = source.workspace;
  if (repository) await (await import("../../../session/inbox/clones.ts")).rememberClone(repository, github.repository);
  const { tidyOldReviews } = await import("../../../session/pushes/tidy.ts");
  tidyOldReviews(source).catch((error: unknown) => log("Old reviews could not be tidied", error));
}
