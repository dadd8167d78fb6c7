// GitHub takes no comment on a line that a change has broken from afar, so it goes on the cause, with a link to the line.
import type { ChangedDeclaration } from "../../../review/impact/changed-declarations.ts";
import { type Anchor, formatAnchor, type LineRange, lineRange } from "../../../review/lines/anchor.ts";
import { mapLines } from "../../../review/lines/line-map.ts";
import { acceptsComment } from "../../../review/lines/patch.ts";
import { fileLink } from "../../../review/model/link.ts";
import { validRanges } from "../../../session/compare/targets.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import type { Editor } from "../../core/editor.ts";
import { compose } from "./composer.ts";

/** Lines of a file at the head. */
interface Lines {
  path: string;
  range: LineRange;
}

/** A changed declaration, or a changed file as a whole. */
export type Cause = ChangedDeclaration | string;

/** Where some lines of a document are at the head. Undefined if it lacks them. */
export async function linesAtHead(
  review: ActiveReview,
  document: Document,
  picked: LineRange,
): Promise<Lines | undefined> {
  const { path, form, side } = document;
  const { head } = await review.wholeDiff();
  const lines = await review.session.source.contents.numberedLines(form, { commit: head, path });
  const { range, fit } = mapLines(document.lines, lines ?? []).place(picked);
  return side === "LEFT" || fit === "gone" ? undefined : { path, range };
}

export async function takesComment(review: ActiveReview, { path, range }: Lines, side: Anchor["side"] = "RIGHT") {
  if (review.can.commentAnywhere) return true;
  const file = review.fileInPr(path);
  const { contents } = review.session.source;
  return file !== undefined && acceptsComment(await validRanges(contents, await review.wholeDiff(), file, side), range);
}

/** Asks which cause to comment on. `quote` stands under the link. */
export async function commentOnCause(
  editor: Editor,
  review: ActiveReview,
  { path, range }: Lines,
  causes: Cause[],
  quote?: string,
): Promise<void> {
  const { base, head } = await review.wholeDiff();
  const anchorOf = async (cause: Cause): Promise<Anchor> => {
    if (typeof cause === "string") return { commit: head, path: cause, side: "RIGHT" };
    const { side } = cause;
    for (const line of [cause.line, cause.touchedLine]) {
      const own = { path: cause.path, range: lineRange(line) };
      if (await takesComment(review, own, side))
        return { ...own, commit: head, side, base: side === "LEFT" ? base : undefined };
    }
    return anchorOf(cause.path);
  };
  const choices = causes.map(async (cause) => {
    const anchor = await anchorOf(cause);
    const name = typeof cause === "string" ? cause : `${cause.name} (${formatAnchor(anchor)})`;
    return [`Comment on ${name}, linking here`, anchor] as const;
  });
  const anchor = await editor.select<Anchor | undefined>("GitHub takes no comment on this line.", [
    ...(await Promise.all(choices)),
    ["Cancel", undefined],
  ]);
  if (!anchor) return;
  // Each line has a draft of its own, apart from one on the declaration itself.
  const target = { kind: "thread", anchor, source: formatAnchor({ path, range, side: "RIGHT" }) } as const;
  const link = fileLink(review.requirePullRequest().url, head, path, range);
  await compose(editor, review, { target, initial: `\n\n${link}${quote ? `\n\n${quote}` : ""}` });
}
