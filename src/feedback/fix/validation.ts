import { Failure } from "../../base/failure.ts";
import type { Progress } from "../../base/progress.ts";
import { snapshotWorkTree } from "../../git/snapshot.ts";
import { treeOf } from "../../git/tree.ts";
import { hidesEdits } from "../../git/work-tree.ts";
import { type CommandRun, failsAlike, newFailures, whyItCannotRun } from "../../review/tests/command-output.ts";
import { runCommand } from "../../session/spare-trees/run-command.ts";
import { type UseSpareTree, withSpareTrees } from "../../session/spare-trees/spare-trees.ts";
import { writePrivate } from "../../store/files.ts";
import type { Checkout } from "../checkout.ts";
import type { Round } from "../round/round.ts";
import { feedbackFile } from "../storage.ts";

const SHOWN_LINES = 15;

/** `broken`: the fixes made it fail, or added to its failures. */
export type ValidationOutcome = "passed" | "failed-before" | "broken" | "not-run";

/** The user's own command: the one given, that of the round so far, FUDE_VALIDATE, or `git config fude.validate`. */
export function validationCommand({ state, source }: Round, given?: string): string | undefined {
  const configured = process.env.FUDE_VALIDATE || source.workspace.repository?.config.get("fude.validate");
  return (given ?? state.command ?? configured)?.trim() || undefined;
}

interface ValidationJob extends Progress {
  round: Round;
  checkout: Checkout;
  command: string;
}

function remember(
  { round, command }: ValidationJob,
  tree: string,
  outcome: Exclude<ValidationOutcome, "not-run">,
): void {
  round.save({ validated: { ...round.state.validated, [tree]: { command, outcome } } });
}

/**
 * Runs the command on exactly this version: in the user's work tree if that is identical, else in a spare one. A pass
 * is remembered. A failure is never taken from an earlier run, since its cause may lie outside git.
 */
async function runOn(version: string, job: ValidationJob, use: UseSpareTree, label: string): Promise<CommandRun> {
  const { round, checkout, command, signal, onProgress } = job;
  const { repository } = checkout;
  const tree = await treeOf(repository.git, version);
  const known = round.state.validated[tree];
  if (known?.command === command && known.outcome === "passed") return { command, passed: true, output: "" };
  const here = await snapshotWorkTree(repository);
  const isHere = here.tree === tree && here.skipped.length === 0 && !(await hidesEdits(repository));
  onProgress?.(`Running ${command} ${label}${isHere ? "" : ", in a spare work tree"}`);
  const result = await (isHere
    ? runCommand(command, repository.root, { signal })
    : use(tree, ({ root }) => runCommand(command, root, { signal })));
  if (result.passed) remember(job, tree, "passed");
  return result;
}

function requireRunnable(run: CommandRun): void {
  const why = whyItCannotRun(run);
  if (why === undefined) return;
  throw new Failure(
    "usage",
    `\`${run.command}\` cannot run on what would be pushed (${why.slice(0, 200)}); correct the validation command.`,
  );
}

/** Tries a command that is new to the round, so that one that cannot run is found before any agent starts. */
export async function tryCommand(version: string, job: ValidationJob): Promise<void> {
  const { round, checkout, command } = job;
  if (round.state.command === command) return;
  requireRunnable(
    await withSpareTrees(checkout.repository, { ...job, head: checkout.head }, (use) =>
      runOn(version, job, use, "as things stand"),
    ),
  );
  round.save({ command });
}

/** A validation that failed, with the same command's run on the PR as it was before the fixes. */
export interface FailedValidation {
  outcome: "failed-before" | "broken";
  before: CommandRun;
  after: CommandRun;
  log: string;
}

/** Validates a tree or commit. Undefined if it passes; otherwise it is compared with the version from `findUnfixed`. */
export function validate(
  version: string,
  job: ValidationJob,
  findUnfixed = async () => job.round.state.base,
): Promise<FailedValidation | undefined> {
  const { round, checkout, command } = job;
  return withSpareTrees(checkout.repository, { ...job, head: checkout.head }, async (use) => {
    const after = await runOn(version, job, use, "with the fixes");
    if (after.passed) return undefined;
    const log = feedbackFile(round.source, "validation.log");
    writePrivate(log, `${after.output}\n`);
    const before = await runOn(await findUnfixed(), job, use, "without the fixes");
    if (!before.passed) requireRunnable(after);
    const outcome = before.passed || newFailures(before, after).length > 0 ? "broken" : "failed-before";
    remember(job, await treeOf(checkout.repository.git, version), outcome);
    // Leaving the command out of the next step must not get round its failure.
    round.save({ command });
    return { outcome, before, after, log };
  });
}

/** How validation went for this very version. A run on any other tree says nothing about it. */
export async function outcomeFor({ source, state }: Round, version: string | undefined): Promise<ValidationOutcome> {
  const { repository } = source.workspace;
  const tree = repository && version && (await treeOf(repository.git, version));
  return (tree && state.validated[tree]?.outcome) || "not-run";
}

/** A command that was red before and is red now, where its output does not show that nothing else broke. */
export interface UnclearFailure {
  command: string;
  /** The end of its output. */
  lines: string[];
  log: string;
}

export function unclearFailure({ before, after, log }: FailedValidation): UnclearFailure | undefined {
  if (failsAlike(before, after)) return undefined;
  return { command: after.command, lines: after.output.split("\n").slice(-SHOWN_LINES), log };
}

/** `left` are changed files that are not part of the fixes, one of which the fixes may need. */
export function brokenMessage(
  { before, after, log }: FailedValidation,
  left: string[] = [],
  result = "nothing was committed",
): string {
  const reason = newFailures(before, after)[0] ?? after.output.trim().split("\n").at(-1);
  const how = before.passed ? "passed before the fixes and fails now" : "has failures that it had not before the fixes";
  const files = `${left.slice(0, 3).join(", ")}${left.length > 3 ? " or another changed file" : ""}`;
  const next = left.length > 0 ? `if a fix needs ${files}, name it under Files; otherwise repair that` : "repair that";
  return `\`${after.command}\` ${how}${reason ? ` (${reason.slice(0, 200)})` : ""}, so ${result}; ${next}, then run \`fude feedback finish\`. Its output is in ${log}`;
}
