import type { RepositoryName } from "../../../review/model/pull-request.ts";
import { sameRepository } from "../../../review/model/selector.ts";
import { folderFor } from "../../../session/inbox/clones.ts";
import type { Editor } from "../../core/editor.ts";

export interface WantedPull {
  repository: RepositoryName;
  number: number;
  /** Its branch, if that is known. A work tree that has it checked out is preferred. */
  headRef?: string;
}

const newShownHead = (): { head?: string } => ({});

/**
 * Goes to the tab page that reviews a PR. If there is none, `start` is run in a new one, in the best folder for the
 * repository. Returns the tab page.
 */
export async function openInTab(
  editor: Editor,
  { repository, number, headRef }: WantedPull,
  start: (home: Editor, folder: string) => Promise<void>,
): Promise<Editor> {
  const { host, shim } = editor;
  const running = host.reviews.all.find(
    (review) => review.pullRequest?.number === number && sameRepository(review.github.repository, repository),
  );
  if (running) {
    await shim.call("tabs.enter", { tab: running.tab });
    return host.editorOf(running.tab);
  }
  const folder = await folderFor(repository, headRef);
  const olderTabs = host.reviews.tabs;
  const home = host.editorOf((await shim.call("documents.new_tab", { folder })) ?? 0);
  home.olderTabs = olderTabs;
  try {
    await start(home, folder);
  } finally {
    if (!home.own) await shim.call("tabs.close_if_empty", { tab: home.tab, back_to: editor.tab });
  }
  return home;
}

/** Fills a new tab page with the changes view as soon as its review has a diff, which from the cache is at once. */
export async function showFirstScreen(home: Editor): Promise<void> {
  const { showChanges } = await import("../changes/open.ts");
  await home.starting?.catch(() => undefined);
  const review = home.own;
  // The start itself reports why there is no diff.
  if (!(await review?.compared().catch(() => undefined)) || review?.isStopped) return;
  // The user may have opened a file meanwhile.
  if (!home.context.main?.name) await showChanges(home, { arg: "", bang: false, count: 1, context: home.context });
}

/** Narrows a review to what was pushed since the user's last one, if anything was. `isNew`: it has only just started. */
export async function showNews(home: Editor, { isNew }: { isNew: boolean }): Promise<void> {
  const review = home.current;
  if (!review) return;
  const { lastReview, SINCE_REVIEW } = await import("../../../session/compare/scopes.ts");
  const { reviewedCommit } = await import("../../../session/pushes/reviewed.ts");
  const { enterScope } = await import("../scopes/scope.ts");
  if (!isNew && lastReview(review.state)) await review.refresh();
  await review.session.loaded();
  const { pr, viewer, offline } = review.state;
  const reviewed = lastReview(review.state);
  if (!reviewed || reviewedCommit(reviewed) === pr.head || pr.author === viewer || offline || review.isStopped) return;
  // Someone who comes back to a head that they have been shown keeps their scope and place.
  const shown = review.stateFor(newShownHead);
  if (shown.head === pr.head) return;
  shown.head = pr.head;
  const hasMovedOn = home.host.editor !== home || (isNew && (review.scope || review.documentIn(home.context.main)));
  if (hasMovedOn) return home.notify(`${review.name} has changed since your review; :FudeReviewScope shows how.`);
  if (!review.diffBufferIn(home.context.main)) await home.run("Changes");
  await enterScope(home, review, SINCE_REVIEW, { isOffered: true });
  if (!review.isStopped) await review.diffBuffer?.goToTop(home);
}
