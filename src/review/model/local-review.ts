import * as z from "zod/mini";
import { type Anchor, anchorSchema, type LineRange, lineRange } from "../lines/anchor.ts";
import type { Comment } from "./pull-request.ts";

// Other tools and agents write these lines too, so a field of the wrong type counts as unset.
const lenient = <T>(schema: z.ZodMiniType<T>) => z.catch(z.optional(schema), undefined);
const text = lenient(z.string());
const digits = z.pipe(z.string().check(z.regex(/^[1-9]\d{0,8}$/)), z.transform(Number));
const line = lenient(z.union([z.int().check(z.minimum(1)), digits]));
const objectId = lenient(z.string().check(z.regex(/^[0-9a-f]{40}(?:[0-9a-f]{24})?$/)));

export const localEventSchema = z.object({
  event: z.enum(["comment", "reply", "edit", "move", "delete", "resolve", "reopen", "viewed", "round", "done"]),
  id: z.string(),
  created_at: text,
  author: text,
  author_type: text,
  thread_id: text,
  in_reply_to: text,
  path: text,
  start_line: line,
  end_line: line,
  body: text,
  context: text,
  viewed: lenient(z.boolean()),
  /** Our addition to the format: the exact version that the comment was written on. */
  anchor: lenient(anchorSchema),
  /** The work tree that a round or a viewed mark is of. */
  tree: objectId,
  /** Of a round: the commit under its tree, and where that left the base branch. */
  head_sha: objectId,
  base_sha: objectId,
  base_ref: text,
});

export type LocalEvent = z.infer<typeof localEventSchema>;

export interface LocalThread {
  id: string;
  path: string;
  /** As last recorded in the log. */
  range?: LineRange;
  /** The commented lines when the comment was written. */
  context: string[];
  anchor?: Anchor;
  isResolved: boolean;
  resolvedBy?: string;
  isResolvedByAgent?: boolean;
  comments: Comment[];
  /** An agent's latest word that no person has acted on: its event, and how many rounds had been sent by then. */
  answer?: { id: string; round: number };
  /** It was open when a round was sent, and no agent has written in it since. */
  isAwaited?: boolean;
}

/** What the user sent to their agent at one time. */
export interface Round {
  id: string;
  tree: string;
  commit?: string;
  base?: string;
  baseRef?: string;
  author: string;
  summary: string;
  createdAt: string;
}

export interface LocalReview {
  threads: LocalThread[];
  viewed: string[];
  viewedElsewhere: string[];
  rounds: Round[];
  /** What agents said on handing the last round back. */
  reports: Comment[];
}

/** Replays a log's events. `viewer` is the user's name in git. */
export function replay(events: readonly LocalEvent[], viewer: string): LocalReview {
  const threads = new Map<string, LocalThread>();
  const comments = new Map<string, { comment: Comment; thread: LocalThread }>();
  const deleted = new Set<string>();
  const viewed = new Map<string, LocalEvent>();
  const rounds: Round[] = [];
  const reports: Comment[] = [];

  for (const event of events) {
    const { id, path, tree, body = "", author = "unknown", created_at: at = "" } = event;
    const end = event.end_line ?? event.start_line;
    const range = end ? lineRange(event.start_line ?? end, end) : undefined;
    const isBot = event.author_type === "agent";
    const mine = !isBot && author === viewer;
    const comment: Comment = {
      id,
      author,
      isBot,
      body,
      createdAt: at,
      updatedAt: at,
      url: "",
      mine,
      state: "published",
    };
    const answer = isBot ? { id, round: rounds.length } : undefined;
    const add = (thread: LocalThread): void => {
      thread.comments.push(comment);
      comments.set(id, { comment, thread });
      thread.answer = answer;
      thread.isAwaited &&= !isBot;
    };
    const settle = (thread: LocalThread, isResolved: boolean): void => {
      Object.assign(thread, { isResolved, resolvedBy: isResolved ? author : undefined });
      thread.isResolvedByAgent = isResolved && isBot;
      thread.isAwaited &&= !isResolved;
      // A reply and the resolving that follows it are one answer.
      if (!answer || thread.answer?.round !== answer.round) thread.answer = answer;
    };
    const [known, root] = [comments.get(id), threads.get(id)];
    const parent = comments.get(event.in_reply_to ?? "")?.thread;
    const target = threads.get(event.thread_id ?? "");

    if (event.event === "comment" && !known && path) {
      const context = event.context?.split(/\r?\n/) ?? [];
      const thread = { id, path, range, context, anchor: event.anchor, isResolved: false, comments: [] };
      threads.set(id, thread);
      add(thread);
    } else if (event.event === "reply" && !known && parent) add(parent);
    else if (event.event === "edit" && known && event.body !== undefined)
      Object.assign(known.comment, { body, updatedAt: at });
    else if (event.event === "move" && root && event.end_line)
      Object.assign(root, { range, anchor: root.anchor ?? event.anchor });
    else if (event.event === "delete" && known) deleted.add(id);
    else if ((event.event === "resolve" || event.event === "reopen") && target)
      settle(target, event.event === "resolve");
    else if (event.event === "viewed" && path) viewed.set(path, event);
    else if (event.event === "done" && !reports.some((one) => one.id === id)) reports.push(comment);
    else if (event.event === "round" && tree && !rounds.some((one) => one.id === id)) {
      const { head_sha: commit, base_sha: base, base_ref: baseRef } = event;
      rounds.push({ id, tree, commit, base, baseRef, author, summary: body, createdAt: at });
      reports.length = 0;
      for (const thread of threads.values()) thread.isAwaited = !thread.isResolved && !thread.answer;
    }
  }

  const living = [...threads.values()].filter(({ id }) => !deleted.has(id));
  return {
    threads: living.map((thread) => ({ ...thread, comments: thread.comments.filter(({ id }) => !deleted.has(id)) })),
    viewed: [...viewed].flatMap(([path, event]) => (event.viewed ? path : [])),
    viewedElsewhere: [...viewed].flatMap(([path, event]) => (event.viewed && !event.tree ? path : [])),
    rounds,
    reports,
  };
}
