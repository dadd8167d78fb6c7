// Opening, changing and merging a pull request through the API.
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { git, identityEnv } from "../git/run.ts";
import { hasQueue, isBlocked, mustCatchUp, rulesBinding, rulesFor } from "./protection.ts";
import { refuse } from "./refusal.ts";
import { startWorkflows } from "./workflows.ts";

const METHOD_NAMES = { MERGE: "Merge commits", SQUASH: "Squash merges", REBASE: "Rebase merges" };

/** The repository and branch that "branch" or "owner:branch" means. */
export function locateBranch(repo, label: string) {
  const [branch, owner] = label.split(":").reverse();
  return { branch, repo: owner ? repo.github.findRepo(owner, repo.name) : repo };
}

export function createBranch(repo, ref: string | undefined, sha: string | undefined) {
  const name = /^refs\/heads\/(.+)/.exec(ref ?? "")?.[1] ?? refuse("Reference name is not valid");
  if (repo.branches.has(name)) refuse("Reference already exists");
  repo.setBranch(name, repo.resolve(sha ?? "") ?? refuse("Object does not exist"));
  return repo.branches.get(name);
}

export function createPull(repo, { head: label, headRepo: given, base, title, ...options }) {
  const { branch: head, repo: named } = locateBranch(repo, label);
  const headRepo = given ?? named;
  const [sha, baseSha] = [headRepo?.branches.get(head), repo.branches.get(base)];
  if (!title?.trim()) refuse("Title can't be blank");
  if (!sha) refuse(`Head sha can't be blank, No commits between ${base} and ${head}, Head ref must be a branch`);
  if (!baseSha) refuse(`Base sha can't be blank, No commits between ${base} and ${head}, Base ref must be a branch`);
  if (
    headRepo.pullsFrom(head).some((pull) => pull.state === "OPEN" && pull.repo === repo && pull.baseRefName === base)
  ) {
    refuse(`A pull request already exists for ${headRepo.owner}:${head}.`);
  }
  if (repo.objects.commits(baseSha, sha).length === 0) refuse(`No commits between ${base} and ${head}`);
  const pull = repo.openPull({ ...options, head, headRepo, base, title, body: options.body ?? "" });
  if (repo.runsWorkflows) startWorkflows(pull);
  return pull;
}

export function updatePull(pull, changes) {
  const { title, baseRefName } = changes;
  if (title != null && !title.trim()) refuse("Title can't be blank");
  if (baseRefName && !pull.repo.branches.has(baseRefName))
    refuse(`Proposed base branch '${baseRefName}' was not found`);
  if (baseRefName && baseRefName !== pull.baseRefName && pull.state !== "OPEN")
    refuse("Cannot change the base branch of a closed pull request");
  if (baseRefName && baseRefName !== pull.baseRefName) pull.retarget(baseRefName);
  else if (baseRefName) pull.moveHead(pull.head);
  for (const [key, value] of Object.entries(changes)) pull[key] = value ?? pull[key];
  pull.touch();
  return pull;
}

export function mergeability(pull) {
  if (pull.mergeable) return pull.mergeable;
  const tip = pull.repo.branches.get(pull.baseRefName);
  if (pull.state !== "OPEN" || !tip) return "UNKNOWN";
  return tip === pull.mergeBase() || pull.repo.objects.merge(tip, pull.head).isClean ? "MERGEABLE" : "CONFLICTING";
}

/** Replays the commits since `upstream`. */
export function rebase({ repo, head }, onto: string, viewer: string, upstream = onto) {
  const env = identityEnv(viewer, repo.github.registry.peek());
  const dir = mkdtempSync(join(repo.github.root, "rebase-"));
  git(repo.dir, ["worktree", "add", "--quiet", "--detach", dir, head]);
  try {
    git(dir, ["rebase", "--quiet", "--force-rebase", "--onto", onto, upstream], { env });
    return git(dir, ["rev-parse", "HEAD"]);
  } catch {
    return refuse("This branch can't be rebased");
  } finally {
    git(repo.dir, ["worktree", "remove", "--force", dir]);
  }
}

/** `head` is given for a PR of a stack that was replayed onto the rewritten commits of the one below. */
export function mergePull(pull, viewer: string, { method, expectedHead, headline, body, head = pull.head }) {
  const { repo, number } = pull;
  if (!repo.canPush(viewer)) refuse(`${viewer} does not have the correct permissions to merge.`, "FORBIDDEN");
  if (pull.isDraft) refuse("Pull Request is still a draft");
  if (expectedHead && expectedHead !== head) refuse("Head branch was modified. Review and try the merge again.");
  if (pull.state !== "OPEN" || (head === pull.head && mergeability(pull) === "CONFLICTING"))
    refuse("Pull Request is not mergeable");
  const binding = rulesBinding(pull, viewer);
  if (hasQueue(pull, binding)) refuse("Changes must be made through the merge queue");
  if (isBlocked(pull, binding) || mustCatchUp(pull, binding)) refuse("Repository rule violations found");
  const isRuledOut = rulesFor(pull).some(({ methods }) => methods && !methods.includes(method));
  if (isRuledOut || !repo.mergeMethods.some((allowed) => allowed.toUpperCase() === method)) {
    refuse(`${METHOD_NAMES[method]} are not allowed on this repository.`);
  }
  const tip = repo.branches.get(pull.baseRefName);
  const mergedAt = pull.registry.now();
  const env = identityEnv(viewer, mergedAt);
  const commit = (subject: string, ...parents: string[]) => {
    const args = ["commit-tree", repo.objects.merge(tip, head).tree, ...parents.flatMap((sha) => ["-p", sha])];
    return git(repo.dir, args, { env, input: `${headline ?? subject}\n\n${body ?? ""}` });
  };
  const mergeCommit = {
    MERGE: () => commit(`Merge pull request #${number} from ${pull.headRepo?.owner}/${pull.headRefName}`, tip, head),
    SQUASH: () => commit(`${pull.title} (#${number})`, tip),
    REBASE: () => rebase({ repo, head }, tip, viewer),
  }[method]();
  Object.assign(pull, {
    state: "MERGED",
    mergeMethod: method,
    mergeCommit,
    mergedAt,
    mergedBy: viewer,
    updatedAt: mergedAt,
  });
  pull.record("MergedEvent", viewer, { mergeRefName: pull.baseRefName });
  pull.record("ClosedEvent", viewer);
  repo.git("update-ref", `refs/heads/${pull.baseRefName}`, mergeCommit);
  return pull;
}
