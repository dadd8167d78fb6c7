// What the first marks need and the first request does not, done while that request is out.
import { isAbsolute } from "node:path";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { pathInRepository, realPath } from "../../../git/paths.ts";
import { loadRestClient } from "../../../github/client.ts";
import type { Contents } from "../../../session/content/contents.ts";
import type { Workspace } from "../../../session/workspace.ts";
import type { Editor } from "../../core/editor.ts";

/** Loading code blocks, so it waits for the request to leave, but no longer than this. */
const REQUEST_OUT_MS = 60;

const CODE = [
  () => import("../../../session/sources/github-source.ts"),
  () => import("./show-review.ts"),
  () => import("../../features/marks/paint.ts"),
  loadRestClient,
  // Not for the marks, but it would hold up the next replies if it were loaded later.
  () => import("../../features/comments/viewer.ts"),
];

/** Returns the contents for the source to use. It does no more than it must once `finding` has settled. */
export async function prepareFirstPaint(
  editor: Editor,
  workspace: Workspace,
  finding: Promise<unknown>,
  sent: Promise<void>,
): Promise<Contents> {
  let isFound = false;
  const settled = Promise.allSettled([finding]).then(() => {
    isFound = true;
  });
  await Promise.race([settled, sent, sleep(REQUEST_OUT_MS)]);
  const contents = new (await import("../../../session/content/contents.ts")).Contents(workspace);
  readOpenFiles(editor, workspace, contents);
  for (const load of CODE) {
    await nextTurn();
    if (!isFound) await load();
  }
  return contents;
}

/** The checkout is usually at the PR's head, which is where its threads are anchored. */
function readOpenFiles({ context }: Editor, { repository }: Workspace, contents: Contents): void {
  const commit = repository?.head.sha;
  if (!repository || !commit) return;
  for (const { name, encoding } of context.windows) {
    const path = isAbsolute(name) && pathInRepository(repository, realPath(name));
    if (!path) continue;
    contents.setEncoding(path, encoding);
    contents.read({ commit, path }).catch(() => undefined);
  }
}
