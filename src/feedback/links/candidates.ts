import { Memo } from "../../base/memo.ts";
import { objectId } from "../../git/git.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import type { FeedbackPoint } from "../collect/points.ts";
import type { Change, RoundState } from "../round/round.ts";
import type { CommentedLines, EditOf } from "./commented-lines.ts";
import { overlap, type Span } from "./presence.ts";
import type { Versions } from "./versions.ts";

const CACHED = 2000;

/** A commit with the tree that is to go on top of it. They are the same where nothing is left to commit. */
export interface Version {
  head: string;
  tree: string;
}

/** A change that could be linked. */
export interface Candidate extends EditOf {
  change: Change;
  /** Where it is in the work tree. */
  span: Span;
  /** `earlier` was uncommitted when the plan was made, and `later` is any other that is uncommitted. */
  age: "committed" | "earlier" | "later";
}

export async function those<T>(list: T[], passes: (one: T) => Promise<boolean>): Promise<T[]> {
  const verdicts = await Promise.all(list.map(passes));
  return list.filter((_, at) => verdicts[at]);
}

/** The changes that a branch and its work tree have, and that a reviewer has not seen. */
export class Candidates {
  private readonly lists = new Memo<Candidate[]>(CACHED);
  private readonly commits = new Memo<string | undefined>(CACHED);

  constructor(
    private readonly source: GitHubSource,
    readonly versions: Versions,
    readonly lines: CommentedLines,
    readonly version: Version,
    private readonly round: Pick<RoundState, "base" | "own">,
    /** Stored changes, which stay apart from edits that were made right beside them. */
    private readonly linked: Change[] = [],
  ) {}

  /** The commit that the reviewer last saw, or failing that the one on which the work began. */
  async seenBy({ since, at }: FeedbackPoint): Promise<string> {
    const { base } = this.round;
    const commit = since ?? (at && (await this.ask("rev-list", "-1", "--first-parent", `--before=${at}`, base)));
    return commit && (await this.source.contents.obtain(commit)) ? commit : base;
  }

  /** Where a commit left the base branch. After a rebase the clone may know a newer base than GitHub reports. */
  async mergeBase(commit: string): Promise<string | undefined> {
    const { workspace, contents, snapshot } = this.source;
    const { baseTip, baseRef } = snapshot.pr;
    const fetched = await this.ask("rev-parse", "--verify", `refs/remotes/${workspace.remote}/${baseRef}`);
    const tips = [fetched ?? [], (await contents.obtain(baseTip)) ? baseTip : []].flat();
    return this.ask("merge-base", ...[commit, ...tips].map(objectId));
  }

  /** The changes to a file, under its old and new name, that the point's reviewer has not seen. */
  async inFile(point: FeedbackPoint, path: string): Promise<Candidate[]> {
    const seen = await this.seenBy(point);
    const names = await this.versions.names(path, this.version.tree, seen);
    const lists = names.flatMap((name) => [this.committed(seen, name, names), this.uncommitted(name)]);
    return (await Promise.all(lists)).flat();
  }

  async onLines(point: FeedbackPoint): Promise<Candidate[]> {
    const path = this.lines.pathOf(point);
    const inFile = path ? await this.inFile(point, path) : [];
    const isRenamed = point.item.anchor?.range && inFile.some(({ change }) => change.path !== path);
    const isOldName = ({ age, edit }: Candidate) => isRenamed && age === "committed" && !edit;
    return those(inFile, async (one) => !isOldName(one) && this.lines.isOn(point, one));
  }

  /** Whether a candidate is, or contains a part of, one of these changes. */
  async isAmong({ change: own, span }: Candidate, changes: Change[]): Promise<boolean> {
    if (changes.includes(own)) return true;
    const inFile = changes.filter(({ path }) => path === own.path);
    const found = await Promise.all(inFile.map((change) => this.versions.presence(change, this.version.tree)));
    return found.some((one) => one.state === "present" && overlap(one.span, span));
  }

  /** Whether the changes do more than put back what the reviewer saw. */
  async isNews(point: FeedbackPoint, candidates: Candidate[]): Promise<boolean> {
    const changes = candidates.map(({ change }) => change);
    return !(await this.versions.has(await this.seenBy(point), changes));
  }

  /** Whether work from before the plan has been edited since, so that it cannot be told from a fix. */
  async isTangled(path: string): Promise<boolean> {
    const found = (await this.earlierIn(path)).map((change) => this.versions.presence(change, this.version.tree));
    return (await Promise.all(found)).some(({ state }) => state === "unclear");
  }

  /** From HEAD to the work tree in layers: what is linked, what was there before the plan, and the rest. */
  uncommitted(path: string): Promise<Candidate[]> {
    return this.lists.get(`:${path}`, async () => {
      const { versions, version } = this;
      const [base, now] = await Promise.all([versions.entry(version.head, path), versions.entry(version.tree, path)]);
      if (base === now) return [];
      const notIn = (entry: string, changes: Change[]) =>
        those(changes, async (change) => (await versions.presenceInFile(change, entry)).state !== "present");
      const stored = this.linked.filter((change) => change.path === path);
      const linked = await versions.apply(await notIn(base, stored), base, now);
      const earlier = await notIn(linked.entry, await this.earlierIn(path));
      const known = await versions.apply([...linked.applied, ...earlier], base, now);
      const changes = [...known.applied, ...(await versions.split({ path, from: known.entry, to: now }))];
      const later = await notIn((await this.ownEntry(path)) ?? base, changes);
      return this.located(changes, (change) => (later.includes(change) ? "later" : "earlier"));
    });
  }

  private committed(seen: string, path: string, names: string[]): Promise<Candidate[]> {
    return this.lists.get(`${seen}:${path}`, async () => {
      const { versions, version } = this;
      const to = await versions.entry(version.head, path);
      let from = await versions.entry(seen, path);
      for (const name of to ? names : []) from ||= await versions.entry(seen, name);
      const changes = await versions.split({ path, from, to });
      if (changes.length === 0) return [];
      // What a merge or a rebase brought in is in the new base and not in the old one.
      const [old, now] = await Promise.all([this.mergeBase(seen), this.mergeBase(version.head)]);
      const isFromBase = async (change: Change) =>
        old && now && old !== now && (await versions.has(now, [change])) && !(await versions.has(old, [change]));
      return this.located(await those(changes, async (change) => !(await isFromBase(change))), () => "committed");
    });
  }

  private async ownEntry(path: string): Promise<string | undefined> {
    const { own } = this.round;
    const names = Object.keys(own).length > 0 ? await this.versions.names(path, this.version.head) : [];
    const name = names.find((one) => Object.hasOwn(own, one));
    return name && own[name];
  }

  private async earlierIn(path: string): Promise<Change[]> {
    const from = await this.versions.entry(this.version.head, path);
    return this.versions.split({ path, from, to: (await this.ownEntry(path)) ?? from });
  }

  /** Those of the changes that the work tree still has. */
  private async located(changes: Change[], ageOf: (change: Change) => Candidate["age"]): Promise<Candidate[]> {
    const locate = async (change: Change): Promise<Candidate[]> => {
      const found = await this.versions.presence(change, this.version.tree);
      const lines = (await this.versions.text(change.from))?.lines ?? [];
      const edit = change.from ? change.edit : undefined;
      return found.state === "present" ? [{ change, span: found.span, age: ageOf(change), lines, edit }] : [];
    };
    return (await Promise.all(changes.map(locate))).flat();
  }

  private ask(...args: string[]): Promise<string | undefined> {
    return this.commits.get(args.join(" "), () => this.versions.git.ask(args));
  }
}
