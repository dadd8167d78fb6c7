import type { GitHubSource } from "../../session/sources/github-source.ts";
import { findCheckout, localTree } from "../checkout.ts";
import type { FeedbackItem } from "../collect/item.ts";
import { type FeedbackPoint, isQuestion, pointsOf } from "../collect/points.ts";
import { holdsSuggestion } from "../collect/suggestion.ts";
import { decisionOn, filesOf, isAgentsReply, type Plan } from "../plan/decision.ts";
import { stillHolds } from "../plan/evidence.ts";
import { isByHand, type Version } from "./history.ts";
import { NOT_FIXED } from "./inference.ts";
import { checkDone } from "./marked-done.ts";
import { type Claim, FixTraces, fixedIn, type TracedRound } from "./traces.ts";

/** By the id of each point. */
export type Claims = Map<string, Claim>;

/** Whether a point was checked, and what a reply would say of it is true. */
export function holds(claims: Claims, pointId: string): boolean {
  return claims.has(pointId) && !claims.get(pointId)?.doubt;
}

const QUESTION = "it asks a question, which no edit answers";

/**
 * Checks what a reply would claim against one version of the code, a point at a time. A point is fixed if someone says
 * so and there is an edit for it (`checkDone`), or if an edit on its lines has no other explanation (`inferred`).
 */
export class ClaimChecker {
  readonly traces: FixTraces;
  private workTree?: Promise<string | undefined>;

  constructor(
    private readonly source: GitHubSource,
    private readonly round: TracedRound,
    private readonly plan: Plan,
  ) {
    this.traces = new FixTraces(source, round, plan);
  }

  /** The claims that the plan makes about these items. `left` are changed files that are not in `version`. */
  async check(items: FeedbackItem[], version: Version, left: string[] = []): Promise<Claims> {
    const claimOn = async (item: FeedbackItem, point: FeedbackPoint): Promise<[string, Claim]> => {
      const decision = decisionOn(this.plan, item);
      const { section, done } = decision;
      const restsOnQuote = section === "addressed" || (section === "decline" && isAgentsReply(item, decision));
      const doubt = restsOnQuote && (await this.quoteDoubt(item, point, version));
      if (doubt) return [point.id, { doubt: `${doubt}; check it, then move it under Reply or Fix` }];
      if (section === "addressed") return [point.id, await this.addressed(item, point, version)];
      if (section !== "fix") return [point.id, {}];
      return [
        point.id,
        await (done ? checkDone(this.traces, item, point, version, left) : this.unmarked(item, point, version)),
      ];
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
      this.traces.onItsLines(point, await this.traces.history.steps(commit, version, [path]));
    // The reviewer's own lines settle the point, whoever put them in and whenever.
    if (await holdsSuggestion(this.source, { commit: version.tree, path }, point.thread, point.suggested))
      return fixedIn((await stepsAfter(point.since || since))[0], version);

    const doubt = await this.traces.edits.doubt(point, since, version.tree);
    if (doubt) return { doubt };
    if (point.suggested) return { doubt: "its lines changed, but not in the way suggested" };
    const step = (await stepsAfter(since)).find(isByHand);
    if (!step && this.traces.history.isAtHand)
      return { doubt: "its lines changed in a merge, a rebase or someone else's commit" };
    return fixedIn(step, version);
  }

  /** For an item under Fix that nobody marked done, only the user's edits since the plan count. */
  private async unmarked(item: FeedbackItem, point: FeedbackPoint, version: Version): Promise<Claim> {
    let { doubt, commit } = await this.inferred(item, point, version, item.anchor?.commit);
    if (!doubt && !commit && version.tree === version.head) doubt = "no commit shows the change";
    if (!doubt && (await this.traces.isEditedIn(this.round.agentChanges, item, point)))
      doubt = "an agent edited its lines for another item";
    if (doubt === NOT_FIXED && item.hints.some(({ kind }) => kind === "changed"))
      doubt = "its lines changed before the plan was made";
    if (!doubt) return { commit };
    return { doubt: `${doubt}; ${doubt === QUESTION ? "reply to it, or" : "if it is fixed,"} mark it done` };
  }

  /** Why the code that an agent quoted does not bear out this point, if so. */
  private async quoteDoubt({ evidence, hints }: FeedbackItem, point: FeedbackPoint, { tree }: Version) {
    if (!evidence) return undefined;
    if (!(await stillHolds(this.source, tree, evidence)))
      return `the code that the agent quoted is no longer in ${evidence.path}`;
    const isUneven = hints.some(({ kind, partial }) => kind === "changed" && partial);
    const isUntouched = isUneven && !(await this.traces.edits.touch(point, await this.traces.sinceOf(point), tree));
    return isUntouched ? "only the lines of the item's other threads changed" : undefined;
  }

  private async addressed(item: FeedbackItem, point: FeedbackPoint, version: Version): Promise<Claim> {
    const { commit, doubt } = await this.inferred(item, point, version);
    if (!doubt) return { commit };
    this.workTree ??= findCheckout(this.source).then(localTree);
    const workTree = await this.workTree;
    if (!workTree) return {};
    if (await this.traces.edits.touch(point, version.tree, workTree))
      return { doubt: "its lines have edits that are not pushed; move it under Fix" };
    // An item that was being fixed and then moved here may have its fix anywhere in its files.
    const decision = decisionOn(this.plan, item);
    const unpushed = (decision.done || decision.files) && (await this.traces.history.changed(version.tree, workTree));
    const path = unpushed && filesOf(item, decision).find((one) => unpushed.has(one));
    return path ? { doubt: `${path} has edits that are not pushed; move it under Fix` } : {};
  }
}
