import { Failure } from "../../base/failure.ts";
import { groupBy } from "../../base/group-by.ts";
import { shortSha } from "../../review/lines/anchor.ts";
import { checkBody } from "../../review/writes/write.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { type FeedbackItem, placeOf } from "../collect/item.ts";
import { type FeedbackPoint, pointsOf } from "../collect/points.ts";
import { type Claim, type Claims, holds } from "../links/claims.ts";
import {
  type Decision,
  decisionOn,
  type FeedbackVerdict,
  isAgentsReply,
  type Plan,
  resolves,
  SECTIONS,
  verdictOf,
} from "../round/decision.ts";
import { planFileOf } from "../storage.ts";

/** The reply to some or all points of an item, and whether to resolve them. */
export interface Answer {
  item: FeedbackItem;
  points: FeedbackPoint[];
  verdict?: FeedbackVerdict;
  /** Its lines were rewritten, and nobody has said that this is the fix. */
  isUnconfirmed?: true;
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
      const claim = claims.get(point.id);
      if (claim?.status === "held" && !point.isSettled)
        replies.left_open.push({ id: item.id, title: point.item.title, reason: claim.reason });
    }
    const sure = points.filter(({ id }) => holds(claims, id));
    for (const [status, alike] of groupBy(sure, ({ id }) => claims.get(id)?.status ?? "")) {
      const isUnconfirmed = status === "changed" || undefined;
      const said = isUnconfirmed && isAgentsReply(item, decision) ? { ...decision, reply: undefined } : decision;
      const textFor = (point: FeedbackPoint): string =>
        replyTo(point, said, claims.get(point.id)) ?? askForReply(source, item, decision);
      for (const [reply, members] of groupBy(alike, textFor)) {
        if (reply) checkBody(reply);
        const [verdict, resolve] = [verdictOf(decision), item.kind === "thread" && resolves(decision)];
        replies.answers.push({ item, points: members, verdict, isUnconfirmed, reply: reply || undefined, resolve });
      }
    }
  }
  return replies;
}

/** Empty if nothing is to be said, and undefined if only the user can say it. */
function replyTo({ item }: FeedbackPoint, { section, reply }: Decision, claim?: Claim): string | undefined {
  if (item.kind === "check") return "";
  if (reply) return reply;
  const commit = claim?.status !== "held" && claim?.commit && shortSha(claim.commit);
  if (claim?.status === "fixed") return `Fixed in ${commit || "the new commit"}.`;
  if (claim?.status === "changed") return `Changed in ${commit || "the new commit"}.`;
  if (section === "escalate" || item.status === "answered") return "";
  return section === "addressed" ? `Already addressed${commit ? ` in ${commit}` : ""}.` : undefined;
}

function askForReply(source: GitHubSource, { id, agentReply }: FeedbackItem, { section }: Decision): never {
  const aside = agentReply?.isForFix ? " (the agent's was for its fix)" : "";
  throw new Failure(
    "usage",
    `${id} is under ${SECTIONS[section]} but has no Reply${aside}; give one with \`fude feedback decide ${id} --reply TEXT\`, or in ${planFileOf(source)}.`,
  );
}

export function shownAnswer({ item, points, verdict, isUnconfirmed, reply, resolve }: Answer) {
  const thread_ids = points.flatMap(({ thread }) => thread?.id ?? []);
  // An answer to only some of an item's threads goes by the first of those.
  const { title, url } = (thread_ids.length < item.thread_ids.length && points[0]?.item) || item;
  const place = placeOf(item) || undefined;
  return { id: item.id, thread_ids, place, title, url, verdict, unconfirmed: isUnconfirmed, reply, resolve };
}

export type ShownAnswer = ReturnType<typeof shownAnswer>;
