import { existsSync, readFileSync } from "node:fs";
import * as z from "zod/mini";
import { Failure, isFailure } from "../../base/failure.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { writePrivate } from "../../store/files.ts";
import { decodeUserText } from "../../store/user-text.ts";
import { type FeedbackItem, itemSchema, pointIds } from "../collect/item.ts";
import { feedbackFile, planFileOf, readStored, store } from "../storage.ts";
import { entryChangeSchema } from "../trees.ts";
import { type Decision, decisionOn, isAgentsReply, type Plan } from "./decision.ts";
import { readOldRound } from "./old-formats.ts";
import { parsePlan, renderPlan } from "./plan-text.ts";

const VERSION = 3;
/** The key under which an agent's repair of the validation is linked. It goes with all fixes. */
export const REPAIR = "repair";

const texts = z.record(z.string(), z.string());

const changeSchema = z.extend(entryChangeSchema, {
  /** One run of changed lines between the two versions. Without it, the file changes as a whole. */
  edit: z.optional(z.object({ from: z.number(), to: z.number(), newFrom: z.number(), newTo: z.number() })),
});

export const linkSchema = z.object({
  changes: z.array(changeSchema),
  /** The item's Files when the link was made. Naming others makes a new link. */
  files: z.optional(z.array(z.string())),
  isAgents: z.optional(z.boolean()),
});

export type Change = z.infer<typeof changeSchema>;
/** The exact changes that someone has said fix a point. */
export type Link = z.infer<typeof linkSchema>;

const stateSchema = z.object({
  id: z.string(),
  items: z.array(itemSchema),
  /** By item: what had been said when the plan was made. */
  stamps: texts,
  /** The PR's head before any of the fixes. */
  base: z.string(),
  /** The head for which the plan holds: the one that it was made on, or that `finish` last pushed. */
  head: z.string(),
  /** `finish` was approved, and has not ended. */
  isSending: z.boolean(),
  /** The user's own uncommitted versions of files, as tree entries by path. */
  own: texts,
  /** By point. */
  links: z.record(z.string(), linkSchema),
  /** The changes that earlier rounds linked, which are therefore not proposed again. */
  answered: z.array(changeSchema),
  /** By point: the head with which its fix was pushed. */
  pushed: texts,
  /** The last commit that fude itself pushed. */
  ownPush: z.optional(z.string()),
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
    const state = stateSchema.safeParse(readOldRound(file)).data ?? readStored(file, VERSION, stateSchema);
    const round = state && new Round(source, state);
    return round && existsSync(round.planFile) ? round : undefined;
  }

  /** As `find`, for a caller that can do without a round that cannot be read. */
  static readable(source: GitHubSource): Round | undefined {
    try {
      return Round.find(source);
    } catch (error) {
      if (!isFailure(error)) throw error;
      return undefined;
    }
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
