import type { ActiveReview } from "../../core/active-review.ts";
import type { Host } from "../../core/host.ts";
import { followMove } from "../../core/moving-head.ts";
import { forgetPainted, paintedMarks } from "../../features/marks/painted.ts";
import { statusOf } from "./status.ts";

/** Ends a review. Returns what the user should know about what is left. `keepTab` is where another is to start. */
export async function end(host: Host, review: ActiveReview, keepTab?: number): Promise<string | undefined> {
  // Without an input nothing is awaited, so the review is gone before the next message.
  if (host.hasInput(review)) await host.requireWordsSafe(review);
  if (review.isStopped) return undefined;
  const disposed = dispose(host, review);
  host.shim.tell("state.set", statusOf(host));
  host.shim.tell("input.rescue_closed");
  host.shim.tell("review.finish", { review: review.id, keep_tab: keepTab });
  const undone = await disposed;
  await followMove(host.shim, review);
  await Promise.all([host.render(), host.shim.call("ui.announce", { name: "FudeStopped" })]);
  return undone;
}

async function dispose(host: Host, review: ActiveReview): Promise<string | undefined> {
  const { reviews } = host;
  reviews.remove(review);
  for (const [buf, painted] of paintedMarks) if (painted.review === review) forgetPainted(buf);
  const disposing = review.dispose();
  reviews.ending.set(
    review,
    disposing.catch(() => undefined),
  );
  const undone = await disposing.finally(() => reviews.ending.delete(review));
  if (undone) reviews.leftovers.set(review.session.source.folder, undone);
  return undone;
}

/** Stops each review whose tab page has closed, unless another tab page shares it. */
export async function stopOrphans(host: Host): Promise<void> {
  await Promise.all(
    host.reviews.rehome().map(async (review) => {
      const undone = await end(host, review);
      host.notify(undone ?? `${review.longName} stopped with its tab page.`, undone ? "WARN" : "INFO");
    }),
  );
}

/** Ends everything, because Neovim is quitting. */
export async function leave(host: Host): Promise<void> {
  await host.caughtUp();
  const doubt = host.ui.sends.size > 0 ? "Your text was still being sent and may not have arrived." : undefined;
  // Windows stay as they are: closing them now would only run the user's autocommands.
  host.painters.length = 0;
  for (const { tasks } of host.editors.values()) tasks.cancel();
  for (const { disposers } of host.reviews.all) disposers.clear();
  await Promise.all([...host.reviews.ending.values(), ...host.reviews.all.map((review) => dispose(host, review))]);
  await host.shim.call("state.set", statusOf(host, doubt));
}
