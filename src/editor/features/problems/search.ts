// What the long searches do alike: each runs once at a time on the whole change, and ! cancels it.
import { Failure } from "../../../base/failure.ts";
import type { Changes } from "../../../review/model/pull-request.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import { enterScope } from "../scopes/scope.ts";
import { WHOLE_PR } from "../scopes/scope-view.ts";

const PROGRESS_MS = 1000;

interface Cancellable {
  running?: AbortController;
}

export function cancel(editor: Editor, { running }: Cancellable): void {
  if (running) running.abort();
  else editor.notify("No search is running.");
}

/** `name` ends the command's. */
export async function runAlone(
  editor: Editor,
  review: ActiveReview,
  state: Cancellable,
  name: string,
  work: (signal: AbortSignal) => Promise<void>,
): Promise<void> {
  if (state.running) throw new Failure("usage", `The search is still running; :FudeReview${name}! cancels it.`);
  const running = new AbortController();
  state.running = running;
  try {
    await review.tasks.run((stopped) => {
      stopped.addEventListener("abort", () => running.abort());
      return work(running.signal);
    });
  } catch (error) {
    if (!running.signal.aborted) throw error;
    if (!review.isStopped) editor.notify("Cancelled.");
  } finally {
    state.running = undefined;
  }
}

/** The whole change as it is now, with its head in git. A scope that ends earlier is left, as it has other lines. */
export async function changeAtHead(editor: Editor, review: ActiveReview): Promise<Changes> {
  if (review.can.followWorkTree) await review.session.reload();
  const changes = await review.wholeDiff();
  if (review.scope && review.scope.comparison.to !== changes.head) await enterScope(editor, review, WHOLE_PR);
  if (await review.session.source.contents.obtain(changes.head)) return changes;
  throw new Failure("not-found", "The PR's head could not be fetched; check that `git fetch` works here.");
}

/** Says what is going on, at most once a second. */
export function progressNotices(editor: Editor, name: string): (text: string) => void {
  let said = { at: Date.now(), text: "" };
  return (text) => {
    if (Date.now() - said.at < PROGRESS_MS || text === said.text) return;
    said = { at: Date.now(), text };
    editor.notify(`${name}: ${text}…`);
  };
}
