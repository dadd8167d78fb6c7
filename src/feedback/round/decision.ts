import type { FeedbackItem } from "../collect/item.ts";

/** The plan's sections, in order. */
export const SECTIONS = {
  fix: "Fix",
  addressed: "Already addressed",
  reply: "Reply",
  decline: "Decline",
  escalate: "For a person",
  leave: "Leave alone",
} as const;

export type Section = keyof typeof SECTIONS;

/** What the plan says about one item. */
export interface Decision {
  section: Section;
  /** The proposed fix, which the agent is given. */
  fix?: string;
  /** Where the fix is, besides the item's own lines. */
  files?: string[];
  done?: "yes" | "differently";
  reply?: string;
  /** Absent means the section's default, so that an item moved to Decline does not keep an earlier "yes". */
  resolve?: boolean;
  /** Evidence and findings. Never posted. */
  note?: string;
}

/** By item id. An item that is missing is left alone. */
export type Plan = Map<string, Decision>;

export const VERDICTS = ["fixed", "fixed-differently", "replied", "not-addressing", "needs-human"] as const;

export type FeedbackVerdict = (typeof VERDICTS)[number] | "already-addressed";

export function decisionOn(plan: Plan, { id }: Pick<FeedbackItem, "id">): Decision {
  return plan.get(id) ?? { section: "leave" };
}

/** Whether a text is an agent's as the agent left it, however an editor has wrapped it since. */
export function isUnedited(text = "", byAgent = ""): boolean {
  return text.replace(/\s/g, "") === byAgent.replace(/\s/g, "");
}

export function isAgentsReply({ agentReply }: FeedbackItem, { reply }: Decision): boolean {
  return agentReply !== undefined && isUnedited(reply, agentReply.text);
}

/** The Files of a decision. `a.ts:10` and `a.ts:10-12` name the changes on those lines of the work tree. */
export function namedPlaces({ files = [] }: Pick<Decision, "files">) {
  return files.map((name) => {
    const [, path = name, start, end = start] = /^(.+):(\d{1,9})(?:-(\d{1,9}))?$/s.exec(name) ?? [];
    return { name, path, span: start ? { from: Number(start) - 1, to: Number(end) } : undefined };
  });
}

export function verdictOf({ section, done }: Decision): FeedbackVerdict | undefined {
  const verdicts = {
    fix: done === "differently" ? "fixed-differently" : "fixed",
    addressed: "already-addressed",
    reply: "replied",
    decline: "not-addressing",
    escalate: "needs-human",
    leave: undefined,
  } as const;
  return verdicts[section];
}

export function resolves({ section, resolve }: Decision): boolean {
  return section !== "escalate" && section !== "leave" && (resolve ?? section !== "decline");
}

/** A decision without what an agent wrote about a fix that is gone. */
export function withoutAgentFix(item: FeedbackItem, decision: Decision): Decision {
  const isAgents = item.agentReply?.isForFix && decision.done;
  const reply = isAgentsReply(item, decision) ? undefined : decision.reply;
  return { ...decision, done: undefined, reply, files: isAgents ? undefined : decision.files };
}
