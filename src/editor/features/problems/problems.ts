import { Failure } from "../../../base/failure.ts";
import { plainLine } from "../../../base/plain-text.ts";
import { filesToCheck } from "../../../session/problems/files-to-check.ts";
import { findProblems } from "../../../session/problems/find-problems.ts";
import type { Problems } from "../../../session/problems/problems.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import { agreesToRunCode } from "../../core/consent.ts";
import type { Action, Editor } from "../../core/editor.ts";
import type { Context } from "../../rpc/context.ts";
import type { QuickfixItem } from "../../rpc/frames.ts";
import { newCommentHooks } from "../comments/comment.ts";
import { WorkTreeLines } from "../lsp/work-tree-lines.ts";
import { offerOnProblem } from "./comment-on-problem.ts";
import { EditorCheckers } from "./editor-checkers.ts";
import { followDiagnostics } from "./held.ts";
import { messageOf, showInView, summaryOf, uncheckedRows } from "./report.ts";
import { cancel, changeAtHead, progressNotices, runAlone } from "./search.ts";
import { currentResult, newProblemsState, type Result } from "./state.ts";

const MAX_LISTED = 2000;

export const showProblems: Action = async (editor, { arg, bang, context }) => {
  const review = await editor.review();
  const state = review.stateFor(newProblemsState);
  if (bang) return cancel(editor, state);
  if (arg && arg !== "again") throw new Failure("usage", ":FudeReviewProblems takes `again`, or nothing.");
  if (!state.running && !(await agreesToRunCode(editor, review, "A language server"))) return;
  await runAlone(editor, review, state, "Problems", (signal) =>
    check(editor, review, context, arg === "again", signal),
  );
};

async function check(editor: Editor, review: ActiveReview, context: Context, isAgain: boolean, signal: AbortSignal) {
  const state = review.stateFor(newProblemsState);
  const changes = await changeAtHead(editor, review);
  const kept = currentResult(review);
  state.list = undefined;
  if (!isAgain && kept?.stage === "done" && kept.checked > 0) {
    await list(editor, review, kept, context);
    return editor.host.notifyAbout(review, `As before (\`again\` checks anew): ${textOf(review, kept)}`);
  }
  editor.notify("Looking for new problems; :FudeReviewProblems! cancels.");
  const { repository, session } = review;
  const { base, head } = changes;
  if (!(await session.source.contents.obtain(base)))
    throw new Failure("not-found", "The PR's base could not be fetched; check that `git fetch` works here.");
  const { files, declarations } = await filesToCheck(repository, session.source.contents, changes, signal);
  let result: Result = {
    found: [],
    gone: 0,
    checked: 0,
    unchecked: new Map(),
    servers: [],
    base,
    head,
    declarations,
    stage: "running",
  };
  const show = async (news: Partial<Problems & Pick<Result, "stage">>): Promise<void> => {
    result = { ...result, ...news };
    state.result = result;
    if (review.isStopped) return;
    showInView(review);
    await Promise.all([list(editor, review, result, context), editor.render()]);
  };
  review.stateFor(newCommentHooks).add(offerOnProblem);
  const onProgress = progressNotices(editor, "Problems");
  const checkers = new EditorCheckers(editor.shim, review, signal, onProgress);
  // New instances must first read the project. Until they answer, the user's own say what is wrong on changed lines.
  state.onHeld = () => {
    const held = state.held?.head === head ? state.held.diagnostics : [];
    return show({ found: held.map((one) => ({ ...one, mayBeOld: true })) });
  };
  followDiagnostics(editor.host, review, () => state.onHeld !== undefined);
  const onResults = async (problems: Problems): Promise<void> => {
    state.onHeld = undefined;
    await show(problems);
    onProgress(`${problems.checked} of ${problems.checked + problems.unchecked.size} files`);
  };
  try {
    await state.onHeld();
    const findCheckers = async (paths: string[]) => {
      const found = await checkers.find(paths);
      const served = changes.files.flatMap(({ path }) => (found.some((one) => one.paths.has(path)) ? path : []));
      if (review.isOnDisk) await checkers.showToOwnServers(served);
      return found;
    };
    const problems = await findProblems({ repository, changes, files, findCheckers, signal, onProgress, onResults });
    state.onHeld = undefined;
    await show({ ...problems, stage: "done" });
  } finally {
    state.onHeld = undefined;
    await checkers.close();
    if (result.stage === "running") await show({ stage: "cancelled" });
  }
  if (review.can.followWorkTree) await session.reload();
  // Not a warning: a long one would stop the user at a prompt, wherever they are by now.
  editor.host.notifyAbout(review, `${currentResult(review) ? "" : "Before the last edits: "}${textOf(review, result)}`);
}

function textOf(review: ActiveReview, result: Result): string {
  return plainLine(
    summaryOf(review, result)
      .map(({ text }) => text)
      .join(" "),
  );
}

/** Makes a quickfix list once there is something to put in it, and keeps that one up to date. */
async function list(editor: Editor, review: ActiveReview, result: Result, { current, isInFile }: Context) {
  const state = review.stateFor(newProblemsState);
  const problems = result.found.slice(0, MAX_LISTED);
  const rest = uncheckedRows(result);
  const fingerprint = JSON.stringify([problems, result.stage]);
  if (state.list ? state.list.fingerprint === fingerprint : problems.length + rest.length === 0) return;
  const texts = await WorkTreeLines.withBuffers(editor.shim, review, result.head);
  const items: QuickfixItem[] = [];
  for (const problem of problems) {
    const entry = await texts.entryAt(problem, () => problem.character);
    items.push({ ...entry, type: "EWI"[problem.severity - 1], text: messageOf(problem) });
  }
  const more = result.found.length - problems.length;
  const lhs = editor.options["changes.keymaps.comment_problem"];
  const id = await editor.shim.call("results.list", {
    id: state.list?.id,
    title: result.stage === "running" ? "Problems so far" : textOf(review, result),
    items: [...items, ...(more > 0 ? [{ text: `and ${more} more`, valid: false }] : []), ...rest],
    key: lhs ? { lhs, action: "CommentProblem", desc: "Comment on this problem" } : undefined,
    ...(isInFile && { win: current?.win, line: current?.line }),
  });
  state.list = id === undefined ? undefined : { id, problems, fingerprint };
}
