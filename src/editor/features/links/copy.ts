import { createHash } from "node:crypto";
import { Failure } from "../../../base/failure.ts";
import { formatAnchor, type LineRange, otherSide } from "../../../review/lines/anchor.ts";
import { mapLines } from "../../../review/lines/line-map.ts";
import { diffLink, fileLink } from "../../../review/model/link.ts";
import { targetOf } from "../../../session/compare/targets.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import { requireDocument, requireSelection } from "../../core/documents.ts";
import type { Action } from "../../core/editor.ts";
import { placedAtCursor } from "../../core/placement.ts";
import { copySubjectLink } from "../comments/subject-actions.ts";

/** How a link to a diff on GitHub names a file. */
export function pathHash(path: string): string {
  return createHash("sha256").update(path).digest("hex");
}

/** The lines in the PR's diff if it shows them, else in the file at a commit. */
async function linkToLines(review: ActiveReview, document: Document, range?: LineRange): Promise<[string, string]> {
  const { url } = review.requirePullRequest();
  const { contents } = review.session.source;
  const [changes, comparison] = await Promise.all([review.wholeDiff(), review.compared()]);
  const { path, side, lines, origin, form } = document;
  const file = review.fileInPr(path);
  if (origin === "note" || !range) return [diffLink(url, changes.head, pathHash(path), side), path];
  const target = file && (await targetOf(contents, changes, { file, side, lines, form, range }));
  if (target?.anchor && !target.differs) {
    const { anchor } = target;
    return [diffLink(url, changes.head, pathHash(path), anchor.side, anchor.range), formatAnchor(anchor)];
  }
  // The old side of a scope may be a tree that only this clone has, so the PR's own two ends stand in for it.
  const ends = [side, otherSide(side)].flatMap((one) => review.whole?.versionOf(path, one) ?? []);
  let nearest: [string, string] | undefined;
  for (const version of side === "RIGHT" ? [comparison.versionOf(path, side)] : ends) {
    const pushed = await contents.numberedLines(form, version);
    const placed = pushed && mapLines(lines, pushed).place(range);
    if (!placed || placed.fit === "gone") continue;
    const link: [string, string] = [
      fileLink(url, version.commit, version.path, placed.range),
      formatAnchor({
        path: version.path,
        side: version.commit === changes.base ? "LEFT" : "RIGHT",
        range: placed.range,
      }),
    ];
    if (placed.fit === "exact") return link;
    nearest ??= link;
  }
  if (nearest) return nearest;
  throw new Failure("usage", "Those lines are not on GitHub: they exist only in this version of the file.");
}

export const copyLink: Action = async (editor, { range, context }) => {
  const review = await editor.review();
  const document = requireDocument(review, context);
  const thread = (range ? [] : await placedAtCursor(review, document)).find(
    (placed) =>
      (document.inView || placed.range.end === document.line) && placed.thread?.comments[0]?.state === "published",
  )?.thread;
  if (thread) return copySubjectLink(editor, review, { thread });
  const selection = requireSelection(review, context, range);
  const [url, what] = await linkToLines(review, selection.document, selection.range);
  await editor.shim.call("ui.copy", { text: url });
  editor.notify(`Copied the link to ${what}.`);
};
