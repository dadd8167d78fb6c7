import { Failure } from "../../base/failure.ts";
import { shortSha } from "../../review/lines/anchor.ts";
import { checkBody } from "../../review/writes/write.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { type FeedbackItem, groupBy, placeOf } from "../collect/item.ts";
import { type FeedbackPoint, pointsOf } from "../collect/points.ts";
import { type Claims, holds } from "../fix/claims.ts";
import {
  type Decision,
  decisionOn,
  type FeedbackVerdict,
  type Plan,
  resolves,
  SECTIONS,
  verdictOf,
} from "../plan/decision.ts";
import { planFileOf } from "../storage.ts";

/** The reply to some or all points of an item, and whether to resolve them. */
export interface Answer {
  item: FeedbackItem;
  points: FeedbackPoint[];
  verdict?: FeedbackVerdict;
  reply?: string;
  resolve: boolean;
}

export interface LeftOpen {
  id: string;
  title: string;
  reason: string;
}

export interface Replies {
  answers: Answer[];
  left_open: LeftOpen[];
}

/** Answers each point whose claim holds, and says why the others stay open. A point without a claim is left out. */
export function repliesTo(source: GitHubSource, items: FeedbackItem[], plan: Plan, claims: Claims): Replies {
  const replies: Replies = { answers: [], left_open: [] };
  for (const item of items) {
    const decision = decisionOn(plan, item);
    const points = pointsOf(source.snapshot, item).filter(({ id }) => claims.has(id));
    for (const point of points) {
      const reason = claims.get(point.id)?.doubt;
      if (reason && !point.thread?.isResolved) replies.left_open.push({ id: item.id, title: point.item.title, reason });
    }
    const sure = points.filter(({ id }) => holds(claims, id));
    const textFor = (point: FeedbackPoint): string =>
      replyTo(point, decision, claims.get(point.id)?.commit) ?? askForReply(source, item, decision);
    for (const [reply, members] of groupBy(sure, textFor)) {
      if (reply) checkBody(reply);
      const resolve = item.kind === "thread" && resolves(decision);
      replies.answers.push({ item, points: members, verdict: verdictOf(decision), reply: reply || undefined, resolve });
    }
  }
  return replies;
}

/**
 * Empty if nothing is to be said, and undefined if only the user can say it. In a preview, a fix that is not committed
 * yet has no `commit`.
 */
function replyTo({ item }: FeedbackPoint, { section, reply }: Decision, commit?: string): string | undefined {
  if (item.kind === "check") return "";
  if (reply) return reply;
  if (section === "fix") return `Fixed in ${commit ? shortSha(commit) : "the new commit"}.`;
  if (section === "escalate" || item.status === "answered") return "";
  return section === "addressed" ? `Already addressed${commit ? ` in ${shortSha(commit)}` : ""}.` : undefined;
}

function askForReply(source: GitHubSource, { id, agentReply }: FeedbackItem, { section }: Decision): never {
  const aside = agentReply?.isForFix ? " (the agent's was for its fix)" : "";
  throw new Failure(
    "usage",
    `${id} is under ${SECTIONS[section]} but has no Reply${aside}; write one in ${planFileOf(source)}.`,
  );
}

export function shownAnswer({ item, points, verdict, reply, resolve }: Answer) {
  const thread_ids = points.flatMap(({ thread }) => thread?.id ?? []);
  // An answer to only some of an item's threads goes by the first of those.
  const { title, url } = (thread_ids.length < item.thread_ids.length && points[0]?.item) || item;
  return { id: item.id, thread_ids, place: placeOf(item) || undefined, title, url, verdict, reply, resolve };
}

export type ShownAnswer = ReturnType<typeof shownAnswer>;
