import { Memo } from "../../base/memo.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import type { FeedbackItem } from "../collect/item.ts";
import type { FeedbackPoint } from "../collect/points.ts";
import { decisionOn, filesOf, type Plan } from "../plan/decision.ts";
import type { RoundState } from "../round.ts";
import { type EntryChange, treeWith } from "../trees.ts";
import { type EditSearch, Edits, type VersionPair } from "./edits.ts";
import { History, type HistoryStep, type Version } from "./history.ts";

const CACHED = 1000;

export type TracedRound = Pick<RoundState, "items" | "base" | "agentChanges">;

/** What a reply may claim about one point. Without `doubt` it is dealt with; `commit` is the fix's commit, if any. */
export interface Claim {
  commit?: string;
  doubt?: string;
}

export function isTestFile(path: string): boolean {
  return /(?:^|[/._-])(?:tests?|specs?)[/._-]|[a-z]Tests?\./.test(path);
}

export function fixedIn(step: HistoryStep | undefined, { head, tree }: Version): Claim {
  return { commit: step?.id === tree && tree !== head ? undefined : step?.id };
}

/** Finds what may be a point's fix among the files, commits and agents' changes of a round. It decides nothing. */
export class FixTraces {
  readonly edits: Edits;
  readonly history: History;
  private readonly trees = new Memo<string>(CACHED);

  constructor(
    private readonly source: GitHubSource,
    readonly round: TracedRound,
    readonly plan: Plan,
  ) {
    this.edits = new Edits(source, round.items, plan);
    this.history = new History(source);
  }

  /**
   * Whether the item's files hold an edit of the point's own. Agents add tests with their fixes, so from an agent a test
   * counts only for a request for one or a failed check.
   */
  async hasEdit(
    item: FeedbackItem,
    point: FeedbackPoint,
    search: EditSearch & { paths: string[]; byAgent?: boolean },
  ): Promise<boolean> {
    const { from, to, paths, byAgent } = search;
    const takesTest = !byAgent || item.category === "testing" || item.kind === "check";
    const changed = await this.history.changed(from, to);
    const files = paths.filter((path) => changed.has(path) && (takesTest || path === item.path || !isTestFile(path)));
    return (await Promise.all(files.map((path) => this.edits.hasOwn(point, path, search)))).includes(true);
  }

  /** The files that may hold an item's fix in a version, under their old and new names. */
  filesOf(item: FeedbackItem, tree: string): Promise<string[]> {
    return this.history.withRenames(filesOf(item, decisionOn(this.plan, item)), this.round.base, tree);
  }

  /** The commit that the reviewer last saw, or failing that the one on which the work began. */
  async sinceOf({ since, at }: FeedbackPoint): Promise<string> {
    const { base } = this.round;
    const commit = since ?? (at && (await this.history.commitAt(at, base)));
    return commit && (await this.source.contents.obtain(commit)) ? commit : base;
  }

  /** Agents' changes to one file, as the versions before and after each. */
  async versionsOf(changes: EntryChange[], path: string | undefined): Promise<VersionPair[]> {
    const git = this.source.workspace.repository?.git;
    if (!git || !path) return [];
    const treeOf = (entry: string): Promise<string> =>
      this.trees.get(`${entry}\t${path}`, () => treeWith(git, this.round.base, { [path]: entry }));
    const own = changes.filter((change) => change.path === path);
    return Promise.all(own.map(async ({ from, to }) => ({ parent: await treeOf(from), id: await treeOf(to) })));
  }

  async isEditedIn(changes: EntryChange[], item: FeedbackItem, point: FeedbackPoint): Promise<boolean> {
    const versions = await this.versionsOf(changes, item.path);
    return (await Promise.all(versions.map(({ parent, id }) => this.edits.touch(point, parent, id)))).some(Boolean);
  }

  /**
   * The steps that edit the point's lines. Those made while the lines still existed are preferred, since later edits at
   * that position are about other code.
   */
  async onItsLines(point: FeedbackPoint, steps: HistoryStep[]): Promise<HistoryStep[]> {
    const fits = await Promise.all(steps.map(({ id, parent }) => this.edits.touch(point, parent, id)));
    const whileThere = steps.filter((_, at) => fits[at] && fits[at] !== "gone");
    return whileThere.length > 0 ? whileThere : steps.filter((_, at) => fits[at]);
  }
}
