import { existsSync, readFileSync } from "node:fs";
import * as z from "zod/mini";
import { Failure } from "../base/failure.ts";
import type { GitHubSource } from "../session/sources/github-source.ts";
import { writePrivate } from "../store/files.ts";
import { decodeUserText } from "../store/user-text.ts";
import { type FeedbackItem, itemSchema, pointIds } from "./collect/item.ts";
import { readOldRound } from "./old-formats.ts";
import { type Decision, decisionOn, isAgentsReply, type Plan } from "./plan/decision.ts";
import { parsePlan, renderPlan } from "./plan/plan-text.ts";
import { feedbackFile, planFileOf, readStored, store } from "./storage.ts";
import { entryChangeSchema } from "./trees.ts";

const VERSION = 2;

const texts = z.record(z.string(), z.string());

const agentChangeSchema = z.extend(entryChangeSchema, {
  /** The items that the agent called fixed. Absent for a repair, which goes with all fixes. */
  fixes: z.optional(z.array(z.string())),
});

const stateSchema = z.object({
  id: z.string(),
  items: z.array(itemSchema),
  /** By item: what had been said when the plan was made. */
  stamps: texts,
  /** The PR's head before any of the fixes. */
  base: z.string(),
  /** The head for which the plan holds: the one that it was made on, or that `finish` last pushed. */
  head: z.string(),
  /** The local branch's commit when the plan was made. */
  localHead: z.optional(z.string()),
  /** `finish` was approved, and has not ended. */
  isSending: z.boolean(),
  /** The user's own uncommitted versions of files, as tree entries by path. */
  own: texts,
  /** What agents did to files, in order. */
  agentChanges: z.array(agentChangeSchema),
  /** By point: the head with which its fix was pushed. */
  pushed: texts,
  /** The validation command that later steps use if they are given none. */
  command: z.optional(z.string()),
  /** By tree: its last validation. */
  validated: z.record(
    z.string(),
    z.object({ command: z.string(), outcome: z.enum(["passed", "failed-before", "broken"]) }),
  ),
});

export type RoundState = z.infer<typeof stateSchema>;

/** One pass over a PR's feedback: the plan, which the user edits, and the progress state, which only fude writes. */
export class Round {
  readonly planFile: string;

  constructor(
    readonly source: GitHubSource,
    readonly state: RoundState,
  ) {
    this.planFile = planFileOf(source);
  }

  static find(source: GitHubSource): Round | undefined {
    const file = feedbackFile(source, "round.json");
    const state = readOldRound(file) ?? readStored(file, VERSION, stateSchema);
    const round = state && new Round(source, state);
    return round && existsSync(round.planFile) ? round : undefined;
  }

  static open(source: GitHubSource): Round {
    const round = Round.find(source);
    if (round) return round;
    throw new Failure("not-found", `There is no plan for #${source.snapshot.pr.number}; run \`fude feedback plan\`.`);
  }

  /** Whether `finish` has pushed the fixes for all points of an item. */
  isPushed(item: FeedbackItem): boolean {
    return pointIds(item).every((id) => this.state.pushed[id]);
  }

  /** The files in which an agent has fixed an item. */
  agentFiles({ id }: FeedbackItem): string[] {
    return this.state.agentChanges.flatMap(({ path, fixes }) => (fixes?.includes(id) ? path : []));
  }

  save(changed: Partial<RoundState> = {}): void {
    store(feedbackFile(this.source, "round.json"), VERSION, Object.assign(this.state, changed));
  }

  readPlan(): Plan {
    return this.parse(decodeUserText(readFileSync(this.planFile), this.planFile));
  }

  private parse(text: string): Plan {
    const { items } = this.state;
    const plan = parsePlan(text, this.planFile, new Set(items.map(({ id }) => id)));
    for (const item of items) {
      const decision = decisionOn(plan, item);
      // An agent's "No change needed" is untrue under Fix, as its "Done" is elsewhere. The file keeps it until rewritten.
      const isMisplaced = item.agentReply?.isForFix !== (decision.section === "fix");
      if (isMisplaced && decision.section !== "leave" && isAgentsReply(item, decision)) decision.reply = undefined;
    }
    return plan;
  }

  planText(plan: Plan): string {
    return renderPlan(this.source.snapshot.pr, this.state.items, plan);
  }

  writePlan(plan: Plan): void {
    writePrivate(this.planFile, this.planText(plan));
  }

  /** Changes some decisions in the file as it is now, which keeps what was edited there meanwhile. */
  decide(changes: Record<string, Partial<Decision>>): Plan {
    const plan = this.readPlan();
    for (const [id, change] of Object.entries(changes)) {
      const decision = { ...decisionOn(plan, { id }), ...change };
      plan.set(id, decision.section === "escalate" ? { ...decision, resolve: undefined } : decision);
    }
    // Parse the text before writing it, so that an unreadable plan is never stored.
    const stored = this.parse(this.planText(plan));
    this.writePlan(stored);
    return stored;
  }
}

/** Agents' changes without their earlier fixes for these items. */
export function withoutFixesFor(changes: RoundState["agentChanges"], ids: string[]): RoundState["agentChanges"] {
  return changes.flatMap((change) => {
    const fixes = change.fixes?.filter((id) => !ids.includes(id));
    return fixes?.length === 0 && change.fixes?.length ? [] : { ...change, fixes };
  });
}
