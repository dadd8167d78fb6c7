import type { Agent } from "../../agent/resolve.ts";
import { Failure } from "../../base/failure.ts";
import type { Progress } from "../../base/progress.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { requireCheckout } from "../checkout.ts";
import { type FeedbackItem, isAboutFile, pointIds } from "../collect/item.ts";
import { findFixes, isFixed } from "../links/fixes.ts";
import { decisionOn, type FeedbackVerdict, verdictOf } from "../round/decision.ts";
import { withFeedbackLock } from "../round/journal.ts";
import { resumeRound } from "../round/resume.ts";
import type { Round } from "../round/round.ts";
import { type FixJob, FixRun } from "./fix-run.ts";
import { brokenMessage, outcomeFor, tryCommand, type ValidationOutcome, validationCommand } from "./validation.ts";

export interface FixPreview {
  /** Each job is run by one agent. */
  jobs: { files: string[]; items: string[] }[];
  validation_command?: string;
  /** Set when the PR is someone else's, whose files could then steer the agent. */
  foreign_author?: string;
}

interface FixOptions extends Progress {
  agent: Agent;
  validate?: string;
  /** The ids of the items to fix, if not all under Fix. */
  only?: string[];
  /** Asked once, before anything runs. */
  approve(preview: FixPreview): Promise<boolean>;
}

export interface FixReport extends FixPreview {
  ran: boolean;
  results: {
    id: string;
    title?: string;
    verdict?: FeedbackVerdict;
    reply_text?: string;
    files_changed?: string[];
    reason?: string;
  }[];
  /** Still under Fix; another run takes them up. */
  failed: { id: string; reason: string }[];
  /** Changed, though the agent did not say so. */
  unreported_files: string[];
  validation: ValidationOutcome;
  /** What broke, and what to do about it. */
  broken?: string;
}

/** Items that share a file or a cluster share an agent. */
function jobsFor(items: FeedbackItem[]): FixJob[] {
  let jobs: FixJob[] = [];
  for (const item of items.filter(isAboutFile)) {
    const related = jobs.filter((job) =>
      job.items.some(({ path, cluster }) => path === item.path || (cluster && cluster === item.cluster)),
    );
    const members = [...related.flatMap((job) => job.items), item];
    jobs = [
      ...jobs.filter((job) => !related.includes(job)),
      { items: members, files: [...new Set(members.flatMap(({ path }) => path ?? []))] },
    ];
  }
  const rest = items.filter((item) => !isAboutFile(item));
  return rest.length > 0 ? [...jobs, { items: rest, files: [] }] : jobs;
}

/** Has agents fix what the plan lists under Fix. Their edits go to the work tree and their answers to the plan. */
export function fixFeedback(source: GitHubSource, options: FixOptions): Promise<FixReport & { round: Round }> {
  return withFeedbackLock(source, async (journal) => {
    const { round, plan, drift } = await resumeRound(source, journal);
    const checkout = await requireCheckout(source);
    const fixes = await findFixes(round, plan, checkout, "rewrites");
    const toFix = round.state.items.filter((item) => decisionOn(plan, item).section === "fix");
    const unknown = options.only?.find((id) => !toFix.some((item) => item.id === id));
    if (unknown) throw new Failure("usage", `${unknown} is not under Fix; \`fude feedback plan\` shows what is.`);
    // A proposal may be a fix by hand, so an agent takes that item only when it is named.
    const isWanted = (item: FeedbackItem): boolean =>
      options.only?.includes(item.id) ?? !pointIds(item).every((id) => fixes.proposals.get(id)?.kind === "other");
    const isOpen = (item: FeedbackItem) => !round.isPushed(item) && !isFixed(fixes, item) && !drift.closed.has(item.id);
    const jobs = jobsFor(toFix.filter((item) => isWanted(item) && isOpen(item)));
    const { pr, viewer } = source.snapshot;
    const command = validationCommand(round, options.validate);
    const report: FixReport = {
      jobs: jobs.map(({ files, items }) => ({ files, items: items.map(({ id }) => id) })),
      validation_command: command,
      foreign_author: pr.author === viewer ? undefined : pr.author,
      ran: false,
      results: [],
      failed: [],
      unreported_files: [],
      validation: "not-run",
    };
    const hasWork = jobs.length > 0 || (command && fixes.unsent.length > 0);
    if (!hasWork || !(await options.approve(report))) return { ...report, round };

    const context = { ...options, round, journal, plan, checkout, command };
    if (command && jobs.length > 0) await tryCommand(fixes.tree, { ...context, command });
    const run = new FixRun(context, fixes);
    const failed = await run.run(jobs);
    const validation = await outcomeFor(round, command && run.tree);
    const broken = failed?.outcome === "broken" ? brokenMessage(failed) : undefined;
    const decided = round.readPlan();
    const results = run.answered
      .map(({ id, title }) => {
        const decision = decisionOn(decided, { id });
        const { reply, done, files, note } = decision;
        return {
          id,
          title,
          verdict: verdictOf(decision),
          reply_text: reply,
          files_changed: done && files,
          reason: note,
        };
      })
      .sort((one, other) => one.id.localeCompare(other.id, "en", { numeric: true }));
    return {
      ...report,
      ran: true,
      results,
      failed: run.failed,
      unreported_files: run.unreported,
      validation,
      broken,
      round,
    };
  });
}
