// Work that the first keys would otherwise pay for, done while the review waits for the network.
import { setImmediate as nextTurn } from "node:timers/promises";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Host } from "../../core/host.ts";

/** A larger change is analysed only once everything has loaded, so as not to delay that. */
const ANALYSED_EARLY = 100;

/** A painter that starts the work once the first marks are on screen. */
export function warmUpPainter(host: Host, review: ActiveReview): () => void {
  let hasBegun = false;
  return () => {
    if (hasBegun || !review.comparison) return;
    hasBegun = true;
    void host.render().then(() => warmUp(host, review));
  };
}

async function warmUp(host: Host, review: ActiveReview): Promise<void> {
  const steps = [
    () => import("../../features/comments/viewer.ts"),
    () => import("../../features/comments/comment.ts"),
    () => import("../../features/changes/open.ts"),
    // The first Markdown compiles the parser's patterns.
    async () =>
      (await import("../../ui/text/markdown.ts")).markdownRows("A *first* text\n\n> quoted", "", {
        width: 40,
        groups: {},
      }),
    () => ((review.whole?.files.length ?? 0) <= ANALYSED_EARLY ? countChanges(host, review) : undefined),
  ];
  for (const step of steps) {
    await nextTurn();
    if (!review.isStopped) await step();
  }
}

/** Starts the analysis behind `progress()`. Without the commits in git it costs a request a file, so it waits to be asked. */
export async function countChanges(host: Host, review: ActiveReview): Promise<void> {
  if (!review.can.followWorkTree && !(await review.session.source.contents.obtain(review.state.pr.head))) return;
  const { trackerOf } = await import("../../features/progress/tracking.ts");
  const { orderingOf } = await import("../../features/files/file-order.ts");
  if (review.isStopped) return;
  trackerOf(host, review);
  orderingOf(host, review);
}
