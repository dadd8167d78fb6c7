// Brings what the agent does to the user: its edits into their buffers, and a notice for each answer.
import { counted } from "../../../base/plain-text.ts";
import { formatAnchor } from "../../../review/lines/anchor.ts";
import type { Thread } from "../../../review/model/pull-request.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Host } from "../../core/host.ts";
import { anchorNow } from "../../core/placement.ts";
import { remarkOf } from "../threads/comment-view.ts";

/** A painter. What was there at the start is no news. */
export function newsPainter(host: Host, review: ActiveReview): () => void {
  let { head } = review.state.pr;
  const told = new Set([...review.state.threads.map(({ answerId }) => answerId), ...reportIds(review)]);
  return () => {
    const { pr, threads, conversation } = review.state;
    if (pr.head !== head) host.shim.tell("documents.reread");
    head = pr.head;
    const answered = threads.filter(({ answerId }) => answerId && !told.has(answerId));
    const report = conversation.findLast(({ id }) => !told.has(id));
    for (const id of [...answered.map(({ answerId }) => answerId), ...reportIds(review)]) told.add(id);
    const [first] = answered;
    if (report)
      host.notifyAbout(review, `${report.author} is done${report.body ? `: ${remarkOf(report).title}` : "."}`);
    else if (answered.length > 1) host.notifyAbout(review, `${counted(answered.length, "answer")} from your agent.`);
    else if (first) host.notifyAbout(review, describe(review, first));
  };
}

function reportIds({ state }: ActiveReview): string[] {
  return state.conversation.map(({ id }) => id);
}

function describe({ state }: ActiveReview, thread: Thread): string {
  const place = formatAnchor(anchorNow(state, thread));
  const reply = thread.comments.find(({ id }) => id === thread.answerId);
  if (reply) return `${reply.author} on ${place}: ${remarkOf(reply).title}`;
  return thread.isResolved
    ? `${thread.resolvedBy} resolved ${place} without a reply.`
    : `Your agent reopened ${place}.`;
}
