import { Failure } from "../../../base/failure.ts";
import type { ActiveReview, Opened } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import { requireBranch } from "../../core/moving-head.ts";
import type { Resume } from "../../rpc/reports.ts";
import { end } from "./end.ts";

interface Replacement {
  /** What the user is told while it opens. Absent for a start that nobody asked for. */
  label?: string;
  folder: string;
  open(signal: AbortSignal): Promise<Opened>;
  resume?: Resume;
  /** Runs before anything is painted. */
  prepare?(review: ActiveReview): void;
}

/** Opens a source and makes it the tab page's review, in place of its own. Nothing changes until `open` has succeeded. */
export async function replaceReview(editor: Editor, replacement: Replacement): Promise<void> {
  const { label, folder, open, resume, prepare } = replacement;
  const { host } = editor;
  if (editor.giveWay) {
    editor.giveWay();
    await editor.starting?.catch(() => undefined);
  }
  if (editor.starting) throw new Failure("usage", "A review is already starting; :FudeReviewStop cancels it.");
  if (!resume) requireBranch(editor, folder);
  const stopped = new AbortController();
  const abort = (): void => stopped.abort();
  const show = async (cancelled: AbortSignal): Promise<ActiveReview> => {
    cancelled.addEventListener("abort", () => {
      abort();
      editor.giveWay = abort;
    });
    await Promise.all(host.reviews.ending.values());
    const opened = await open(stopped.signal);
    const isSame = ({ session, repository }: ActiveReview): boolean =>
      session.source.folder === opened.source.folder && repository.root === opened.repository.root;
    for (const old of host.reviews.all) if (old === editor.own || isSame(old)) await end(host, old, editor.tab);
    const { showReview } = await import("./show-review.ts");
    stopped.signal.throwIfAborted();
    const review = showReview(editor, opened, stopped, resume);
    prepare?.(review);
    return review;
  };
  if (label && !resume) editor.notify(`${label}…`);
  const starting = resume ? show(stopped.signal) : editor.tasks.run(show);
  editor.starting = starting;
  editor.giveWay = label ? undefined : abort;
  const review = await starting.finally(() => {
    editor.starting = undefined;
    editor.giveWay = undefined;
  });

  await (await import("./show-review.ts")).loadFirst(editor, review, resume);
}
