import { groupBy } from "../../base/group-by.ts";
import { shortSha } from "../../review/lines/anchor.ts";
import type { Snapshot } from "../../review/model/pull-request.ts";
import { marker, markerIn } from "../collect/marker.ts";
import { isAnswer } from "../collect/points.ts";
import type { ValidationOutcome } from "../fix/validation.ts";
import type { FeedbackVerdict } from "../round/decision.ts";
import type { ChecksState } from "./checks.ts";
import type { ShownAnswer } from "./replies.ts";
import { quotable } from "./send.ts";

export interface RoundSummary extends ChecksState {
  answers: ShownAnswer[];
  /** The head that has the fixes, and whether it was fude that pushed it. */
  commit?: string;
  pushed?: boolean;
  validation: ValidationOutcome;
}

/** In the order of a report. */
export const VERDICT_WORDS: Record<FeedbackVerdict | "changed", string> = {
  fixed: "fixed",
  "fixed-differently": "fixed another way",
  changed: "changed",
  "already-addressed": "already addressed",
  replied: "answered",
  "not-addressing": "not changed",
  "needs-human": "still open",
};

const VALIDATION: Record<ValidationOutcome, string> = {
  passed: "passed",
  "failed-before": "fails, as it did before the fixes",
  broken: "fails because of the fixes",
  "not-run": "not run",
};

export function byVerdict(answers: ShownAnswer[]): [string, ShownAnswer[]][] {
  const groups = groupBy(answers, ({ verdict = "", unconfirmed }) => (unconfirmed ? "changed" : verdict));
  return Object.entries(VERDICT_WORDS).flatMap(([verdict, words]): [string, ShownAnswer[]][] => {
    const members = groups.get(verdict);
    return members ? [[words, members]] : [];
  });
}

export function checksLine({ ci, checks }: ChecksState): string {
  const words: Partial<Record<ChecksState["ci"], string>> = {
    none: "no checks have reported",
    unknown: "could not be read",
  };
  const names = checks.filter(({ outcome }) => outcome === ci && ci !== "passed").map(({ name }) => name);
  const which = names.length > 0 ? ` (${names.slice(0, 3).join(", ")}${names.length > 3 ? ", …" : ""})` : "";
  return `CI: ${words[ci] ?? ci}${which}.`;
}

export function statusLine({
  commit,
  pushed,
  validation,
  ci,
  checks = [],
}: Partial<RoundSummary> & Pick<RoundSummary, "validation">): string {
  return [
    commit && (pushed ? `Pushed ${shortSha(commit)}.` : `As of ${shortSha(commit)}.`),
    `Validation: ${VALIDATION[validation]}.`,
    ci && checksLine({ ci, checks }),
  ]
    .filter(Boolean)
    .join(" ");
}

/** The summary as a comment, numbered after the last one on the PR. */
export function roundReport(snapshot: Snapshot, summary: RoundSummary): string {
  const earlier = snapshot.conversation.flatMap(
    (comment) => (isAnswer(snapshot, comment) && markerIn(comment.body)) || [],
  );
  const round = Math.max(0, ...earlier.map(({ kind, value }) => (kind === "round" && Number(value)) || 0)) + 1;
  // Failed checks are left out, because only CI can say whether they are fixed.
  const groups = byVerdict(summary.answers.filter(({ id }) => !id.startsWith("check-"))).map(([words, answers]) => {
    const links = answers.map(
      ({ title, url }) => `- [${quotable(title).replace(/[[\]\\<]/g, "\\$&") || "(no title)"}](${url})`,
    );
    return [`**${words}** (${answers.length})`, "", ...links].join("\n");
  });
  const status = quotable(statusLine(summary));
  return [`## Review feedback, round ${round}`, ...groups, status, marker("round", round)].join("\n\n");
}
