import { Failure } from "../../base/failure.ts";
import { markCommitted } from "../../git/commit.ts";
import { stage } from "../../git/entries.ts";
import { resolveCommit } from "../../git/repository.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { type FoundCheckout, findCheckout } from "../checkout.ts";
import { applyFix } from "./apply-fix.ts";
import type { Plan } from "./decision.ts";
import type { Journal } from "./journal.ts";
import { Posts } from "./posts.ts";
import { Round } from "./round.ts";
import { type Drift, driftOf, requireFresh } from "./staleness.ts";

/** A round that is ready for `fix` or `finish`. */
export interface ResumedRound {
  round: Round;
  journal: Journal;
  posts: Posts;
  plan: Plan;
  drift: Drift;
  checkout: FoundCheckout;
}

/** Updates the index after our commit, whether this run made it or a run that was interrupted right afterwards. */
export async function syncIndex({ workspace: { repository } }: GitHubSource, journal: Journal): Promise<void> {
  const { committing } = journal.state;
  if (!committing || !repository) return;
  if ((await resolveCommit(repository.git, "HEAD^")) === committing.parent) {
    await markCommitted(repository, committing.paths);
    await stage(repository.git, committing.staged);
  }
  journal.record({ committing: undefined });
}

/** Completes what an interrupted run began to write here. An agent's result is dropped if its round is gone. */
export async function completeLocalWrites(source: GitHubSource, journal: Journal, round?: Round): Promise<void> {
  await syncIndex(source, journal);
  const { applying } = journal.state;
  if (!applying) return;
  const clash = round && (await applyFix(round, journal, applying));
  journal.record({ applying: undefined });
  if (clash === undefined) return;
  throw new Failure(
    "refused",
    `An interrupted fix no longer fits ${clash}, so the rest of it was dropped; look at \`git diff\`, then try again.`,
  );
}

/** Fetches the PR, completes the local writes of an interrupted run, and refuses a stale plan. */
export async function resumeRound(source: GitHubSource, journal: Journal): Promise<ResumedRound> {
  const round = Round.open(source);
  await source.load(() => undefined);
  await completeLocalWrites(source, journal, round);
  const posts = new Posts(source, journal, round.state.id);
  const plan = round.readPlan();
  const drift = driftOf(round, (item) => posts.hasBegun(item));
  const checkout = await findCheckout(source);
  requireFresh(round, plan, drift, checkout);
  return { round, journal, posts, plan, drift, checkout };
}
