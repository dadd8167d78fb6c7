import { setTimeout as sleep } from "node:timers/promises";
import { Failure, isFailure, orElse } from "../../base/failure.ts";
import { commitsBetween, mergeBase } from "../../git/diff.ts";
import { loadChecks } from "../../github/checks.ts";
import { isDenied } from "../../github/errors.ts";
import { API_FILE_LIMIT, compare, loadFiles, loadViewed } from "../../github/files.ts";
import { lackNotice } from "../../github/permissions.ts";
import {
  type FirstPage,
  isUnchanged,
  loadConversation,
  loadRequestedReviewers,
  loadReviews,
  loadTips,
} from "../../github/pull-request.ts";
import { loadThreads } from "../../github/threads.ts";
import { blankSnapshot, type Changes, type Snapshot, type Thread } from "../../review/model/pull-request.ts";
import type { Receipt, Write } from "../../review/writes/write.ts";
import { cacheFile, readCache, writeCache } from "../../store/cache.ts";
import { reviewFolder } from "../../store/review-folder.ts";
import { Contents } from "../content/contents.ts";
import { Locator } from "../content/locator.ts";
import { PushHistory } from "../pushes/push-history.ts";
import { findCheckedOut, type Lookup, type Workspace } from "../workspace.ts";
import { optionalPart } from "./optional-part.ts";
import { type Abilities, type Delivery, type Source, Superseded } from "./source.ts";
import { cacheKey, type Fetched, findStartingPoint, type StartingPoint, type StartOptions } from "./starting-point.ts";

export interface GitHubSourceOptions extends StartOptions {
  signal?: AbortSignal;
  /** How long an unanswered request may still take effect. GitHub ends any request after ten seconds. */
  settleMs?: number;
  /** A `Contents` to share, for callers that open many sources. */
  contents?: Contents;
}

// The first request does not reveal every resolve or edit, so after this many quick loads a full one is made.
const MAX_QUICK_LOADS = 9;
const THREADS_FIRST_MS = 8;
const FIRST_PAINT_MS = 20;

export class GitHubSource implements Source {
  readonly can: Abilities = {
    write: [
      "thread",
      "reply",
      "comment",
      "edit",
      "delete",
      "resolve",
      "submit",
      "viewed",
      "react",
      "request-review",
      "ready",
    ],
    commentAnywhere: false,
    followWorkTree: false,
    runChecks: true,
    signIn: true,
    hostAgents: false,
  };
  readonly folder: string;
  readonly contents: Contents;
  readonly locator: Locator;
  readonly pushes: PushHistory;
  readonly repository: Workspace["repository"];
  /** The key under which the cache says which PR the checkout has. */
  private readonly lookupKey?: string;
  private baseTip: string;
  /** That of the last load that succeeded. */
  private lastFirstPage?: FirstPage;
  private quickLoads = 0;
  /** When the request began that gave the head in `snapshot`. */
  private headSeenAt: number;
  /** Identifies the diff whose hunks have been loaded from GitHub. */
  private hunksFor?: string;

  /** Opens a PR. Afterwards `snapshot.pr` is set and `deliver` works, but the lists still need `load`. */
  static async open(workspace: Workspace, options: GitHubSourceOptions = {}): Promise<GitHubSource> {
    return GitHubSource.from(await findStartingPoint(workspace, options), workspace, options);
  }

  static from(start: StartingPoint, workspace: Workspace, options: GitHubSourceOptions): GitHubSource {
    if ("cached" in start) return new GitHubSource(workspace, start.cached, start.lookup, options);
    const { pr, viewer } = start.firstPage;
    return new GitHubSource(workspace, blankSnapshot(pr, viewer), start.lookup, options, start);
  }

  private constructor(
    readonly workspace: Workspace,
    public snapshot: Snapshot,
    private lookup: Lookup,
    private readonly options: GitHubSourceOptions,
    private unused?: Fetched,
  ) {
    const { pr } = snapshot;
    this.folder = reviewFolder(workspace.github.repository.host, pr);
    this.contents = options.contents ?? new Contents({ ...workspace, signal: options.signal });
    this.contents.pr = pr;
    this.lookupKey = "number" in lookup ? undefined : cacheKey(workspace, lookup);
    this.baseTip = pr.baseTip;
    this.repository = workspace.repository;
    this.pushes = new PushHistory(this);
    this.headSeenAt = unused?.at ?? snapshot.fetchedAt;
    this.locator = new Locator(
      this.contents,
      () => this.snapshot.changes,
      () => this.baseTip,
    );
  }

  /** The cache files that lead the next start to this PR. Undefined if they lead to another. */
  lookupFiles(): string[] | undefined {
    if (!this.lookupKey) return [];
    return readCache(this.lookupKey) === this.snapshot.pr.number ? [cacheFile(this.lookupKey)] : undefined;
  }

  /** Only the threads, reviews and PR comments: with up to 100 of each, no request beyond the first. */
  async loadDiscussion(): Promise<Snapshot> {
    await this.discussion((await this.firstPage()).firstPage, () => undefined);
    return this.snapshot;
  }

  async load(onProgress: () => void, { quick = false } = {}): Promise<void> {
    const { github } = this.workspace;
    const { firstPage, at } = await this.firstPage();
    const { pr } = firstPage;
    const notices: string[] = [];
    const optional = (what: string, part: Promise<Partial<Snapshot>>): Promise<void> =>
      optionalPart(
        notices,
        what,
        part.then((loaded) => this.update(loaded, onProgress)),
      );
    const checks = (): Promise<void> =>
      optional(
        "Checks",
        loadChecks(github, pr.head).then((list) => ({ checks: list })),
      );

    if (
      quick &&
      this.lastFirstPage &&
      isUnchanged(this.lastFirstPage, firstPage) &&
      this.quickLoads++ < MAX_QUICK_LOADS
    ) {
      this.lastFirstPage = firstPage;
      if (this.snapshot.checks.some(({ outcome }) => outcome === "pending")) await checks();
      return;
    }
    this.contents.retryMissing();
    const discussion = this.discussion(firstPage, onProgress);
    discussion.catch(() => undefined);
    // Making the other requests takes most of a frame, so the threads are painted and asked for first.
    await sleep(THREADS_FIRST_MS);
    const rest = Promise.all([
      this.loadChanges(onProgress, notices),
      optional("Viewed marks", loadViewed(github, pr.id)),
      optional(
        "Review requests",
        loadRequestedReviewers(github, pr.id).then((requestedReviewers) => ({ requestedReviewers })),
      ),
      checks(),
    ]);
    for (const part of await Promise.allSettled([discussion, rest])) if (part.status === "rejected") throw part.reason;
    if (github.denied.size > 0) notices.push(lackNotice([...github.denied].sort()));
    github.denied.clear();
    this.update({ notices, fetchedAt: at }, onProgress);
    [this.lastFirstPage, this.quickLoads] = [firstPage, 0];
    if (this.options.cached) writeCache(cacheKey(this.workspace, { number: pr.number }), this.snapshot);
  }

  async deliver(write: Write, delivery: Delivery): Promise<Receipt> {
    const { GitHubDelivery } = await import("../delivery/github-delivery.ts");
    const { github } = this.workspace;
    const { snapshot, locator } = this;
    const currentHead = async (): Promise<string> => {
      const { head, baseTip } = await loadTips(github, snapshot.pr.id);
      this.baseTip = baseTip;
      this.contents.pr = { number: snapshot.pr.number, head };
      this.contents.retryMissing();
      return head;
    };
    return new GitHubDelivery(
      { github, snapshot, locator, currentHead, settleMs: this.options.settleMs ?? 10_000 },
      delivery,
    ).send(write);
  }

  /** The PR's files and commits, with GitHub's own hunks. */
  async loadChanges(onProgress: () => void = () => undefined, notices: string[] = []): Promise<Changes> {
    const { github } = this.workspace;
    const { pr, changes: known, fetchedAt } = this.snapshot;
    const seenAt = this.headSeenAt;
    const key = `${pr.baseRef}...${pr.head}`;
    const listed = this.hunksFor === key ? undefined : loadFiles(github, pr);
    listed?.catch(() => undefined);

    const { base, commits } = await this.history();
    const unchanged = known?.base === base && known.head === pr.head ? known : undefined;
    if (unchanged && !listed) return unchanged;
    const fromGit =
      unchanged?.files ??
      ((await this.hasInGit(base, pr.head))
        ? await this.contents.changedFiles(base, pr.head).catch(orElse(undefined))
        : undefined);
    if (fromGit) this.update({ changes: { base, head: pr.head, commits, files: fromGit } }, onProgress);
    else if (pr.changedFiles > API_FILE_LIMIT) {
      throw new Failure(
        "refused",
        `GitHub lists ${API_FILE_LIMIT} of the PR's ${pr.changedFiles} files; make \`git fetch\` work in a clone to get all.`,
      );
    }

    // The cache may hold a head from a release that kept none.
    if (known && known.head !== pr.head && fetchedAt)
      await this.pushes.see({ head: known.head, at: fetchedAt, base: known.base });
    await this.pushes.see({ head: pr.head, at: seenAt, base });

    const fromApi = await (listed ?? loadFiles(github, pr)).catch((error: unknown) => {
      if (!fromGit || !isFailure(error)) throw error;
      notices.push(`GitHub's patches are unavailable, so git's decide which lines take comments: ${error.message}`);
      return undefined;
    });
    const hunks = new Map(fromApi?.map((file) => [file.path, file.hunks]));
    const files = fromGit?.map((file) => ({ ...file, hunks: hunks.get(file.path) })) ?? fromApi ?? [];
    const changes = { base, head: pr.head, commits, files };
    this.hunksFor = fromApi && key;
    this.update({ changes }, onProgress);
    return changes;
  }

  private knownHistory?: { key: string; base: string; commits: Changes["commits"] };

  private async history(): Promise<Pick<Changes, "base" | "commits">> {
    const { github } = this.workspace;
    const { baseTip, head } = this.snapshot.pr;
    const key = `${baseTip}...${head}`;
    if (this.knownHistory?.key === key) return this.knownHistory;
    // Starting git blocks for a moment, and the first marks should not queue behind it.
    await sleep(FIRST_PAINT_MS);
    // The base branch has usually moved on, and asking GitHub is quicker than fetching it.
    const history =
      (await this.historyInGit(baseTip, head)) ??
      (await compare(github, baseTip, head).then(
        ({ mergeBase: base, commits }) => ({ base, commits }),
        async (error: unknown) => {
          // Git has credentials of its own, and may fetch what the token cannot read.
          const fetched = isDenied(error) && (await this.hasInGit(baseTip, head));
          const fromGit = fetched && (await this.historyInGit(baseTip, head));
          if (fromGit) return fromGit;
          throw error;
        },
      ));
    this.knownHistory = { key, ...history };
    return history;
  }

  private async historyInGit(baseTip: string, head: string): Promise<Pick<Changes, "base" | "commits"> | undefined> {
    const { repository } = this.workspace;
    if (!repository || repository.isShallow) return undefined;
    const base = await mergeBase(repository.git, baseTip, head);
    return base ? { base, commits: await commitsBetween(repository.git, base, head) } : undefined;
  }

  private async hasInGit(...commits: string[]): Promise<boolean> {
    return (await Promise.all(commits.map((commit) => this.contents.obtain(commit)))).every(Boolean);
  }

  private async firstPage(): Promise<Fetched> {
    const at = Date.now();
    const fresh = this.unused ?? { at, firstPage: await findCheckedOut(this.workspace, this.lookup) };
    const { pr } = fresh.firstPage;
    if (this.options.cached && !("number" in this.lookup)) writeCache(cacheKey(this.workspace, this.lookup), pr.number);
    if (pr.number !== this.snapshot.pr.number) throw new Superseded();
    [this.unused, this.lookup, this.headSeenAt] = [undefined, { number: pr.number }, fresh.at];
    return fresh;
  }

  private async discussion({ pr, viewer, threads: start, ...first }: FirstPage, onProgress: () => void): Promise<void> {
    const { github } = this.workspace;
    this.contents.pr = pr;
    this.baseTip = pr.baseTip;
    // The viewed marks of another head say nothing of this one.
    const viewed = pr.head === this.snapshot.pr.head ? this.snapshot.viewed : [];
    this.snapshot = { ...this.snapshot, pr, viewer, viewed };
    const shown = new Map(this.snapshot.threads.map((thread) => [thread.id, thread]));
    const onPage = (page: Thread[]): void => {
      for (const thread of page) shown.set(thread.id, thread);
      this.update({ threads: [...shown.values()] }, onProgress);
    };
    const [threads, conversation, reviews] = await Promise.all([
      loadThreads(github, pr.id, { start, onPage }),
      loadConversation(github, pr.id, first.conversation),
      loadReviews(github, pr.id, first.reviews),
    ]);
    this.update({ threads, conversation, reviews }, onProgress);
  }

  private update(part: Partial<Snapshot>, onProgress: () => void): void {
    this.snapshot = { ...this.snapshot, ...part };
    onProgress();
  }
}
