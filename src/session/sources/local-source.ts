import { randomBytes } from "node:crypto";
import { watch } from "node:fs";
import { Failure } from "../../base/failure.ts";
import { commitsBetween, mergeBase } from "../../git/diff.ts";
import { realPath } from "../../git/paths.ts";
import { defaultBranch, openRepository, type Repository, readHead, resolveCommit } from "../../git/repository.ts";
import { emptyTree, excludeLocally, snapshotWorkTree } from "../../git/work-tree.ts";
import { type Anchor, formatAnchor, linesIn } from "../../review/lines/anchor.ts";
import { type LocalThread, replay } from "../../review/model/local-review.ts";
import { type AnySnapshot, blankSnapshot, type ReviewedChange, type Thread } from "../../review/model/pull-request.ts";
import type { Receipt, Write } from "../../review/writes/write.ts";
import { viewedPaths } from "../../review/writes/write.ts";
import { digest, stateFolder } from "../../store/files.ts";
import { type LocalPointer, LocalStore } from "../../store/local-log.ts";
import { Contents } from "../content/contents.ts";
import { Locator } from "../content/locator.ts";
import type { Abilities, Delivery, Source } from "./source.ts";

export const LOCAL_SCOPES = ["base", "unpushed", "uncommitted"] as const;
export type LocalScope = (typeof LOCAL_SCOPES)[number];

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
  /** With `create`, opens the new review without storing anything. */
  dryRun?: boolean;
}

/** The refs that a base's name may mean. Its upstream comes first, because a local branch is often behind. */
const baseRefs = (name: string): string[] => [`${name}@{upstream}`, name, `origin/${name}`, `upstream/${name}`];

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
  snapshot: AnySnapshot;
  /** How many of the log's events the snapshot holds. */
  eventCount = 0;
  /** Where the log could not be read at the last load. */
  damage: string[] = [];

  static async open(folder: string, options: LocalOptions = {}): Promise<LocalSource> {
    const repository = await openRepository(folder);
    const { git, root, head } = repository;
    const store = new LocalStore(root);
    const resumed = store.current(head.branch);
    if (!resumed && !options.create)
      throw new Failure("not-found", "This branch has no local review; start one with :FudeReviewLocal.");
    if (
      options.base &&
      !(await Promise.all(baseRefs(options.base).map((ref) => resolveCommit(git, ref)))).some(Boolean)
    ) {
      throw new Failure("usage", `${options.base} is not a branch or commit here; give the base to compare with.`);
    }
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
    if (options.create && !options.dryRun) await source.begin(!resumed);
    await source.load(() => undefined);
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
    this.snapshot = blankSnapshot(this.describe("", ""), repository.config.get("user.name") || "unknown");
  }

  get scope(): LocalScope {
    return LOCAL_SCOPES.find((scope) => scope === this.pointer.scope) ?? "base";
  }

  /** Takes effect at the next load. */
  async setScope(scope: LocalScope): Promise<void> {
    this.pointer = { ...this.pointer, scope, base_sha: await this.baseOf(scope, { strict: true }) };
    this.store.setCurrent(this.pointer.branch, this.pointer);
  }

  /** Ends the review for good; its log stays. */
  finish(): void {
    this.store.setCurrent(this.pointer.branch, undefined);
  }

  watch(onChange: () => void): () => void {
    const watcher = watch(realPath(this.store.logFile(this.pointer.id)), onChange).on("error", () => undefined);
    return () => watcher.close();
  }

  async load(onProgress: () => void): Promise<void> {
    const fetchedAt = Date.now();
    const { git } = this.repository;
    const [{ tree: head, skipped }, base, { sha }] = await Promise.all([
      snapshotWorkTree(this.repository),
      this.baseOf(this.scope),
      readHead(git),
    ]);
    const hasHistory = sha && (await resolveCommit(git, base));
    const [files, commits] = await Promise.all([
      this.contents.changedFiles(base, head),
      hasHistory ? commitsBetween(git, base, sha) : [],
    ]);
    const { viewer } = this.snapshot;
    const events = this.store.read(this.pointer.id);
    const { threads: logged, viewed } = replay(events, viewer);
    this.eventCount = events.length;
    this.damage = this.store.damage(this.pointer.id, { toEnd: this.options.readsOnce });
    const threads = await Promise.all(logged.map((thread) => this.toThread(thread, head)));
    this.snapshot = {
      ...blankSnapshot(
        { ...this.describe(base, head), changedFiles: files.length, commitCount: commits.length },
        viewer,
      ),
      ...{ threads, viewed, fetchedAt, changes: { base, head, files, commits } },
      notices: [...skipped.map((path) => `${path} is untracked and over 10 MB, so it is left out.`), ...this.damage],
    };
    onProgress();
  }

  /** The first event with an id wins on replay, so a repeated append does no harm. */
  async deliver(write: Write, { id: deliveryId }: Delivery): Promise<Receipt> {
    const id = digest(deliveryId).replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, "$1-$2-4$3-8$4-$5");
    switch (write.kind) {
      case "thread": {
        const { anchor, body } = write;
        const place = await this.placeNow(anchor);
        this.append({ event: "comment", id, thread_id: id, path: anchor.path, ...place, body, anchor });
        return { threadId: id, commentId: id };
      }
      case "reply":
        this.append({ event: "reply", id, thread_id: write.threadId, in_reply_to: write.threadId, body: write.body });
        return { commentId: id };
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
          })),
        );
        return {};
      default:
        throw new Failure("usage", "That needs a pull request; a local review has only line and file comments.");
    }
  }

  private async begin(isNew: boolean): Promise<void> {
    this.pointer.base_sha = await this.baseOf(this.scope);
    const { id, scope: _, ...session } = this.pointer;
    if (isNew) this.store.append(id, [{ event: "session", session_id: id, ...session }]);
    this.store.setCurrent(this.pointer.branch, this.pointer);
  }

  /**
   * The anchor's lines in the current file, which is all that other readers of the log understand. A deleted line is
   * given as the position where it used to be.
   */
  private async placeNow(anchor: Anchor): Promise<{ start_line: number; end_line: number; context: string }> {
    const lines = (await this.contents.read(anchor)).lines ?? [];
    const { range = { start: 1, end: 1 } } = (await this.locator.place({ anchor }, lines)) ?? {};
    return { start_line: range.start, end_line: range.end, context: linesIn(lines, range).join("\n") };
  }

  private async toThread(logged: LocalThread, head: string): Promise<Thread> {
    const { id, path, range, context, isResolved, resolvedBy, comments } = logged;
    // Git may have garbage-collected the tree that the comment was written on. The stored text then locates it.
    const exact =
      logged.anchor &&
      /^[0-9a-f]{40,64}$/.test(logged.anchor.commit) &&
      (await this.contents.obtain(logged.anchor.commit))
        ? logged.anchor
        : undefined;
    const written: Anchor = exact ?? { commit: context.join("") ? "" : head, path, side: "RIGHT", range };
    const excerpt = written.side === "RIGHT" ? context.map((line) => ` ${line}`) : [];
    const moved =
      written.side === "LEFT"
        ? { anchor: written, fit: "exact" }
        : await this.locator.relocate({ anchor: written, excerpt }, head);
    const isOutdated = moved?.fit !== "exact";
    const anchor = isOutdated || !moved ? written : moved.anchor;

    const now = moved?.fit === "gone" ? undefined : moved?.anchor;
    if (
      !this.options.quietLoads &&
      now?.range &&
      now.side === "RIGHT" &&
      now.path === path &&
      formatAnchor(now) !== formatAnchor({ path, side: "RIGHT", range })
    ) {
      const { start: start_line, end: end_line } = now.range;
      this.append({
        event: "move",
        id,
        path,
        start_line,
        end_line,
        author: undefined,
        anchor: isOutdated ? undefined : now,
      });
    }
    return {
      id,
      anchor,
      reportedLine: now?.range?.end,
      excerpt,
      isResolved,
      resolvedBy,
      isOutdated,
      canResolve: true,
      comments,
    };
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

  /** `strict` refuses a scope that this branch does not have; otherwise it falls back to the last commit. */
  private async baseOf(scope: LocalScope, { strict = false } = {}): Promise<string> {
    const { git } = this.repository;
    const { base_ref } = this.pointer;
    const head = await resolveCommit(git, "HEAD");
    const refs = {
      base: base_ref ? baseRefs(base_ref) : [],
      unpushed: ["@{push}", "@{upstream}"],
      uncommitted: ["HEAD"],
    }[scope];
    for (const ref of refs) {
      const tip = await resolveCommit(git, ref);
      const base = tip && head && (await mergeBase(git, tip, head));
      if (base) return base;
    }
    if (strict && scope !== "uncommitted") {
      throw new Failure(
        "not-found",
        scope === "base"
          ? "There is no base branch; name one with :FudeReviewLocal."
          : "This branch was never pushed; use the base scope.",
      );
    }
    return head ?? emptyTree(git);
  }

  private describe(baseTip: string, head: string): ReviewedChange {
    const { id, base_ref: baseRef = "HEAD", branch: headRef = "HEAD", created_at: createdAt = "" } = this.pointer;
    const author = this.repository.config.get("user.name") ?? "";
    const title = `Local review of ${headRef}`;
    return { id, title, body: "", author, createdAt, baseRef, headRef, head, baseTip, changedFiles: 0, commitCount: 0 };
  }
}
