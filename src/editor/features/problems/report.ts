// What the view, the quickfix list and the message say of the problems.
import { groupBy } from "../../../base/group-by.ts";
import { counted, plainLine } from "../../../base/plain-text.ts";
import { lineRange } from "../../../review/lines/anchor.ts";
import type { Annotation } from "../../../review/model/pull-request.ts";
import { type Diagnostic, ERROR, inOneLine } from "../../../review/problems/diagnostic.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import { setFindings } from "../../core/findings.ts";
import type { QuickfixItem } from "../../rpc/frames.ts";
import { span } from "../../ui/text/rows.ts";
import type { Span } from "../../ui/text/spans.ts";
import { currentResult, knownProblems, type Result } from "./state.ts";

const LEVELS = ["FAILURE", "WARNING", "NOTICE"] as const;
const MAX_UNCHECKED_ROWS = 50;

export function messageOf({ message, mayBeOld }: Diagnostic & { mayBeOld?: boolean }): string {
  return `${mayBeOld ? "[may be old] " : ""}${inOneLine(message)}`;
}

/** It is green, and says "No new problem" without a caveat, only when every file has been checked. */
export function summaryOf(review: ActiveReview, { found, gone, checked, unchecked, servers, stage }: Result): Span[] {
  const news = found.filter(({ mayBeOld }) => !mayBeOld);
  const elsewhere = news.filter(({ path }) => !review.fileInPr(path)).length;
  const untouched = elsewhere === 1 ? "an untouched file" : "untouched files";
  const where = elsewhere === 0 ? "" : `${elsewhere < news.length ? `, ${elsewhere}` : ""} in ${untouched}`;
  const files = counted(checked, "file");
  const parts: Span[] = [];
  if (news.length > 0) {
    const group = news.some(({ severity }) => severity === ERROR) ? "FudeError" : "FudeWarning";
    parts.push(span(`${counted(news.length, "new problem")}${where}.`, group));
  }
  if (found.length > news.length) parts.push(span(`${found.length - news.length} that may be old.`, "FudeWarning"));
  if (stage === "running")
    return [
      ...parts,
      span(checked > 0 ? `Checking: ${checked} of ${checked + unchecked.size} files…` : "Checking…", "FudeMuted"),
    ];

  // The caveat comes early, since a narrow window cuts the end off.
  const reasons = stage === "cancelled" ? "cancelled" : [...new Set(unchecked.values())].slice(0, 3).join("; ");
  const isWhole = unchecked.size === 0;
  if (!isWhole) parts.push(span(`${counted(unchecked.size, "file")} not checked: ${reasons}.`, "FudeWarning"));
  const by = `${files} checked by ${servers.join(", ")}.`;
  if (found.length === 0 && checked > 0)
    parts.push(isWhole ? span(`No new problem in ${by}`, "FudeAdded") : span(`No new problem in the ${by}`));
  if (gone > 0) parts.push(span(`${gone} went away.`));
  if (found.length > 0 && checked > 0) parts.push(span(by, "FudeMuted"));
  return parts.length > 0 ? parts : [span(stage === "cancelled" ? "Not checked: cancelled." : "No code to check.")];
}

/** Rows that `:cnext` passes over. */
export function uncheckedRows({ unchecked, stage }: Result): QuickfixItem[] {
  if (stage === "running") return [];
  return [...groupBy(unchecked, ([, reason]) => reason)].flatMap(([reason, files]) => {
    const more = files.length > MAX_UNCHECKED_ROWS ? [`  and ${files.length - MAX_UNCHECKED_ROWS} more`] : [];
    const rows = [
      `Not checked (${reason}):`,
      ...files.slice(0, MAX_UNCHECKED_ROWS).map(([path]) => `  ${path}`),
      ...more,
    ];
    return rows.map((text) => ({ text: plainLine(text), valid: false }));
  });
}

/** Only a new problem opens a fold. Those that Neovim holds come and go as files are opened. */
export function showInView(review: ActiveReview): void {
  const head = review.state.changes?.head ?? "";
  const result = currentResult(review);
  const notes = knownProblems(review).map(
    (one, at): Annotation => ({
      anchor: { commit: head, path: one.path, side: "RIGHT", range: lineRange(one.line) },
      level: LEVELS[one.severity - 1] ?? "FAILURE",
      message: messageOf(one),
      isQuiet: at >= (result?.found.length ?? 0),
    }),
  );
  const spans = result && summaryOf(review, result).flatMap((part, at) => (at > 0 ? [span(" "), part] : part));
  setFindings(review, "problems", { head, notes, summary: spans && { label: "Problems", spans, action: "Problems" } });
}
