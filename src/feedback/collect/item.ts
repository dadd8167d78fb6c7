import * as z from "zod/mini";
import { SEVERITIES } from "../../review/bots/markers.ts";
import { anchorSchema } from "../../review/lines/anchor.ts";
import { CATEGORIES } from "./categories.ts";

const hintSchema = z.object({
  kind: z.enum(["changed", "suggestion-applied", "file-gone", "outdated", "bot-says-addressed"]),
  text: z.string(),
  commit: z.optional(z.string()),
  /** True of only some of the item's threads. */
  partial: z.optional(z.boolean()),
});

/** Something that git or a bot reports about an item. It helps to decide, but never decides by itself. */
export type Hint = z.infer<typeof hintSchema>;

export const itemSchema = z.object({
  id: z.string(),
  kind: z.enum(["thread", "review", "comment", "check"]),
  thread_ids: z.array(z.string()),
  path: z.optional(z.string()),
  line: z.optional(z.number()),
  severity: z.optional(z.enum(SEVERITIES)),
  category: z.enum(CATEGORIES),
  authors: z.array(z.string()),
  title: z.string(),
  body: z.string(),
  url: z.string(),
  status: z.enum(["new", "answered", "awaiting-decision"]),
  hints: z.array(hintSchema),
  /** Raised before the last push, on code that has not changed since. */
  carried_over: z.optional(z.boolean()),
  cluster: z.optional(z.string()),
  fromPerson: z.boolean(),
  /** At the PR's head, unless the file is gone. */
  anchor: z.optional(anchorSchema),
  suggestion: z.optional(z.object({ anchor: anchorSchema, commentId: z.string(), lines: z.array(z.string()) })),
  /** The Fix text that an agent proposed. Any other is the user's own. */
  proposal: z.optional(z.string()),
  /** The Reply that an agent wrote, and whether it is about a fix. */
  agentReply: z.optional(z.object({ text: z.string(), isForFix: z.boolean() })),
  /** The Note that says why an agent gave no judgement. */
  agentFailure: z.optional(z.string()),
  /** The code that an agent quoted to show that the item is already addressed, or should be declined. */
  evidence: z.optional(z.object({ path: z.string(), code: z.string() })),
});

/** An entry of the list and the plan: one point, or bots' threads that make the same one. `listed` is public. */
export type FeedbackItem = z.infer<typeof itemSchema>;

export function listed(item: FeedbackItem) {
  const { fromPerson, anchor, suggestion, proposal, agentReply, agentFailure, evidence, ...shown } = item;
  return shown;
}

export function pointIds({ id, kind, thread_ids }: FeedbackItem): string[] {
  return kind === "thread" ? thread_ids : [id];
}

/** For one of several requests in a comment, the id of that comment. */
export function wholeId(id: string): string {
  return id.replace(/^(\w+-\w+)-\d{1,3}$/, "$1");
}

/** Whether an item is about its file. A failed check names one too, but its cause may be anywhere. */
export function isAboutFile(item: FeedbackItem): item is FeedbackItem & { path: string } {
  return Boolean(item.path) && item.kind !== "check";
}

export function placeOf({ path, line }: Pick<FeedbackItem, "path" | "line">): string {
  return path && line ? `${path}:${line}` : (path ?? "");
}

/** A lower rank is more severe. An item with no severity comes last. */
export function severityRank({ severity }: Pick<FeedbackItem, "severity">): number {
  return severity ? SEVERITIES.indexOf(severity) : SEVERITIES.length;
}
