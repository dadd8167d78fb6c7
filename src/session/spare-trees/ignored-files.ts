import { accessSync, constants, existsSync, type Stats } from "node:fs";
import { copyFile, lstat, mkdir, readdir, symlink, utimes } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import { inParallel } from "../../base/in-parallel.ts";
import type { Progress } from "../../base/progress.ts";
import { fields } from "../../git/git.ts";
import { pathBelow, realPath } from "../../git/paths.ts";
import type { Repository } from "../../git/repository.ts";
import { codeOf } from "../../store/files.ts";

const MOST_BYTES = 4 * 1024 ** 3;
const FILES_AT_ONCE = 32;

export interface CopyOptions extends Progress {
  /** An agent may not read what is outside the clone, so it gets no link that leads there, except to a program. */
  isForAgent?: boolean;
}

/** One thing to make in the spare tree: a folder, a file's copy, or a link to `linkTo`. */
interface CopyEntry {
  path: string;
  source: string;
  stats: Stats;
  linkTo?: string;
}

/**
 * Copies what tests need but a checkout lacks: submodules, and ignored files such as installed packages. They are not
 * linked, since a write through a link would change the user's own files.
 */
export async function copyIgnoredFiles(
  repository: Repository,
  spare: string,
  progress: CopyOptions,
): Promise<string[]> {
  const { git } = repository;
  const [ignored, tracked] = await Promise.all([
    git.run(["ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory"]),
    git.run(["ls-files", "-z", "--stage"]),
  ]);
  const submodules = fields(tracked).flatMap((line) =>
    line.startsWith("160000") ? line.slice(line.indexOf("\t") + 1) : [],
  );
  const paths = [...fields(ignored).map((name) => name.replace(/\/$/, "")), ...submodules];
  for (const path of paths) {
    const target = join(spare, path);
    const isThere = submodules.includes(path) ? (await readdir(target).catch(() => [])).length > 0 : existsSync(target);
    // A committed link among its folders could lead the copy out of the spare tree.
    if (isThere || pathBelow(spare, realPath(target)) === undefined) continue;
    const entries = await entriesToCopy(realPath(repository.root), spare, path, progress);
    if (entries) await make(spare, entries, progress.signal);
    else progress.onProgress?.(`${path} is over 4 GB, so the spare work tree goes without it`);
  }
  return paths;
}

/** Undefined past the size limit. */
async function entriesToCopy(
  root: string,
  spare: string,
  start: string,
  { signal, isForAgent }: CopyOptions,
): Promise<CopyEntry[] | undefined> {
  const entries: CopyEntry[] = [];
  let bytes = 0;
  async function visit(path: string, source: string, followed: string[]): Promise<void> {
    signal?.throwIfAborted();
    const stats = await lstat(source).catch(() => undefined);
    if (!stats || bytes > MOST_BYTES || source === dirname(spare)) return;
    if (stats.isSymbolicLink()) {
      const real = realPath(source);
      const inside = pathBelow(root, real);
      if (!existsSync(source) || followed.includes(real)) return;
      const isProgram = (await lstat(real)).isFile() && mayAccess(real, constants.X_OK);
      if (inside === undefined && isForAgent && !isProgram) return;
      if (inside === undefined && mayAccess(real, constants.W_OK)) return visit(path, real, [...followed, real]);
      const linkTo = inside === undefined ? real : relative(dirname(join(spare, path)), join(spare, inside)) || ".";
      entries.push({ path, source, stats: await lstat(real), linkTo });
    } else if (stats.isFile()) {
      entries.push({ path, source, stats });
      bytes += stats.size;
    } else if (stats.isDirectory()) {
      entries.push({ path, source, stats });
      const names = (await readdir(source).catch(() => [])).filter((name) => name !== ".git");
      await Promise.all(names.map((name) => visit(join(path, name), join(source, name), followed)));
    }
  }
  await visit(start, join(root, start), []);
  return bytes > MOST_BYTES ? undefined : entries;
}

function mayAccess(path: string, mode: number): boolean {
  try {
    accessSync(path, mode);
    return true;
  } catch {
    return false;
  }
}

async function make(spare: string, entries: CopyEntry[], signal?: AbortSignal): Promise<void> {
  const folders = entries.map(({ path, stats, linkTo }) => (stats.isDirectory() && !linkTo ? path : dirname(path)));
  for (const folder of new Set(folders)) await mkdir(join(spare, folder), { recursive: true });
  const files = entries.filter(({ stats, linkTo }) => linkTo || stats.isFile());
  await inParallel(files, FILES_AT_ONCE, async (entry) => {
    signal?.throwIfAborted();
    await makeFile(join(spare, entry.path), entry).catch((error: unknown) => {
      // These files are skipped: a running program may be changing its cache, or a container may own the file.
      if (!["ENOENT", "EACCES", "EPERM", "EEXIST"].includes(codeOf(error) ?? "")) throw error;
    });
  });
  signal?.throwIfAborted();
}

async function makeFile(target: string, { source, stats, linkTo }: CopyEntry): Promise<void> {
  if (linkTo) return symlink(linkTo, target, stats.isDirectory() ? "junction" : "file");
  await copyFile(source, target, constants.COPYFILE_FICLONE | constants.COPYFILE_EXCL);
  // Build products must stay older than the sources beside them, or they would not be built again.
  await utimes(target, stats.atime, stats.mtime);
}
