import { randomBytes, randomUUID } from "node:crypto";
import { watch } from "node:fs";
import { join } from "node:path";
import { Failure, messageOf } from "../../base/failure.ts";
import { ObjectReader } from "../../git/object-reader.ts";
import { realPath } from "../../git/paths.ts";
import { defaultBranch, openRepository, type Repository, resolveCommit } from "../../git/repository.ts";
import { excludeLocally } from "../../git/work-tree.ts";
import { type Round, replay } from "../../review/model/local-review.ts";
import { type AnySnapshot, blankSnapshot, type Review, type ReviewedChange } from "../../review/model/pull-request.ts";
import type { Receipt, Write } from "../../review/writes/write.ts";
import { viewedPaths } from "../../review/writes/write.ts";
import { codeOf, digest, stateFolder } from "../../store/files.ts";
import { type LocalPointer, LocalStore } from "../../store/local-log.ts";
import { MarkedSet } from "../../store/marked-set.ts";
import { Contents } from "../content/contents.ts";
import { Locator } from "../content/locator.ts";
import {
  baseOf,
  type Checkout,
  LOCAL_SCOPES,
  type LocalScope,
  type Position,
  positionOf,
  requireBase,
} from "../local/bases.ts";
import { LiveTree } from "../local/live-tree.ts";
import { Rounds, type TreeVersion } from "../local/rounds.ts";
import { loggedPlace, moveEvent, type PlacedThread, placeThread } from "../local/threads.ts";
import type { Abilities, Delivery, LoadOptions, Source } from "./source.ts";

export interface LocalOptions {
  /** Begins a review if the branch has none. */
  create?: boolean;
  base?: string;
  /** The name to write under as an agent. The user's own name in git when absent. */
  agent?: string;
  /** Loading does not append `move` events to the log when comments have moved. */
  quietLoads?: boolean;
  /** The log is read only once, so a half-written last line is reported as damage. */
  readsOnce?: boolean;
  /** With `create`, takes another scope if the stored one is empty, and stores nothing if all are. */
  needsChanges?: boolean;
  /** With `create`, opens the new review without storing anything. */
  dryRun?: boolean;
}

/** The log's own format for times. */
const now = (): string => new Date().toISOString().replace(/\.\d+/, "");

/** A review of the work tree, kept in a log beside it. The tree, as git stores it at each load, is its head. */
export class LocalSource implements Source {
  readonly can: Abilities = {
    write: ["thread", "reply", "edit", "delete", "resolve", "viewed"],
    commentAnywhere: true,
    followWorkTree: true,
    showCommits: false,
    runChecks: false,
    signIn: false,
    hostAgents: true,
  };
  readonly folder: string;
  readonly contents: Contents;
  readonly locator: Locator;
  readonly pushes: Rounds;
  readonly workTree: LiveTree;
  /** The ids of the agent's answers that the user has seen. */
  readonly seenAnswers: MarkedSet;
  snapshot: AnySnapshot;
  /** The snapshot's threads, with what the log and the work tree say of each. */
  placed: PlacedThread[] = [];
  /** How many of the log's events the snapshot holds. */
  eventCount = 0;
  /** Where the log could not be read at the last load. */
  damage: string[] = [];
  private position?: Position;
  /** By tree. A round is of the one that the user saw, which the agent may have left behind. */
  private readonly versions = new Map<string, TreeVersion>();

  static async open(folder: string, options: LocalOptions = {}): Promise<LocalSource> {
    const repository = await openRepository(folder);
    const { git, root, head } = repository;
    const store = new LocalStore(root);
    const resumed = store.current(head.branch);
    if (!resumed && !options.create)
      throw new Failure("not-found", "This branch has no local review; start one with :FudeReviewLocal.");
    if (options.base) await requireBase(git, options.base);
    const base_ref = options.base ?? resumed?.base_ref ?? (await defaultBranch(repository))?.name;
    const id = `${now().replace(/[-:Z]/g, "").replace("T", "-")}-${randomBytes(3).toString("hex")}`;
    const fresh = {
      id,
      head_sha: head.sha,
      branch: head.branch,
      worktree_root: root,
      created_at: now(),
      scope: base_ref ? "base" : "uncommitted",
    };
    const source = new LocalSource(
      repository,
      store,
      { ...fresh, ...resumed, base_ref, ...(options.base && { scope: "base" }) },
      options,
    );
    if (!options.dryRun) excludeLocally(repository, "/.fude/");
    await source.load(() => undefined);
    if (options.needsChanges && source.snapshot.pr.changedFiles === 0) await source.leaveEmptyScope();
    if (options.create && !options.dryRun) await source.begin(!resumed);
    return source;
  }

  private constructor(
    readonly repository: Repository,
    readonly store: LocalStore,
    public pointer: LocalPointer,
    private readonly options: LocalOptions,
  ) {
    this.folder = stateFolder("local", `${pointer.id}-${digest(repository.root).slice(0, 8)}`);
    this.contents = new Contents({ repository });
    this.locator = new Locator(this.contents, () => this.snapshot.changes);
    this.pushes = new Rounds(repository, this.contents, pointer);
    this.workTree = new LiveTree(repository);
    this.seenAnswers = new MarkedSet(join(this.folder, "seen"));
    this.snapshot = blankSnapshot(this.describe("", ""), repository.config.get("user.name") || "unknown");
  }

  get scope(): LocalScope {
    return LOCAL_SCOPES.find((scope) => scope === this.pointer.scope) ?? "base";
  }

  /** Takes effect at the next load. */
  async setScope(scope: LocalScope): Promise<void> {
    this.pointer = { ...this.pointer, scope, base_sha: await baseOf(await this.checkout(), scope, { strict: true }) };
    this.store.setCurrent(this.pointer.branch, this.pointer);
  }

  /** Ends the review for good. Its log stays, and its snapshots go. */
  async finish(): Promise<void> {
    this.store.setCurrent(this.pointer.branch, undefined);
    await this.pushes.keepOnly(this.store.running());
  }

  watchLog(onChange: () => void): () => void {
    const watcher = watch(realPath(this.store.logFile(this.pointer.id)), onChange).on("error", () => undefined);
    return () => watcher.close();
  }

  watch(onChange: () => void, onProblem: (problem: string) => void): () => void {
    const onBlind = (error: unknown): void => {
      const cause = codeOf(error) === "ENOSPC" ? "raise fs.inotify.max_user_watches" : messageOf(error);
      onProblem(`Some outside edits will show only after :FudeReviewReload (${cause}).`);
    };
    const stops = [this.watchLog(onChange), this.workTree.watch(onChange, onBlind)];
    return () => {
      for (const stop of stops) stop();
    };
  }

  async load(onProgress: () => void, { isReported }: LoadOptions = {}): Promise<void> {
    const fetchedAt = Date.now();
    const { viewer } = this.snapshot;
    const events = this.store.read(this.pointer.id);
    const { threads: logged, viewed, viewedElsewhere, rounds, reports } = replay(events, viewer);
    const snapshot = this.workTree.current({ isReported });
    const [{ tree: head, skipped }, position] = await Promise.all([
      snapshot,
      isReported ? snapshot.then(({ tree }) => this.positionAfterWrite(tree, rounds)) : this.readPosition(rounds),
    ]);
    const { base, commits } = position;
    const [files, placed] = await Promise.all([
      this.contents.changedFiles(base, head),
      Promise.all(logged.map((thread) => placeThread(this, thread, head))),
    ]);
    const old = this.snapshot.changes;
    // The same object, so that nothing is worked out again for a load that only brings a reply.
    const isSame = old?.base === base && old.head === head && position.commit === this.pushes.now.commit;
    const version = { tree: head, commit: position.commit, base: position.fork, baseRef: this.pointer.base_ref };
    this.versions.set(head, version);
    this.position = position;
    this.pushes.sent = rounds;
    this.pushes.now = { ...version, at: fetchedAt };
    this.placed = placed;
    this.eventCount = events.length;
    this.damage = this.store.damage(this.pointer.id, { toEnd: this.options.readsOnce });
    this.snapshot = {
      ...blankSnapshot(
        { ...this.describe(base, head), changedFiles: files.length, commitCount: commits.length },
        viewer,
      ),
      threads: placed.map(({ thread, logged: { answer, isAwaited } }) => {
        const isInSight = answer && (answer.round === rounds.length || !this.seenAnswers.has(answer.id));
        return { ...thread, isAwaited, answerId: isInSight ? answer.id : undefined };
      }),
      reviews: rounds.map(reviewOf),
      conversation: reports,
      viewed,
      viewedElsewhere,
      fetchedAt,
      changes: isSame ? old : { base, head, files, commits },
      notices: [...skipped.map((path) => `${path} is untracked and over 10 MB, so it is left out.`), ...this.damage],
    };
    const moves = this.options.quietLoads ? [] : placed.flatMap((one) => moveEvent(one) ?? []);
    if (moves.length > 0) this.append(...moves);
    onProgress();
  }

  /** Records that the user has reviewed a tree that a load gave. What differs from it is the next round's. */
  async endRound(tree: string, summary: string): Promise<void> {
    const { commit, base, baseRef } = this.versions.get(tree) ?? this.pushes.now;
    await this.pushes.keep([tree, commit, base].filter((id) => id !== undefined));
    const version = { tree, head_sha: commit, base_sha: base, base_ref: baseRef };
    this.append({ event: "round", id: randomUUID(), ...version, body: summary });
  }

  /** For an agent that has finished a round. */
  handBack(body: string): void {
    this.append({ event: "done", id: randomUUID(), body });
  }

  /** The first event with an id wins on replay, so a repeated append does no harm. */
  async deliver(write: Write, { id: deliveryId }: Delivery): Promise<Receipt> {
    const id = digest(deliveryId).replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, "$1-$2-4$3-8$4-$5");
    switch (write.kind) {
      case "thread": {
        const { anchor, body } = write;
        const place = await loggedPlace(this, anchor);
        await this.pushes.keep([anchor.commit, anchor.base].filter((one) => one !== undefined));
        this.append({ event: "comment", id, thread_id: id, path: anchor.path, ...place, body, anchor });
        return { threadId: id, commentId: id };
      }
      case "reply": {
        const { threadId: thread_id, body } = write;
        // An agent reads only open threads, and must hear an objection to its own verdict.
        const reopens = !this.options.agent && this.isResolvedByAgent(thread_id);
        const reopening = reopens ? [{ event: "reopen", id: `${id}-reopen`, thread_id }] : [];
        this.append({ event: "reply", id, thread_id, in_reply_to: thread_id, body }, ...reopening);
        return { commentId: id };
      }
      case "edit":
        this.append({ event: "edit", id: write.commentId, body: write.body });
        return {};
      case "delete":
        this.append({ event: "delete", id: write.commentId });
        return {};
      case "resolve":
        this.append({ event: write.resolved ? "resolve" : "reopen", id, thread_id: write.threadId });
        return {};
      case "viewed":
        this.append(
          ...viewedPaths(write).map((path, at) => ({
            event: "viewed",
            id: at ? `${id}-${at}` : id,
            path,
            viewed: write.viewed,
            tree: write.head,
          })),
        );
        return {};
      default:
        throw new Failure("usage", "That needs a pull request; a local review has only line and file comments.");
    }
  }

  private isResolvedByAgent(threadId: string): boolean {
    const { threads } = replay(this.store.read(this.pointer.id), "");
    return threads.some(({ id, isResolvedByAgent }) => id === threadId && isResolvedByAgent);
  }

  private async leaveEmptyScope(): Promise<void> {
    const { pr, threads } = this.snapshot;
    const checkout = await this.checkout();
    for (const scope of LOCAL_SCOPES) {
      if ((await this.contents.changedFiles(await baseOf(checkout, scope), pr.head)).length === 0) continue;
      this.pointer = { ...this.pointer, scope };
      return this.load(() => undefined);
    }
    const lastRound = this.pushes.sent.at(-1);
    if (!lastRound || (lastRound.tree === pr.head && !threads.some(({ answerId }) => answerId)))
      throw new Failure("usage", "Nothing has changed here; :FudeReviewLocal HEAD~1 reviews the last commit.");
  }

  private async begin(isNew: boolean): Promise<void> {
    this.pointer.base_sha = this.snapshot.pr.baseTip;
    const { id, scope: _, ...session } = this.pointer;
    if (isNew) this.store.append(id, [{ event: "session", session_id: id, ...session }]);
    this.store.setCurrent(this.pointer.branch, this.pointer);
    // Another tool may have ended a review.
    if (isNew) await this.pushes.keepOnly(this.store.running());
  }

  private async checkout(rounds = this.pushes.sent): Promise<Checkout> {
    const { git } = this.repository;
    return { git, head: await resolveCommit(git, "HEAD"), pointer: this.pointer, rounds };
  }

  private async readPosition(rounds: Round[]): Promise<Position> {
    return positionOf(await this.checkout(rounds), this.scope);
  }

  /** An edit waits for no git process to learn that nothing was committed. */
  private async positionAfterWrite(tree: string, rounds: Round[]): Promise<Position> {
    const { position, snapshot, repository } = this;
    const isKnown =
      position?.scope === this.scope &&
      tree !== snapshot.pr.head &&
      position.commit === (await ObjectReader.of(repository.git).info("HEAD"))?.id;
    return isKnown ? position : this.readPosition(rounds);
  }

  private append(...events: object[]): void {
    const signature = {
      author: this.options.agent ?? this.snapshot.viewer,
      author_type: this.options.agent ? "agent" : "human",
      created_at: now(),
    };
    this.store.append(
      this.pointer.id,
      events.map((event) => ({ ...signature, ...event })),
    );
  }

  private describe(baseTip: string, head: string): ReviewedChange {
    const { id, base_ref: baseRef = "HEAD", branch: headRef = "HEAD", created_at: createdAt = "" } = this.pointer;
    const author = this.repository.config.get("user.name") ?? "";
    const title = `Local review of ${headRef}`;
    return { id, title, body: "", author, createdAt, baseRef, headRef, head, baseTip, changedFiles: 0, commitCount: 0 };
  }
}

/** A round is to a local review what a submitted review is to a PR. */
function reviewOf({ id, author, summary: body, createdAt, tree: commit }: Round): Review {
  const times = { createdAt, updatedAt: createdAt, submittedAt: createdAt };
  return { id, author, body, commit, ...times, isBot: false, mine: true, url: "", state: "CHANGES_REQUESTED" };
}
