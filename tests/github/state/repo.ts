import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { importCommits, initBare, readBranches, writeRef } from "../git/bare.ts";
import { Objects } from "../git/objects.ts";
import { emailOf, git, identityEnv } from "../git/run.ts";
import { createStack } from "./merging.ts";
import { Pull } from "./pull.ts";
import { recordPush } from "./pushes.ts";
import { withHidden } from "./registry.ts";

export class Repo {
  pulls = [];
  issues = [];
  mergeMethods = ["MERGE", "SQUASH", "REBASE"];
  /** By login; anyone not named has WRITE. */
  permissions = {};
  /** False for a server that has no record of pushes. */
  hasActivity = true;
  mentionable = ["author", "maintainer", "reviewer"];
  branches = new Map<string, string>();
  /** Check runs and statuses, by commit. */
  checks = new Map();
  runs = [];
  /** What each branch demands of a PR, by its name. */
  rules = {};
  /** False for a plan that has neither rulesets nor protection. */
  hasRules = true;
  hasStacks = true;
  hasCopilot = false;
  /** Whether a PR that is opened through the API starts the workflows in its head. */
  runsWorkflows = false;
  autoMergeAllowed = false;
  deleteBranchOnMerge = false;
  #milestones = new Map();
  #numbered = [];
  #labels = new Map();

  constructor(github, nameWithOwner: string, parent = null) {
    [this.owner, this.name] = nameWithOwner.split("/");
    this.nameWithOwner = nameWithOwner;
    this.dir = join(github.root, "repos", `${nameWithOwner}.git`);
    this.webUrl = `${github.url}/${nameWithOwner}`;
    this.url = `${this.webUrl}.git`;
    initBare(this.dir, parent?.dir);
    withHidden(this, { github, parent, activity: [], objects: parent?.objects ?? new Objects(this.dir) });
    github.registry.add("Repository", "R", this);
    github.repos.set(nameWithOwner.toLowerCase(), this);
  }

  git(...args: string[]) {
    const output = git(this.dir, args, { env: identityEnv("maintainer", this.github.registry.now()) });
    this.sync();
    return output;
  }

  /** Notices branches that git itself has moved. */
  sync() {
    const before = this.branches;
    this.branches = readBranches(this.dir);
    for (const name of new Set([...before.keys(), ...this.branches.keys()]))
      recordPush(this, name, before.get(name), this.branches.get(name));
    for (const [name, sha] of this.branches) if (before.get(name) !== sha) this.#movePulls(name, sha);
  }

  #movePulls(branch: string, sha: string) {
    for (const pull of this.pullsFrom(branch)) if (pull.state === "OPEN") pull.moveHead(sha);
  }

  /** Pull requests, in any repository, whose head is this branch. */
  pullsFrom(branch: string) {
    const pulls = [...this.github.repos.values()].flatMap((repo) => repo.pulls);
    return pulls.filter((pull) => pull.headRepo === this && pull.headRefName === branch);
  }

  pullsWith(sha: string) {
    return this.pulls.filter((pull) => pull.mergeCommit === sha || pull.commits().some(({ oid }) => oid === sha));
  }

  setBranch(name: string, sha: string) {
    if (this.branches.get(name) === sha) return;
    writeRef(this.dir, `refs/heads/${name}`, sha);
    recordPush(this, name, this.branches.get(name), sha);
    this.branches.set(name, sha);
  }

  /** The commit that a branch, a sha or any other revision names. */
  resolve(revision: string): string | undefined {
    const branch = this.branches.get(revision === "HEAD" ? "main" : revision.replace(/^(refs\/)?heads\//, ""));
    if (branch) return branch;
    if (/^[0-9a-f]{40}$/.test(revision)) return this.objects.commit(revision)?.oid;
    return new Objects(this.dir).commit(revision)?.oid;
  }

  mustResolve(revision: string) {
    const sha = this.resolve(revision);
    if (!sha) throw new Error(`${this.nameWithOwner} has no commit ${revision}`);
    return sha;
  }

  commit(branch: string, files, { from, force, ...details } = {}): string {
    return this.commitAll(branch, [{ files, ...details }], { from, force })[0];
  }

  commitAll(branch: string, commits, { from, force } = {}): string[] {
    const tip = force ? undefined : this.branches.get(branch);
    const parent = tip ?? (from ? this.mustResolve(from) : this.branches.get("main"));
    const described = commits.map(({ files, message = `Update ${branch}`, author = "author", merge }) => {
      const second = merge && this.mustResolve(merge);
      const tree = second && this.objects.merge(parent, second).tree;
      return { files, message, author, date: this.github.registry.now(), merge: second, tree };
    });
    const shas = importCommits(this.dir, branch, parent, described);
    recordPush(this, branch, this.branches.get(branch), shas.at(-1));
    this.branches.set(branch, shas.at(-1));
    this.#movePulls(branch, shas.at(-1));
    return shas;
  }

  /** Deletes the commits that no ref reaches, as GitHub may at any time. */
  collectGarbage() {
    this.git("gc", "--quiet", "--prune=now");
    this.objects.forget();
  }

  deleteBranch(name: string) {
    this.git("update-ref", "-d", `refs/heads/${name}`);
  }

  /** Renames or transfers. The old name still leads here, except in a search. */
  rename(nameWithOwner: string) {
    const { repos, renamedRepos, url } = this.github;
    repos.delete(this.nameWithOwner.toLowerCase());
    renamedRepos.set(this.nameWithOwner.toLowerCase(), this);
    repos.set(nameWithOwner.toLowerCase(), this);
    [this.owner, this.name] = nameWithOwner.split("/");
    Object.assign(this, { nameWithOwner, webUrl: `${url}/${nameWithOwner}`, url: `${url}/${nameWithOwner}.git` });
    for (const pull of this.pulls) pull.url = `${this.webUrl}/pull/${pull.number}`;
  }

  fork(owner: string) {
    const fork = new Repo(this.github, `${owner}/${this.name}`, this);
    for (const [name, sha] of this.branches) fork.setBranch(name, sha);
    return fork;
  }

  /** A file: URL, unlike a path, brings only reachable objects and honours --depth and --filter. */
  clone({ branch, args = [], dir = join(mkdtempSync(join(this.github.root, "clone-")), this.name) } = {}) {
    const identity = ["-c", "user.name=reviewer", "-c", `user.email=${emailOf("reviewer")}`];
    const options = ["--quiet", ...identity, ...(branch ? ["--branch", branch] : []), ...args];
    git(this.github.root, ["clone", ...options, pathToFileURL(this.dir).href, dir]);
    git(dir, ["remote", "set-url", git(dir, ["remote"]), this.url]);
    return dir;
  }

  /** Issues and pull requests share one sequence of numbers. */
  numbered(number: number) {
    return this.#numbered[number - 1];
  }

  addIssue({ title, body = "", state = "OPEN", author = "maintainer" }) {
    const number = this.#numbered.length + 1;
    const createdAt = this.github.registry.now();
    const issue = { number, title, body, state, author, url: `${this.webUrl}/issues/${number}` };
    this.github.registry.add("Issue", "I", issue, { repo: this, createdAt, updatedAt: createdAt });
    this.#numbered.push(issue);
    this.issues.push(issue);
    return issue;
  }

  openPull(options) {
    const pull = new Pull(this, this.#numbered.length + 1, options);
    this.#numbered.push(pull);
    this.pulls.push(pull);
    return pull;
  }

  label(name: string) {
    if (!this.#labels.has(name)) {
      this.#labels.set(name, this.github.registry.add("Label", "LA", { name, color: "ededed", description: "" }));
    }
    return this.#labels.get(name);
  }

  deleteLabel(name: string) {
    for (const pull of this.pulls) pull.labels = pull.labels.filter((other) => other !== name);
    return this.#labels.delete(name);
  }

  /** Every label that was made or that a PR has. */
  allLabels() {
    for (const name of this.pulls.flatMap((pull) => pull.labels)) this.label(name);
    return [...this.#labels.values()];
  }

  milestone(title: string) {
    if (!this.#milestones.has(title))
      this.#milestones.set(title, this.github.registry.add("Milestone", "MI", { title }));
    return this.#milestones.get(title);
  }

  milestones() {
    return [...this.#milestones.values()];
  }

  protect(branch: string, rule) {
    const ruleset = rule.classic
      ? undefined
      : (rule.ruleset ?? this.github.registry.add("RepositoryRuleset", "RRS", { name: branch }));
    this.rules[branch] = [...(this.rules[branch] ?? []), Object.assign(rule, { ruleset })];
  }

  stack(...pulls) {
    return createStack(this, pulls);
  }

  canTriage(login: string) {
    return this.permission(login) !== "READ";
  }

  permission(login: string) {
    return this.permissions[login] ?? "WRITE";
  }

  canPush(login: string) {
    return !["READ", "TRIAGE"].includes(this.permission(login));
  }
}
