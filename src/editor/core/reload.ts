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

export function keepReloading(editor: Editor, { session, parts }: ActiveReview): void {
  const { options } = editor;
  const refresh = async (): Promise<void> => {
    await session.reload({ quick: true });
    if (editor.options["auto_reload.notify"]) editor.notify("Reloaded.");
  };
  const seconds = Math.max(MIN_RELOAD_SECONDS, options["auto_reload.interval"]);
  const timer = setInterval(
    () => refresh().catch((error: unknown) => log("An automatic reload failed", error)),
    seconds * 1000,
  );
  parts.stopped.signal.addEventListener("abort", () => clearInterval(timer));
}
