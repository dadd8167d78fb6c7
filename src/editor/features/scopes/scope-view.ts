import { join } from "node:path";
import { shortSha } from "../../../review/lines/anchor.ts";
import type { Commit } from "../../../review/model/pull-request.ts";
import { lastReview, SINCE_REVIEW } from "../../../session/compare/scopes.ts";
import { MarkedSet } from "../../../store/marked-set.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Options } from "../../core/options.ts";
import { cutSpans } from "../../ui/text/cells.ts";
import { span } from "../../ui/text/rows.ts";
import type { Span } from "../../ui/text/spans.ts";
import { checkMark } from "../files/file-view.ts";
import { LOCAL_SCOPE_LABELS, localSourceOf } from "./local-scope.ts";

export const WHOLE_PR = "pr";

export interface ScopeEntry {
  spec: string;
  label: string;
  /** `[2/10]`, for a commit. */
  position?: string;
  commit?: Commit;
  isCurrent: boolean;
  /** For a push: the user submitted a review of it. */
  isReviewed?: boolean;
}

export function scopeEntries(review: ActiveReview): ScopeEntry[] {
  const { scope, state } = review;
  const versions = [
    ...(lastReview(state)
      ? [{ spec: SINCE_REVIEW, label: "Since my last review", isCurrent: scope?.kind === SINCE_REVIEW }]
      : []),
    ...(scope?.kind === "pushes"
      ? [{ spec: scope.spec, label: `${review.pullRequest ? "Pushes" : "Versions"} ${scope.label}`, isCurrent: true }]
      : []),
  ];
  const local = review.can.followWorkTree ? localSourceOf(review) : undefined;
  const wholes = local
    ? Object.entries(LOCAL_SCOPE_LABELS).map(([spec, label]) => ({
        spec,
        label,
        isCurrent: !scope && spec === local.scope,
      }))
    : [{ spec: WHOLE_PR, label: "Whole PR", isCurrent: !scope }];
  const commits = local?.branchCommits ?? state.changes?.commits ?? [];
  const inScope = new Set(scope?.kind === "commits" ? scope.comparison.commits.map(({ sha }) => sha) : []);
  return [
    ...wholes,
    ...versions,
    ...commits.map((commit, at) => ({
      spec: commit.sha,
      label: commit.subject,
      position: `[${at + 1}/${commits.length}]`,
      commit,
      isCurrent: inScope.has(commit.sha),
    })),
  ];
}

/** The commits that the user has ticked off, by id. */
export function reviewedCommits({ session }: ActiveReview): MarkedSet {
  return new MarkedSet(join(session.source.folder, "reviewed"));
}

export function scopeSpans(
  { spec, label, position, isCurrent }: ScopeEntry,
  isReviewed: boolean,
  options: Options,
  width: number,
): Span[] {
  const commit = position
    ? [span(`${position} `, "FudeMuted"), ...(width >= 50 ? [span(`${shortSha(spec)} `, "FudeMuted")] : [])]
    : [];
  const marks = [span(isCurrent ? "▶" : " ", "FudeCurrent"), checkMark(isReviewed ? "yes" : "no", options), span(" ")];
  return cutSpans([...marks, ...commit, span(label, isCurrent ? "FudeCurrent" : undefined)], width);
}
