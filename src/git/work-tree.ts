import { appendFileSync, existsSync, lstatSync, mkdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Failure, isFailure } from "../base/failure.ts";
import { FILE_SIZE_LIMIT } from "../review/lines/file-text.ts";
import { fields, type Git } from "./git.ts";
import { pathBelow, realPath } from "./paths.ts";
import type { Repository } from "./repository.ts";

/** Matches `.git`, including the other spellings that NTFS and HFS+ accept for it. */
const GIT_FOLDER = /^(\.git|git~1)[. ]*(:|$)/i;

/**
 * The absolute path of a PR's file. Throws if it leads out of the work tree or into `.git`, directly or through a link.
 */
export function pathInWorkTree(root: string, path: string): string {
  const full = join(root, path);
  const inside = (folder: string, target: string): boolean => {
    const parts = pathBelow(folder, target)?.split("/");
    return parts !== undefined && !parts.some((part) => GIT_FOLDER.test(part.replace(/\p{Cf}/gu, "")));
  };
  let existing = full;
  while (!isPresent(existing)) existing = dirname(existing);
  // A dangling link is present but does not exist, and a write through it could land anywhere.
  if (inside(root, full) && existsSync(existing) && inside(realPath(root), realPath(existing))) return full;
  throw new Failure("refused", `${path} leads outside the work tree, so it is left alone.`);
}

/** A regular file of the work tree, with its absolute path. Undefined for anything else. */
export function fileInWorkTree(root: string, path: string): { name: string; size: number } | undefined {
  try {
    const name = pathInWorkTree(root, path);
    const stats = lstatSync(name, { throwIfNoEntry: false });
    return stats?.isFile() ? { name, size: stats.size } : undefined;
  } catch (error) {
    if (isFailure(error)) return undefined;
    throw error;
  }
}

/** Reads a regular file of the work tree. Returns no bytes for anything else, or for a file over the size limit. */
export function readInWorkTree(root: string, path: string): Buffer {
  try {
    const file = fileInWorkTree(root, path);
    return file && file.size <= FILE_SIZE_LIMIT ? readFileSync(file.name) : Buffer.alloc(0);
  } catch {
    return Buffer.alloc(0);
  }
}

function isPresent(path: string): boolean {
  try {
    return Boolean(lstatSync(path));
  } catch {
    return false;
  }
}

/** Keeps a name out of `git status` without touching a tracked file. */
export function excludeLocally({ commonDir }: Repository, pattern: string): void {
  const file = join(commonDir, "info", "exclude");
  const text = existsSync(file) ? readFileSync(file, "utf8") : "";
  if (text.split(/\r?\n/).includes(pattern)) return;
  mkdirSync(dirname(file), { recursive: true });
  appendFileSync(file, `${text && !text.endsWith("\n") ? "\n" : ""}${pattern}\n`);
}

/** Whether git was told to overlook changes to a file that is there, with skip-worktree or assume-unchanged. */
export async function hidesEdits({ git, root }: Repository): Promise<boolean> {
  const listed = fields(await git.run(["ls-files", "-z", "-v"]));
  return listed.some((entry) => /^[a-zS]/.test(entry) && isPresent(join(root, entry.slice(2))));
}

/** The empty tree, which is the base in a repository that has no commits. */
export async function emptyTree(git: Git): Promise<string> {
  return (
    await git.run(["hash-object", "-w", "-t", "tree", process.platform === "win32" ? "NUL" : "/dev/null"])
  ).trim();
}
