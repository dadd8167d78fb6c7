import * as z from "zod/mini";
import { Failure, isFailure } from "../../base/failure.ts";
import { anchorSchema, formatAnchor } from "../lines/anchor.ts";
import { REACTIONS, type Reaction } from "../model/pull-request.ts";

const body = z.string();
/** Whether a comment is in a thread or on the PR as a whole. */
const where = z.enum(["thread", "conversation"]);
const reaction = z.enum(Object.keys(REACTIONS) as Reaction["content"][]);

const writeSchema = z.discriminatedUnion("kind", [
  z.object({
    kind: z.literal("thread"),
    anchor: anchorSchema,
    body,
    reviewId: z.optional(z.string()),
    /** The first line of a range that begins on the other side of the diff. The anchor holds its last. */
    startAcross: z.optional(z.number()),
    /** It is published by itself, and does not join a pending review. */
    atOnce: z.optional(z.literal(true)),
  }),
  z.object({ kind: z.literal("reply"), threadId: z.string(), body, reviewId: z.optional(z.string()) }),
  z.object({ kind: z.literal("comment"), body }),
  z.object({ kind: z.literal("edit"), commentId: z.string(), where, body }),
  z.object({ kind: z.literal("delete"), commentId: z.string(), where }),
  z.object({ kind: z.literal("resolve"), threadId: z.string(), resolved: z.boolean() }),
  z.object({
    kind: z.literal("submit"),
    verdict: z.enum(["COMMENT", "APPROVE", "REQUEST_CHANGES"]),
    body,
    /** The head that the verdict is about. */
    head: z.string(),
    /** The user chose the verdict for an open PR, so it is held if the PR has been merged or closed since. */
    whileOpen: z.optional(z.literal(true)),
  }),
  z.object({
    kind: z.literal("viewed"),
    path: z.string(),
    /** More paths, which go in the same request. */
    others: z.optional(z.array(z.string())),
    viewed: z.boolean(),
    /** The head at which the files were read. At any other, the mark is dropped. */
    head: z.optional(z.string()),
  }),
  z.object({ kind: z.literal("react"), commentId: z.string(), content: reaction, add: z.boolean() }),
  z.object({ kind: z.literal("request-review"), login: z.string() }),
  z.object({ kind: z.literal("ready") }),
]);

/** One thing that the user asked for. */
export type Write = z.infer<typeof writeSchema>;
export type WriteOf<Kind extends Write["kind"]> = Extract<Write, { kind: Kind }>;

export function viewedPaths({ path, others = [] }: WriteOf<"viewed">): string[] {
  return [path, ...others];
}

export const attemptSchema = z.object({
  at: z.number(),
  /** Ids of matching comments or reviews that existed before the write was sent, and so cannot be its result. */
  known: z.array(z.string()),
  /** Where a new thread was sent, which differs from its anchor after a push. */
  sentTo: z.optional(anchorSchema),
  /** The request is known to be over, so a read-back that finds nothing is final. */
  ended: z.optional(z.boolean()),
});

/** Recorded before a request is sent, so that the next sender checks whether it arrived before sending it again. */
export type Attempt = z.infer<typeof attemptSchema>;

/** Updates an attempt after its request has failed. */
export function afterFailure(attempt: Attempt, error: unknown): Attempt {
  return { ...attempt, ended: !(isFailure(error) && error.detail.mayStillArrive) };
}

const receiptSchema = z.object({
  threadId: z.optional(z.string()),
  commentId: z.optional(z.string()),
  reviewId: z.optional(z.string()),
  url: z.optional(z.string()),
  pending: z.optional(z.boolean()),
  /** Where a new thread landed. */
  anchor: z.optional(anchorSchema),
  /** The head that made viewed marks untrue, so that they were dropped. */
  movedTo: z.optional(z.string()),
});

/** The ids and URL of what a delivered write created. */
export type Receipt = z.infer<typeof receiptSchema>;

export const outboxEntrySchema = z.object({
  /** Sorts in the order of writing. */
  id: z.string(),
  createdAt: z.string(),
  author: z.string(),
  write: writeSchema,
  attempt: z.optional(attemptSchema),
  /** Why it is still waiting. */
  delay: z.optional(z.string()),
  /** Why it was refused. It is not sent until the user edits, moves or retries it; they may also drop it. */
  refusal: z.optional(z.string()),
  delivered: z.optional(z.object({ at: z.number(), receipt: receiptSchema })),
});

export type OutboxEntry = z.infer<typeof outboxEntrySchema>;

/** A placeholder id for an entry's thread and comment, used until GitHub assigns the real ones. */
export function unsentId(entry: Pick<OutboxEntry, "id">): string {
  return `unsent:${entry.id}`;
}

export function isUnsentId(id: string): boolean {
  return id.startsWith("unsent:");
}

/** Whether two bodies are equal apart from line ends and outer white space, which GitHub may change. */
export function sameText(one: string, other: string): boolean {
  return one.replace(/\r\n/g, "\n").trim() === other.replace(/\r\n/g, "\n").trim();
}

const BODY_LIMIT_BYTES = 262_144;

export function checkBody(text: string): void {
  const bytes = Buffer.byteLength(text);
  if (bytes <= BODY_LIMIT_BYTES) return;
  throw new Failure("usage", `The text is ${bytes} bytes and GitHub takes ${BODY_LIMIT_BYTES}; shorten or split it.`);
}

export const VERDICT_LABELS = { COMMENT: "Comment", APPROVE: "Approve", REQUEST_CHANGES: "Request changes" } as const;

export function describeWrite(write: Write): string {
  switch (write.kind) {
    case "thread":
      return `${write.atOnce ? "Publish a comment" : "Comment"} on ${formatAnchor(write.anchor)}`;
    case "reply":
      return "Reply";
    case "comment":
      return "Comment on the PR";
    case "edit":
      return "Edit a comment";
    case "delete":
      return "Delete a comment";
    case "resolve":
      return write.resolved ? "Resolve a thread" : "Reopen a thread";
    case "submit":
      return `Review: ${VERDICT_LABELS[write.verdict]}`;
    case "viewed":
      return `Mark ${write.others?.length ? `${write.others.length + 1} files` : write.path} as ${write.viewed ? "viewed" : "not viewed"}`;
    case "react":
      return `${write.add ? "Add" : "Remove"} ${REACTIONS[write.content]}`;
    case "request-review":
      return `Request a review from ${write.login}`;
    case "ready":
      return "Mark as ready for review";
  }
}
