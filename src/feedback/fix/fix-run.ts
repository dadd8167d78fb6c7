import { AgentFailure } from "../../agent/failure.ts";
import type { Agent } from "../../agent/resolve.ts";
import { inParallel } from "../../base/in-parallel.ts";
import type { Progress } from "../../base/progress.ts";
import type { CommandRun } from "../../review/tests/command-output.ts";
import { type UseSpareTree, withSpareTrees } from "../../session/spare-trees/spare-trees.ts";
import { type Checkout, requireCheckout } from "../checkout.ts";
import type { FeedbackItem } from "../collect/item.ts";
import { type Fixes, findFixes } from "../links/fixes.ts";
import { changeOf } from "../plan/brief.ts";
import { applyFix } from "../round/apply-fix.ts";
import { decisionOn, type Plan, withoutAgentFix } from "../round/decision.ts";
import type { AgentResult, Journal } from "../round/journal.ts";
import { REPAIR, type Round } from "../round/round.ts";
import { changesIn, type EntryChange } from "../trees.ts";
import { AgentWork } from "./agent-links.ts";
import { askFixer, askRepair, claimsFix, decisionFrom, type FixerResult } from "./fixer.ts";
import { type FailedValidation, validate } from "./validation.ts";

export interface FixJob {
  items: FeedbackItem[];
  /** Empty for a job that may need any file, and so runs by itself. */
  files: string[];
}

interface FixRunContext extends Progress {
  round: Round;
  journal: Journal;
  plan: Plan;
  checkout: Checkout;
  agent: Agent;
  /** The user's validation command. */
  command?: string;
}

/** One run of agents over the jobs, with its validation and repair. */
export class FixRun {
  /** The items that got an answer, which is in the plan by now. */
  readonly answered: FeedbackItem[] = [];
  readonly failed: { id: string; reason: string }[] = [];
  readonly unreported: string[] = [];
  private applied: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly context: FixRunContext,
    private fixes: Fixes,
  ) {}

  /** What `finish` would commit by now. */
  get tree(): string {
    return this.fixes.tree;
  }

  /** Returns the validation if it failed. */
  async run(jobs: FixJob[]): Promise<FailedValidation | undefined> {
    const failed = await this.validated((use) => this.runJobs(jobs, use));
    const isRepaired = REPAIR in this.context.round.state.links;
    if (failed?.outcome !== "broken" || isRepaired) return failed;
    return this.validated((use) => this.repair(failed.after, use));
  }

  /** Lets agents work, and then validates what `finish` would commit. */
  private async validated(work: (use: UseSpareTree) => Promise<void>): Promise<FailedValidation | undefined> {
    const { checkout, command } = this.context;
    await withSpareTrees(checkout.repository, { ...this.context, head: checkout.head, isForAgent: true }, work);
    return command ? validate(this.fixes.tree, { ...this.context, command }) : undefined;
  }

  private async runJobs(jobs: FixJob[], use: UseSpareTree): Promise<void> {
    const withFiles = jobs.filter(({ files }) => files.length > 0);
    const owned = withFiles.flatMap(({ files }) => files);
    const later = jobs.filter(({ files }) => files.length === 0);
    await inParallel(withFiles, this.context.agent.maxParallel, async (job) => {
      const taken = owned.filter((path) => !job.files.includes(path));
      if (!(await this.runJob(job, taken, use))) later.unshift(job);
    });
    for (const job of later) await this.runJob(job, [], use);
  }

  /** Returns false and keeps nothing if the agent edited another job's file. The job then runs again by itself. */
  private async runJob({ items, files }: FixJob, taken: string[], use: UseSpareTree): Promise<boolean> {
    const { round, plan, agent, onProgress } = this.context;
    const fail = (some: FeedbackItem[], reason: string) => this.failed.push(...some.map(({ id }) => ({ id, reason })));
    const start = this.fixes.entries;
    onProgress?.(`Fixing ${files.join(", ") || "what has no file"}`);
    try {
      const { results, changes } = await use(this.fixes.tree, async (worktree) => {
        const answered = await askFixer(await this.fixerContextFor(worktree.root), round.source, {
          items,
          plan,
          taken,
        });
        return { results: answered, changes: [...answered.values()].some(claimsFix) ? await changesIn(worktree) : [] };
      });
      return await this.inTurn(async () => {
        const paths = changes.map(({ path }) => path);
        if (paths.some((path) => taken.includes(path) || this.fixes.entries[path] !== start[path])) return false;
        const clash = await this.apply(await this.resultOf(items, results, changes));
        if (clash !== undefined) {
          fail(items, `The fix runs into your own changes to ${clash}; commit or stash them, then try again.`);
          return true;
        }
        const reported = [...results.values()].flatMap((result) => result.files_changed);
        this.unreported.push(...paths.filter((path) => !reported.includes(path)));
        this.answered.push(...items.filter(({ id }) => results.has(id)));
        const skipped = items.filter(({ id }) => !results.has(id));
        fail(skipped, `${agent.name} left it out twice; try again or fix it by hand.`);
        return true;
      });
    } catch (error) {
      if (!(error instanceof AgentFailure)) throw error;
      fail(items, error.message);
      return true;
    }
  }

  /** The decisions and links that follow from an agent's answers, and from what git shows that it did. */
  private async resultOf(items: FeedbackItem[], results: Map<string, FixerResult>, changes: EntryChange[]) {
    const { round } = this.context;
    // The user may have written in the plan while the agent worked.
    const plan = round.readPlan();
    const work = await AgentWork.read({ ...this.context, plan }, this.fixes, changes);
    const result: Required<AgentResult> = { changes, decisions: {}, links: {} };
    for (const item of items) {
      const answer = results.get(item.id);
      if (!answer) continue;
      const own = claimsFix(answer) ? await work.linksFor(item, results) : new Map<string, never[]>();
      const changed = [...new Set([...own.values()].flat().map(({ path }) => path))];
      const decision = decisionFrom(answer, changed, withoutAgentFix(item, decisionOn(plan, item)));
      result.decisions[item.id] = decision;
      for (const [id, linked] of own) result.links[id] = { changes: linked, files: decision.files, isAgents: true };
    }
    return result;
  }

  private async repair(failed: CommandRun, use: UseSpareTree): Promise<void> {
    const { onProgress } = this.context;
    onProgress?.(`Repairing what broke ${failed.command}`);
    try {
      const changes = await use(this.fixes.tree, async (worktree) => {
        await askRepair(await this.fixerContextFor(worktree.root), failed, Object.keys(this.fixes.entries));
        return changesIn(worktree);
      });
      const work = await AgentWork.read(this.context, this.fixes, changes);
      await this.apply({ changes, decisions: {}, links: await work.linksAfterRepair() });
    } catch (error) {
      if (!(error instanceof AgentFailure)) throw error;
      onProgress?.(error.message);
    }
  }

  private async fixerContextFor(folder: string) {
    const { round, agent, command, signal } = this.context;
    return { agent, access: { edit: folder, change: await changeOf(round.source), command }, signal };
  }

  private async apply(result: AgentResult): Promise<string | undefined> {
    const { round, journal } = this.context;
    const clash = await applyFix(round, journal, result);
    this.fixes = await findFixes(round, round.readPlan(), await requireCheckout(round.source), "rewrites");
    return clash;
  }

  /**
   * Applies results one at a time. After a failure no more are applied, since they would overwrite it in the journal.
   */
  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.applied.then(work);
    this.applied = result;
    return result;
  }
}
