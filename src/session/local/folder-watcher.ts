// Tells which paths of a work tree are written, at no cost while none is.
import { type FSWatcher, lstatSync, watch } from "node:fs";
import { readdir } from "node:fs/promises";
import { join, sep } from "node:path";
import { codeOf } from "../../store/files.ts";

export interface WatcherOptions {
  /** `path` is a file or a whole folder. It is absent if the system does not say what changed. */
  onPath(path?: string): void;
  /** Some changes will go unreported, as when the system's limit on watches is reached. */
  onBlind(error: unknown): void;
  ignoredAmong(folders: string[]): Promise<string[]>;
  /**
   * macOS and Windows watch a whole tree with one handle. On Linux, Node and chokidar would take one for each file,
   * ignored ones too, so there it is one for each folder that git looks into.
   */
  isRecursive?: boolean;
}

export class FolderWatcher {
  private readonly watchers = new Map<string, FSWatcher>();
  private readonly isRecursive: boolean;
  private isClosed = false;

  constructor(
    private readonly root: string,
    private readonly options: WatcherOptions,
  ) {
    this.isRecursive = options.isRecursive ?? ["darwin", "win32"].includes(process.platform);
  }

  /** Resolves once all is watched. Call it again when git's rules for ignoring have changed. */
  async start(): Promise<void> {
    if (this.isRecursive) return void this.add("");
    const before = [...this.watchers.keys()];
    const found = new Set(await this.walk(""));
    for (const folder of before) if (!found.has(folder)) this.remove(folder);
  }

  close(): void {
    this.isClosed = true;
    for (const folder of this.watchers.keys()) this.remove(folder);
  }

  /** Each folder is watched before it is listed, so that nothing can appear in between. */
  private async walk(top: string): Promise<string[]> {
    const found: string[][] = [];
    for (let level = [top]; level.length > 0 && !this.isClosed; ) {
      const ignored = new Set(await this.options.ignoredAmong(level.filter(Boolean)));
      const wanted = level.filter((folder) => !ignored.has(folder));
      found.push(wanted);
      level = [];
      for (const folder of wanted) {
        if (!this.add(folder)) continue;
        const entries = await readdir(join(this.root, folder), { withFileTypes: true }).catch(() => []);
        const isOtherRepository = folder !== "" && entries.some(({ name }) => name === ".git");
        for (const entry of isOtherRepository ? [] : entries)
          if (entry.isDirectory() && entry.name !== ".git") level.push(below(folder, entry.name));
      }
    }
    return found.flat();
  }

  private add(folder: string): boolean {
    if (this.isClosed || this.watchers.has(folder)) return !this.isClosed;
    try {
      const watcher = watch(join(this.root, folder), { recursive: this.isRecursive }, (kind, name) =>
        name ? this.onEvent(kind, below(folder, name.split(sep).join("/"))) : this.options.onPath(),
      );
      this.watchers.set(folder, watcher.on("error", this.options.onBlind));
      return true;
    } catch (error) {
      if (!["ENOENT", "ENOTDIR", "EACCES"].includes(codeOf(error) ?? "")) this.options.onBlind(error);
      return false;
    }
  }

  private remove(folder: string): void {
    this.watchers.get(folder)?.close();
    this.watchers.delete(folder);
  }

  private onEvent(kind: string, path: string): void {
    if (path.split("/").includes(".git")) return;
    const isFolder = this.isFolder(path);
    // Windows also reports the folder of a file that changed.
    if (isFolder && kind === "change") return;
    // A watch follows its folder to a new name, and does not pass to another folder of the old one.
    if (!this.isRecursive && this.watchers.has(path))
      for (const folder of this.watchers.keys()) if (`${folder}/`.startsWith(`${path}/`)) this.remove(folder);
    if (isFolder && !this.isRecursive) this.walk(path).then(() => this.options.onPath(path), this.options.onBlind);
    else this.options.onPath(path);
  }

  private isFolder(path: string): boolean {
    try {
      return lstatSync(join(this.root, path)).isDirectory();
    } catch {
      return false;
    }
  }
}

function below(folder: string, name: string): string {
  return folder ? `${folder}/${name}` : name;
}
