import type { Agent } from "../../agent/resolve.ts";
import { Failure } from "../../base/failure.ts";
import { groupBy } from "../../base/group-by.ts";
import type { Progress } from "../../base/progress.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { digest } from "../../store/files.ts";
import type { FeedbackItem, Hint } from "../collect/item.ts";
import { pointsOf, published } from "../collect/points.ts";
import { listFeedback } from "../collect/triage.ts";
import { ClaimChecker } from "../links/claims.ts";
import { assess } from "../plan/assess.ts";
import type { Plan } from "../round/decision.ts";
import { withFeedbackLock } from "../round/journal.ts";
import { Posts } from "../round/posts.ts";
import { Round } from "../round/round.ts";
import { plannedIn, stampsOf } from "../round/staleness.ts";
import { Answering, type CheckClaims } from "./answering.ts";
import { type LeftOpen, type Replies, type ShownAnswer, shownAnswer } from "./replies.ts";
import { requireNoPendingReview } from "./review.ts";
import { NOTHING_SENT, type Sent, send, stepsFor } from "./send.ts";

interface SweepOptions extends Progress {
  agent?: Agent;
  /** Also counts an item as addressed because its lines changed or its file is gone. */
  changed?: boolean;
  /** Items that the user knows to be addressed. */
  also?: string[];
  approve(addressed: ShownAnswer[]): Promise<boolean>;
}

export interface SweepReport extends Sent {
  ran: boolean;
  addressed: ShownAnswer[];
  /** Items that look addressed but stay open, each with the reason. */
  left_open: LeftOpen[];
  /** The rest, by file; what has no file comes last. */
  tasks: { path?: string; items: FeedbackItem[] }[];
}

/** Replies to and resolves what is already addressed, and lists the rest. It needs no plan and changes no file. */
export function sweepFeedback(source: GitHubSource, options: SweepOptions): Promise<SweepReport> {
  return withFeedbackLock(source, async (journal) => {
    const listed = await listFeedback(source);
    const { pr, threads } = source.snapshot;
    const { items, plan, check } = await candidatesAmong(source, listed, options);
    // The journal's scope is a digest of other people's comments. A rerun then finds it, but a sweep after a new
    // comment starts afresh.
    const heard = threads.flatMap(published).filter(({ mine }) => !mine);
    const posts = new Posts(source, journal, `sweep-${digest(heard.map(({ id }) => id).join())}`);
    const listing = { source, state: { items, stamps: stampsOf(source.snapshot, items) } };
    const answering = new Answering(listing, plan, posts, check);
    const reportOn = ({ answers, left_open }: Replies): SweepReport => {
      const addressed = answers.filter((answer) => stepsFor(posts, [answer]).length > 0).map(shownAnswer);
      return { addressed, left_open, tasks: tasksAmong(listed, addressed, left_open), ran: false, ...NOTHING_SENT };
    };

    const approved = await answering.claimsAt({ head: pr.head, tree: pr.head });
    const preview = reportOn(answering.repliesFor(approved));
    if (preview.addressed.length === 0) return preview;
    requireNoPendingReview(source, posts);
    if (!(await options.approve(preview.addressed))) return preview;
    const replies = answering.repliesFor(await answering.recheck(approved));
    return {
      ...reportOn(replies),
      ran: true,
      ...(await send(source, posts, stepsFor(posts, replies.answers), options)),
    };
  });
}

function tasksAmong(listed: FeedbackItem[], addressed: ShownAnswer[], leftOpen: LeftOpen[]): SweepReport["tasks"] {
  const swept = new Set(addressed.map(({ id }) => id));
  for (const { id } of leftOpen) swept.delete(id);
  const rest = listed.filter(({ id, status }) => !swept.has(id) && status !== "answered");
  return [...groupBy(rest, ({ path }) => path ?? "")]
    .sort(([one], [other]) => Number(!one) - Number(!other) || (one < other ? -1 : 1))
    .map(([path, members]) => ({
      path: path || undefined,
      items: members.sort((one, other) => (one.line ?? 0) - (other.line ?? 0)),
    }));
}

/** The items that may be addressed. The user's decision takes priority, then the agent's, then what the code shows. */
async function candidatesAmong(source: GitHubSource, listed: FeedbackItem[], options: SweepOptions) {
  const { agent, changed, also = [] } = options;
  const unknown = also.find((id) => !listed.some((item) => item.id === id));
  if (unknown) throw new Failure("usage", `There is no open item ${unknown}; \`fude feedback list\` shows the ids.`);
  const round = Round.find(source);
  const lookUp = round && plannedIn(round, round.readPlan());
  const plan: Plan = new Map();
  const declared = new Map<string, FeedbackItem>();
  const undecided: FeedbackItem[] = [];
  for (const item of listed.filter(({ kind }) => kind !== "check")) {
    const { old, decision = { section: "fix" }, isCurrent = true } = lookUp?.(item) ?? {};
    const isNamed = also.includes(item.id);
    // The author's own answer, which may be that of an interrupted sweep, does not undo a decision.
    const stands = isCurrent || item.status === "answered";
    if (isNamed || (stands && decision.section === "addressed"))
      declared.set(item.id, { ...item, evidence: isNamed ? undefined : old?.evidence });
    else if (stands && decision.section === "fix" && item.status !== "awaiting-decision") undecided.push(item);
    // A reply that was written for another verdict, or before more was said, is not posted.
    const isAsWritten = decision.section === "addressed" ? isCurrent : decision.section !== "fix" && !isNamed;
    plan.set(item.id, isAsWritten ? decision : { section: "addressed", resolve: decision.resolve });
  }
  const judged = agent && (await assess(source, agent, undecided, options));
  for (const item of undecided) {
    const decision = judged?.plan.get(item.id);
    if (decision?.section !== "addressed") continue;
    plan.set(item.id, item.status === "answered" ? { section: "addressed" } : decision);
    declared.set(item.id, { ...item, evidence: judged?.assessments.get(item.id)?.evidence });
  }

  const signs: Hint["kind"][] = changed ? ["suggestion-applied", "changed", "file-gone"] : ["suggestion-applied"];
  const hinted = agent
    ? []
    : undecided.filter(({ hints }) => hints.some((one) => signs.includes(one.kind) && !one.partial));
  const { links = {}, answered = [] } = round?.state ?? {};
  const check: CheckClaims = async (items, version) => {
    const checker = new ClaimChecker(source, { links, answered, items: listed, base: version.head }, plan, version);
    const claims = await checker.check(items.filter(({ id }) => declared.has(id)));
    for (const item of items.filter(({ id }) => !declared.has(id)))
      for (const point of pointsOf(source.snapshot, item)) claims.set(point.id, await checker.shown(item, point));
    return claims;
  };
  const items = listed.flatMap((item) => declared.get(item.id) ?? (hinted.includes(item) ? item : []));
  return { items, plan, check };
}
