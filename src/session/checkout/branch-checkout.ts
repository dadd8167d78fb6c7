import { existsSync } from "node:fs";
import { Failure } from "../../base/failure.ts";
import { isBranchName } from "../../git/branch.ts";
import {
  addWorkTree,
  committersOf,
  createBranch,
  fastForward,
  isAncestor,
  moveBranch,
  pushUnderName,
  workTrees,
} from "../../git/checkouts.ts";
import { Git } from "../../git/git.ts";
import { refuseInJjClone } from "../../git/jj.ts";
import { realPath } from "../../git/paths.ts";
import { type Repository, resolveCommit } from "../../git/repository.ts";
import { checkOut, isClean, obstacleTo } from "../../git/switch.ts";
import { shortSha } from "../../review/lines/anchor.ts";
import type { PullRequest } from "../../review/model/pull-request.ts";
import type { GitHubSource } from "../sources/github-source.ts";
import { headRemote } from "./head-remote.ts";
import { replacedCommitOf } from "./relation.ts";

/** How many of the PR's earlier heads are looked at, to tell its old commits from the user's. */
const EARLIER_HEADS = 20;

/** A local branch of the PR, and what brings it to the head. */
interface LocalBranch {
  name: string;
  merge: string;
  step: "create" | "none" | "fast-forward" | "replace";
}

/**
 * Checks out a PR's head on a local branch, here or in a work tree. After a force-push the branch is moved, unless it
 * has commits of the user's. If the name belongs to other work, `pr-N` is used, and `note` may say why.
 */
export async function checkOutPullRequest(
  source: GitHubSource,
  where: "here" | "worktree",
): Promise<{ folder: string; note?: string }> {
  const { workspace, contents, snapshot } = source;
  const { pr } = snapshot;
  const { repository, remote } = workspace;
  if (!repository || !remote) throw new Failure("usage", "That PR is in another repository; start from a clone of it.");
  const { git, root } = repository;
  await refuseInJjClone(git, jjCheckout(pr, remote));
  if (where === "here" && !(await isClean(git)))
    throw new Failure("refused", "You have uncommitted changes; commit or stash them, or use a worktree.");
  if (!(await contents.obtain(pr.head)))
    throw new Failure("network", `The head of #${pr.number} could not be fetched; check that \`git fetch\` works.`);

  const inUse = await workTrees(git);
  const { name, merge, step, note } = await chooseBranch(source, repository, where, inUse);
  const obstacle = await obstacleTo(repository, pr.head);
  if (obstacle) throw new Failure("refused", `Not checked out: ${obstacle}. Read it first, or use git yourself.`);
  const holder = inUse.get(name);
  if (step === "create") await createBranch(git, name, pr.head, { remote, merge });
  if (step === "replace") await replace(git, name, pr.head, holder);
  await routePushes(source, repository, name);
  let folder = where === "here" ? root : holder;
  if (where === "here") await checkOut(git, { branch: name });
  if (!folder) {
    folder = `${root}-pr-${pr.number}`;
    const isTaken = (one: string): boolean => existsSync(one) || [...inUse.values()].includes(realPath(one));
    for (let copy = 2; isTaken(folder); copy++) folder = `${root}-pr-${pr.number}-${copy}`;
    await addWorkTree(git, folder, name);
  }
  if (step === "fast-forward") await fastForward(folder, pr.head);
  return { folder, note };
}

/** What a jj user runs instead. They will paste it, so a branch's name goes in only if no shell reads more into it. */
function jjCheckout({ number, headRef, isCrossRepository, state }: PullRequest, remote: string): string {
  const isPlain = (name: string): boolean => /^\w[\w./-]*$/.test(name);
  if (!isCrossRepository && state === "OPEN" && isPlain(headRef) && isPlain(remote))
    return `\`jj git fetch && jj new ${headRef}@${remote}\``;
  // A URL may hold a password.
  return `\`git fetch ${isPlain(remote) ? remote : "URL"} +pull/${number}/head:pr-${number} && jj new pr-${number}\``;
}

async function chooseBranch(
  source: GitHubSource,
  repository: Repository,
  where: "here" | "worktree",
  inUse: Map<string, string>,
): Promise<LocalBranch & { note?: string }> {
  const { git, config, root } = repository;
  const { pr } = source.snapshot;
  const hasOwnName = !pr.isCrossRepository && pr.state === "OPEN" && (await isBranchName(git, pr.headRef));
  let note: string | undefined;
  for (let attempt = hasOwnName ? 0 : 1; ; attempt++) {
    const name = [pr.headRef, `pr-${pr.number}`][attempt] ?? `pr-${pr.number}-${attempt}`;
    const merge = attempt === 0 ? `refs/heads/${name}` : `refs/pull/${pr.number}/head`;
    const tip = await resolveCommit(git, `refs/heads/${name}`);
    if (!tip) return { name, merge, step: "create", note };
    const holder = inUse.get(name);
    const isHere = holder === realPath(root);
    // A work tree whose folder was deleted still holds its branch.
    const isFree = holder === undefined || (existsSync(holder) && isHere === (where === "here"));
    const isThePrs = config.get(`branch.${name}.merge`) === merge || (attempt === 0 && tip === pr.head);
    if (!isFree || !isThePrs) continue;
    if (await isAncestor(git, pr.head, tip)) return { name, merge, step: "none", note };
    if (await isAncestor(git, tip, pr.head)) return { name, merge, step: "fast-forward", note };
    const ownWork = await ownWorkOn(source, repository, name, tip);
    if (!ownWork) return { name, merge, step: "replace", note };
    if (isHere) throw new Failure("refused", ownWork);
    note ??= `${name} has commits of yours, and was left as it is.`;
  }
}

/** For a branch that has parted from the PR: what the user should do about their commits on it, if it has any. */
async function ownWorkOn(
  { pushes, snapshot }: GitHubSource,
  repository: Repository,
  name: string,
  tip: string,
): Promise<string | undefined> {
  const { pr, viewer } = snapshot;
  const earlier = (await pushes.list()).slice(-EARLIER_HEADS).map(({ head }) => head);
  await pushes.obtain(earlier);
  const replaced = await replacedCommitOf(repository, name, pr.head, earlier);
  if (!replaced) return `${name} has commits of yours and lacks some of the PR's; run \`git pull --rebase\`.`;
  if (replaced !== tip)
    return `${name} has commits of yours; \`git rebase --onto ${shortSha(pr.head)} ${shortSha(replaced)}\` moves them to the new head.`;
  // A reviewer's own commit may have been in the PR until the force-push dropped it.
  const committers = pr.author === viewer ? [] : await committersOf(repository.git, tip, pr.head);
  return committers.includes(repository.config.get("user.email") ?? "")
    ? `The force-push dropped a commit of yours that ${name} still has; check the PR out in a worktree.`
    : undefined;
}

/** A switch refuses to overwrite the user's files, which a reset would not. */
async function replace(git: Git, name: string, head: string, holder: string | undefined): Promise<void> {
  const there = holder === undefined ? undefined : new Git(holder);
  if (there && !(await isClean(there)))
    throw new Failure("refused", `${holder} has uncommitted changes; commit or stash them.`);
  if (there) await checkOut(there, { sha: head });
  await moveBranch(git, name, head);
  if (there) await checkOut(there, { branch: name });
}

/** A fork's branch has another name here, which a plain `git push` would refuse. */
async function routePushes(
  { workspace, snapshot }: GitHubSource,
  { git, config, remotes }: Repository,
  name: string,
): Promise<void> {
  const { pr } = snapshot;
  const isSetUp = config.has(`branch.${name}.pushremote`);
  if (!pr.fork || pr.state !== "OPEN" || isSetUp || !(await isBranchName(git, pr.headRef))) return;
  const home = headRemote(workspace, pr);
  const url = remotes.find((one) => one.name === home)?.url ?? home;
  await pushUnderName(git, name, { remote: `fork-${name}`, url, branch: pr.headRef });
}
