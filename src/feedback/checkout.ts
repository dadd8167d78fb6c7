import { Failure } from "../base/failure.ts";
import { isAncestor } from "../git/checkouts.ts";
import { isJjClone } from "../git/jj.ts";
import { type Repository, readHead } from "../git/repository.ts";
import { snapshotWorkTree } from "../git/snapshot.ts";
import { isRewriteOf } from "../session/checkout/lease.ts";
import { type Relation, relationOf } from "../session/checkout/relation.ts";
import type { GitHubSource } from "../session/sources/github-source.ts";

const NO_CLONE = "this is not a clone of the repository; run it in one";

export interface Checkout {
  repository: Repository;
  /** The local branch's commit, or the PR's head if `whyElsewhere` is set. */
  head: string;
  /** Why the PR's branch is not usable here, and what to do about it. When set, only pushed commits are considered. */
  whyElsewhere?: string;
  /** The user amended or rebased their PR's commits, so a push must be forced. */
  isRewritten?: boolean;
}

/** Outside a clone that has the PR's commits or can fetch them, there is only the reason. */
export type FoundCheckout = Checkout | { repository?: undefined; head: string; whyElsewhere: string };

export async function findCheckout({
  workspace,
  contents,
  snapshot: { pr, viewer },
}: GitHubSource): Promise<FoundCheckout> {
  const { repository } = workspace;
  const noClone = { head: pr.head, whyElsewhere: NO_CLONE };
  if (!repository) return noClone;
  const { sha, branch } = await readHead(repository.git);
  const elsewhere = async (whyElsewhere: string) =>
    (await contents.obtain(pr.head)) ? { repository, head: pr.head, whyElsewhere } : noClone;
  if (pr.state !== "OPEN") return elsewhere(`#${pr.number} is ${pr.state.toLowerCase()}, so it takes no more commits`);
  if (await isJjClone(repository.git))
    return elsewhere("jj manages this clone; fix it there and run `jj git push` first");
  if (!sha || !branch || !takesFixes(await relationOf(workspace, pr, { head: { sha, branch } })))
    return elsewhere(`the PR's branch is not checked out; switch to ${pr.headRef}`);
  if (sha === pr.head || (await isAncestor(repository.git, pr.head, sha))) return { repository, head: sha };
  if (pr.author === viewer && (await isRewriteOf(repository, branch, sha, pr.head)))
    return { repository, head: sha, isRewritten: true };
  return elsewhere(`${branch} lacks commits of the PR; pull them first`);
}

/** A branch that only shares commits with the PR, or is stacked on it, must not be pushed into it. */
function takesFixes(relation: Relation): boolean {
  return relation.kind === "renamed" ? relation.by !== "commits" : ["same", "force-pushed"].includes(relation.kind);
}

export async function requireCheckout(source: GitHubSource): Promise<Checkout> {
  const checkout = await findCheckout(source);
  if (checkout.repository && !checkout.whyElsewhere) return checkout;
  throw new Failure("refused", `Cannot fix anything here: ${checkout.whyElsewhere}.`);
}

/** The work tree as a tree object, if it is the PR's. */
export async function localTree({ repository, whyElsewhere }: FoundCheckout): Promise<string | undefined> {
  return repository && !whyElsewhere ? (await snapshotWorkTree(repository)).tree : undefined;
}
