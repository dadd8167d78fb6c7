import { Failure } from "../../../base/failure.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Host } from "../../core/host.ts";
import { followMove } from "../../core/moving-head.ts";
import { statusOf } from "./status.ts";

/** Ends a review. Returns what the user should know about what is left. `keepTab` is where another is to start. */
export async function end(host: Host, review: ActiveReview, keepTab?: number): Promise<string | undefined> {
  if (host.hasInput(review) && !host.options["drafts.enabled"]) {
    const { typedNow } = await import("../../ui/surfaces/input.ts");
    const hasWords = Object.values(await typedNow(host)).some(({ is_at_risk }) => is_at_risk);
    if (hasWords) throw new Failure("usage", "Send or close the comment first: drafts are turned off.");
  }
  if (review.isStopped) return undefined;
  const disposed = dispose(host, review);
  host.shim.tell("state.set", statusOf(host));
  host.shim.tell("input.rescue_closed");
  host.shim.tell("review.finish", { review: review.id, keep_tab: keepTab });
  const left = await disposed;
  await followMove(host.shim, review);
  await Promise.all([host.render(), host.shim.call("ui.announce", { name: "FudeStopped" })]);
  return left;
}

async function dispose(host: Host, review: ActiveReview): Promise<string | undefined> {
  const { reviews, paintedMarks } = host;
  reviews.remove(review);
  for (const [buf, painted] of paintedMarks) if (painted.review === review) host.forgetMarks(buf);
  const disposing = review.dispose();
  reviews.ending.set(
    review,
    disposing.catch(() => undefined),
  );
  const left = await disposing.finally(() => reviews.ending.delete(review));
  if (left) reviews.leftovers.set(review.session.source.folder, left);
  return left;
}

/** Stops each review whose tab page has closed, unless another tab page shares it. */
export async function stopOrphans(host: Host): Promise<void> {
  await Promise.all(
    host.reviews.rehome().map(async (review) => {
      const left = await end(host, review);
      host.notify(left ?? `${review.longName} stopped with its tab page.`, left ? "WARN" : "INFO");
    }),
  );
}

/** Ends everything, because Neovim is quitting. */
export async function leave(host: Host): Promise<void> {
  await host.caughtUp();
  const doubt = host.sends.size > 0 ? "Your text was still being sent and may not have arrived." : undefined;
  // Windows stay as they are: closing them now would only run the user's autocommands.
  host.painters.length = 0;
  for (const { tasks } of host.editors.values()) tasks.cancel();
  for (const { disposers } of host.reviews.all) disposers.clear();
  await Promise.all([...host.reviews.ending.values(), ...host.reviews.all.map((review) => dispose(host, review))]);
  await host.shim.call("state.set", statusOf(host, doubt));
}
