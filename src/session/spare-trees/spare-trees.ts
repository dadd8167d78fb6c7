import { randomUUID } from "node:crypto";
import { rm } from "node:fs/promises";
import { hostname } from "node:os";
import { join } from "node:path";
import { inTurn } from "../../base/in-turn.ts";
import { removeIfKilled } from "../../base/process-group.ts";
import { Git, objectId } from "../../git/git.ts";
import { realPath } from "../../git/paths.ts";
import { type Repository, resolveCommit } from "../../git/repository.ts";
import { WITHOUT_HOOKS } from "../../git/settings.ts";
import { codeOf, digest, makePrivateFolder, namesIn, stateFolder } from "../../store/files.ts";
import { type CopyOptions, copyIgnoredFiles } from "./ignored-files.ts";

export interface SpareTree {
  root: string;
  /** The tree or commit that it was given. */
  tree: string;
  /** The ignored paths and submodules that come from the user's work tree. */
  copied: string[];
}

/** Calls `work` with a spare work tree that holds `tree`, a tree or a commit. Calls that overlap get one each. */
export type UseSpareTree = <T>(tree: string, work: (spare: SpareTree) => Promise<T>) => Promise<T>;

interface SpareTreeOptions extends CopyOptions {
  /** The commit that is HEAD in them. The default is the user's. */
  head?: string;
}

/**
 * Provides work trees in which an agent, a test command or a language server can run without touching the user's files.
 * They are removed when `work` ends, or when our process does.
 */
export async function withSpareTrees<T>(
  repository: Repository,
  options: SpareTreeOptions,
  work: (use: UseSpareTree) => Promise<T>,
): Promise<T> {
  makePrivateFolder(stateFolder("spare-trees"));
  const folder = realPath(stateFolder("spare-trees"));
  const clone = digest(`${hostname()} ${repository.commonDir}`).slice(0, 8);
  const head = objectId(options.head ?? (await anyCommit(repository.git)));
  const { env } = WITHOUT_HOOKS;
  const made: string[] = [];
  const idle: string[] = [];
  const watchdogs: (() => void)[] = [];

  async function add(): Promise<string> {
    const name = `${clone}-${process.pid}-${randomUUID().slice(0, 8)}`;
    const root = join(folder, name);
    made.push(name);
    watchdogs.push(removeIfKilled(root), removeIfKilled(join(repository.commonDir, "worktrees", name)));
    await repository.git.run(["worktree", "add", "--detach", "--no-checkout", root, head], { env });
    return root;
  }

  const use: UseSpareTree = async (tree, inSpareTree) => {
    options.signal?.throwIfAborted();
    // Work trees are added one at a time, because git fails on one that another git is still setting up.
    const root = idle.pop() ?? (await inTurn(withSpareTrees, add));
    const git = new Git(root);
    await git.run(["update-ref", "--no-deref", "HEAD", head], { env });
    await git.run(["read-tree", "--reset", "-u", "--no-recurse-submodules", objectId(tree)], { env });
    await git.run(["clean", "-ffd"]);
    const copied = await copyIgnoredFiles(repository, root, options);
    try {
      return await inSpareTree({ root, tree, copied });
    } finally {
      idle.push(root);
    }
  };

  try {
    return await work(use);
  } finally {
    // A power cut ends the watchdogs too.
    const abandoned = namesIn(folder, "").filter((name) => name.startsWith(`${clone}-`) && !isOwnerAlive(name));
    for (const root of [...made, ...abandoned].map((name) => join(folder, name))) {
      await rm(root, { recursive: true, force: true, maxRetries: 3 });
      await repository.git.attempt(["worktree", "remove", "--force", "--force", root]);
    }
    for (const dismiss of watchdogs) dismiss();
  }
}

/** A work tree needs a HEAD, which a repository lacks before its first commit. */
async function anyCommit(git: Git): Promise<string> {
  const head = await resolveCommit(git, "HEAD");
  if (head) return head;
  const empty = (await git.run(["mktree", "--batch"], { input: "\n" })).trim();
  const identity = ["-c", "user.name=fude", "-c", "user.email=fude@localhost"];
  return (await git.run([...identity, "commit-tree", "--no-gpg-sign", "-m", "Empty", empty])).trim();
}

function isOwnerAlive(name: string): boolean {
  try {
    return process.kill(Number(name.split("-")[1]), 0);
  } catch (error) {
    return codeOf(error) !== "ESRCH";
  }
}
