import type { GitHubSource } from "../../session/sources/github-source.ts";
import { findCheckout, localTree } from "../checkout.ts";
import type { FeedbackItem } from "../collect/item.ts";
import { type FeedbackPoint, isQuestion, pointsOf } from "../collect/points.ts";
import { holdsSuggestion } from "../collect/suggestion.ts";
import { decisionOn, isAgentsReply, namedPlaces, type Plan } from "../round/decision.ts";
import type { Change, RoundState } from "../round/round.ts";
import { Candidates, type Version } from "./candidates.ts";
import { type Held, held } from "./choose.ts";
import { CommentedLines } from "./commented-lines.ts";
import type { Fix } from "./fixes.ts";
import { Versions } from "./versions.ts";

/**
 * What a reply may say about one point. `fixed` comes only from a link that is in the code, `changed` from rewritten
 * lines, and `stated` is the user's own word. A fix that is not committed yet has no `commit`.
 */
export type Claim = { status: "fixed" | "changed" | "stated"; commit?: string } | Held;

/** By the id of each point. */
export type Claims = Map<string, Claim>;

export function holds(claims: Claims, pointId: string): boolean {
  return claims.has(pointId) && claims.get(pointId)?.status !== "held";
}

const STATED: Claim = { status: "stated" };

/** Checks what replies would say against one version of the code. */
export class ClaimChecker {
  private readonly lines: CommentedLines;
  /** Absent outside a clone. */
  private readonly committed?: Candidates;
  private workTree?: Promise<string | undefined>;

  constructor(
    private readonly source: GitHubSource,
    private readonly round: Pick<RoundState, "items" | "base" | "links" | "answered">,
    private readonly plan: Plan,
    private readonly version: Version,
  ) {
    const git = source.workspace.repository?.git;
    const { head } = version;
    this.lines = new CommentedLines(source, round.items, plan);
    const versions = git && new Versions(git, round.base);
    this.committed =
      versions && new Candidates(source, versions, this.lines, { head, tree: head }, { ...round, own: {} });
  }

  /** The claims that the plan makes about these items. */
  async check(items: FeedbackItem[], fixes?: Map<string, Fix | Held>): Promise<Claims> {
    const claimOn = async (item: FeedbackItem, point: FeedbackPoint): Promise<Claim> => {
      const decision = decisionOn(this.plan, item);
      const { section } = decision;
      if (section === "fix") return this.verify(fixes?.get(point.id) ?? held("not fixed yet", "not-fixed"));
      const restsOnQuote = section === "addressed" || (section === "decline" && isAgentsReply(item, decision));
      const doubt = restsOnQuote && (await this.quoteDoubt(item, point));
      if (doubt) return held(`${doubt}; check it, then move it under Reply or Fix`);
      return section === "addressed" ? this.addressed(item, point) : STATED;
    };
    const checks = items.flatMap((item) =>
      pointsOf(this.source.snapshot, item).map(async (point) => [point.id, await claimOn(item, point)] as const),
    );
    return new Map(await Promise.all(checks));
  }

  /** Whether the commits show by themselves that a point was dealt with: by a suggestion, a rewrite or a deleted file. */
  async shown(item: FeedbackItem, point: FeedbackPoint): Promise<Claim> {
    const { source, committed, round } = this;
    const { head } = this.version;
    const file = { commit: head, path: item.path ?? "" };
    if (isQuestion(point) && !point.suggested) return held("it asks a question, which no edit answers");
    const wasGone = item.hints.some(({ kind }) => kind === "file-gone");
    if (wasGone && (await source.contents.read(file)).kind === "absent") return STATED;
    const isApplied = await holdsSuggestion(source, file, point.thread, point.suggested);
    const isRewritten = !point.suggested && point.since && (await this.lines.isRewritten(point, point.since, head));
    const unclear = held("no change is plainly for it; if it is fixed, mark it addressed", "not-fixed");
    if (!committed || !(isApplied || isRewritten)) return isApplied || isRewritten ? STATED : unclear;
    const others = Object.entries(round.links).flatMap(([id, link]) => (id === point.id ? [] : link.changes));
    const changes: Change[] = [];
    for (const one of await committed.onLines(point))
      if (isApplied || !(await committed.isAmong(one, [...others, ...round.answered]))) changes.push(one.change);
    if (changes.length === 0) return isApplied ? STATED : unclear;
    return { status: "stated", commit: await this.commitOf(changes) };
  }

  private async verify(fix: Fix | Held): Promise<Claim> {
    if (fix.status === "held") return fix;
    if (!(await this.committed?.versions.has(this.version.tree, fix.changes)))
      return held("the commit does not have its fix as it was marked; if it is fixed, mark it again");
    return { status: fix.status === "linked" ? "fixed" : "changed", commit: await this.commitOf(fix.changes) };
  }

  private async commitOf(changes: Change[]): Promise<string | undefined> {
    const { committed } = this;
    const { head } = this.version;
    if (!committed || !(await committed.versions.has(head, changes))) return undefined;
    return committed.versions.firstCommit(changes, head, await committed.mergeBase(head));
  }

  /** Why the code that an agent quoted does not bear out this point, if so. */
  private async quoteDoubt({ evidence, hints }: FeedbackItem, point: FeedbackPoint): Promise<string | undefined> {
    if (!evidence) return undefined;
    const { tree } = this.version;
    const { lines = [] } = await this.source.contents.read({ commit: tree, path: evidence.path });
    if (!lines.join("").replace(/\s/g, "").includes(evidence.code))
      return `the code that the agent quoted is no longer in ${evidence.path}`;
    const isUneven = hints.some(({ kind, partial }) => kind === "changed" && partial);
    const isUntouched = isUneven && (await this.lines.editsOn(point, point.since ?? tree, tree)).edits.length === 0;
    return isUntouched ? "only the lines of the item's other threads changed" : undefined;
  }

  private async addressed(item: FeedbackItem, point: FeedbackPoint): Promise<Claim> {
    const shown = await this.shown(item, point);
    if (shown.status !== "held") return shown;
    this.workTree ??= findCheckout(this.source).then(localTree);
    const [workTree, versions] = [await this.workTree, this.committed?.versions];
    if (!workTree || !versions) return STATED;
    const { tree } = this.version;
    if ((await this.lines.editsOn(point, tree, workTree)).edits.length > 0)
      return held("its lines have edits that are not pushed; move it under Fix");
    // An item that was being fixed and then moved here may have its fix anywhere in its files.
    const decision = decisionOn(this.plan, item);
    for (const { path } of decision.done || decision.files ? [item, ...namedPlaces(decision)] : [])
      if (path && (await versions.entry(tree, path)) !== (await versions.entry(workTree, path)))
        return held(`${path} has edits that are not pushed; move it under Fix`);
    return STATED;
  }
}
