// What the overview, the checks and the panel show beyond the snapshot. Each part loads only while a view asks for it.

import { isFailure, messageOf } from "../../../base/failure.ts";
import type { ClosingIssue } from "../../../github/closing-issues.ts";
import type { MergeStatus, PullEvent } from "../../../review/model/merging.ts";
import type { Check } from "../../../review/model/pull-request.ts";
import type { Stack } from "../../../review/model/stack.ts";
import { log } from "../../../store/log.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";

/** A value from GitHub that is loaded again when its key changes. The last one stays on show meanwhile. */
export class Live<T> {
  value?: T;
  /** Why the last load failed. */
  problem?: string;
  private key?: string;
  private loads = 0;
  private latest?: Promise<T>;

  /** For a view: starts a load if one is due, and repaints when it ends. */
  follow(editor: Editor, key: string, load: () => Promise<T>): this {
    if (key !== this.key)
      this.load(editor, key, load).catch((error: unknown) => isFailure(error) || editor.fail(error));
    return this;
  }

  /** The value for this key. It waits for a load that is under way, where `value` would still be the last one. */
  current(editor: Editor, key: string, load: () => Promise<T>): Promise<T> {
    return this.latest && key === this.key && !this.problem ? this.latest : this.load(editor, key, load);
  }

  async load(editor: Editor, key: string, load: () => Promise<T>): Promise<T> {
    const own = ++this.loads;
    this.key = key;
    try {
      this.latest = load();
      const value = await this.latest;
      if (own === this.loads) {
        this.value = value;
        this.problem = undefined;
      }
      return value;
    } catch (error) {
      log("A part of the PR's status could not be loaded", error);
      // An old answer may be a green one that no longer holds.
      if (own === this.loads) {
        this.value = undefined;
        this.problem = messageOf(error);
      }
      throw error;
    } finally {
      void editor.render();
    }
  }

  forget(): void {
    this.key = undefined;
    this.value = undefined;
    this.problem = undefined;
    this.loads++;
  }
}

const newParts = () => ({
  status: new Live<MergeStatus>(),
  events: new Live<PullEvent[]>(),
  issues: new Live<ClosingIssue[]>(),
  stack: new Live<Stack | undefined>(),
});

/** Nothing is asked before the review itself has loaded. */
const isReady = ({ pullRequest, state, isStopped }: ActiveReview): boolean =>
  Boolean(pullRequest) && !state.loading && !isStopped;

function versionOf({ state }: ActiveReview): string {
  return [
    state.fetchedAt,
    state.outbox.some(({ write }) => write.kind === "ready"),
    state.checks.map(({ outcome }) => outcome),
  ].join();
}

async function readStatus(review: ActiveReview): Promise<MergeStatus> {
  const { loadMergeStatus } = await import("../../../session/merging/status.ts");
  return loadMergeStatus(review.github, review.requirePullRequest());
}

export function liveStatus(editor: Editor, review: ActiveReview): Live<MergeStatus> {
  const { status } = review.stateFor(newParts);
  return isReady(review) ? status.follow(editor, versionOf(review), () => readStatus(review)) : status;
}

/** For a view that opens: the answer from last time may be long out of date. */
export function forgetStatus(review: ActiveReview): void {
  review.stateFor(newParts).status.forget();
}

/** For an action, which must go by the present. */
export async function freshStatus(editor: Editor, review: ActiveReview): Promise<MergeStatus> {
  await review.session.loaded();
  return review.stateFor(newParts).status.load(editor, versionOf(review), () => readStatus(review));
}

/** For a menu: the status that goes with the PR on screen, with no request if that has loaded. */
export async function shownStatus(editor: Editor, review: ActiveReview): Promise<MergeStatus> {
  await review.session.loaded();
  return review.stateFor(newParts).status.current(editor, versionOf(review), () => readStatus(review));
}

/** The checks, with those that GitHub does not list once the status has loaded. */
export function shownChecks({ state }: ActiveReview, { value }: Live<MergeStatus>): Check[] {
  return value?.head === state.pr.head ? value.checks : state.checks;
}

export function liveEvents(
  editor: Editor,
  review: ActiveReview,
  loadPushes: () => Promise<unknown>,
): Live<PullEvent[]> {
  const { events } = review.stateFor(newParts);
  const load = async (): Promise<PullEvent[]> => {
    const { loadEvents } = await import("../../../github/events.ts");
    const [loaded] = await Promise.all([loadEvents(review.github, review.state.pr.id), loadPushes()]);
    return loaded;
  };
  return isReady(review) ? events.follow(editor, versionOf(review), load) : events;
}

export async function freshStack(editor: Editor, review: ActiveReview): Promise<Stack | undefined> {
  return review.stateFor(newParts).stack.load(editor, versionOf(review), () => readStack(review));
}

async function readStack(review: ActiveReview): Promise<Stack | undefined> {
  return (await import("../../../session/merging/stack.ts")).loadStack(review.github, review.requirePullRequest());
}

export function liveStack(editor: Editor, review: ActiveReview): Live<Stack | undefined> {
  const { stack } = review.stateFor(newParts);
  return isReady(review) && !review.state.offline
    ? stack.follow(editor, versionOf(review), () => readStack(review))
    : stack;
}

export function liveClosingIssues(editor: Editor, review: ActiveReview): Live<ClosingIssue[]> {
  const { issues } = review.stateFor(newParts);
  const { id, body, baseRef } = review.state.pr;
  const load = async (): Promise<ClosingIssue[]> =>
    (await import("../../../github/closing-issues.ts")).loadClosingIssues(review.github, id);
  return isReady(review) && !review.state.offline ? issues.follow(editor, `${baseRef} ${body}`, load) : issues;
}
