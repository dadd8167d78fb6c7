import { findAgent, resolveAgent } from "../../agent/resolve.ts";
import { Failure } from "../../base/failure.ts";
import { counted, plainText } from "../../base/plain-text.ts";
import { type FeedbackItem, listed, placeOf } from "../../feedback/collect/item.ts";
import { listFeedback } from "../../feedback/collect/triage.ts";
import { isGreen } from "../../feedback/finish/checks.ts";
import { type FinishPreview, type FinishReport, finishFeedback } from "../../feedback/finish/finish.ts";
import { checksLine } from "../../feedback/finish/report.ts";
import type { Sent } from "../../feedback/finish/send.ts";
import { sweepFeedback } from "../../feedback/finish/sweep.ts";
import * as wording from "../../feedback/finish/wording.ts";
import { fixFeedback } from "../../feedback/fix/fix.ts";
import { planFeedback } from "../../feedback/plan/plan.ts";
import { decisionOn, SECTIONS } from "../../feedback/round/decision.ts";
import { Round } from "../../feedback/round/round.ts";
import { forcedPushWords } from "../../session/checkout/lease.ts";
import type { Call } from "../shell/command.ts";
import { confirm } from "../shell/input.ts";
import { limited, note, print } from "../shell/output.ts";
import { table } from "../shell/table.ts";
import { openPullRequest } from "../shell/target.ts";

const NONE_OPEN = "No feedback is open.";

const progressOf = ({ signal }: Call) => ({ signal, onProgress: note });

async function approve(call: Call, question: string, details: string[] = []): Promise<boolean> {
  if (call.flags.dryRun) return false;
  if (!call.flags.yes && process.stdin.isTTY)
    process.stderr.write(plainText(details.map((line) => `${line}\n`).join("")));
  await confirm(call, question);
  return true;
}

function show(call: Call, result: object, lines: string[]): void {
  print(call, { dry_run: call.flags.dryRun, ...result }, () => lines.join("\n"));
}

function requireAllSent({ problems }: Sent): void {
  const [first] = problems;
  if (first)
    throw new Failure(
      "refused",
      `${counted(problems.length, "write")} did not go through; ${first.id}: ${first.reason}`,
    );
}

function stateOf({ status, carried_over, hints: [hint] }: FeedbackItem): string {
  if (status !== "new") return status === "answered" ? status : "undecided";
  return (
    hint?.kind.replace("suggestion-", "").replace("bot-says-addressed", "claimed") ??
    (carried_over ? "carried" : status)
  );
}

/** An item without what repeats its body or serves only a script. */
function briefly(item: FeedbackItem) {
  const { id, severity, authors, title, body, status, hints } = item;
  const [place, hint] = [placeOf(item) || undefined, hints.map(({ text }) => text).join("; ") || undefined];
  return {
    id,
    place,
    by: authors.join(),
    severity,
    status: status === "new" ? undefined : status,
    hint,
    body: body || title,
  };
}

export async function list(call: Call<{ brief?: boolean }>): Promise<void> {
  const source = await openPullRequest(call);
  const items = limited(call, await listFeedback(source, Object.keys(Round.readable(source)?.state.links ?? {})));
  for (const notice of source.snapshot.notices) note(notice);
  const rows = items.map((item) => [item.id, stateOf(item), item.severity, placeOf(item), item.title]);
  print(call, { items: call.flags.brief ? items.map(briefly) : items.map(listed) }, () =>
    items.length > 0 ? table(["ID", "STATE", "SEVERITY", "PLACE", "TITLE"], rows) : NONE_OPEN,
  );
}

export async function plan(call: Call<{ agent?: string; fresh?: boolean }>): Promise<void> {
  const { fresh, dryRun } = call.flags;
  const agent = findAgent(call.flags.agent, process.env);
  const source = await openPullRequest(call);
  // A dry run sends nothing anywhere, a model included.
  const made = await planFeedback(source, { ...progressOf(call), agent: dryRun ? undefined : agent, fresh, dryRun });
  for (const notice of source.snapshot.notices) note(notice);
  const { planFile, state } = made.round;
  const items = state.items.map((item) => ({ id: item.id, title: item.title, ...decisionOn(made.plan, item) }));
  const counts = Object.entries(SECTIONS).flatMap(([key, name]) => {
    const { length } = items.filter(({ section }) => section === key);
    return length > 0 ? `${name}: ${length}` : [];
  });
  const next = `Decide in :FudeReviewFeedback, or edit\n${planFile}\nThen run \`fude feedback fix\`, or fix by hand, and \`fude feedback finish\`.`;
  show(
    call,
    { plan_file: planFile, items },
    dryRun ? [made.round.planText(made.plan)] : items.length > 0 ? [counts.join(", "), next] : [NONE_OPEN],
  );
}

export async function fix(call: Call<{ agent?: string; validate?: string; only?: string[] }>): Promise<void> {
  const agent = resolveAgent(call.flags.agent, process.env);
  const { round, broken, ...report } = await fixFeedback(await openPullRequest(call), {
    ...progressOf(call),
    agent,
    validate: call.flags.validate,
    only: call.flags.only,
    approve: (preview) => approve(call, wording.fixQuestion(preview, agent.name), wording.jobLines(preview.jobs)),
  });
  const next = report.ran ? ["`fude feedback finish` shows the diff and the replies, then sends them."] : [];
  show(call, { plan_file: round.planFile, ...report }, [...wording.fixLines(report), ...next]);
  if (broken) throw new Failure("refused", broken);
  const [first] = report.failed;
  if (first)
    throw new Failure("refused", `${counted(report.failed.length, "item")} not fixed; ${first.id}: ${first.reason}`);
}

export interface FinishFlags {
  validate?: string;
  report?: boolean;
  requestReview?: boolean;
  message?: string;
  fixup?: boolean;
  forceWithLease?: boolean;
  linkedOnly?: boolean;
  brief?: boolean;
  accept?: string;
  allowFailing?: boolean;
  watch?: boolean;
  timeout?: number;
}

/** Refuses a doubtful diff or validation under `--yes`, since the user gave that flag before they could see either. */
function requireSeen({ flags }: Call<FinishFlags>, preview: FinishPreview): void {
  const { unexplained_files, missing_files, proposals, force_push, version, failing } = preview;
  if (flags.dryRun || !flags.yes) return;
  const refuse = (problem: string) => new Failure("refused", problem);
  if (failing && !flags.allowFailing)
    throw refuse(
      `\`${failing.command}\` failed before the fixes too, and its output does not show that nothing else broke; read ${failing.log}, then add --allow-failing.`,
    );
  if (force_push && !flags.forceWithLease)
    throw refuse(`The branch was amended or rebased; add --force-with-lease to ${forcedPushWords(force_push)}.`);
  if (flags.accept === version) return;
  const choices = `add --accept ${version}, or --linked-only to go without`;
  if (missing_files.length > 0)
    throw refuse(
      `The fixes seem to need ${missing_files.join(", ")}, which would not be pushed; name that under an item's Files, or add --accept ${version} to go without.`,
    );
  if (unexplained_files.length > 0)
    throw refuse(
      `No comment or agent accounts for some edits in ${unexplained_files.join(", ")}; see them with --dry-run, then ${choices}.`,
    );
  const unsure = proposals.filter(({ accepted, is_rewrite }) => accepted && !is_rewrite).map(({ id }) => id);
  if (unsure.length > 0)
    throw refuse(
      `Nobody has said that the changes near ${unsure.join(", ")} are a fix; see them with --dry-run, then ${choices}.`,
    );
}

function briefReport({ diff, answers, commits, checks, comment_ids, resolved_thread_ids, ...rest }: FinishReport) {
  const brief = {
    ...rest,
    commits: commits.map(({ message }) => message.split("\n", 1).join("")),
    answers: answers.map(({ id, reply, resolve }) => ({ id, reply, resolve })),
    checks: checks.filter(({ outcome }) => outcome !== "passed" && outcome !== "skipped"),
  };
  return Object.fromEntries(Object.entries(brief).filter(([, value]) => !Array.isArray(value) || value.length > 0));
}

export async function finish(call: Call<FinishFlags>): Promise<void> {
  const { validate, report, requestReview, message, fixup, forceWithLease, dryRun, timeout } = call.flags;
  const watch = call.flags.watch && !dryRun ? { timeoutMs: timeout && timeout * 1000 } : undefined;
  const result = await finishFeedback(await openPullRequest(call), {
    ...progressOf(call),
    ...{ validate, report, requestReview, message, fixup, forceWithLease, watch },
    accepting: call.flags.linkedOnly ? "none" : "all",
    approve: (preview, steps) => {
      requireSeen(call, preview);
      return approve(call, wording.finishQuestion(preview, steps), wording.previewLines(preview));
    },
  });
  show(
    call,
    call.flags.brief ? briefReport(result) : result,
    dryRun ? wording.previewLines(result) : wording.finishLines(result, "bottom", Boolean(watch)),
  );
  requireAllSent(result);
  if (!watch || isGreen(result)) return;
  const next =
    result.ci === "failed"
      ? "`fude feedback plan` takes in the failures"
      : "`fude feedback finish --watch` looks again";
  throw new Failure("refused", `${checksLine(result)} ${next}.`);
}

export async function sweep(call: Call<{ agent?: string; changed?: boolean; also?: string[] }>): Promise<void> {
  const { changed, also, dryRun } = call.flags;
  const agent = findAgent(call.flags.agent, process.env);
  const result = await sweepFeedback(await openPullRequest(call), {
    ...progressOf(call),
    agent: dryRun ? undefined : agent,
    changed,
    also,
    approve: (addressed) => approve(call, wording.sweepQuestion(addressed), wording.answerLines(addressed)),
  });
  const tasks = result.tasks.map(({ path, items }) => ({ path, items: items.map(listed) }));
  const todo = tasks.flatMap(({ path = "(no file)", items }) => [
    path,
    ...items.map(
      ({ id, line, title, hints: [hint] }) =>
        `  [ ] ${line ? `${line}: ` : ""}${title} (${id}${hint ? `; ${hint.text}` : ""})`,
    ),
  ]);
  const sent = dryRun ? [] : wording.sentLines(result);
  show(call, { ...result, tasks }, [
    ...wording.answerLines(result.addressed),
    ...sent,
    ...wording.leftOpenLines(result.left_open),
    ...todo,
  ]);
  requireAllSent(result);
}
