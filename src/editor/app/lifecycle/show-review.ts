// Puts an opened source on screen and loads it. A start loads this code while its first request is out.
import { setTimeout as sleep } from "node:timers/promises";
import { isFailure } from "../../../base/failure.ts";
import { Session } from "../../../session/session.ts";
import { ActiveReview, type Opened } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import { announceLoaded, announceOffline, announceWrite } from "../../core/notices.ts";
import { keepReloading } from "../../core/reload.ts";
import type { Resume } from "../../rpc/reports.ts";
import { end } from "./end.ts";
import { changeFollower } from "./follow-state.ts";
import { countChanges, warmUpPainter } from "./warm-up.ts";

/** The longest that a refresh waits for the cached review to be painted. */
const CACHE_PAINT_MS = 50;

export function showReview(
  editor: Editor,
  { source, ...parts }: Opened,
  stopped: AbortController,
  resume?: Resume,
): ActiveReview {
  const { host, options, shim } = editor;
  const render = (): Promise<void> => host.render();
  const session = new Session(source, {
    signal: stopped.signal,
    onChange: render,
    onWrite: (entry) => announceWrite(host, review, entry),
    onProblem: (problem) => host.notify(problem, "ERROR"),
  });
  const review: ActiveReview = new ActiveReview(editor.tab, { ...parts, session, stopped }, options, render, resume);
  review.olderTabs = editor.olderTabs;
  if (resume?.isCheckedOut) parts.checkout.adopt();
  review.painters.push(changeFollower(editor, review), warmUpPainter(host, review));
  host.reviews.add(review);
  const diffopt = [...(options.diffopt || []), "hiddenoff"];
  shim.tell("review.begin", { review: review.id, diffopt, filler: options.diff_filler_char });
  void render();
  return review;
}

export async function loadFirst(editor: Editor, review: ActiveReview, resume?: Resume): Promise<void> {
  const { host } = editor;
  if (review.state.fetchedAt) await Promise.race([editor.render(), sleep(CACHE_PAINT_MS)]);
  try {
    await review.session.reload();
  } catch (error) {
    if (review.isStopped) return;
    // With a diff in hand, from the cache or from git, the review goes on without the network.
    if (isFailure(error, "network") && review.state.changes) announceOffline(editor, review, error);
    else {
      await end(host, review);
      throw error;
    }
  }
  if (!review.isStopped) await afterFirstLoad(editor, review, resume);
}

async function afterFirstLoad(editor: Editor, review: ActiveReview, resume?: Resume): Promise<void> {
  const { options } = editor;
  const { session, parts } = review;
  review.seenHead ??= review.state.pr.head;
  review.knownState = review.pullRequest?.state;
  session.watch();
  if (options["auto_reload.enabled"]) keepReloading(editor, review);
  if (options["drafts.enabled"]) {
    const { tidyDrafts } = await import("../../../session/delivery/peer-drafts.ts");
    tidyDrafts(
      session,
      parts.workspace?.github.repository,
      editor.context.stateFolder,
      options["drafts.retention_days"],
    );
  }
  const renames = review.findRenames();
  // Names can differ much only where the checkout is not at the head.
  if (review.repository.head.sha !== review.state.pr.head) await renames;
  if (resume) return countChanges(editor.host, review);
  await Promise.all([editor.render(), announceLoaded(editor, review)]);
  if (review.isStopped) return;
  const { pullRequest, state } = review;
  const data = {
    pr_number: pullRequest?.number,
    base_ref: state.pr.baseRef,
    head_ref: state.pr.headRef,
    pr_url: pullRequest?.url,
  };
  editor.shim.tell("ui.announce", { name: "FudeStarted", data });
  if (options.on_review_start)
    await editor.shim.call("state.call_option", { option: "on_review_start", arguments: [data] });
  await countChanges(editor.host, review);
}
