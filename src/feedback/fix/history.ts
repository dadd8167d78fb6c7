import { Memo } from "../../base/memo.ts";
import { renamesBetween, withOtherNames } from "../../git/diff.ts";
import { fields, type Git, objectId } from "../../git/git.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { changesBetween } from "../trees.ts";

const MOST_COMMITS = 200;
const CACHED = 1000;

/** A commit with the tree that is to go on top of it. They are the same where nothing is left to commit. */
export interface Version {
  head: string;
  tree: string;
}

/** A commit, or the uncommitted fixes as if they were one, with their tree for an id. */
export interface HistoryStep {
  id: string;
  parent: string;
  subject: string;
  /** The user wrote it, and it is not a merge. */
  isOwn: boolean;
  /** It is an earlier commit on a new parent, so what differs in it may only resolve a conflict. */
  isRebased?: boolean;
}

export const isByHand = ({ isOwn, isRebased }: HistoryStep): boolean => isOwn && !isRebased;

/** The commits and changed files that lead to a version, cached. Outside a clone there are none. */
export class History {
  private readonly changes = new Memo<Set<string>>(CACHED);
  private readonly logs = new Memo<HistoryStep[]>(CACHED);
  private readonly renames = new Memo<Map<string, string>>(CACHED);
  private identity?: Promise<string | undefined>;
  private readonly git?: Git;

  constructor(private readonly source: GitHubSource) {
    this.git = source.workspace.repository?.git;
  }

  get isAtHand(): boolean {
    return this.git !== undefined;
  }

  /** These files, and the other names that they have in one of the two versions. */
  async withRenames(paths: string[], from: string, to: string): Promise<string[]> {
    const { git } = this;
    return git ? withOtherNames(paths, await this.renames.get(from + to, () => renamesBetween(git, from, to))) : paths;
  }

  changed(from: string, to: string): Promise<Set<string>> {
    return this.changes.get(from + to, async () => {
      const changes = this.git ? await changesBetween(this.git, from, to) : [];
      return new Set(changes.map(({ path }) => path));
    });
  }

  /**
   * The steps after `since` that change one of the files, or without `paths` all commits. Newest first. The base's
   * commits are left out, and so are those that a rebase only copied.
   */
  async steps(since: string, { head, tree }: Version, paths?: string[]): Promise<HistoryStep[]> {
    const commits = await this.logs.get(JSON.stringify([since, head, paths]), () => this.log(since, head, paths));
    const uncommitted = await this.changed(head, tree);
    const isPending = paths?.some((path) => uncommitted.has(path));
    return isPending ? [{ id: tree, parent: head, subject: "", isOwn: true }, ...commits] : commits;
  }

  /** Where the branch stood at a time. */
  async commitAt(time: string, head: string): Promise<string | undefined> {
    return (await this.git?.ask(["rev-list", "-1", "--first-parent", `--before=${time}`, objectId(head)])) || undefined;
  }

  private async log(since: string, head: string, paths?: string[]): Promise<HistoryStep[]> {
    if (!this.git || since === head || paths?.length === 0 || !(await this.source.contents.obtain(since))) return [];
    this.identity ??= this.git.ask(["var", "GIT_AUTHOR_IDENT"]);
    const { contents, snapshot } = this.source;
    const { baseTip } = snapshot.pr;
    const range = [`${objectId(since)}...${objectId(head)}`];
    if (await contents.obtain(baseTip)) range.push(`^${objectId(baseTip)}`);
    const flags = ["--format=%x00%m%x00%H%x00%P%x00%an%x00%ae%x00%at%x00%s%x00", `--max-count=${MOST_COMMITS}`];
    const args = ["rev-list", ...flags, "--topo-order", "--cherry-pick", ...range, "--", ...(paths ?? [])];
    const output = fields(await this.git.run(args, { env: { GIT_LITERAL_PATHSPECS: "1" } }));
    const commits = [];
    for (let at = 1; at < output.length; at += 8) {
      const [side, id = "", parents = "", name = "", email = "", time, subject = ""] = output.slice(at, at + 7);
      const [parent = "", merged] = parents.split(" ");
      commits.push({ isReplaced: side === "<", id, parent, merged, name, email, time, subject });
    }
    const identity = (await this.identity) ?? "";
    const replaced = commits.filter(({ isReplaced }) => isReplaced);
    return commits
      .filter(({ isReplaced }) => !isReplaced)
      .map(({ id, parent, merged, name, email, time, subject }) => {
        const login = /^(?:\d{1,20}\+)?([\w-]{1,39})@users\.noreply\./.exec(email)?.[1];
        const isUser =
          [name, login].includes(snapshot.viewer) ||
          identity.startsWith(`${name} <`) ||
          identity.includes(`<${email}>`);
        // The oldest commit of a shallow clone has no parent, and stands for all that came before it.
        if (!parent) return { id, parent: since, subject, isOwn: isUser, isRebased: true };
        const isRebased = replaced.some((old) => old.time === time && old.subject === subject && old.parent !== parent);
        return { id, parent, subject, isOwn: isUser && !merged, isRebased };
      });
  }
}
