import { Failure } from "../../base/failure.ts";
import type { Progress } from "../../base/progress.ts";
import { stagedTree } from "../../git/branch.ts";
import { commitPaths, markCommitted, pushBranch } from "../../git/commit.ts";
import { commitsBetween, treePatch } from "../../git/diff.ts";
import { resolveCommit } from "../../git/repository.ts";
import { shortSha } from "../../review/lines/anchor.ts";
import { headRemote } from "../../session/checkout/head-remote.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { digest } from "../../store/files.ts";
import { type Checkout, findCheckout } from "../checkout.ts";
import { pointIds } from "../collect/item.ts";
import { type Fixes, type FoundFixes, separableFixes, versionBefore } from "../fix/find-fixes.ts";
import {
  brokenMessage,
  outcomeFor,
  type UnclearFailure,
  unclearFailure,
  validate,
  validationCommand,
} from "../fix/validation.ts";
import type { Journal } from "../journal.ts";
import { changesBetween, type Entries, entriesOf, mergeEntries, stage } from "../trees.ts";
import { commitMessage } from "./commit-message.ts";
import { missingFiles, unexplainedFiles } from "./unexplained.ts";

type PublishJob = FoundFixes & { journal: Journal };

/** What the push will carry. */
export interface Outgoing {
  /** To be committed. */
  files: string[];
  /** Exactly what is to be committed. */
  diff?: string;
  /** A short digest of the diff, which `--accept` takes. */
  version?: string;
  /** Those of `files` with edits that may be other work of the user's. */
  unexplained_files: string[];
  /** Not to be committed, although the fixes seem to need them. */
  missing_files: string[];
  /** The user's own commits that the push takes along. */
  other_commits: string[];
}

export const NOTHING_OUTGOING: Outgoing = { files: [], unexplained_files: [], missing_files: [], other_commits: [] };

export async function outgoing(job: FoundFixes): Promise<Outgoing> {
  const { round, checkout, fixes } = job;
  const { git } = checkout.repository;
  const { head } = round.source.snapshot.pr;
  const files = Object.keys(fixes.entries);
  const [ahead, diff, pushedDiff, unexplained_files] = await Promise.all([
    commitsBetween(git, head, checkout.head),
    files.length > 0 ? treePatch(git, checkout.head, fixes.tree) : undefined,
    fixes.kept.length > 0 ? treePatch(git, round.state.base, fixes.tree) : "",
    unexplainedFiles(job),
  ]);
  const missing_files = missingFiles(round, fixes, pushedDiff);
  const version = diff || missing_files.length > 0 ? digest(diff ?? pushedDiff).slice(0, 12) : undefined;
  const other_commits = ahead.map(({ sha, subject }) => `${shortSha(sha)} ${subject}`);
  return { files, diff, version, unexplained_files, missing_files, other_commits };
}

interface PublishOptions extends Progress {
  validate?: string;
  allowFailing(failing: UnclearFailure): Promise<boolean>;
}

/**
 * Validates, commits what is uncommitted, and pushes. Returns the commit that the PR's branch now ends on, or undefined
 * if the user would not go on with a red validation.
 */
export async function publish(work: PublishJob, options: PublishOptions): Promise<string | undefined> {
  const { round, plan, checkout, fixes } = work;
  const { repository } = checkout;
  const { signal, onProgress } = options;
  const { pr } = round.source.snapshot;
  const command = validationCommand(round, options.validate);

  async function isValid(version: string, result: string): Promise<boolean> {
    const failed =
      command && (await validate(version, { round, checkout, command, signal, onProgress }, () => versionBefore(work)));
    if (!failed) return true;
    const left = fixes.kept.map(({ path }) => path).filter((path) => !Object.hasOwn(fixes.entries, path));
    if (failed.outcome === "broken") throw new Failure("refused", brokenMessage(failed, left, result));
    const unclear = unclearFailure(failed);
    return !unclear || options.allowFailing(unclear);
  }

  if (!(await isValid(fixes.tree, "nothing was committed or sent"))) return undefined;
  // Approval and validation take time, in which the files may have changed.
  const now = await findCheckout(round.source);
  if (now?.head !== checkout.head || (await separableFixes(round, plan, now)).tree !== fixes.tree) {
    throw new Failure("refused", "The fixes changed while this was being checked; run it again.");
  }
  const stillFailing = (await outcomeFor(round, fixes.tree)) === "passed" ? undefined : command;
  const uncommitted = fixes.unsent.filter((item) => pointIds(item).some((id) => !fixes.claims.get(id)?.commit));
  const commit = await commitFixes(work, commitMessage(pr.number, uncommitted, stillFailing), options);
  const isRewritten = (await changesBetween(repository.git, fixes.tree, commit)).length > 0;
  if (isRewritten && !(await isValid(commit, "the commit, which a hook changed, was not pushed"))) return undefined;
  round.save({ head: commit, isSending: true });
  if (commit === pr.head) return commit;
  onProgress?.("Pushing");
  const remote = headRemote(round.source.workspace, pr);
  await pushBranch(repository, { commit }, { remote, branch: pr.headRef }, { signal });
  return commit;
}

async function commitFixes(
  { round, journal, checkout, fixes }: PublishJob,
  message: string,
  progress: Progress,
): Promise<string> {
  const { repository, head } = checkout;
  const paths = Object.keys(fixes.entries);
  if (paths.length === 0) return head;
  progress.onProgress?.("Committing");
  journal.record({ committing: { parent: head, paths, staged: await stagedAfter(checkout, fixes) } });
  try {
    const commit = await commitPaths(repository, paths, message, { from: fixes.tree, signal: progress.signal });
    // Whatever is still uncommitted in these files is the user's own.
    const others = Object.entries(round.state.own).filter(([path]) => !paths.includes(path));
    const left = fixes.kept.filter(({ path }) => paths.includes(path));
    round.save({ own: { ...Object.fromEntries(others), ...entriesOf(left) } });
    return commit ?? head;
  } finally {
    await syncIndex(round.source, journal);
  }
}

/** The index entries for after the commit: the user's own staged changes to these files, merged with the fixes. */
async function stagedAfter({ repository: { git }, head }: Checkout, { entries, kept }: Fixes): Promise<Entries> {
  const staged: Entries = {};
  for (const { path, from, to } of await changesBetween(git, head, await stagedTree(git))) {
    const fixed = Object.hasOwn(entries, path) ? entries[path] : undefined;
    if (fixed === undefined || !kept.some((change) => change.path === path)) continue;
    const merged = await mergeEntries(git, from, to, fixed);
    if (merged === undefined)
      throw new Failure(
        "refused",
        `What you staged in ${path} runs into the fix; unstage or commit it, then try again.`,
      );
    staged[path] = merged;
  }
  return staged;
}

/** Updates the index after our commit, whether this run made it or a run that was interrupted right afterwards. */
export async function syncIndex({ workspace: { repository } }: GitHubSource, journal: Journal): Promise<void> {
  const { committing } = journal.state;
  if (!committing || !repository) return;
  if ((await resolveCommit(repository.git, "HEAD^")) === committing.parent) {
    await markCommitted(repository, committing.paths);
    await stage(repository.git, committing.staged);
  }
  journal.record({ committing: undefined });
}
