import { Failure } from "../../base/failure.ts";
import type { Progress } from "../../base/progress.ts";
import { stagedTree } from "../../git/branch.ts";
import { isAncestor } from "../../git/checkouts.ts";
import { commitPaths, pushBranch } from "../../git/commit.ts";
import type { Entries } from "../../git/entries.ts";
import { resolveCommit } from "../../git/repository.ts";
import { headRemote } from "../../session/checkout/head-remote.ts";
import { findCheckout } from "../checkout.ts";
import {
  brokenMessage,
  outcomeFor,
  type UnclearFailure,
  unclearFailure,
  validate,
  validationCommand,
} from "../fix/validation.ts";
import { type Accepting, type FoundFixes, findFixes } from "../links/fixes.ts";
import type { Journal } from "../round/journal.ts";
import { syncIndex } from "../round/resume.ts";
import { changesBetween, mergeEntries } from "../trees.ts";
import type { CommitStep, PushStep } from "./outgoing.ts";

type PublishJob = FoundFixes & { journal: Journal };

interface PublishOptions extends Progress {
  validate?: string;
  accepting: Accepting;
  /** The commits that hold fixes already. */
  fixCommits: string[];
  allowFailing(failing: UnclearFailure): Promise<boolean>;
}

/**
 * Validates, and runs the commit and push steps. Returns the commit that the PR's branch now ends on, or undefined if
 * the user would not go on with a red validation.
 */
export async function publish(job: PublishJob, steps: (CommitStep | PushStep)[], options: PublishOptions) {
  const { round, checkout, fixes } = job;
  const { repository } = checkout;
  const { signal, onProgress } = options;
  const { pr } = round.source.snapshot;
  const command = validationCommand(round, options.validate);

  /** The PR as the round found it, or as it was before a fix that had been pushed by then. */
  async function unfixed(): Promise<string> {
    let earliest = round.state.base;
    for (const commit of options.fixCommits)
      if (await isAncestor(repository.git, commit, earliest))
        earliest = (await resolveCommit(repository.git, `${commit}^`)) ?? earliest;
    return earliest;
  }

  async function isValid(version: string, result: string): Promise<boolean> {
    const failed = command && (await validate(version, { round, checkout, command, signal, onProgress }, unfixed));
    if (!failed) return true;
    const left = fixes.kept.map(({ path }) => path);
    if (failed.outcome === "broken") throw new Failure("refused", brokenMessage(failed, left, result));
    const unclear = unclearFailure(failed);
    return !unclear || options.allowFailing(unclear);
  }

  if (!(await isValid(fixes.tree, "nothing was committed or sent"))) return undefined;
  // Approval and validation take time, in which the files may have changed.
  const now = await findCheckout(round.source);
  if (now.head !== checkout.head || (await findFixes(round, job.plan, now, options.accepting)).tree !== fixes.tree)
    throw new Failure("refused", "The fixes changed while this was being checked; run it again.");
  const isFailing = command && (await outcomeFor(round, fixes.tree)) !== "passed";
  const warning = isFailing ? `\n\n\`${command}\` fails, as it did before these changes.` : "";
  let head = checkout.head;
  for (const step of steps) {
    if (step.kind === "commit") {
      onProgress?.("Committing");
      head = await commit(job, head, { ...step, message: step.message + warning }, signal);
      continue;
    }
    const isRewritten = (await changesBetween(repository.git, fixes.tree, head)).length > 0;
    if (isRewritten && !(await isValid(head, "the commit, which a hook changed, was not pushed"))) return undefined;
    round.save({ head, isSending: true });
    onProgress?.("Pushing");
    const target = { remote: headRemote(round.source.workspace, pr), branch: pr.headRef };
    await pushBranch(repository, { commit: head }, target, { lease: step.lease?.head, signal });
    round.save({ ownPush: head });
  }
  return head;
}

async function commit(job: PublishJob, parent: string, step: CommitStep, signal?: AbortSignal): Promise<string> {
  const { round, journal, checkout, fixes } = job;
  const { files, message, tree } = step;
  journal.record({ committing: { parent, paths: files, staged: await stagedAfter(job, parent, step) } });
  try {
    const made = await commitPaths(checkout.repository, files, message, { from: tree, signal });
    // Whatever is still uncommitted in these files is the user's own.
    const others = Object.entries(round.state.own).filter(([path]) => !files.includes(path));
    const left = fixes.kept.filter(({ path }) => files.includes(path)).map(({ path, to }) => [path, to]);
    round.save({ own: Object.fromEntries([...others, ...left]) });
    return made ?? parent;
  } finally {
    await syncIndex(round.source, journal);
  }
}

/** The index entries for after the commit: the user's own staged changes to these files, with the fixes. */
async function stagedAfter({ checkout, fixes, candidates }: PublishJob, parent: string, step: CommitStep) {
  const { git } = checkout.repository;
  const { versions, version } = candidates;
  const staged: Entries = {};
  for (const { path, from, to } of await changesBetween(git, parent, await stagedTree(git))) {
    if (!step.files.includes(path) || !fixes.kept.some((change) => change.path === path)) continue;
    const isAllStaged = to === (await versions.entry(version.tree, path));
    const merged = isAllStaged ? to : await mergeEntries(git, from, to, await versions.entry(step.tree, path));
    if (merged === undefined)
      throw new Failure(
        "refused",
        `What you staged in ${path} runs into the fix; unstage or commit it, then try again.`,
      );
    staged[path] = merged;
  }
  return staged;
}
