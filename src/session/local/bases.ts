// What a local review compares the work tree with.

import { Failure } from "../../base/failure.ts";
import { commitsBetween, mergeBase } from "../../git/diff.ts";
import type { Git } from "../../git/git.ts";
import { resolveCommit } from "../../git/repository.ts";
import { emptyTree } from "../../git/work-tree.ts";
import type { Round } from "../../review/model/local-review.ts";
import type { Commit } from "../../review/model/pull-request.ts";
import type { LocalPointer } from "../../store/local-log.ts";

export const LOCAL_SCOPES = ["base", "unpushed", "uncommitted"] as const;
export type LocalScope = (typeof LOCAL_SCOPES)[number];

/** The refs that a base's name may mean. Its upstream comes first, because a local branch is often behind. */
const baseRefs = (name: string): string[] => [`${name}@{upstream}`, name, `origin/${name}`, `upstream/${name}`];

export async function requireBase(git: Git, name: string): Promise<void> {
  if (!(await Promise.all(baseRefs(name).map((ref) => resolveCommit(git, ref)))).some(Boolean))
    throw new Failure("usage", `${name} is not a branch or commit here; give the base to compare with.`);
}

export interface Checkout {
  git: Git;
  /** Absent before the first commit. */
  head: string | undefined;
  pointer: Pick<LocalPointer, "base_ref" | "branch">;
  rounds: Round[];
}

/** Where the branch stands. */
export interface Position {
  scope: LocalScope;
  commit?: string;
  /** Where it left its base branch. */
  fork: string;
  /** That of the scope, and the commits since. */
  base: string;
  commits: Commit[];
  /** Those since it left its base branch, whatever the scope; or the scope's, if they are more. */
  branchCommits: Commit[];
}

export async function positionOf(checkout: Checkout, scope: LocalScope): Promise<Position> {
  const { git, head: commit } = checkout;
  const forking = baseOf(checkout, "base");
  const [fork, base] = await Promise.all([forking, scope === "base" ? forking : baseOf(checkout, scope)]);
  const since = async (start: string): Promise<Commit[]> =>
    commit && start !== commit ? commitsBetween(git, start, commit) : [];
  const [commits, sinceFork] = await Promise.all([since(base), fork === base ? [] : since(fork)]);
  return { scope, commit, fork, base, commits, branchCommits: sinceFork.length > commits.length ? sinceFork : commits };
}

/** `strict` refuses a scope that this branch does not have; otherwise it falls back to the last commit. */
export async function baseOf(checkout: Checkout, scope: LocalScope, { strict = false } = {}): Promise<string> {
  const { git, head, pointer, rounds } = checkout;
  const { base_ref, branch } = pointer;
  const refs = { base: base_ref ? baseRefs(base_ref) : [], unpushed: ["@{push}", "@{upstream}"], uncommitted: [] };
  for (const ref of head ? refs[scope] : []) {
    // A branch that is its own base would have nothing left to review after each commit.
    const first = ref === branch ? rounds.find(({ baseRef }) => baseRef === base_ref)?.base : undefined;
    const tip = (first && (await resolveCommit(git, first))) || (await resolveCommit(git, ref));
    const base = tip === first ? first : tip && head && (await mergeBase(git, tip, head));
    if (base) return base;
  }
  if (strict && scope !== "uncommitted") {
    throw new Failure(
      "not-found",
      scope === "base"
        ? "There is no base branch; name one with :FudeReviewLocalBase."
        : "This branch was never pushed; use the base scope.",
    );
  }
  return head ?? emptyTree(git);
}
