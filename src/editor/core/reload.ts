import { counted } from "../../base/plain-text.ts";
import { log } from "../../store/log.ts";
import type { ActiveReview } from "./active-review.ts";
import type { Action, Editor } from "./editor.ts";
import { pushAnnounced, takeStateNews } from "./notices.ts";

const MIN_RELOAD_SECONDS = 10;

export const reload: Action = async (editor) => reloadReview(editor, await editor.review());

export async function reloadReview(editor: Editor, review: ActiveReview): Promise<void> {
  editor.notify("Reloading…");
  const { head } = review.state.pr;
  await review.session.reload();
  const news = takeStateNews(review);
  await Promise.all([review.findRenames(), pushAnnounced(review)]);
  const pushed = review.pullRequest && review.state.pr.head !== head ? ", and new commits" : "";
  const result = `Reloaded: ${counted(review.state.threads.length, "thread")}${pushed}.`;
  editor.notify(news ? `${result} ${news}` : result, news ? "WARN" : "INFO");
}

/** However many PRs are open, those out of sight together reload at most half as often as the one in sight. */
const intervalsWhileHidden = (reviews: number): number => Math.max(10, 2 * reviews);

export function keepReloading({ host, options }: Editor, review: ActiveReview): void {
  const isShown = (): boolean => host.editor.current === review;
  let skipped = 0;
  let wasShown = isShown();
  let isPaused = false;
  const refresh = async (): Promise<void> => {
    const waitMs = review.pullRequest ? review.github.budget.waitMs : 0;
    if (waitMs > 0 && !isPaused && isShown())
      host.notify(
        `Little of GitHub's rate limit is left, so automatic reloads pause for ${Math.ceil(waitMs / 60_000)} min.`,
        "WARN",
      );
    isPaused = waitMs > 0 && (isPaused || isShown());
    if (waitMs > 0) return;
    skipped = 0;
    await review.session.reload({ quick: true });
    if (host.options["auto_reload.notify"] && isShown()) host.notify("Reloaded.");
  };
  const begin = (): void => void refresh().catch((error: unknown) => log("An automatic reload failed", error));
  const onInterval = (): void => {
    if (isShown() || !review.pullRequest || ++skipped >= intervalsWhileHidden(host.reviews.all.length)) begin();
  };
  const catchUpOnReturn = (): void => {
    const isBack = isShown() && !wasShown;
    wasShown = isShown();
    if (isBack && skipped > 0) begin();
  };
  review.painters.push(catchUpOnReturn);
  const timer = setInterval(onInterval, Math.max(MIN_RELOAD_SECONDS, options["auto_reload.interval"]) * 1000);
  review.parts.stopped.signal.addEventListener("abort", () => clearInterval(timer));
}
