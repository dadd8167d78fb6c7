import { treeWith } from "../../git/entries.ts";
import { TEST_PATH } from "../../ship/title.ts";
import type { Checkout } from "../checkout.ts";
import type { FeedbackItem } from "../collect/item.ts";
import { pointsOf } from "../collect/points.ts";
import { type Candidate, Candidates, those } from "../links/candidates.ts";
import { CommentedLines } from "../links/commented-lines.ts";
import type { Fixes } from "../links/fixes.ts";
import { Versions } from "../links/versions.ts";
import type { Plan } from "../round/decision.ts";
import { type Change, type Link, REPAIR, type Round } from "../round/round.ts";
import { type EntryChange, entriesOf } from "../trees.ts";
import { claimsFix, type FixerResult } from "./fixer.ts";

/** The changes that one agent made on top of the fixes so far, and the links that follow from them. */
export class AgentWork {
  private constructor(
    private readonly round: Round,
    private readonly candidates: Candidates,
    private readonly made: Candidate[],
  ) {}

  static async read(job: { round: Round; plan: Plan; checkout: Checkout }, fixes: Fixes, files: EntryChange[]) {
    const { source, state } = job.round;
    const { head, repository } = job.checkout;
    const versions = new Versions(repository.git, state.base);
    const version = { head, tree: await treeWith(repository.git, fixes.tree, entriesOf(files)) };
    const lines = new CommentedLines(source, state.items, job.plan);
    const candidates = new Candidates(source, versions, lines, version, { ...state, own: {} }, fixes.uncommitted);
    const all = (await Promise.all(files.map(({ path }) => candidates.uncommitted(path)))).flat();
    const made = all.filter(({ change }) => !fixes.uncommitted.includes(change));
    return new AgentWork(job.round, candidates, made);
  }

  /**
   * By point, all changes but those for the job's other items. A point needs a change on its lines or on no comment's.
   * Agents add tests with their fixes, so a test is enough only for a request for one or a failed check.
   */
  async linksFor(item: FeedbackItem, results: Map<string, FixerResult>): Promise<Map<string, Change[]>> {
    const { lines } = this.candidates;
    const takesTest = item.category === "testing" || item.kind === "check";
    const fixed = [...results.values()].filter(claimsFix);
    const points = pointsOf(this.round.source.snapshot, item);
    const changes: Change[] = [];
    const served = new Set<string>();
    for (const one of this.made) {
      const { path } = one.change;
      const isOwnFile = path === item.path;
      const under = isOwnFile ? await those(points, (point) => lines.isOn(point, one)) : [];
      const others = await lines.othersOn(item, path, one);
      const reporters = fixed.filter(({ files_changed }) => !isOwnFile && files_changed.includes(path));
      const isReported = reporters.some(({ item_id }) => item_id === item.id);
      const isForOther = reporters.length > 0 || fixed.some(({ item_id }) => others.some(({ id }) => id === item_id));
      if (isForOther && under.length === 0 && !isReported) continue;
      changes.push(one.change);
      const isEnough = (others.length === 0 || isReported) && (takesTest || isOwnFile || !TEST_PATH.test(path));
      for (const { id } of under.length === 0 && isEnough ? points : under) served.add(id);
    }
    return new Map([...served].map((id) => [id, changes]));
  }

  /** A repair is told to keep the fixes, so where it edits one, the link moves on to the repaired lines. */
  async linksAfterRepair(): Promise<Record<string, Link>> {
    const { versions, version } = this.candidates;
    const made = this.made.map(({ change }) => change);
    const links: Record<string, Link> = { [REPAIR]: { changes: made } };
    for (const [id, link] of Object.entries(this.round.state.links)) {
      const follow = async (change: Change): Promise<Change[]> => {
        const inFile = made.filter(({ path }) => path === change.path);
        return inFile.length > 0 && (await versions.presence(change, version.tree)).state === "unclear"
          ? inFile
          : [change];
      };
      links[id] = { ...link, changes: (await Promise.all(link.changes.map(follow))).flat() };
    }
    return links;
  }
}
