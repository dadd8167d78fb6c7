// The changes view, for someone who has not started a review.
import { isFailure } from "../../../base/failure.ts";
import type { Action, Editor, Invocation } from "../../core/editor.ts";
import { folderOf } from "../../rpc/context.ts";
import { startPullRequest } from "./start-stop.ts";

/** Set while the right kind of review is looked for, so that a second press starts no other. */
const searches = new WeakSet<Editor>();

export const showChangesOfAny: Action = async (editor, call) => {
  if (searches.has(editor)) return;
  const isStarting = [...editor.host.editors.values()].some(({ starting }) => starting);
  if (editor.current || (isStarting && (await editor.review().catch(() => undefined)))) return show(editor, call);
  searches.add(editor);
  try {
    await startFitting(editor, call);
  } finally {
    searches.delete(editor);
  }
};

async function show(editor: Editor, call: Invocation): Promise<void> {
  await (await import("../../features/changes/open.ts")).showChanges(editor, call);
}

async function startFitting(editor: Editor, call: Invocation): Promise<void> {
  const folder = folderOf(call.context);
  const loading = startPullRequest(editor, folder, undefined, { onlyOpen: true });
  const outcome = loading.then(
    () => undefined,
    (error: unknown) => error,
  );
  await editor.starting?.catch(() => undefined);
  // The first screen does not wait for all threads. The start itself reports why there is no diff.
  const hasDiff = await editor.own?.compared().catch(() => undefined);
  if (hasDiff && editor.own) {
    await show(editor, call);
    searches.delete(editor);
    return loading;
  }
  const error = await outcome;
  if (!error) return show(editor, call);
  if (!isFailure(error, "not-found", "network", "auth")) throw error;
  await startLocal(editor, folder);
  await show(editor, call);
  if (error.kind !== "not-found")
    editor.notify(`This is a local review, since a PR could not be looked for. ${error.message}`, "WARN");
}

/** It opens on what is new since the last round, or else on the first scope that has anything. */
async function startLocal(editor: Editor, folder: string): Promise<void> {
  const { beginLocal } = await import("./local.ts");
  const { showNextRound } = await import("../../features/scopes/scope.ts");
  await beginLocal(editor, folder, { needsChanges: true });
  const review = await editor.review();
  if (review.state.reviews.length === 0) return;
  await showNextRound(review);
  const isAnswered = review.state.threads.some(({ answerId }) => answerId);
  if (review.comparison?.files.length === 0 && !isAnswered) review.scope = undefined;
}
