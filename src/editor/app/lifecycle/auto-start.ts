import { isFailure } from "../../../base/failure.ts";
import { realPath } from "../../../git/paths.ts";
import { readHead } from "../../../git/repository.ts";
import { log } from "../../../store/log.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import { end } from "./end.ts";
import { startPullRequest } from "./start-stop.ts";

/** Starts the review of a clone that the user has entered. It never takes the place of one that they asked for. */
export async function autoStart(editor: Editor, folder: string): Promise<void> {
  const { host } = editor;
  const root = realPath(folder);
  try {
    await host.recovering;
    await Promise.allSettled([...host.editors.values()].map(({ starting }) => starting));
    const earlier = host.reviews.inClone(root).find(({ parts }) => parts.isAutomatic);
    if (earlier) await endIfLeft(editor, earlier);
    if (!editor.options.auto_start || editor.own || editor.starting || host.reviews.inClone(root).length > 0) return;
    await startPullRequest(editor, root, undefined, { isUnasked: true });
    // Nothing else on screen says that comments now go to another PR.
    const [review] = host.reviews.inClone(root);
    if (earlier && review?.parts.isAutomatic) host.notify(`Now reviewing ${review.name}.`);
  } catch (error) {
    if (!isFailure(error)) throw error;
    // Most branches have no PR, and nobody asked. :FudeReviewStart gives the reason.
    log(`No review was started in ${root}: ${error.message}`);
  }
}

/** Ends a review whose clone is on another branch now, once the user has finished what they are typing in it. */
async function endIfLeft({ host, tab }: Editor, review: ActiveReview): Promise<void> {
  if (host.hasInput(review))
    await new Promise<void>((resolve) => {
      review.painters.push(() => host.hasInput(review) || resolve());
      review.disposers.add(resolve);
    });
  const { branch } = await readHead(review.repository.git);
  if (!branch || branch === review.repository.head.branch) return;
  const undone = await end(host, review, tab);
  if (undone) host.notify(undone, "WARN");
}
