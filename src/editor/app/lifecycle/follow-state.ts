import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import { announcePush, takeStateNews } from "../../core/notices.ts";

/** Follows a review's state, on screen or not: tells the user and `FudeUpdated` of changes, and updates its scope. */
export function changeFollower(editor: Editor, review: ActiveReview): () => Promise<void> {
  const { host } = editor;
  let last = review.state;
  return async () => {
    const { state, seenHead, pullRequest } = review;
    const before = last;
    if (state === before) return;
    last = state;
    const { head } = state.pr;
    if (pullRequest && head !== before.pr.head && head !== (seenHead ?? head))
      await announcePush(host, review, before.pr.head, head);
    const news = state.loading ? undefined : takeStateNews(review);
    if (news) host.notifyAbout(review, news, "WARN");
    host.shim.tell("ui.announce", { name: "FudeUpdated" });
    await formatPaths(editor, review);
    if (review.isScopeStale) await (await import("../../features/scopes/scope.ts")).refreshScope(editor, review);
  };
}

/** `format_path` is Lua, so it is asked once for each new path and views use the answers. */
async function formatPaths(editor: Editor, { state, comparison, shownPaths }: ActiveReview): Promise<void> {
  if (!editor.options.format_path) return;
  const all = [
    ...(state.changes?.files ?? []),
    ...(comparison?.files ?? []),
    ...state.threads.map(({ anchor }) => anchor),
  ];
  const paths = [...new Set(all.map(({ path }) => path))].filter((path) => !shownPaths.has(path));
  if (paths.length === 0) return;
  for (const path of paths) shownPaths.set(path, path);
  const shown = await editor.shim
    .call("state.call_option", { option: "format_path", arguments: paths })
    .catch((error: unknown) => editor.fail(error));
  for (const [at, path] of paths.entries()) shownPaths.set(path, shown?.[at] || path);
  await editor.render();
}
