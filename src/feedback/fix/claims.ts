import type { GitHubSource } from "../../session/sources/github-source.ts";
import { findCheckout, localTree } from "../checkout.ts";
import type { FeedbackItem } from "../collect/item.ts";
import { type FeedbackPoint, isQuestion, pointsOf } from "../collect/points.ts";
import { holdsSuggestion } from "../collect/suggestion.ts";
import { decisionOn, filesOf, type Plan } from "../plan/decision.ts";
import { stillHolds } from "../plan/evidence.ts";
import type { RoundState } from "../round.ts";
import { treeWith } from "../trees.ts";
import { Edits } from "./edits.ts";
import { History, type HistoryStep, type Version } from "./history.ts";
import { NOT_FIXED } from "./inference.ts";

export const COMMIT_SUBJECT = "Address review feedback";

/** What a reply may claim about one point. Without `doubt` it is dealt with; `commit` is the fix's commit, if any. */
export interface Claim {
  commit?: string;
  doubt?: string;
}

/** By the id of each point. */
export type Claims = Map<string, Claim>;

/** Whether a point was checked, and what a reply would say of it is true. */
export function holds(claims: Claims, pointId: string): boolean {
  return claims.has(pointId) && !claims.get(pointId)?.doubt;
}

const QUESTION = "it asks a question, which no edit answers";

export function isTestFile(path: string): boolean {
  return /(?:^|[/._-])(?:tests?|specs?)[/._-]|[a-z]Tests?\./.test(path);
}

const isByHand = ({ isOwn, isRebased }: HistoryStep): boolean => isOwn && !isRebased;

function fixedIn(step: HistoryStep | undefined, { head, tree }: Version): Claim {
  return { commit: step?.id === tree && tree !== head ? undefined : step?.id };
}

/**
 * Checks what a reply would claim against one version of the code, a point at a time. A point is fixed if someone says
 * so and there is an edit for it (`declared`), or if an edit on its lines has no other explanation (`inferred`).
 */
export class ClaimChecker {
  readonly edits: Edits;
  readonly history: History;
  private workTree?: Promise<string | undefined>;

  constructor(
    private readonly source: GitHubSource,
    private readonly round: Pick<RoundState, "items" | "base" | "agentChanges">,
    private readonly plan: Plan,
  ) {
    this.edits = new Edits(source, round.items, plan);
    this.history = new History(source);
  }

  /** The claims that the plan makes about these items. `left` are changed files that are not in `version`. */
  async check(items: FeedbackItem[], version: Version, left: string[] = []): Promise<Claims> {
    const claimOn = async (item: FeedbackItem, point: FeedbackPoint): Promise<[string, Claim]> => {
      const { section, done } = decisionOn(this.plan, item);
      if (section === "addressed") return [point.id, await this.addressed(item, point, version)];
      if (section !== "fix") return [point.id, {}];
      return [point.id, await (done ? this.declared(item, point, version, left) : this.unmarked(item, point, version))];
    };
    const { snapshot } = this.source;
    return new Map(
      await Promise.all(items.flatMap((item) => pointsOf(snapshot, item).map((one) => claimOn(item, one)))),
    );
  }

  /** Whether the code shows by itself that the point is dealt with: by its edits, or because the file is gone. */
  async shown(item: FeedbackItem, point: FeedbackPoint, version: Version): Promise<Claim> {
    const { path = "", hints } = item;
    const wasGone = hints.some(({ kind }) => kind === "file-gone") && !isQuestion(point);
    if (wasGone && (await this.source.contents.read({ commit: version.tree, path })).kind === "absent") return {};
    return this.inferred(item, point, version);
  }

  /** Whether the edits since a commit show by themselves that the point is dealt with. */
  private async inferred(item: FeedbackItem, point: FeedbackPoint, version: Version, from?: string): Promise<Claim> {
    if (isQuestion(point)) return { doubt: QUESTION };
    const { path } = item;
    const since = from || point.since;
    if (!path || !since) return { doubt: NOT_FIXED };
    const stepsAfter = async (commit: string) =>
      this.onItsLines(point, await this.history.steps(commit, version, [path]));
    // The reviewer's own lines settle the point, whoever put them in and whenever.
    if (await holdsSuggestion(this.source, { commit: version.tree, path }, point.thread, point.suggested))
      return fixedIn((await stepsAfter(point.since || since))[0], version);

    const doubt = await this.edits.doubt(point, since, version.tree);
    if (doubt) return { doubt };
    if (point.suggested) return { doubt: "its lines changed, but not in the way suggested" };
    const step = (await stepsAfter(since)).find(isByHand);
    if (!step && this.history.isAtHand)
      return { doubt: "its lines changed in a merge, a rebase or someone else's commit" };
    return fixedIn(step, version);
  }

  /**
   * Whether the item's files hold an edit of the point's own. Agents add tests with their fixes, so from an agent a test
   * counts only for a request for one or a failed check.
   */
  async hasEdit(item: FeedbackItem, point: FeedbackPoint, { from, to, paths, byAgent }: EditSearch): Promise<boolean> {
    const takesTest = !byAgent || item.category === "testing" || item.kind === "check";
    const changed = await this.history.changed(from, to);
    const files = paths.filter((path) => changed.has(path) && (takesTest || path === item.path || !isTestFile(path)));
    return (await Promise.all(files.map((path) => this.edits.hasOwn(point, from, to, path)))).includes(true);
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

  /** For an item under Fix that nobody marked done, only the user's edits since the plan count. */
  private async unmarked(item: FeedbackItem, point: FeedbackPoint, version: Version): Promise<Claim> {
    let { doubt, commit } = await this.inferred(item, point, version, item.anchor?.commit);
    if (!doubt && !commit && version.tree === version.head) doubt = "no commit shows the change";
    if (!doubt && (await this.isEditedByAgent(item, point))) doubt = "an agent edited its lines for another item";
    if (doubt === NOT_FIXED && item.hints.some(({ kind }) => kind === "changed"))
      doubt = "its lines changed before the plan was made";
    if (!doubt) return { commit };
    return { doubt: `${doubt}; ${doubt === QUESTION ? "reply to it, or" : "if it is fixed,"} mark it done` };
  }

  /** Only what differs from the version that the reviewer saw counts, so a fix that was taken back or stashed does not. */
  private async declared(item: FeedbackItem, point: FeedbackPoint, version: Version, left: string[]): Promise<Claim> {
    const named = decisionOn(this.plan, item).files;
    const { base, agentChanges } = this.round;
    const byAgent = agentChanges.some(({ fixes }) => fixes?.includes(item.id));
    const [since, to] = [await this.sinceOf(point), version.tree];
    const changed = await this.history.changed(since, to);
    const missing = named?.find((path) => path !== item.path && !changed.has(path));
    if (missing) return { doubt: `marked done, but ${missing} has not changed; correct its Files` };

    const paths = (await this.filesOf(item, to)).filter((path) => changed.has(path));
    const stepsIn = (some?: string[]) => this.history.steps(since, version, some);
    const steps = await stepsIn(paths);
    const [lastOnLines] = await this.onItsLines(point, steps);
    const isTakenBack = lastOnLines && !(await this.edits.touch(point, since, to));
    const onLines = isTakenBack ? undefined : lastOnLines;
    const [elsewhere] = await stepsIn(paths.filter((path) => path !== item.path));
    const last = steps.find(({ id }) => id === onLines?.id || id === elsewhere?.id) ?? steps.find(({ isOwn }) => isOwn);
    // The user's word also covers an edit from before the plan, and any edit in a file that they name.
    const isVouchedFor = !byAgent && !isTakenBack && (onLines || named);
    if (last && (isVouchedFor || (await this.hasEdit(item, point, { from: base, to, paths, byAgent }))))
      return fixedIn(last, version);

    if (left.length > 0) return { doubt: `marked done, but its fix may be in ${left[0]}; name its files under Files` };
    for (const step of named ? [] : [...steps, ...(await stepsIn())].filter(isByHand)) {
      // A commit of ours holds the fixes of other items, and says nothing about this one.
      if (!step.subject || step.subject.startsWith(COMMIT_SUBJECT)) continue;
      const touched = [...(await this.history.changed(step.parent, step.id))];
      if (await this.hasEdit(item, point, { from: since, to, paths: touched })) return fixedIn(step, version);
    }
    return { doubt: "marked done, but none of its files changed for it; name them under Files" };
  }

  private async addressed(item: FeedbackItem, point: FeedbackPoint, version: Version): Promise<Claim> {
    const { evidence } = item;
    if (evidence && !(await stillHolds(this.source, version.tree, evidence)))
      return {
        doubt: `the code that the agent quoted is no longer in ${evidence.path}; check it, then move it under Reply or Fix`,
      };
    const { commit, doubt } = await this.inferred(item, point, version);
    if (!doubt) return { commit };
    this.workTree ??= findCheckout(this.source).then(localTree);
    const workTree = await this.workTree;
    const isUnpushed = workTree && (await this.edits.touch(point, version.tree, workTree));
    return isUnpushed ? { doubt: "its lines have edits that are not pushed; move it under Fix" } : {};
  }

  private async isEditedByAgent(item: FeedbackItem, point: FeedbackPoint): Promise<boolean> {
    const git = this.source.workspace.repository?.git;
    if (!git) return false;
    for (const { path, from, to } of this.round.agentChanges.filter((change) => change.path === item.path)) {
      const treeOf = (entry: string): Promise<string> => treeWith(git, this.round.base, { [path]: entry });
      if (await this.edits.touch(point, await treeOf(from), await treeOf(to))) return true;
    }
    return false;
  }

  /**
   * The steps that edit the point's lines. Those made while the lines still existed are preferred, since later edits at
   * that position are about other code.
   */
  private async onItsLines(point: FeedbackPoint, steps: HistoryStep[]): Promise<HistoryStep[]> {
    const fits = await Promise.all(steps.map(({ id, parent }) => this.edits.touch(point, parent, id)));
    const whileThere = steps.filter((_, at) => fits[at] && fits[at] !== "gone");
    return whileThere.length > 0 ? whileThere : steps.filter((_, at) => fits[at]);
  }
}

interface EditSearch {
  from: string;
  to: string;
  paths: string[];
  byAgent?: boolean;
}
