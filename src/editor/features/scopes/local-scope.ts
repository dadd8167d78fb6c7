import { Failure } from "../../../base/failure.ts";
import { counted } from "../../../base/plain-text.ts";
import { recentBranches } from "../../../git/branch.ts";
import type { Changes } from "../../../review/model/pull-request.ts";
import { resolveScope, type Scope } from "../../../session/compare/scopes.ts";
import { LOCAL_SCOPES, type LocalScope } from "../../../session/local/bases.ts";
import { LocalSource } from "../../../session/sources/local-source.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";

/** Older branches are typed. */
const OFFERED_BASES = 15;

export const LOCAL_SCOPE_LABELS: Record<LocalScope, string> = {
  base: "Everything since the base branch",
  unpushed: "Not yet pushed",
  uncommitted: "Not yet committed",
};

export function localSourceOf({ session: { source } }: ActiveReview): LocalSource {
  if (source instanceof LocalSource) return source;
  throw new Failure("usage", "This is not a local review; :FudeReviewLocal starts one.");
}

/** One of the branch's commits, which need not be among those of the scope that is stored. */
export async function localCommitScope(review: ActiveReview, spec: string, whole: Changes): Promise<Scope> {
  const source = localSourceOf(review);
  const commits = source.branchCommits;
  if (!/^[0-9a-f]{4,}$/i.test(spec))
    throw new Failure(
      "usage",
      `"${spec}" is not a local scope; use ${LOCAL_SCOPES.join(", ")}, commit, since-review or v1..v2.`,
    );
  if (commits.filter(({ sha }) => sha.startsWith(spec.toLowerCase())).length !== 1)
    throw new Failure("usage", `${spec.slice(0, 7)} is not a commit of this branch.`);
  return { ...(await resolveScope(spec, review.state, { ...whole, commits }, source)), whole };
}

/** Shows all that the source now compares, after its stored scope or base has changed. */
export async function showStoredScope(editor: Editor, review: ActiveReview, label: string): Promise<void> {
  await review.session.reload();
  review.scope = undefined;
  editor.notify(`${label}: ${counted(review.comparison?.files.length ?? 0, "file")}.`);
}

export async function askForBase(editor: Editor, review: ActiveReview): Promise<string | undefined> {
  const { base_ref, branch } = localSourceOf(review).pointer;
  // A base's name finds its branch on these two remotes too.
  const names = (await recentBranches(review.repository.git)).map((ref) =>
    ref.replace(/^refs\/(heads|remotes(\/origin|\/upstream)?)\//, ""),
  );
  const offered = [...new Set([base_ref ?? [], names.filter((name) => name !== branch)].flat())].slice(
    0,
    OFFERED_BASES,
  );
  const chosen = await editor.select<string | false>("Compare the work tree with", [
    ...offered.map((name) => [`${name === base_ref ? "▶" : " "} ${name}`, name] as const),
    ["  Another branch or commit…", false],
  ]);
  return chosen === false ? (await editor.input("Base: "))?.trim() : chosen;
}
