import type { Check } from "../../../review/model/pull-request.ts";
import type { SessionState } from "../../../session/session.ts";
import { whyMissing } from "../../../session/sources/optional-part.ts";
import { span } from "../../ui/text/rows.ts";
import type { Span } from "../../ui/text/spans.ts";

const OUTCOMES: Record<Check["outcome"], [sign: string, group: string]> = {
  failed: ["✗", "FudeError"],
  pending: ["●", "FudeWarning"],
  cancelled: ["⊘", "FudeMuted"],
  passed: ["✓", "FudeOk"],
  skipped: ["-", "FudeMuted"],
};

export function checkSpans({ outcome, name, url, absence }: Check): Span[] {
  const [sign, group] = OUTCOMES[outcome];
  return [span(`${absence ? "○" : sign} `, group), { ...span(name), url }];
}

export function checkCounts(checks: Check[]): string {
  const counts = Object.keys(OUTCOMES).map(
    (outcome) => [checks.filter((check) => check.outcome === outcome && !check.absence).length, outcome] as const,
  );
  return [...counts, [checks.filter(({ absence }) => absence).length, "not started"] as const]
    .flatMap(([count, words]) => (count > 0 ? `${count} ${words}` : []))
    .join(", ");
}

/** The counts, or why there are none. */
export function checksSummary(state: SessionState): string {
  return whyMissing(state, "Checks") ?? (checkCounts(state.checks) || (state.loading ? "Loading…" : "None"));
}

/** The summary with the sign of the worst outcome, and the names of those that failed. */
export function checksSpans(state: SessionState): Span[] {
  const worst = Object.entries(OUTCOMES).find(([outcome]) => state.checks.some((check) => check.outcome === outcome));
  if (!worst || whyMissing(state, "Checks")) return [span(checksSummary(state), "FudeMuted")];
  const [sign, group] = worst[1];
  const failed = state.checks.filter(({ outcome }) => outcome === "failed").map(({ name }) => name);
  return [
    span(`${sign} `, group),
    span(checksSummary(state)),
    span(failed.length > 0 ? `  ${failed.join(", ")}` : "", group),
  ];
}
