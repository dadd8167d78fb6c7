import { lstatSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stagedTree } from "./branch.ts";
import { changedPaths } from "./diff.ts";
import { fields, type Git } from "./git.ts";
import type { Repository } from "./repository.ts";

type IndexOptions = { env: Record<string, string> };

/** What hooks wrote in a commit that failed. On the next try those files are changed, but are not the user's work. */
const LEFTOVERS = "fude-hook-files";

/** The files that differ from an index, untracked ones included. */
export async function unstaged(git: Git, options: IndexOptions): Promise<Set<string>> {
  return new Set(fields(await git.run(["ls-files", "-z", "--modified", "--others", "--exclude-standard"], options)));
}

function stampOf({ root }: Repository, path: string): string {
  const stats = lstatSync(join(root, path), { throwIfNoEntry: false });
  return `${stats?.mtimeMs} ${stats?.size} ${path}`;
}

function readLeftovers({ gitDir }: Repository): string[] {
  try {
    return fields(readFileSync(join(gitDir, LEFTOVERS), "utf8"));
  } catch {
    return [];
  }
}

/** Notices when a hook adds changes that the user left out of a commit. */
export class HookGuard {
  private constructor(
    private readonly repository: Repository,
    private readonly index: IndexOptions,
    private readonly intended: string,
    private readonly leftOut: string[],
  ) {}

  static async before(repository: Repository, index: IndexOptions): Promise<HookGuard> {
    const { git } = repository;
    const leftovers = readLeftovers(repository);
    const changed = [...(await unstaged(git, index))];
    const leftOut = changed.filter((path) => leftovers.length === 0 || !leftovers.includes(stampOf(repository, path)));
    return new HookGuard(repository, index, await stagedTree(git, index), leftOut);
  }

  /** `added` are the files that hooks staged, and `sweptIn` those of them that hold the user's other changes. */
  async after(staged: string[], isCommitted: boolean): Promise<{ added: string[]; sweptIn: string[] }> {
    const { repository, index, intended, leftOut } = this;
    const { git, gitDir } = repository;
    const added = isCommitted
      ? await changedPaths(git, intended, "HEAD")
      : fields(await git.run(["diff-index", "--cached", "-z", "--name-only", "--no-renames", intended, "--"], index));
    const stillOut = await unstaged(git, index);
    // A hook may format the staged part of a file, and leave the rest unstaged.
    const sweptIn = added.filter((path) => leftOut.includes(path) && !(stillOut.has(path) && staged.includes(path)));
    const own = isCommitted && sweptIn.length === 0 ? [] : added.filter((path) => !leftOut.includes(path));
    const file = join(gitDir, LEFTOVERS);
    if (own.length > 0) writeFileSync(file, own.map((path) => `${stampOf(repository, path)}\0`).join(""));
    else rmSync(file, { force: true });
    return { added, sweptIn };
  }
}
