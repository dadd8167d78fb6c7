import { setTimeout as sleep } from "node:timers/promises";
import { ObjectReader } from "../git/object-reader.ts";
import { shortSha } from "../review/anchor.ts";
import { Failure, isFailure } from "../review/failure.ts";
import { parseSelector, type Selector } from "../review/selector.ts";
import { CommitCheckout } from "../session/commit-checkout.ts";
import { GitHubSource, Superseded } from "../session/github-source.ts";
import { Session } from "../session/session.ts";
import type { Source } from "../session/source.ts";
import { holdsPullRequest, openWorkspace } from "../session/workspace.ts";
import { log } from "../store/log.ts";
import { ActiveReview, type Display, type ReviewParts } from "./core/active-review.ts";
import { folderOf } from "./core/context.ts";
import type { Action, Editor } from "./core/editor.ts";
import { paintMarks } from "./marks/paint.ts";
import { announceLoaded, announceOffline, announceWrite } from "./notices.ts";
import { farewellOf, statusPainter } from "./status.ts";

/** What a new host needs to bring a review back. */
export interface Resume {
  root: string;
  /** Absent for a local review. */
  selector?: Selector;
  isCheckedOut: boolean;
  seenHead?: string;
  scope?: string;
  display: Display;
}

export type Opened = Omit<ReviewParts, "session" | "stopped"> & { source: Source };

const LAST_FLUSH_MS = 1500;
const MIN_RELOAD_SECONDS = 10;
const PRELOAD_MS = 100;
const REQUEST_OUT_MS = 20;
/** The longest that a refresh waits for the cached review to be painted. */
const CACHE_PAINT_MS = 50;

export const start: Action = async (editor, { arg, context }) => {
  const selector = arg ? parseSelector(arg) : undefined;
  if (selector || editor.current?.isLocal) await end(editor);
  await startPullRequest(editor, folderOf(context), selector);
};

export const stop: Action = async (editor) => {
  const cancelled = editor.cancelTasks();
  if (editor.current) editor.notify((await end(editor)) ?? "Review stopped.");
  else editor.notify(cancelled ? "Cancelled." : "No review is running.");
};

export const toggle: Action = (editor, call) => (editor.current || editor.starting ? stop : start)(editor, call);

export async function startPullRequest(
  editor: Editor,
  folder: string,
  selector?: Selector,
  resume?: Resume,
): Promise<void> {
  const open = async (signal: AbortSignal): Promise<Opened> => {
    const workspace = await openWorkspace(folder, { named: selector?.repository, signal });
    const { repository } = workspace;
    if (!repository) throw new Failure("usage", "That PR is in another repository; start from a clone of it.");
    const checkout = new CommitCheckout(repository);
    const left = resume ? undefined : checkout.abandoned();
    if (left) {
      const back = await editor.confirm(
        `Another review left ${shortSha(left.at)} checked out.`,
        `Return to ${left.from.branch ?? shortSha(left.from.sha ?? "")}`,
      );
      if (back) {
        await checkout.leave();
        await editor.shim.call("documents.reread");
        return open(signal);
      }
      checkout.forgetIfDead();
    }
    const opening = GitHubSource.open(workspace, { number: selector?.number, cached: true, signal });
    // The first marks need it, and it can start while the first request is out.
    setTimeout(() => ObjectReader.of(repository.git), REQUEST_OUT_MS);
    const source = await opening;
    const isCheckedOut = resume?.isCheckedOut ?? (!selector || (await holdsPullRequest(workspace, source.snapshot.pr)));
    return { source, repository, workspace, checkout, isCheckedOut };
  };
  try {
    await begin(editor, "Looking for the PR", open, resume);
  } catch (error) {
    if (!(error instanceof Superseded)) throw error;
    await startPullRequest(editor, folder, selector);
  }
}

/** Opens a source and puts it on screen. Nothing in the editor changes until `open` has succeeded. */
export async function begin(
  editor: Editor,
  label: string,
  open: (signal: AbortSignal) => Promise<Opened>,
  resume?: Resume,
): Promise<void> {
  if (editor.current || editor.starting)
    throw new Failure("usage", "A review is already running; :FudeReviewStop ends it.");
  const stopped = new AbortController();
  const show = async (cancelled: AbortSignal): Promise<void> => {
    cancelled.addEventListener("abort", () => stopped.abort());
    const opened = await open(stopped.signal);
    stopped.signal.throwIfAborted();
    activate(editor, opened, stopped, resume);
  };
  editor.starting = resume ? show(stopped.signal) : editor.task(label, show);
  await editor.starting.finally(() => {
    editor.starting = undefined;
  });

  const review = await editor.review();
  if (review.state.fetchedAt) await Promise.race([editor.render(), sleep(CACHE_PAINT_MS)]);
  try {
    await review.session.reload();
  } catch (error) {
    if (stopped.signal.aborted) return;
    // With a diff in hand, from the cache or from git, the review goes on without the network.
    if (isFailure(error, "network") && review.state.changes) announceOffline(editor, review, error);
    else {
      await end(editor);
      throw error;
    }
  }
  if (!stopped.signal.aborted) await afterFirstLoad(editor, review, resume);
}

function activate(editor: Editor, { source, ...parts }: Opened, stopped: AbortController, resume?: Resume): void {
  const { options, shim } = editor;
  const render = (): Promise<void> => editor.render();
  const session = new Session(source, {
    signal: stopped.signal,
    onChange: render,
    onWrite: (entry) => announceWrite(editor, entry),
    onProblem: (problem) => editor.notify(problem, "ERROR"),
  });
  const review = new ActiveReview({ ...parts, session, stopped }, options, render);
  if (resume) {
    Object.assign(review.display, resume.display);
    review.seenHead = resume.seenHead;
  }
  editor.current = review;
  editor.painters.add(() => paintMarks(editor, review));
  editor.painters.add(statusPainter(editor, review));
  editor.painters.add(async () => review.display.diff && (await import("./files/diff.ts")).paintDiff(editor, review));
  editor.topics.set("document", async (name: string) =>
    (await import("./files/documents.ts")).documentNamed(review, name),
  );
  editor.topics.set("complete", async (before: string) =>
    (await import("./comments/completion.ts")).complete(review, before),
  );
  shim.tell("review.begin", { diffopt: [...(options.diffopt || []), "hiddenoff"], filler: options.diff_filler_char });
  void render();
}

async function afterFirstLoad(editor: Editor, review: ActiveReview, resume?: Resume): Promise<void> {
  const { options } = editor;
  const { session, parts } = review;
  review.seenHead ??= review.state.pr.head;
  session.watch();
  if (options["auto_reload.enabled"]) {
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
  if (options["drafts.enabled"]) {
    const { tidyDrafts } = await import("../session/peer-drafts.ts");
    tidyDrafts(
      session,
      parts.workspace?.github.repository,
      editor.context.stateFolder,
      options["drafts.retention_days"],
    );
  }
  // With nothing to learn from git, the first load does not wait for it.
  const renames = review.isLocal ? undefined : review.onDiskChange();
  if (review.repository.head.sha !== review.state.pr.head) await renames;
  if (resume) return;
  await Promise.all([editor.render(), announceLoaded(editor, review)]);
  if (parts.stopped.signal.aborted) return;
  const { number, baseRef, headRef, url } = review.state.pr;
  const data = { pr_number: number || undefined, base_ref: baseRef, head_ref: headRef, pr_url: url || undefined };
  editor.shim.tell("ui.announce", { name: "FudeStarted", data });
  // Loaded while the user reads, so that the first key does not pay for it.
  setTimeout(() => Promise.all([import("./comments/viewer.ts"), import("./comments/comment.ts")]), PRELOAD_MS);
  if (options.on_review_start)
    await editor.shim.call("state.call_option", { option: "on_review_start", arguments: [data] });
}

/** Ends the running review, if any. Returns what the user should know about what is left. */
export async function end(editor: Editor, { quitting = false } = {}): Promise<string | undefined> {
  const review = editor.current;
  if (!review) return undefined;
  if (!quitting && !editor.options["drafts.enabled"] && editor.surfaces.isOpen("composer")) {
    throw new Failure("usage", "Send or close the comment first: drafts are turned off.");
  }
  const { session, parts } = review;
  editor.current = undefined;
  editor.painters.clear();
  editor.topics.clear();
  if (!quitting) {
    editor.shim.tell("diff.hide");
    editor.surfaces.closeAll();
    editor.shim.tell("review.finish");
  }
  const [stuck] = await Promise.all([
    parts.checkout.leave({ ownOnly: true }).then(
      () => undefined,
      (error: unknown) => (isFailure(error) ? error.message : Promise.reject(error)),
    ),
    Promise.race([session.flush(), sleep(LAST_FLUSH_MS)]),
  ]).finally(() => parts.stopped.abort());
  const farewell = [stuck, farewellOf(session.state)].filter(Boolean).join(" ") || undefined;
  if (!editor.current) await editor.shim.call("state.set", { farewell });
  if (quitting) return farewell;
  if (review.scope?.isOnDisk) await editor.shim.call("documents.reread");
  await editor.shim.call("ui.announce", { name: "FudeStopped" });
  return farewell;
}

export async function leave(editor: Editor): Promise<void> {
  editor.cancelTasks();
  await end(editor, { quitting: true });
}
