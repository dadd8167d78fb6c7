import { counted } from "../review/plain-text.ts";
import { log } from "../store/log.ts";
import type { ActiveReview } from "./core/active-review.ts";
import type { Editor } from "./core/editor.ts";

const MIN_RELOAD_SECONDS = 10;

export async function reload(editor: Editor): Promise<void> {
  const review = await editor.review();
  editor.notify("Reloading…");
  const { head } = review.state.pr;
  await review.session.reload();
  if (!review.isLocal) await review.onDiskChange();
  const pushed = !review.isLocal && review.state.pr.head !== head ? ", and new commits" : "";
  editor.notify(`Reloaded: ${counted(review.state.threads.length, "thread")}${pushed}.`);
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
