// Keeps a snapshot of the work tree up to date while others write to it.
import { existsSync, type FSWatcher, watch } from "node:fs";
import { basename, dirname, join } from "node:path";
import { groupBy } from "../../base/group-by.ts";
import { inTurn } from "../../base/in-turn.ts";
import { checkoutFiles } from "../../git/checkout-files.ts";
import { ignoredAmong, withFolders } from "../../git/ignored-paths.ts";
import { realPath } from "../../git/paths.ts";
import type { Repository } from "../../git/repository.ts";
import { snapshotWorkTree, updateSnapshot, type WorkTreeSnapshot } from "../../git/snapshot.ts";
import { log } from "../../store/log.ts";
import { FolderWatcher } from "./folder-watcher.ts";

/** Writes with less than this between them are one burst, which is shown once it ends or has lasted too long. */
const QUIET_MS = 60;
const LONGEST_BURST_MS = 1000;
/** After this much quiet, all of the work tree is looked at once, for whatever was missed or could not be read. */
const CHECK_MS = 1500;

export class LiveTree {
  private latest?: WorkTreeSnapshot;
  private readonly written = new Set<string>();
  /** Paths whose writes are no news. */
  private readonly ignored = new Set<string>();
  private hasHeadMoved = false;
  private burst?: { began: number; timer: NodeJS.Timeout };
  private check?: NodeJS.Timeout;
  /** Counts what would make a check that is under way out of date. */
  private revision = 0;
  private watching?: { folders: FolderWatcher; onChange(): void; isBlind?: boolean };

  constructor(private readonly repository: Repository) {}

  /** With `isReported`, the writes that the system has reported are taken for all, and the rest is checked later. */
  current({ isReported = false } = {}): Promise<WorkTreeSnapshot> {
    return inTurn(this, async () => {
      const { latest, watching } = this;
      const paths = [...this.written];
      this.written.clear();
      if (!isReported || !latest || !watching || watching.isBlind) return this.take(snapshotWorkTree(this.repository));
      this.checkSoon();
      const snapshot = paths.length > 0 ? await this.take(updateSnapshot(this.repository, latest, paths)) : latest;
      if (paths.some((path) => basename(path) === ".gitignore")) this.rewatch();
      else if (paths.length > 0 && snapshot.tree === latest.tree) await this.learnIgnored(paths);
      return snapshot;
    });
  }

  /** Calls `onChange` when the tree or HEAD has changed. Returns how to stop. Call it after `current`. */
  watch(onChange: () => void, onBlind: (error: unknown) => void, { isRecursive }: { isRecursive?: boolean } = {}) {
    const folders = new FolderWatcher(realPath(this.repository.root), {
      isRecursive,
      onPath: (path) => (path ? this.onWrite(path) : this.checkSoon()),
      onBlind: (error) => {
        if (!this.watching || this.watching.isBlind) return;
        this.watching.isBlind = true;
        onBlind(error);
      },
      ignoredAmong: (paths) => this.ignoredAmong(paths),
    });
    this.watching = { folders, onChange };
    const ofGit = this.watchGit();
    this.rewatch();
    return (): void => {
      this.watching = undefined;
      for (const watcher of [folders, ...ofGit]) watcher.close();
      clearTimeout(this.burst?.timer);
      clearTimeout(this.check);
    };
  }

  /** Has all of the work tree looked at, once it is quiet. */
  private checkSoon(afterMs = CHECK_MS): void {
    clearTimeout(this.check);
    if (this.watching) this.check = setTimeout(() => this.checkAll().catch(logFailure), afterMs);
  }

  private async take(taking: Promise<WorkTreeSnapshot>): Promise<WorkTreeSnapshot> {
    this.revision++;
    this.latest = await taking;
    this.revision++;
    return this.latest;
  }

  private rewatch(): void {
    this.ignored.clear();
    this.watching?.folders.start().then(() => this.checkSoon(0), logFailure);
  }

  private watchGit(): FSWatcher[] {
    const index = join(this.repository.gitDir, "index");
    const byFolder = groupBy([index, ...checkoutFiles(this.repository)], dirname);
    return [...byFolder].flatMap(([folder, files]) => {
      const onEvent = (_: string, name: string | null): void => {
        const file = files.find((one) => basename(one) === name);
        // The index decides whether a file that git would ignore is part of the work tree.
        if (file === index) this.checkSoon();
        else if (file) {
          this.hasHeadMoved = true;
          this.extendBurst();
        }
      };
      try {
        return existsSync(folder) ? watch(realPath(folder), onEvent).on("error", logFailure) : [];
      } catch (error) {
        logFailure(error);
        return [];
      }
    });
  }

  private onWrite(path: string): void {
    if (withFolders(path).some((one) => this.ignored.has(one))) return;
    this.written.add(path);
    this.extendBurst();
  }

  private extendBurst(): void {
    if (!this.watching) return;
    this.revision++;
    const began = this.burst?.began ?? performance.now();
    if (performance.now() - began > LONGEST_BURST_MS) return;
    clearTimeout(this.burst?.timer);
    this.burst = { began, timer: setTimeout(() => this.endBurst().catch(logFailure), QUIET_MS) };
  }

  private async endBurst(): Promise<void> {
    const { latest, hasHeadMoved } = this;
    this.burst = undefined;
    this.hasHeadMoved = false;
    const now = await this.current({ isReported: true });
    if (hasHeadMoved || differ(latest, now)) this.watching?.onChange();
  }

  /** It runs beside the updates, which must not wait for it. */
  private async checkAll(): Promise<void> {
    const revision = await inTurn(this, async () => this.revision);
    const found = await snapshotWorkTree(this.repository);
    if (revision !== this.revision) return this.checkSoon();
    if (!differ(this.latest, found)) return;
    this.latest = found;
    this.watching?.onChange();
    this.rewatch();
  }

  private ignoredAmong(paths: string[]): Promise<string[]> {
    return this.latest ? ignoredAmong(this.repository.git, this.latest.tree, paths) : Promise.resolve([]);
  }

  private async learnIgnored(paths: string[]): Promise<void> {
    for (const path of await this.ignoredAmong([...new Set(paths.flatMap(withFolders))])) this.ignored.add(path);
  }
}

function differ(one: WorkTreeSnapshot | undefined, other: WorkTreeSnapshot): boolean {
  return one?.tree !== other.tree || one.skipped.join() !== other.skipped.join();
}

function logFailure(error: unknown): void {
  log("The work tree could not be followed", error);
}
