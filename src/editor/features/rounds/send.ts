// Ends a round of a local review, and hands it to the user's agent.
import { Failure } from "../../../base/failure.ts";
import { inTurn } from "../../../base/in-turn.ts";
import { counted } from "../../../base/plain-text.ts";
import { ownCommand } from "../../../bundle/own-command.ts";
import { readHead } from "../../../git/repository.ts";
import { checkBody } from "../../../review/writes/write.ts";
import { openThreads, type PromptThread, promptText } from "../../../session/local/prompt.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import type { Context } from "../../rpc/context.ts";
import { startedTracker } from "../progress/state.ts";
import { localSourceOf } from "../scopes/local-scope.ts";
import { showNextRound } from "../scopes/scope.ts";

/** A second press this soon, with nothing new, is a slip and must not set the agent to work twice. */
const REPEAT_MS = 2000;
const newLastSend = (): { key?: string; at: number } => ({ at: 0 });

/** The agent may write on while the user types a summary. That belongs to the next round. */
export function treeOnScreen(review: ActiveReview, { current }: Context): string {
  const shown = current && review.diffBufferIn(current)?.headIn(current);
  return shown ?? review.state.pr.head;
}

/** With every comment that was just written, at the lines that the agent will find. */
async function threadsToSend(review: ActiveReview): Promise<PromptThread[]> {
  const { session, repository } = review;
  const source = localSourceOf(review);
  const [{ branch }] = await Promise.all([readHead(repository.git), session.flush()]);
  if (branch && branch !== source.pointer.branch)
    throw new Failure("usage", `This review is of ${review.state.pr.headRef}; switch back from ${branch} to send it.`);
  if (review.state.outbox.some(({ write }) => write.kind !== "viewed"))
    throw new Failure("refused", "A comment could not be saved; see :FudeReviewOutbox.");
  await session.reload({ isReported: true });
  return openThreads(source);
}

function leftBehind(review: ActiveReview): string[] {
  const { read = 0, total = 0 } = startedTracker(review)?.progress ?? {};
  const drafts = review.state.drafts.filter(({ target }) => target.kind !== "submit").length;
  return [
    // Someone who marks nothing reads without the marks.
    ...(read > 0 && read < total ? [`${counted(total - read, "line")} unread`] : []),
    ...(drafts > 0 ? [`${counted(drafts, "draft")} not sent`] : []),
  ];
}

export async function previewRound(review: ActiveReview) {
  const threads = await threadsToSend(review);
  return {
    number: localSourceOf(review).pushes.sent.length + 1,
    threads,
    warning: leftBehind(review).join(", ") || undefined,
  };
}

/** If this throws, the round has not ended. `tree` is the work tree that the user reviewed. */
export function sendRound(editor: Editor, review: ActiveReview, tree: string, summary: string): Promise<void> {
  const last = review.stateFor(newLastSend);
  return inTurn(last, async () => {
    checkBody(summary);
    const source = localSourceOf(review);
    const threads = await threadsToSend(review);
    const key = JSON.stringify([tree, summary, threads]);
    const hasWords = threads.length > 0 || summary !== "";
    if (hasWords && key === last.key && performance.now() - last.at < REPEAT_MS) return;
    const round = source.pushes.sent.length + 1;
    const prompt = promptText({ round, summary, threads, root: review.repository.root, command: ownCommand() });
    const news = hasWords ? await handOver(editor, prompt, threads) : "ended, with nothing to send";
    const left = leftBehind(review);
    await source.endRound(tree, summary);
    Object.assign(last, { key, at: performance.now() });
    await review.session.reload({ isReported: true });
    await showNextRound(review);
    editor.notify(`${[`Round ${round} ${news}`, ...left].join("; ")}.`);
  });
}

/** Resolves to what was done. */
async function handOver({ shim, options }: Editor, prompt: string, threads: PromptThread[]): Promise<string> {
  const size = threads.length > 0 ? counted(threads.length, "comment") : "your summary";
  if (options["local_review.send"] === "clipboard") {
    const hasClipboard = await shim.call("ui.copy", { text: prompt });
    return hasClipboard ? `is on the clipboard (${size})` : `is in the unnamed register (${size}); no clipboard`;
  }
  const problem = await shim.call("state.send_round", { prompt, threads });
  if (problem) throw new Failure("refused", `Not sent; local_review.send failed: ${problem}`);
  return `sent (${size})`;
}
