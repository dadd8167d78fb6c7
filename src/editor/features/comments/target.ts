import { Failure } from "../../../base/failure.ts";
import { resolveCommit } from "../../../git/repository.ts";
import { type Anchor, type LineRange, lineRange } from "../../../review/lines/anchor.ts";
import type { ChangedFile } from "../../../review/model/pull-request.ts";
import { type Selection, type Target, targetOf } from "../../../session/compare/targets.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import { changesIn } from "../../core/documents.ts";
import type { Editor } from "../../core/editor.ts";

const MAX_LISTED_LINES = 15;

/**
 * The anchor for a comment on these lines of any buffer, or with no lines on its file. Every cursor becomes an anchor
 * here. Undefined if the user backs out.
 */
export async function chooseTarget(
  editor: Editor,
  review: ActiveReview,
  document: Document,
  range: LineRange | undefined,
  { offersDeleted = false } = {},
): Promise<Extract<Target, { anchor: Anchor }> | undefined> {
  const { followWorkTree, commentAnywhere } = review.can;
  // The agent may have written since. The comment is about what the user saw, and follows that code from there.
  if (followWorkTree && document.inView && range && document.origin !== "note")
    return { anchor: { ...document.inView.anchor, range } };
  if (followWorkTree) await review.session.reload();
  await review.wholeDiff();
  if (!commentAnywhere && !review.fileInPr(document.path)) await review.refresh();
  const unchanged = { path: document.path, status: "modified", additions: 0, deletions: 0 } as const;
  const fileNow = (): ChangedFile => {
    const file = review.fileInPr(document.path) ?? (commentAnywhere ? unchanged : undefined);
    if (file) return file;
    throw new Failure("usage", `${document.path} is not changed by this PR, so it takes no comments.`);
  };
  const onFile = async (): Promise<{ anchor: Anchor }> => ({
    anchor: { commit: (await review.wholeDiff()).head, path: fileNow().path, side: "RIGHT" },
  });
  if (!range || document.origin === "note") return onFile();

  const own: Selection = { file: fileNow(), side: document.side, lines: document.lines, form: document.form, range };
  const selection = offersDeleted ? await orDeletedLines(editor, review, document, own) : own;
  if (!selection) return undefined;
  const find = async (): Promise<Target> => {
    const whole = await review.wholeDiff();
    // A line that the agent has removed since the last round may be in no version but that round's.
    // And one of a single commit in none but that commit.
    const isPast = selection.side === "LEFT" || !review.isOnDisk;
    const scoped = commentAnywhere && isPast ? review.scope?.comparison : undefined;
    const changes = scoped
      ? { ...whole, ...(selection.side === "LEFT" ? { base: scoped.from } : { head: scoped.to }) }
      : whole;
    return targetOf(
      review.session.source.contents,
      changes,
      { ...selection, file: scoped?.fileAt(document.path) ?? fileNow() },
      { anyLine: commentAnywhere },
    );
  };
  let target = await find();
  if (!followWorkTree && (await mayBeOutdated(review, target)) && (await review.refresh())) target = await find();
  if (target.anchor) return target;
  return (await editor.confirm(target.refusal, "Comment on the whole file")) ? onFile() : undefined;
}

/** The user may have pulled a push that the review has not heard of. */
async function mayBeOutdated({ repository, state, scope }: ActiveReview, target: Target): Promise<boolean> {
  if (!target.anchor) return true;
  return target.differs !== undefined && !scope && (await resolveCommit(repository.git, "HEAD")) !== state.pr.head;
}

/** The cursor cannot rest on the virtual lines of the inline diff, so they are offered on the line that they hang from. */
async function orDeletedLines(
  editor: Editor,
  review: ActiveReview,
  document: Document,
  own: Selection,
): Promise<Selection | undefined> {
  const map = review.display.inline && !review.display.diff ? await changesIn(review, document) : undefined;
  const edit = map?.edits.find(
    ({ from, to, newFrom }) => from < to && Math.min(newFrom + 1, map.after.length) === document.line,
  );
  if (!map || !edit) return own;
  const deleted = (range: LineRange): Selection => ({ ...own, side: "LEFT", lines: map.before, range });
  const each = map.before.slice(edit.from, Math.min(edit.to, edit.from + MAX_LISTED_LINES));
  return editor.select("Comment on", [
    [`This line: ${document.lines[document.line - 1]?.trim().slice(0, 55)}`, own],
    ...(each.length > 1
      ? [[`All ${edit.to - edit.from} deleted lines`, deleted(lineRange(edit.from + 1, edit.to))] as const]
      : []),
    ...each.map((text, at) => [`- ${text.trim().slice(0, 64)}`, deleted(lineRange(edit.from + at + 1))] as const),
  ]);
}
