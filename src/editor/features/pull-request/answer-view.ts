import { type Blocker, judgeMerge, mergeHeadline } from "../../../review/model/blockers.ts";
import type { MergeStatus } from "../../../review/model/merging.ts";
import type { PullRequest, Thread } from "../../../review/model/pull-request.ts";
import { mergedWith, stackRefusal } from "../../../review/model/stack.ts";
import { wrap } from "../../ui/text/cells.ts";
import { paragraph, span } from "../../ui/text/rows.ts";
import type { Row, Span } from "../../ui/text/spans.ts";
import type { Live } from "./live-status.ts";

export interface AnswerItem {
  /** What `<CR>` deals with here. */
  topic?: Blocker["kind"] | "merge";
}

export const numbersOf = (pulls: { number: number }[]): string => pulls.map(({ number }) => `#${number}`).join(", ");

/** Whether the PR can merge, and every reason against. */
export function answerRows(
  pr: PullRequest,
  threads: Thread[],
  live: Live<MergeStatus>,
  width: number,
): Row<AnswerItem>[] {
  const { value: status, problem } = live;
  if (pr.state !== "OPEN") return [];
  if (problem) return paragraph(`Whether it can merge is unknown: ${problem}`, width, "FudeWarning");
  if (!status) return paragraph("Checking whether it can merge…", width, "FudeMuted");
  if (status.head !== pr.head) return paragraph("The PR has new commits; R loads them.", width, "FudeWarning");
  if (status.state !== "OPEN")
    return paragraph(`It was ${status.state.toLowerCase()}; R reloads.`, width, "FudeWarning");
  const answer = judgeMerge(status, threads, stackRefusal(pr));
  const { canMerge, blockers, warnings } = answer;
  const rows = (topic: AnswerItem["topic"], spans: Span[], indent: string): Row<AnswerItem>[] =>
    wrap(spans, width, [span(indent)]).map((line) => ({ spans: line, item: { topic } }));
  const reasons = (all: Blocker[], sign: string, group: string): Row<AnswerItem>[] =>
    all.flatMap(({ kind, message }) => rows(kind, [span(`${sign} `, group), span(message)], "  "));
  const group = canMerge ? (warnings.length > 0 ? "FudeWarning" : "FudeOk") : "FudeError";
  const below = mergedWith(status.stack, pr.number);
  const along = span(below.length > 0 ? `  (together with ${numbersOf(below)})` : "", "FudeMuted");
  return [
    ...rows("merge", [span(mergeHeadline(status, answer), group), along], ""),
    ...reasons(blockers, "✗", "FudeError"),
    ...reasons(warnings, "!", "FudeWarning"),
  ];
}
