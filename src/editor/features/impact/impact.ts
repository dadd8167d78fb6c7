import { Failure } from "../../../base/failure.ts";
import { inTurn } from "../../../base/in-turn.ts";
import { plainLine } from "../../../base/plain-text.ts";
import { columnsOf } from "../../../review/impact/outline.ts";
import { withoutCarriageReturns } from "../../../review/lines/file-text.ts";
import { findImpact, type Use } from "../../../session/impact/find-impact.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import { nameFor } from "../../core/documents.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { commitsBehind } from "../../core/notices.ts";
import type { Context } from "../../rpc/context.ts";
import type { QuickfixItem } from "../../rpc/frames.ts";
import { newCommentHooks } from "../comments/comment.ts";
import { enterScope } from "../scopes/scope.ts";
import { WHOLE_PR } from "../scopes/scope-view.ts";
import { newSearchState, offerOnDeclaration } from "./comment-on-use.ts";
import { EditorServers } from "./editor-servers.ts";
import { inOrder, summaryOf, useLabel } from "./report.ts";
import { WorkTreeLines } from "./work-tree-lines.ts";

const PROGRESS_MS = 1000;
const MAX_LISTED = 5000;

export const showImpact: Action = async (editor, { bang, context }) => {
  const review = await editor.review();
  const state = review.stateFor(newSearchState);
  if (bang) {
    state.running?.abort();
    return state.running ? undefined : editor.notify("No search is running.");
  }
  if (state.running) throw new Failure("usage", "The search is still running; :FudeReviewImpact! cancels it.");
  const running = new AbortController();
  state.running = running;
  try {
    await editor.task("Looking for uses left behind (! cancels)", (stopped) => {
      stopped.addEventListener("abort", () => running.abort());
      // The shim holds the files of one search at a time.
      return inTurn(editor.shim, () => search(editor, review, context, running.signal));
    });
  } catch (error) {
    if (!running.signal.aborted) throw error;
    if (!review.isStopped) editor.notify("Cancelled.");
  } finally {
    state.running = undefined;
  }
};

/** Why the language servers, which read the work tree, cannot speak for the PR's head. */
async function obstacleIn(review: ActiveReview): Promise<string | undefined> {
  if (!review.isOnDisk) return "the PR is not checked out";
  return (await commitsBehind(review)) > 0 ? "your checkout is behind" : undefined;
}

async function search(editor: Editor, review: ActiveReview, context: Context, signal: AbortSignal): Promise<void> {
  if (review.can.followWorkTree) await review.session.reload();
  const changes = await review.wholeDiff();
  if (review.scope && review.scope.comparison.to !== changes.head) await enterScope(editor, review, WHOLE_PR);
  const { contents } = review.session.source;
  if (!(await contents.obtain(changes.head)))
    throw new Failure("not-found", "The PR's head could not be fetched; check that `git fetch` works here.");

  const texts = new WorkTreeLines(review, changes.head);
  for (const { name, lines } of (await editor.shim.call("edits.buffers")) ?? []) {
    const path = lines && texts.pathOf(name);
    if (path) texts.set(path, withoutCarriageReturns(lines));
  }
  let said = { at: Date.now(), text: "" };
  const onProgress = (text: string): void => {
    if (Date.now() - said.at < PROGRESS_MS || text === said.text) return;
    said = { at: Date.now(), text };
    editor.notify(`Impact: ${text}…`);
  };
  const servers = (await obstacleIn(review)) ?? new EditorServers(editor, review, texts, { signal, onProgress });
  const impact = await findImpact({ git: review.repository.git, contents, changes, servers, signal, onProgress });

  const uses = inOrder(impact);
  const items: QuickfixItem[] = [];
  for (const use of uses.slice(0, MAX_LISTED)) items.push(await entryFor(review, texts, use));
  signal.throwIfAborted();
  Object.assign(review.stateFor(newSearchState), { head: changes.head, uses });
  review.stateFor(newCommentHooks).add(offerOnDeclaration);
  const { text, isSure } = summaryOf(impact);
  const summary = plainLine(uses.length > MAX_LISTED ? `${text} The first ${MAX_LISTED} are listed.` : text);
  const { current, isInFile } = context;
  await editor.shim.call("ui.list_results", {
    title: summary,
    items,
    ...(isInFile && { win: current?.win, line: current?.line }),
  });
  editor.notify(summary, isSure ? "INFO" : "WARN");
}

async function entryFor(review: ActiveReview, texts: WorkTreeLines, use: Use): Promise<QuickfixItem> {
  const { line, text } = await texts.inWorkTree(use.path, use.line);
  const column = columnsOf(use.declaration.name, text)[0] ?? 0;
  return {
    filename: nameFor(review, await review.compared(), use.path),
    module: plainLine(review.shownPaths.get(use.path) ?? use.path),
    lnum: line,
    col: Buffer.byteLength(text.slice(0, column)) + 1,
    text: `${useLabel(use)} ${plainLine(text.trim().slice(0, 200))}`,
  };
}
