import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { Failure, isFailure, orElse } from "../../base/failure.ts";
import { counted } from "../../base/plain-text.ts";
import { realPath } from "../../git/paths.ts";
import type { Repository } from "../../git/repository.ts";
import type { GitHub } from "../../github/client.ts";
import {
  type ChangedFile,
  type Changes,
  isPullRequest,
  type PullRequest,
  type Reaction,
} from "../../review/model/pull-request.ts";
import { VERDICT_LABELS } from "../../review/writes/write.ts";
import type { CommitCheckout } from "../../session/checkout/commit-checkout.ts";
import { Comparison } from "../../session/compare/comparison.ts";
import type { Scope } from "../../session/compare/scopes.ts";
import type { FileForm } from "../../session/content/contents.ts";
import type { Session, SessionState } from "../../session/session.ts";
import type { Abilities, Source } from "../../session/sources/source.ts";
import type { Workspace } from "../../session/workspace.ts";
import type { FileDigests } from "../../store/provisional-marks.ts";
import type { FileWindow } from "../rpc/context.ts";
import type { Display, Resume } from "../rpc/reports.ts";
import type { DiffBuffer } from "./diff-buffer.ts";
import { type Document, DocumentNames } from "./document-names.ts";
import type { Options } from "./options.ts";
import { Tasks } from "./tasks.ts";

export interface ReviewParts {
  session: Session;
  repository: Repository;
  /** Absent in a local review. */
  workspace?: Workspace;
  checkout: CommitCheckout;
  /** Whether the work tree holds the PR's branch. If not, its files open read-only from git. */
  isCheckedOut: boolean;
  /** Set if it is the review of the checkout's own PR: the checkout as it was at the start. */
  checkoutDigests?: FileDigests;
  /** Whether `auto_start` began it. */
  isAutomatic?: boolean;
  /** Ends the session, after its last writes have had their chance. */
  stopped: AbortController;
}

/** What a review is made from. */
export type Opened = Omit<ReviewParts, "session" | "stopped"> & { source: Source };

/** The longest that a refusal or a verdict waits for newer data. */
const REFRESH_MS = 3000;
const LAST_FLUSH_MS = 1500;

/** A session on screen. It belongs to a tab page, and owns its painters, surfaces, tasks and state. */
export class ActiveReview {
  /** Names what the shim holds for this review, across hosts too. */
  readonly id: string;
  readonly session: Session;
  readonly repository: Repository;
  readonly realRoot: string;
  readonly display: Display;
  readonly painters: (() => unknown)[] = [];
  readonly tasks = new Tasks();
  readonly names = new DocumentNames(this);
  /** Absent for the whole change. */
  scope?: Scope & { isOnDisk: boolean };
  /** The head commit that the user last saw. Submitting on another one asks for confirmation. */
  seenHead?: string;
  /** Whether the PR is open, as far as the user has been told. Absent until the first load is through. */
  knownState?: PullRequest["state"];
  readonly reactions = new Map<string, Reaction[]>();
  /** What `format_path` gave. */
  readonly shownPaths = new Map<string, string>();
  /** Set once a buffer shows the whole scope. */
  diffBuffer?: DiffBuffer;
  /** For a review that was given a tab page of its own: those that were open before. None of them inherits it. */
  olderTabs: number[] = [];
  isStopped = false;
  /** Each runs when the review stops. */
  readonly disposers = new Set<() => void>();
  private readonly featureStates = new Map<() => unknown, unknown>();

  constructor(
    public tab: number,
    readonly parts: ReviewParts,
    options: Options,
    private readonly onChange: () => unknown,
    resume?: Resume,
  ) {
    ({ session: this.session, repository: this.repository } = parts);
    this.id = resume?.id ?? randomUUID();
    this.realRoot = realPath(parts.repository.root);
    this.seenHead = resume?.seenHead;
    const boxes = options.comment_style === "inline";
    const tree = options["sidepanel.file_tree"] === "tree";
    const initial = {
      diff: false,
      inline: false,
      boxes,
      resolvedBoxes: true,
      tree,
      split: options["changes.layout"] === "split",
      gitsigns: true,
      annotations: false,
    };
    this.display = resume?.display ?? initial;
  }

  get state(): SessionState {
    return this.session.state;
  }

  get can(): Abilities {
    return this.session.source.can;
  }

  /** Absent in a local review. */
  get pullRequest(): PullRequest | undefined {
    const { pr } = this.state;
    return isPullRequest(pr) ? pr : undefined;
  }

  /** For work that goes on after a question, during which the user may have stopped the review. */
  requireRunning(): void {
    if (this.isStopped) throw new Failure("usage", "That review has stopped.");
  }

  requirePullRequest(): PullRequest {
    return this.pullRequest ?? refuseWithoutPullRequest();
  }

  get github(): GitHub {
    return this.parts.workspace?.github ?? refuseWithoutPullRequest();
  }

  get name(): string {
    return this.pullRequest ? `#${this.pullRequest.number}` : "Local review";
  }

  get wholeName(): string {
    return this.pullRequest ? "whole PR" : "whole change";
  }

  /** Tells it from the reviews of other repositories. */
  get longName(): string {
    return this.pullRequest ? `${this.github.repository.name}${this.name}` : this.state.pr.title;
  }

  /** State that a feature keeps for as long as the review runs. `create` is also its key. */
  stateFor<T>(create: () => T): T {
    if (!this.featureStates.has(create)) this.featureStates.set(create, create());
    return this.featureStates.get(create) as T;
  }

  /** The comparison of the whole change. Absent while it loads. */
  get whole(): Comparison | undefined {
    return this.state.changes && Comparison.of(this.state.changes);
  }

  /** The comparison on screen. Absent while it loads. */
  get comparison(): Comparison | undefined {
    return this.scope?.comparison ?? this.whole;
  }

  /** Whether the change has moved on since the scope was worked out. A commit moves a work tree's base and not its head. */
  get isScopeStale(): boolean {
    const { changes } = this.state;
    if (!this.scope || !changes) return false;
    return this.can.followWorkTree ? this.scope.whole !== changes : this.scope.whole.head !== changes.head;
  }

  /** Whether the files in scope are the ones in the work tree. */
  get isOnDisk(): boolean {
    return this.scope?.isOnDisk ?? this.parts.isCheckedOut;
  }

  /** The form in which files are on screen: a checkout may convert them through attributes. */
  get form(): FileForm {
    return this.isOnDisk ? "checked-out" : "stored";
  }

  /** The whole change's diff, once it is there. */
  async wholeDiff(): Promise<Changes> {
    if (this.state.changes?.head !== this.state.pr.head) await this.session.loaded();
    if (this.state.changes) return this.state.changes;
    throw new Failure("network", `The diff has not loaded: ${this.state.offline ?? "try :FudeReviewReload."}`);
  }

  /** The comparison on screen, once it is there. */
  async compared(): Promise<Comparison> {
    return this.scope?.comparison ?? Comparison.of(await this.wholeDiff());
  }

  /** The PR's name for a file of the scope. */
  pathOf(file: ChangedFile): string {
    return this.comparison?.pathOf(file) ?? file.path;
  }

  fileInPr(path: string): ChangedFile | undefined {
    return this.whole?.fileAt(path);
  }

  fileInScope(path: string): ChangedFile | undefined {
    return this.comparison?.fileAt(path);
  }

  /** The review's diff buffer, if a window shows it. */
  diffBufferIn(window: FileWindow | undefined): DiffBuffer | undefined {
    return window?.changes?.review === this.id ? this.diffBuffer : undefined;
  }

  documentIn(window: FileWindow | undefined): Document | undefined {
    return window && this.names.documentIn(window);
  }

  /** Looks for news, as far as the network allows. Resolves to whether there were any. */
  async refresh(): Promise<boolean> {
    const { source } = this.session;
    const before = source.snapshot;
    const reloaded = this.session.reload({ quick: true }).catch(orElse(undefined));
    await Promise.race([reloaded, sleep(REFRESH_MS, undefined, { ref: false })]);
    if (source.snapshot.pr.head !== before.pr.head) await this.findRenames();
    return source.snapshot !== before;
  }

  /** The work tree may have changed: a file was written, or the user is back from the shell. */
  onDiskChange(): Promise<void> {
    return this.can.followWorkTree ? this.session.reload({ isReported: true }) : this.findRenames();
  }

  /** Learns which files the checkout has under another name than the head does. */
  async findRenames(): Promise<void> {
    if (this.can.followWorkTree) return;
    await this.names.update();
    this.onChange();
  }

  get resume(): Resume {
    const { id, tab, seenHead, display, pullRequest, parts } = this;
    const selector = pullRequest && { number: pullRequest.number, repository: this.github.repository };
    const { isCheckedOut, isAutomatic, repository } = parts;
    return {
      id,
      tab,
      root: repository.root,
      selector,
      isCheckedOut,
      isAutomatic,
      seenHead,
      scope: this.scope?.spec,
      display,
    };
  }

  /** What the user should know when they stop or quit now. */
  get exitWarning(): string | undefined {
    const writes = this.state.outbox.map(({ write }) => write);
    const verdict = writes.findLast((write) => write.kind === "submit")?.verdict;
    const others = writes.length - Number(verdict !== undefined);
    const unsent = [verdict && `Your review (${VERDICT_LABELS[verdict]})`, others > 0 && counted(others, "write")];
    const subject = this.pullRequest ? this.name : "this branch";
    return writes.length > 0
      ? `${unsent.filter(Boolean).join(" and ")} not sent; kept for the next review of ${subject}.`
      : undefined;
  }

  /**
   * Closes its surfaces and cancels its tasks at once; then returns to the user's branch and gives unsent writes a last
   * chance. Resolves to what is left undone.
   */
  async dispose(): Promise<string | undefined> {
    const { checkout, stopped } = this.parts;
    this.isStopped = true;
    this.tasks.cancel();
    for (const dispose of [...this.disposers].reverse()) dispose();
    const [stuck] = await Promise.all([
      checkout.leave({ ownOnly: true }).then(
        () => undefined,
        (error: unknown) => (isFailure(error) ? error.message : Promise.reject(error)),
      ),
      Promise.race([this.session.flush({ withViewed: true }), sleep(LAST_FLUSH_MS)]),
    ]).finally(() => stopped.abort());
    return [stuck, this.exitWarning].filter(Boolean).join(" ") || undefined;
  }
}

function refuseWithoutPullRequest(): never {
  throw new Failure("usage", "That needs a pull request, and this is a local review.");
}
