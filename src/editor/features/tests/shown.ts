// Shows in the changes view what is known of the head's tests, whether this editor ran them or the command did.
import { groupBy } from "../../../base/group-by.ts";
import type { Annotation } from "../../../review/model/pull-request.ts";
import { type Finding, findingsOf, type Level, summaryOf } from "../../../review/tests/findings.ts";
import type { Comparison } from "../../../session/compare/comparison.ts";
import { keptTestResults, testResultsStamp } from "../../../store/test-results.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import { setFindings } from "../../core/findings.ts";
import { span } from "../../ui/text/rows.ts";

const GROUPS: Record<Level, string> = {
  bad: "FudeError",
  doubtful: "FudeWarning",
  unknown: "FudeMuted",
  good: "FudeOk",
};
const LEVELS = { bad: "FAILURE", doubtful: "WARNING", unknown: "NOTICE", good: "NOTICE" } as const;

export function testResultsPainter(review: ActiveReview): () => void {
  let shown = "";
  return () => {
    const { whole } = review;
    const stamp = whole ? testResultsStamp(whole) : "";
    if (!whole || stamp === shown) return;
    shown = stamp;
    const results = keptTestResults(whole);
    if (!results) return setFindings(review, "tests", undefined);
    const counts = summaryOf(results).map(({ text, level }) => span(text, GROUPS[level]));
    const spans = [...counts, ...results.notes.map((text) => span(text, "FudeMuted"))].flatMap((one, at) =>
      at > 0 ? [span(" · ", "FudeMuted"), one] : [one],
    );
    const summary = { label: "Tests", spans, action: "TestResults" };
    setFindings(review, "tests", { head: whole.to, notes: notesOf(findingsOf(results), whole), summary });
  };
}

/** What went well needs no mark. The rows of a table of tests share one. */
function notesOf(findings: Finding[], { from, to }: Comparison): Annotation[] {
  const marked = findings.filter(({ level }) => level !== "good");
  const alike = groupBy(marked, ({ path, side, range, kind }) => `${kind} ${side} ${range?.end} ${path}`);
  return [...alike.values()].flatMap(([first, ...others]) => {
    if (!first) return [];
    const { path, side, range, level, name, text } = first;
    // Under its own line, a single test needs no name.
    const which = others.length > 0 ? ` (${name} and ${others.length} more)` : name && !range ? ` (${name})` : "";
    const anchor = { commit: to, base: from, path, side, range };
    return { anchor, level: LEVELS[level], message: text + which, isQuiet: level === "unknown" };
  });
}
