import { type Anchor, formatAnchor, type LineRange, lineRange } from "../../../review/lines/anchor.ts";
import { mapLines } from "../../../review/lines/line-map.ts";
import { acceptsComment } from "../../../review/lines/patch.ts";
import { fileLink } from "../../../review/model/link.ts";
import { validRanges } from "../../../session/compare/targets.ts";
import type { Use } from "../../../session/impact/find-impact.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import type { Editor } from "../../core/editor.ts";
import { compose } from "../comments/composer.ts";

/** A review's search for uses: the one that runs, and what the last one found at which head. */
export const newSearchState = (): { running?: AbortController; head?: string; uses: Use[] } => ({ uses: [] });

/**
 * GitHub takes no comment on a use that was left behind, so one is offered on the declaration, with a link to the line.
 * Resolves to whether that has dealt with the user's wish to comment.
 */
export async function offerOnDeclaration(
  editor: Editor,
  review: ActiveReview,
  document: Document,
  picked: LineRange,
): Promise<boolean> {
  const { head, uses } = review.stateFor(newSearchState);
  const { pullRequest, session, state } = review;
  const { changes } = state;
  const { path } = document;
  const inFile = uses.filter((use) => use.path === path);
  if (!pullRequest || !changes || changes.head !== head || document.side === "LEFT" || inFile.length === 0)
    return false;
  const { contents } = session.source;
  const lines = await contents.numberedLines(document.form, { commit: head, path });
  const { range, fit } = mapLines(document.lines, lines ?? []).place(picked);
  const here = fit === "gone" ? [] : inFile.filter(({ line }) => range.start <= line && line <= range.end);
  const rangesIn = async (file: string, side: Anchor["side"]): Promise<LineRange[]> => {
    const changed = review.fileInPr(file);
    return changed ? validRanges(contents, changes, changed, side) : [];
  };
  if (here.length === 0 || acceptsComment(await rangesIn(path, "RIGHT"), range)) return false;

  const choiceFor = async ({ name, path: file, side, line, touchedLine }: Use["declaration"]) => {
    const valid = await rangesIn(file, side);
    const own = [line, touchedLine].map((one) => lineRange(one)).find((one) => acceptsComment(valid, one));
    const base = side === "LEFT" && own ? changes.base : undefined;
    const anchor: Anchor = { commit: head, path: file, side: own ? side : "RIGHT", range: own, base };
    return [`Comment on ${name} (${formatAnchor(anchor)}), linking here`, anchor] as const;
  };
  const choices = await Promise.all([...new Set(here.map(({ declaration }) => declaration))].map(choiceFor));
  const anchor = await editor.select<Anchor | undefined>("GitHub takes no comment on this line.", [
    ...choices,
    ["Cancel", undefined],
  ]);
  if (!anchor) return true;
  // Each use has a draft of its own, apart from one on the declaration itself.
  const target = { kind: "thread", anchor, source: formatAnchor({ path, range, side: "RIGHT" }) } as const;
  await compose(editor, review, { target, initial: `\n\n${fileLink(pullRequest.url, head, path, range)}` });
  return true;
}
