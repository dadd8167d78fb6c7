import { isFailure } from "../../base/failure.ts";
import type { GitHub } from "../../github/client.ts";
import { type LinkedPull, loadNativeStack, loadPullsOfBranch, loadStackEntry } from "../../github/stacks.ts";
import { untilDecided } from "../../github/undecided.ts";
import type { PullRequest } from "../../review/model/pull-request.ts";
import { ghstackNumbers, hasUndecided, isGhstack, type Stack, type StackEntry } from "../../review/model/stack.ts";

/** Each PR of a chain costs a request, and a long-lived branch can have hundreds on it. */
const MOST_ENTRIES = 30;

/** The stack that a PR is in: GitHub's own, ghstack's, or a chain of branches. */
export function loadStack(github: GitHub, pr: PullRequest): Promise<Stack | undefined> {
  return untilDecided(() => findStack(github, pr), hasUndecided);
}

async function findStack(github: GitHub, pr: PullRequest): Promise<Stack | undefined> {
  const native = await loadNativeStack(github, pr.id);
  if (native) return native;
  const entries = await (isGhstack(pr) ? listedInBody(github, pr) : chainOfBranches(github, pr));
  const [bottom] = entries;
  return bottom && entries.length > 1 ? { isNative: false, base: bottom.baseRef, entries } : undefined;
}

async function listedInBody(github: GitHub, pr: PullRequest): Promise<StackEntry[]> {
  const found = await Promise.all(
    [...new Set(ghstackNumbers(pr.body))].slice(0, MOST_ENTRIES).map((number) =>
      loadStackEntry(github, number).then(
        ({ pull }) => [pull],
        (error: unknown) => (isFailure(error, "not-found") ? [] : Promise.reject(error)),
      ),
    ),
  );
  return found.flat().map((pull, at, all) => ({ ...pull, parent: all[at - 1]?.number }));
}

async function chainOfBranches(github: GitHub, pr: PullRequest): Promise<StackEntry[]> {
  const { pull: own, trunk } = await loadStackEntry(github, pr.number);
  // Branches can form a cycle.
  const seen = new Set([own.number]);
  const admit = ({ number }: LinkedPull): boolean =>
    seen.size < MOST_ENTRIES && !seen.has(number) && Boolean(seen.add(number));
  const downFrom = async (pull: LinkedPull): Promise<StackEntry[]> => {
    const parent =
      pull.baseRef === trunk ? undefined : (await loadPullsOfBranch(github, "head", pull.baseRef)).find(admit);
    return [...(parent ? await downFrom(parent) : []), { ...pull, parent: parent?.number }];
  };
  const above = async (pull: LinkedPull): Promise<StackEntry[]> => {
    if (pull.isCrossRepository || pull.headRef === trunk) return [];
    const children = (await loadPullsOfBranch(github, "base", pull.headRef)).filter(admit);
    const branches = children.map(async (child) => [{ ...child, parent: pull.number }, ...(await above(child))]);
    return (await Promise.all(branches)).flat();
  };
  return [...(await downFrom(own)), ...(await above(own))];
}
