import { inTurn } from "../../../base/in-turn.ts";
import { plainLine } from "../../../base/plain-text.ts";
import { isCode } from "../../../review/impact/languages.ts";
import { columnsOf } from "../../../review/impact/outline.ts";
import { inOneLine } from "../../../review/problems/diagnostic.ts";
import { brokenUses } from "../../../session/impact/broken-uses.ts";
import { findImpact, type Use } from "../../../session/impact/find-impact.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { commitsBehind } from "../../core/notices.ts";
import type { Context } from "../../rpc/context.ts";
import type { QuickfixItem } from "../../rpc/frames.ts";
import { newCommentHooks } from "../comments/comment.ts";
import type { PlacedDiagnostic } from "../lsp/buffer-diagnostics.ts";
import { WorkTreeLines } from "../lsp/work-tree-lines.ts";
import { cancel, changeAtHead, progressNotices, runAlone } from "../problems/search.ts";
import { currentResult } from "../problems/state.ts";
import { newSearchState, offerOnDeclaration } from "./comment-on-use.ts";
import { EditorServers } from "./editor-servers.ts";
import { groupsOf, inOrder, summaryOf, useLabel } from "./report.ts";

const MAX_LISTED = 5000;
/** How many files with uses are loaded to see which of those are broken. */
const MAX_DIAGNOSED_FILES = 60;

export const showImpact: Action = async (editor, { bang, context }) => {
  const review = await editor.review();
  const state = review.stateFor(newSearchState);
  if (bang) return cancel(editor, state);
  await runAlone(editor, review, state, "Impact", (signal) => {
    editor.notify("Looking for uses left behind; :FudeReviewImpact! cancels.");
    // The shim holds the files of one search at a time.
    return inTurn(editor.shim, () => search(editor, review, context, signal));
  });
};

/** Why the language servers, which read the work tree, cannot speak for the PR's head. */
async function obstacleIn(review: ActiveReview): Promise<string | undefined> {
  if (!review.isOnDisk) return "the PR is not checked out";
  return (await commitsBehind(review)) > 0 ? "your checkout is behind" : undefined;
}

async function search(editor: Editor, review: ActiveReview, context: Context, signal: AbortSignal): Promise<void> {
  const changes = await changeAtHead(editor, review);
  const { contents } = review.session.source;
  const texts = await WorkTreeLines.withBuffers(editor.shim, review, changes.head);
  const onProgress = progressNotices(editor, "Impact");
  const servers = (await obstacleIn(review)) ?? new EditorServers(editor, review, texts, { signal, onProgress });
  const impact = await findImpact({ git: review.repository.git, contents, changes, servers, signal, onProgress });

  const uses = inOrder(impact);
  const broken = await brokenUses(contents, changes.head, uses, await diagnosticsFor(review, servers, uses));
  const entryFor = (use: Use) => texts.entryAt(use, (code) => columnsOf(use.declaration.name, code)[0] ?? 0);
  const items: QuickfixItem[] = [];
  for (const [use, { message }] of broken)
    items.push({ ...(await entryFor(use)), type: "E", text: `${useLabel(use)} ${inOneLine(message)}` });
  const groups = groupsOf(uses.filter((use) => !broken.has(use)).slice(0, MAX_LISTED));
  for (const { heading, members } of groups) {
    if (groups.length > 1 || broken.size > 0) items.push({ text: heading, valid: false });
    for (const use of members) {
      const entry = await entryFor(use);
      items.push({ ...entry, text: `${useLabel(use)} ${entry.text}` });
    }
  }
  signal.throwIfAborted();
  Object.assign(review.stateFor(newSearchState), { head: changes.head, uses });
  review.stateFor(newCommentHooks).add(offerOnDeclaration);
  const { text, isSure } = summaryOf(impact, broken.size);
  const summary = plainLine(uses.length > MAX_LISTED ? `${text} The first ${MAX_LISTED} are listed.` : text);
  const { current, isInFile } = context;
  await editor.shim.call("results.list", {
    title: summary,
    items,
    ...(isInFile && { win: current?.win, line: current?.line }),
  });
  editor.notify(summary, isSure ? "INFO" : "WARN");
}

/** Those that :FudeReviewProblems has found for this head, else those that the servers give for the likeliest files. */
async function diagnosticsFor(
  review: ActiveReview,
  servers: EditorServers | string,
  uses: Use[],
): Promise<PlacedDiagnostic[]> {
  const result = currentResult(review);
  const paths = [...new Set(uses.map(({ path }) => path))].filter(isCode);
  const unchecked = paths.filter((path) => result?.stage !== "done" || result.unchecked.has(path));
  const found = result?.found ?? [];
  if (typeof servers === "string" || unchecked.length === 0) return found;
  try {
    return [...found, ...(await servers.diagnostics(unchecked.slice(0, MAX_DIAGNOSED_FILES)))];
  } finally {
    await servers.close();
  }
}
