import { rmSync } from "node:fs";
import { join } from "node:path";
import { inTurn } from "../../base/in-turn.ts";
import type { Progress } from "../../base/progress.ts";
import { Git } from "../../git/git.ts";
import { realPath } from "../../git/paths.ts";
import { openRepository } from "../../git/repository.ts";
import { WITHOUT_HOOKS } from "../../git/settings.ts";
import { snapshotWorkTree } from "../../git/snapshot.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { makePrivateFolder, namesIn } from "../../store/files.ts";
import type { Checkout } from "../checkout.ts";
import { feedbackFile } from "../storage.ts";
import { changesBetween, type EntryChange } from "../trees.ts";
import { copyIgnoredFiles } from "./ignored-files.ts";

interface Worktree {
  root: string;
  /** The changes made in this work tree so far. */
  changes(): Promise<EntryChange[]>;
}

/** Calls `work` with a spare work tree that holds `tree`. */
export type UseWorktree = <T>(tree: string, work: (worktree: Worktree) => Promise<T>) => Promise<T>;

/**
 * Provides spare work trees for agents and validation, and removes them when `work` ends. In each, git shows exactly
 * what one agent did, and an agent that is stopped halfway or edits the wrong files leaves the user's files intact.
 */
export async function withWorktrees<T>(
  source: GitHubSource,
  { repository, head }: Checkout,
  progress: Progress & { isForAgent?: boolean },
  work: (use: UseWorktree) => Promise<T>,
): Promise<T> {
  makePrivateFolder(feedbackFile(source, "copies"));
  const folder = realPath(feedbackFile(source, "copies"));
  const { env } = WITHOUT_HOOKS;
  const idle: string[] = [];
  let made = 0;

  async function add(): Promise<string> {
    const root = join(folder, `copy-${++made}`);
    rmSync(root, { recursive: true, force: true, maxRetries: 3 });
    await repository.git.run(["worktree", "add", "--force", "--force", "--detach", "--no-checkout", root, head], {
      env,
    });
    return root;
  }

  const use: UseWorktree = async (tree, inWorktree) => {
    // Work trees are added one at a time, because git fails on one that another git is still setting up.
    const root = idle.pop() ?? (await inTurn(idle, add));
    const git = new Git(root);
    await git.run(["update-ref", "--no-deref", "HEAD", head], { env });
    await git.run(["read-tree", "--reset", "-u", "--no-recurse-submodules", tree], { env });
    await git.run(["clean", "-ffd"]);
    const copied = await copyIgnoredFiles(repository, root, progress);
    const changes = async (): Promise<EntryChange[]> => {
      const now = await snapshotWorkTree(await openRepository(root));
      const isCopied = ({ path }: EntryChange): boolean => copied.some((one) => `${path}/`.startsWith(`${one}/`));
      return (await changesBetween(git, tree, now.tree)).filter((change) => !isCopied(change));
    };
    try {
      return await inWorktree({ root, changes });
    } finally {
      idle.push(root);
    }
  };

  try {
    return await work(use);
  } finally {
    // This also removes the work trees that a killed run left behind.
    for (const root of namesIn(folder, "").map((name) => join(folder, name))) {
      rmSync(root, { recursive: true, force: true, maxRetries: 3 });
      await repository.git.attempt(["worktree", "remove", "--force", "--force", root]);
    }
  }
}
