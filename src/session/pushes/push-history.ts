import { join } from "node:path";
import { isFailure } from "../../base/failure.ts";
import { keepObjects } from "../../git/kept-refs.ts";
import { missingObjects } from "../../git/objects.ts";
import type { Snapshot } from "../../review/model/pull-request.ts";
import { NO_RECORD, orderPushes, type Push, type PushRecord, type Sighting } from "../../review/model/pushes.ts";
import { readCache, writeCache } from "../../store/cache.ts";
import { log } from "../../store/log.ts";
import { SeenHeads } from "../../store/seen-heads.ts";
import { noteVisit } from "../../store/stale-reviews.ts";
import type { Contents } from "../content/contents.ts";
import type { Workspace } from "../workspace.ts";
import type { Pushes } from "./pushes.ts";
import { reviewedCommit, submittedReviews } from "./reviewed.ts";

interface PullSource {
  readonly workspace: Workspace;
  readonly folder: string;
  readonly contents: Contents;
  readonly snapshot: Snapshot;
}

/** `complete` names the state of the PR for which every request was answered or refused for good. */
type StoredRecord = PushRecord & { complete?: string };

/** The versions of a PR: the heads that we saw and keep, and those that GitHub recorded. */
export class PushHistory implements Pushes {
  private readonly seen: SeenHeads;
  private record?: StoredRecord;
  private loading?: Promise<void>;

  constructor(private readonly source: PullSource) {
    this.seen = new SeenHeads(join(source.folder, "heads"));
  }

  /** Notes a head and keeps its commit. A review works without that, so a failure is only logged. */
  async see(sighting: Sighting): Promise<void> {
    try {
      this.seen.note(sighting);
      noteVisit(this.source.folder, this.source.snapshot.pr);
    } catch (error) {
      log("A head could not be noted", error);
    }
    await this.keep([sighting.head]);
  }

  /** Keeps those of the objects that git has. The refs of a closed PR only wait to be deleted. */
  async keep(ids: string[]): Promise<void> {
    const { workspace, snapshot } = this.source;
    const git = workspace.repository?.git;
    if (!git || snapshot.pr.state !== "OPEN") return;
    try {
      const missing = await missingObjects(git, ids);
      const present = ids.filter((id) => !missing.includes(id));
      await keepObjects(git, workspace.github.repository.host, snapshot.pr.id, present);
    } catch (error) {
      log("A head could not be kept", error);
    }
  }

  async obtain(commits: string[]): Promise<boolean[]> {
    const obtained = await Promise.all(commits.map((commit) => this.source.contents.obtain(commit)));
    await this.keep(commits);
    return obtained;
  }

  known(): Push[] {
    const { snapshot } = this.source;
    const { pushes, forcePushes } = this.stored;
    // A review may be of any commit of the PR, so it stands for a push only where GitHub lists none.
    const reviewed = (pushes.length > 0 ? [] : submittedReviews(snapshot)).flatMap((review): Sighting[] => {
      const head = reviewedCommit(review);
      return head ? [{ head, at: Date.parse(review.submittedAt ?? review.createdAt) }] : [];
    });
    const current = { head: snapshot.pr.head, at: snapshot.fetchedAt || Date.now() };
    return orderPushes([pushes, forcePushes, this.seen.list(), reviewed], current);
  }

  /** Without an answer from GitHub, the known ones serve. */
  async list(): Promise<Push[]> {
    await this.loading;
    if (this.stored.complete !== this.stateOfPull) {
      this.loading ??= this.loadRecord().finally(() => {
        this.loading = undefined;
      });
      await this.loading;
    }
    return this.known();
  }

  /** For a push that we missed, it is the nearest fork from a base of that time. */
  async baseOf({ head, at, base }: Sighting): Promise<string | undefined> {
    if (base) return base;
    const { contents, snapshot } = this.source;
    const former = this.stored.formerBases.filter(({ until }) => until >= at).map(({ tip }) => tip);
    // The merge base of the head on screen is at hand even where the base's tip is not.
    const tips = [...new Set([snapshot.changes?.base ?? snapshot.pr.baseTip, snapshot.pr.baseTip, ...former])];
    let nearest: string | undefined;
    for (const fork of await Promise.all(tips.map((tip) => contents.mergeBase(tip, head)))) {
      if (!fork || fork === head || fork === nearest) continue;
      if (!nearest || (await contents.mergeBase(nearest, fork)) === nearest) nearest = fork;
    }
    return nearest;
  }

  async rebaseOf(from: Sighting, to: { head: string; base: string }): ReturnType<Pushes["rebaseOf"]> {
    const { contents } = this.source;
    const oldBase = await this.baseOf(from);
    // If the later head has dropped the old base, as after `rebase --onto`, that base's commits were never the author's.
    const isBaseKept = !oldBase || oldBase === to.base || (await contents.mergeBase(oldBase, to.head)) === oldBase;
    const base = (isBaseKept && (await contents.mergeBase(to.base, from.head))) || oldBase;
    return base === to.base ? undefined : { base, onto: to.base };
  }

  private get cacheKey(): string {
    return `pushes ${this.source.folder}`;
  }

  private get stored(): StoredRecord {
    this.record ??= readCache<StoredRecord>(this.cacheKey) ?? NO_RECORD;
    return this.record;
  }

  private get stateOfPull(): string {
    const { head, baseRef } = this.source.snapshot.pr;
    return `${baseRef} ${head} ${this.seen.list().length}`;
  }

  private async loadRecord(): Promise<void> {
    const { workspace, snapshot } = this.source;
    const { loadBranchPushes, loadRewrites } = await import("../../github/pushes.ts");
    let complete: string | undefined = this.stateOfPull;
    let hasGaps = false;
    const orKnown = (error: unknown): undefined => {
      if (!isFailure(error)) throw error;
      log("GitHub's record of pushes could not be loaded", error);
      hasGaps = true;
      if (isFailure(error, "network", "auth")) complete = undefined;
    };
    const [pushes, rewrites] = await Promise.all([
      loadBranchPushes(workspace.github, snapshot.pr).catch(orKnown),
      loadRewrites(workspace.github, snapshot.pr.id).catch(orKnown),
    ]);
    // GitHub's record can lag behind a push.
    if (pushes?.length && !pushes.some(({ head }) => head === snapshot.pr.head)) complete = undefined;
    // GitHub forgets old pushes and collected commits, and the names of the versions should not shift with that.
    const { stored } = this;
    const withForgotten = (old: Sighting[], fresh: Sighting[] = []): Sighting[] =>
      [...old.filter((one) => !fresh.some(({ head, at }) => head === one.head && at >= one.at)), ...fresh].sort(
        (one, other) => one.at - other.at,
      );
    this.record = {
      pushes: withForgotten(stored.pushes, pushes),
      forcePushes: withForgotten(stored.forcePushes, rewrites?.forcePushes),
      formerBases: rewrites?.formerBases ?? stored.formerBases,
      complete,
    };
    // A refusal is remembered for this review only: the next may have a wider token.
    writeCache(this.cacheKey, { ...this.record, complete: hasGaps ? undefined : complete });
  }
}
