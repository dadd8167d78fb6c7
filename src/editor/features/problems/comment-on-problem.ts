import { posix } from "node:path";
import { Failure } from "../../../base/failure.ts";
import { inFence } from "../../../base/fences.ts";
import { plainLines } from "../../../base/plain-text.ts";
import { columnsOf } from "../../../review/impact/outline.ts";
import { type LineRange, lineRange } from "../../../review/lines/anchor.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import { requireDocument } from "../../core/documents.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { compose } from "../comments/composer.ts";
import { type Cause, commentOnCause, linesAtHead, takesComment } from "../comments/on-declaration.ts";
import type { PlacedDiagnostic } from "../lsp/buffer-diagnostics.ts";
import { currentResult, knownProblems, newProblemsState } from "./state.ts";

const MAX_CAUSES = 9;

/** The argument is a row of our quickfix list. */
export const commentOnProblem: Action = async (editor, { arg, context }) => {
  const review = await editor.review();
  const { list, result } = review.stateFor(newProblemsState);
  if (arg && result && !currentResult(review))
    throw new Failure("usage", "The code has changed since; run :FudeReviewProblems again.");
  const document = arg ? undefined : requireDocument(review, context);
  const [first, ...others] = document
    ? await problemsOn(review, document, lineRange(document.line))
    : [list?.problems[Number(arg) - 1] ?? []].flat();
  if (!first) throw new Failure("usage", "There is no problem on this line; :FudeReviewProblems looks for them.");
  await comment(editor, review, first, others, document && context);
};

/** Takes over a plain comment on a problem's line, where GitHub would refuse it. */
export async function offerOnProblem(editor: Editor, review: ActiveReview, document: Document, picked: LineRange) {
  const [first, ...others] = await problemsOn(review, document, picked);
  if (!first || (await takesComment(review, { path: first.path, range: lineRange(first.line) }))) return false;
  await comment(editor, review, first, others);
  return true;
}

export async function problemsOn(
  review: ActiveReview,
  document: Document,
  picked: LineRange,
): Promise<PlacedDiagnostic[]> {
  const inFile = knownProblems(review).filter(({ path }) => path === document.path);
  const lines = inFile.length > 0 && (await linesAtHead(review, document, picked));
  return lines ? inFile.filter(({ line }) => lines.range.start <= line && line <= lines.range.end) : [];
}

async function comment(
  editor: Editor,
  review: ActiveReview,
  problem: PlacedDiagnostic,
  others: PlacedDiagnostic[],
  { screenRow, screenRowsAbove }: { screenRow?: number; screenRowsAbove?: number } = {},
): Promise<void> {
  const { head } = await review.wholeDiff();
  const lines = { path: problem.path, range: lineRange(problem.line) };
  // Types are full of what Markdown would take for tags and mentions.
  const quote = inFence([problem, ...others].flatMap(({ message }) => plainLines(message)));
  if (!(await takesComment(review, lines)))
    return commentOnCause(editor, review, lines, await causesOf(review, head, problem), quote);
  const target = { kind: "thread", anchor: { ...lines, commit: head, side: "RIGHT" } } as const;
  await compose(editor, review, { target, initial: `\n\n${quote}`, screenRow, screenRowsAbove });
}

/** What the problem's line or message names of the change, else what its file does, else any changed file. */
async function causesOf(review: ActiveReview, head: string, problem: PlacedDiagnostic): Promise<Cause[]> {
  const { path, line, message } = problem;
  const { lines = [] } = await review.session.source.contents.read({ commit: head, path });
  const declarations = currentResult(review)?.declarations ?? [];
  const files = review.state.changes?.files ?? [];
  const namedIn = (text: string): Cause[][] => {
    const has = (name: string): boolean => columnsOf(name, text).length > 0;
    return [
      declarations.filter(({ name }) => has(name)),
      files.flatMap((file) => (has(posix.parse(file.oldPath ?? file.path).name) ? file.path : [])),
    ];
  };
  const guesses = [...namedIn(`${lines[line - 1]}\n${message}`), ...namedIn(lines.join("\n"))];
  return guesses.find(({ length }) => length > 0)?.slice(0, MAX_CAUSES) ?? files.map((file) => file.path);
}
