import { groupBy } from "../../base/group-by.ts";
import { counted } from "../../base/plain-text.ts";
import { forcedPushWords } from "../../session/checkout/lease.ts";
import type { FixPreview, FixReport } from "../fix/fix.ts";
import type { ShownProposal } from "../links/shown.ts";
import type { FinishPreview, FinishReport, Step } from "./finish.ts";
import type { LeftOpen, ShownAnswer } from "./replies.ts";
import { byVerdict, checksLine, statusLine, VERDICT_WORDS } from "./report.ts";
import type { Sent } from "./send.ts";

// The messages that the command and the board share, before and after each step.

const NOTE_LINES = 4;

function section(heading: string, lines: string[]): string[] {
  return lines.length > 0 ? [heading, ...lines.map((line) => `  ${line}`)] : [];
}

const reasons = (list: { id: string; reason: string }[]): string[] => list.map(({ id, reason }) => `${id}: ${reason}`);

export function answerLines(answers: ShownAnswer[]): string[] {
  return byVerdict(answers).flatMap(([verdict, members]) =>
    section(
      `${verdict} (${members.length})`,
      members.flatMap(({ id, place, title, reply, resolve, thread_ids }) => [
        `${place ?? id}  ${title}${thread_ids.length > 0 && !resolve ? "  (stays open)" : ""}`,
        ...(reply?.split("\n") ?? []).map((line) => `  │ ${line}`),
      ]),
    ),
  );
}

export function fixQuestion({ jobs, foreign_author, validation_command }: FixPreview, agent: string): string {
  const work = jobs.length > 0 && `let ${agent} work on ${counted(jobs.flatMap(({ items }) => items).length, "item")}`;
  const steps = [work, validation_command && `run \`${validation_command}\``].filter(Boolean).join(" and ");
  const warning = foreign_author ? `This is ${foreign_author}'s PR, whose files can steer the agent. ` : "";
  return `${warning}Approve the plan, and ${steps}?`;
}

export function jobLines(jobs: FixPreview["jobs"]): string[] {
  return section(
    "One agent each for",
    jobs.map(({ files, items }) => `${files.join(", ") || "any file"}: ${counted(items.length, "item")}`),
  );
}

export function fixLines({ jobs, ran, results, failed, unreported_files, validation }: FixReport): string[] {
  if (jobs.length === 0 && !ran) return ["Nothing under Fix is left to do."];
  if (!ran) return jobLines(jobs);
  return [
    ...section(
      "Answered",
      results.flatMap(({ id, title, verdict, reason = "" }) => [
        title || id,
        `  ${verdict ? VERDICT_WORDS[verdict] : "left alone"}`,
        ...reason
          .split("\n")
          .slice(0, NOTE_LINES)
          .map((line) => `  ${line}`),
      ]),
    ),
    ...section("Not fixed", reasons(failed)),
    ...section("Changed without the agent saying so", unreported_files),
    statusLine({ validation }),
  ];
}

export function finishQuestion({ files, failing }: FinishPreview, steps: Step[]): string {
  if (failing) return `\`${failing.command}\` fails, and failed before too. Go on?`;
  const words = [...groupBy(steps, ({ kind }) => kind).values()].flatMap((alike) => {
    const [step] = alike;
    if (step?.kind === "commit") return `commit ${counted(files.length, "file")}`;
    if (step?.kind === "push") return step.lease ? forcedPushWords(step.lease) : "push";
    if (step?.kind === "reply") return `post ${counted(alike.length, "reply", "replies")}`;
    if (step?.kind === "resolve") return `resolve ${counted(alike.length, "thread")}`;
    const logins = alike.flatMap((one) => (one.kind === "request-review" ? one.login : []));
    return step?.kind === "report" ? "post the report" : `ask ${logins.join(", ")} to look again`;
  });
  return `Approve the plan${words.length > 0 ? `: ${words.join(", ")}` : ""}?`;
}

export function proposalLines({ title, id, changes, accepted, is_rewrite }: ShownProposal): string[] {
  const fate = !accepted ? "not sent" : is_rewrite ? 'sent as "Changed"' : 'sent as "Fixed"';
  return [`Proposed for "${title || id}" (${fate})`, ...changes.flatMap(({ place, diff }) => [`@@ ${place}`, ...diff])];
}

export function sweepQuestion(addressed: ShownAnswer[]): string {
  return `Close ${counted(addressed.length, "item")} as already addressed?`;
}

export function leftOpenLines(left: LeftOpen[]): string[] {
  return [...groupBy(left, ({ reason }) => reason)].flatMap(([reason, items]) =>
    section(
      `Left open: ${reason}`,
      items.map(({ id, title }) => title || id),
    ),
  );
}

function leftovers({ left_open, uncommitted_files, unplanned }: FinishPreview): string[] {
  return [
    ...leftOpenLines(left_open),
    ...section("Your changes that stay uncommitted", uncommitted_files),
    ...(unplanned > 0
      ? [`${counted(unplanned, "item")} came after the plan was made; plan again to take them in.`]
      : []),
  ];
}

/** The proposals come first, since they need a decision. */
export function previewLines(preview: FinishPreview): string[] {
  const { failing } = preview;
  if (failing)
    return [
      ...section("Its output does not show that nothing else broke", failing.lines),
      `All of it is in ${failing.log}`,
    ];
  return [
    ...preview.proposals.flatMap(proposalLines),
    ...section("Left uncommitted, though the fixes seem to need them (name them under Files)", preview.missing_files),
    ...preview.commits.flatMap(({ message, files }) => section(`To commit as "${message.split("\n", 1)}"`, files)),
    ...(preview.diff?.replace(/^(diff --git|index) .*\n/gm, "").split(/\r?\n/) ?? []),
    ...section("Your commits that are pushed along", preview.other_commits),
    ...answerLines(preview.answers),
    ...leftovers(preview),
  ];
}

export function sentLines({ comment_ids, resolved_thread_ids, requested, problems }: Sent): string[] {
  return [
    ...section("Not done", reasons(problems)),
    ...(requested ? [`Asked ${requested.join(", ")} to look again.`] : []),
    `Posted ${counted(comment_ids.length, "reply", "replies")} and resolved ${counted(resolved_thread_ids.length, "thread")}.`,
  ];
}

/** The result goes where the user looks first: at the top of a pane, or at the bottom of a terminal. */
export function finishLines(report: FinishReport, resultAt: "top" | "bottom", watched = false): string[] {
  const result = report.ran
    ? [...sentLines(report), statusLine(report)]
    : ["There is nothing to send.", ...(watched ? [checksLine(report)] : [])];
  const details = [...(report.ran ? answerLines(report.answers) : []), ...leftovers(report)];
  const gap = details.length > 0 ? [""] : [];
  return resultAt === "top" ? [...result, ...gap, ...details] : [...details, ...gap, ...result];
}
