import { isFailure } from "../../base/failure.ts";
import type { Progress } from "../../base/progress.ts";
import { setReviewer } from "../../github/details.ts";
import type { Snapshot } from "../../review/model/pull-request.ts";
import { sendNow } from "../../session/delivery/send-now.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { placeOf } from "../collect/item.ts";
import { marker } from "../collect/marker.ts";
import { type FeedbackPoint, published } from "../collect/points.ts";
import type { Posts } from "../round/posts.ts";
import type { Answer } from "./replies.ts";
import { PendingReview, replyInOneReview } from "./review.ts";

/** Makes text safe to quote. A mention would notify someone again or trigger a bot, and "<!--" would hide the rest. */
export function quotable(text: string): string {
  return text.replace(/(?<!\w)@(?=\w)|<(?=!--)/g, "$&\u200b");
}

function bodyOf({ pr, viewer }: Snapshot, { item, verdict, reply }: Answer, point: FeedbackPoint): string {
  const { title } = point.item;
  const origin =
    item.kind === "thread" ? "" : ` ([${placeOf(item).replace(/[[\]]/g, "\\$&") || item.kind}](${item.url}))`;
  const isUndecided = verdict === "needs-human";
  // The author's own reply in a thread is recognised as an answer without a marker, unless it leaves the point open.
  const needsMarker = isUndecided || item.kind !== "thread" || viewer !== pr.author || reply?.endsWith("?");
  const quote = title && `> ${quotable(title)}${origin}`;
  return [quote, reply, needsMarker && marker(isUndecided ? "undecided" : "answers", item.id)]
    .filter(Boolean)
    .join("\n\n");
}

export type AnswerStep = { kind: "reply" | "resolve"; answer: Answer; point: FeedbackPoint };
export type RequestStep = { kind: "request-review"; login: string; key: string };

/** The writes that are still to be made, in order. */
export function stepsFor(posts: Posts, answers: Answer[]): AnswerStep[] {
  return answers.flatMap((answer) =>
    answer.points.flatMap((point): AnswerStep[] => {
      const { id, thread, isSettled } = point;
      if (isSettled) return [];
      const last = thread && published(thread).findLast(({ isBot }) => !isBot);
      // If someone answered our reply before we could resolve the thread, it stays open.
      const isContested = posts.made(id) && last && !last.mine;
      const mayResolve = answer.resolve && !thread?.isResolved && !isContested && !posts.made(`resolve ${id}`);
      const kinds = [answer.reply && !posts.made(id, answer.verdict) && "reply", mayResolve && "resolve"] as const;
      return kinds.flatMap((kind) => (kind ? { answer, point, kind } : []));
    }),
  );
}

export interface Sent {
  /** The comments that this run posted. */
  comment_ids: string[];
  resolved_thread_ids: string[];
  /** The reviewers who were asked to look again. */
  requested?: string[];
  problems: { id: string; reason: string }[];
}

export const NOTHING_SENT: Sent = { comment_ids: [], resolved_thread_ids: [], problems: [] };

/** Sends the writes, then fetches the PR again to verify them. A thread whose reply is refused is not resolved. */
export async function send(
  source: GitHubSource,
  posts: Posts,
  steps: (AnswerStep | RequestStep)[],
  { signal, onProgress }: Progress,
): Promise<Sent> {
  const sent: Sent = { comment_ids: [], resolved_thread_ids: [], problems: [] };
  const refused = new Set<string>();
  async function attempt(target: string, id: string, write: () => Promise<unknown>): Promise<void> {
    signal?.throwIfAborted();
    if (refused.has(target)) return;
    await write().catch((error: unknown) => {
      if (!isFailure(error, "refused", "not-found") || error instanceof PendingReview) throw error;
      refused.add(target);
      sent.problems.push({ id, reason: error.message });
    });
  }

  const answering = steps.filter((step) => step.kind !== "request-review");
  const replies = answering
    .filter(({ kind }) => kind === "reply")
    .map(({ answer, point }) => ({ point, answer, body: bodyOf(source.snapshot, answer, point) }));
  if (answering.length > 0) onProgress?.("Answering");
  const inThreads = replies.filter(({ point }) => point.thread);
  sent.comment_ids = await replyInOneReview(source, posts, inThreads, attempt);
  for (const { point, answer, body } of replies.filter((reply) => !inThreads.includes(reply)))
    await attempt(point.id, answer.item.id, async () =>
      sent.comment_ids.push(await posts.post(point.id, { kind: "comment", body }, answer.verdict)),
    );
  for (const { point, answer } of answering.filter(({ kind }) => kind === "resolve"))
    await attempt(point.id, answer.item.id, async () => {
      await sendNow(source, { kind: "resolve", threadId: point.id, resolved: true });
      posts.note(`resolve ${point.id}`, point.id);
      sent.resolved_thread_ids.push(point.id);
    });
  for (const { login, key } of steps.filter((step) => step.kind === "request-review"))
    await attempt(key, login, async () => {
      await setReviewer(source.workspace.github, source.snapshot.pr, login, true);
      posts.note(key, login);
      sent.requested = [...(sent.requested ?? []), login];
    });

  await source.load(() => undefined);
  const { threads, conversation } = source.snapshot;
  const there = new Set(
    [...threads.flatMap(published), ...conversation, ...threads.filter((one) => one.isResolved)].map(({ id }) => id),
  );
  for (const { answer, point, kind } of answering) {
    if (refused.has(point.id) || there.has(kind === "resolve" ? point.id : (posts.made(point.id) ?? ""))) continue;
    const what = kind === "resolve" ? "The thread is open" : "The reply is missing";
    const { id, url } = answer.item;
    sent.problems.push({ id, reason: `${what} on GitHub although it was accepted; see ${url}` });
  }
  return sent;
}
