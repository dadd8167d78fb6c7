import { Failure } from "../base/failure.ts";
import { counted } from "../base/plain-text.ts";
import { isBranchName, remoteTip, uncommittedFiles } from "../git/branch.ts";
import { requireNothingUnfinished } from "../git/commit.ts";
import { refuseInJjClone } from "../git/jj.ts";
import { type Repository, resolveCommit } from "../git/repository.ts";
import { type Destination, loadBranchTip } from "../github/proposal.ts";
import type { PullRequest } from "../review/model/pull-request.ts";
import { fullName } from "../review/model/selector.ts";
import { forcedPushWords, isRewriteOf, type Lease, leaseOn } from "../session/checkout/lease.ts";
import { currentLookup, type Workspace } from "../session/workspace.ts";
import { baseName, changeBetween, openPullRequestOf, renamedPullRequest } from "./change.ts";
import type { FilesToCommit, PlannedCommit } from "./commit-message.ts";
import { openDestination } from "./destination.ts";
import { committedWith, namedFiles } from "./named-files.ts";
import { parseSubject, substantialCommits } from "./parse-commit.ts";
import { cloneOf, type Route, routeOf, routeTo } from "./route.ts";
import { findParent, type ParentPullRequest } from "./stack.ts";

export interface ShipRequest {
  /** Files or folders to commit, absolute. With none, what is staged; with `false`, nothing. */
  paths: string[] | false;
  /** Asked only if there is something to commit. */
  commits(uncommitted: FilesToCommit): Promise<PlannedCommit[]>;
  /** Asked only if a new branch is needed. */
  nameBranch?(suggestion: string): Promise<string>;
  /** A new branch to ship from, wherever HEAD is. */
  branch?: string;
  base?: string;
  signal?: AbortSignal;
}

/** The steps that are still to do. Making the plan has no side effects. */
export interface ShipPlan {
  workspace: Workspace;
  destination: Destination;
  base: string;
  route: Route;
  startsBranch: boolean;
  commits: PlannedCommit[];
  fromIndex: boolean;
  /** The open PR that the branch is stacked on. */
  parent?: ParentPullRequest;
  pushes: boolean;
  /** Set when the user has rewritten their PR's commits, so that the push must be forced. */
  lease?: Lease;
  pr?: PullRequest;
  /** Changed files that stay out of the commit. */
  leftOut: string[];
}

export async function planShip(workspace: Workspace, request: ShipRequest): Promise<ShipPlan> {
  const repository = cloneOf(workspace);
  const { git, head } = repository;
  const { signal } = request;
  await refuseInJjClone(git, "`jj git push -c @`, and open the PR on GitHub");
  if (!head.sha) throw new Failure("refused", "There are no commits yet; make the first with `git commit`.");
  const [destination, lookup, dirty] = await Promise.all([
    openDestination(workspace.github),
    currentLookup(workspace),
    uncommittedFiles(git),
  ]);
  const { paths } = request;
  const staged = paths ? dirty.filter((file) => file.staged).map(({ path }) => path) : [];
  const wanted = paths && paths.length > 0 ? await namedFiles(repository, paths) : staged;
  if (wanted.length > 0 || !head.branch) await requireNothingUnfinished(repository);
  const fromIndex = wanted === staged;
  const files = fromIndex ? staged : await committedWith(repository, wanted);
  const leftOut = dirty.map(({ path }) => path).filter((path) => !files.includes(path));

  const leavesBranch = request.branch !== undefined && request.branch !== head.branch;
  const isSettled = files.length === 0 && head.branch ? head.sha : undefined;
  const wantedBase = await baseName(workspace, { base: request.base, destination });
  const own =
    head.branch && !leavesBranch && !("number" in lookup)
      ? await routeOf(workspace, head.branch, wantedBase, destination)
      : undefined;
  const named = leavesBranch ? undefined : await openPullRequestOf(workspace, own ?? lookup, isSettled);
  const pr = named ?? (own && (await renamedPullRequest(workspace, own, destination)));
  if (pr && !head.branch) {
    throw new Failure(
      "refused",
      `HEAD is detached inside #${pr.number}; switch to ${pr.headRef}, or name a new branch.`,
    );
  }
  if (pr && request.base && pr.baseRef !== wantedBase) {
    throw new Failure("usage", `#${pr.number} goes into ${pr.baseRef}; leave the base out, or change it on GitHub.`);
  }
  if (!pr && !(await loadBranchTip(workspace.github, wantedBase))) {
    throw new Failure(
      "not-found",
      `${fullName(workspace.github.repository)} has no branch ${wantedBase}; check the base's name.`,
    );
  }
  const ends = { branch: head.branch ?? "HEAD", head: head.sha, base: pr?.baseRef ?? wantedBase, destination, signal };
  // A fork's PR cannot use its parent PR's branch as a base, so the parent's commits must be left out on every run.
  const change = pr && !pr.isCrossRepository ? undefined : await changeBetween(workspace, ends);
  const ahead = change?.changes.commits ?? [];
  if (!pr && files.length === 0 && ahead.length === 0) {
    const advice = leftOut.length > 0 && paths ? "stage or name the files to commit" : "commit something first";
    throw new Failure("refused", `There is nothing to propose beyond ${wantedBase}; ${advice}.`);
  }
  const names = leavesBranch ? [] : [head.branch, own?.branch, pr?.headRef].filter((name) => name !== undefined);
  const parent = request.base
    ? undefined
    : await findParent(workspace, { commits: ahead, names, willCommit: files.length > 0 });
  const base = pr?.baseRef ?? (parent && !parent.pr.isCrossRepository ? parent.pr.headRef : wantedBase);

  const branch = async () => ({ ...(change ?? (await changeBetween(workspace, { ...ends, pr }))), pr });
  const commits = files.length > 0 ? await request.commits({ files, fromIndex, branch }) : [];
  const isOnBase = [base, destination.defaultBranch].includes(head.branch);
  const current = leavesBranch || (isOnBase && !pr) ? undefined : head.branch;
  const ownCommits = ahead.slice(ahead.findIndex(({ sha }) => sha === parent?.forkPoint) + 1);
  const subject = substantialCommits(ownCommits)[0]?.subject ?? commits[0]?.message ?? "";
  const isOnRemote = async (name: string): Promise<boolean> =>
    name === base || Boolean(await remoteTip(repository, await routeOf(workspace, name, base, destination), signal));
  const local = current ?? (await newBranch(repository, request, subject, isOnRemote));
  const route =
    pr && !(own && named)
      ? routeTo(workspace, local, pr)
      : await routeOf(workspace, local, pr ? wantedBase : base, destination);
  const tip = current && (pr || commits.length === 0) ? await remoteTip(repository, route, signal) : undefined;
  const pushes = commits.length > 0 || tip !== head.sha;
  const isForced = tip && pr?.author === destination.viewer && (await isRewriteOf(repository, local, head.sha, tip));
  return {
    workspace,
    destination,
    base,
    parent,
    route,
    startsBranch: !current,
    commits,
    fromIndex,
    pushes,
    lease: isForced ? await leaseOn(workspace, pr, tip) : undefined,
    pr,
    leftOut,
  };
}

async function newBranch(
  { git }: Repository,
  request: ShipRequest,
  subject: string,
  isOnRemote: (name: string) => Promise<boolean>,
): Promise<string> {
  const exists = async (name: string): Promise<boolean> =>
    Boolean(await resolveCommit(git, `refs/heads/${name}`)) || isOnRemote(name);
  const words = parseSubject(subject.split("\n")[0] ?? "")
    .text.toLowerCase()
    .match(/[\p{L}\d]+/gu) ?? ["change"];
  const stem = words.slice(0, 6).join("-").slice(0, 50);
  let suggestion = stem;
  for (let count = 2; !request.branch && (await exists(suggestion)); count++) suggestion = `${stem}-${count}`;
  const name = request.branch ?? (await request.nameBranch?.(suggestion)) ?? suggestion;
  if (!(await isBranchName(git, name)))
    throw new Failure("usage", `"${name}" cannot be a branch's name; choose another.`);
  if ((request.branch || name !== suggestion) && (await exists(name))) {
    throw new Failure(
      "usage",
      `The branch ${name} exists already, here or on the remote; switch to it, or choose another name.`,
    );
  }
  return name;
}

/** For a clone that knows only the fork, where a PR would go to the fork and not to the project. */
export function forkWarning({ destination, pr, workspace }: ShipPlan): string | undefined {
  if (!destination.isFork || pr) return undefined;
  return `${fullName(workspace.github.repository)} is a fork; to propose to its parent, add that as the remote upstream.`;
}

/** For a parent branch that is ahead of its PR. */
export function stackWarning({ parent, pr }: ShipPlan): string | undefined {
  if (pr || !parent?.unpushed) return undefined;
  return `${parent.pr.headRef} has ${counted(parent.unpushed, "commit")} that #${parent.pr.number} lacks, which this PR will show until you push that branch.`;
}

/** The steps in words, for the user to agree to. */
export function stepsOf({
  workspace,
  route,
  startsBranch,
  commits,
  pushes,
  lease,
  pr,
  base,
  parent,
}: ShipPlan): string[] {
  // A URL may hold a password.
  const remote = route.remote.replace(/\/\/[^/@]*@/, "//");
  return [
    startsBranch && `start the branch ${route.local}`,
    ...commits.map(({ files }) => `commit ${files.length > 3 ? counted(files.length, "file") : files.join(", ")}`),
    pushes && (lease ? forcedPushWords(lease) : `push ${route.branch} to ${remote}`),
    !pr &&
      `open a PR into ${base} of ${fullName(workspace.github.repository)}${parent ? `, on top of #${parent.pr.number}` : ""}`,
  ].filter((step) => typeof step === "string");
}
