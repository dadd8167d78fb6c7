import { Failure, MaybeOutdated } from "../../base/failure.ts";
import { shortSha } from "../../review/lines/anchor.ts";
import type { Changes, Commit, Review, Snapshot } from "../../review/model/pull-request.ts";
import { commitOf } from "../../review/model/pushes.ts";
import { replayOn, VersionGone } from "../pushes/interdiff.ts";
import { namesPushes, resolvePushScope } from "../pushes/push-scope.ts";
import { reviewedCommit, submittedReviews } from "../pushes/reviewed.ts";
import type { Source } from "../sources/source.ts";
import type { Comparison } from "./comparison.ts";
import { comparisonWithin } from "./part.ts";

/** A part of a PR. */
export interface Scope {
  kind: "commits" | "pushes" | "since-review";
  /** The text from which `resolveScope` builds this scope. */
  spec: string;
  /** Short enough for the statusline. */
  label: string;
  comparison: Comparison;
  /** The whole change when this was worked out. */
  whole: Changes;
  warning?: string;
}

export const SINCE_REVIEW = "since-review";

/** Whether a scope goes by the review's versions, which a local review has too. */
export function namesVersions(spec: string): boolean {
  return spec === SINCE_REVIEW || namesPushes(spec);
}

/** The viewer's last submitted review. */
export function lastReview(snapshot: Pick<Snapshot, "reviews" | "threads">): Review | undefined {
  return submittedReviews(snapshot).findLast(({ mine }) => mine);
}

/** `spec` is `since-review`, a commit, `A..B` as git reads it, or pushes such as `v1..v2`. */
export async function resolveScope(
  spec: string,
  snapshot: Pick<Snapshot, "reviews" | "threads">,
  whole: Changes,
  source: Source,
): Promise<Scope> {
  if (spec === SINCE_REVIEW) return sinceReview(snapshot, whole, source);
  if (namesPushes(spec)) return resolvePushScope(spec, source, whole);
  const { commits } = whole;
  const indexOf = (name: string): number => {
    const matches = name.length < 4 ? [] : commits.filter(({ sha }) => sha.startsWith(name.toLowerCase()));
    if (matches.length === 1) return commits.indexOf(matches[0] as Commit);
    throw new MaybeOutdated(`"${name}" is not one commit of this PR; use pr, since-review, SHA or A..B, or v1..v2.`);
  };
  const [from = "", to] = spec.split(/\.{2,3}/);
  const isFromBase = to !== undefined && from.length >= 4 && whole.base.startsWith(from);
  const first = to === undefined ? indexOf(from) : isFromBase ? 0 : indexOf(from) + 1;
  const last = to === undefined ? first : indexOf(to);
  const head = commits[last]?.sha;
  const base = to === undefined ? commits[first]?.parents[0] : isFromBase ? whole.base : commits[first - 1]?.sha;
  if (!base || !head || first > last) throw new Failure("usage", `${spec} holds no commits; put the older one first.`);

  return {
    kind: "commits",
    spec: to === undefined ? head : `${base}..${head}`,
    label: `${first === last ? "" : `${first + 1}-`}${last + 1}/${commits.length}`,
    comparison: await comparisonWithin(whole, source.contents, { base, head, commits: commits.slice(first, last + 1) }),
    whole,
  };
}

async function sinceReview(
  snapshot: Pick<Snapshot, "reviews" | "threads">,
  whole: Changes,
  source: Source,
): Promise<Scope> {
  const review = lastReview(snapshot);
  const none = source.can.followWorkTree ? "sent a round" : "submitted a review of this PR";
  if (!review) throw new MaybeOutdated(`You have not ${none} yet.`);
  const commit = reviewedCommit(review);
  if (!commit || !(await source.pushes.obtain([commit]))[0]) {
    throw new VersionGone(
      "not-found",
      `The commit that you reviewed${commit ? ` (${shortSha(commit)})` : ""} cannot be fetched.`,
    );
  }
  const { comparison, warning } = await changesSince({ head: commit, at: Date.parse(review.createdAt) }, whole, source);
  return { kind: SINCE_REVIEW, spec: SINCE_REVIEW, label: "since review", comparison, whole, warning };
}

/** The author's work since an earlier head, without what a rebase brought in. `at` is when that head was seen. */
export async function changesSince(
  earlier: { head: string; at: number },
  whole: Changes,
  source: Source,
): Promise<Pick<Scope, "comparison" | "warning">> {
  const isRewritten = !whole.commits.some(({ sha }) => sha === earlier.head);
  // Only a rewritten history can have had another base, so only then is GitHub's record needed.
  const pushes = isRewritten ? await source.pushes.list() : source.pushes.known();
  const matches = pushes.filter(({ head }) => head === earlier.head);
  // The same tree may have ended several rounds, each on another base.
  const from = matches.findLast(({ commit, at }) => commit && at <= earlier.at) ?? matches[0] ?? earlier;
  const { tree, warning } = await replayOn(source, from, whole);
  const commits = whole.commits.slice(whole.commits.findIndex(({ sha }) => sha === commitOf(from)) + 1);
  const part = { base: tree, head: whole.head, commits };
  return { comparison: await comparisonWithin(whole, source.contents, part), warning };
}
