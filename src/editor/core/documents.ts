import { Failure } from "../../base/failure.ts";
import { plainLine } from "../../base/plain-text.ts";
import { fileInWorkTree } from "../../git/work-tree.ts";
import { type LineRange, lineRange, type Side, shortSha } from "../../review/lines/anchor.ts";
import { type FileText, NO_TEXT_REASON } from "../../review/lines/file-text.ts";
import { type LineMap, mapLines } from "../../review/lines/line-map.ts";
import type { Comparison } from "../../session/compare/comparison.ts";
import type { Context } from "../rpc/context.ts";
import type { Openable } from "../rpc/frames.ts";
import type { ActiveReview } from "./active-review.ts";
import type { Document } from "./document-names.ts";

const NO_LINES: string[] = [];

export function requireDocument(review: ActiveReview, { current }: Context): Document {
  const document = review.documentIn(current);
  if (document) return document;
  if (review.diffBufferIn(current)) throw new Failure("usage", "This row is in no file; ]f goes to one.");
  throw new Failure("usage", "This buffer is not a file of the review; :FudeReviewFiles lists them.");
}

/** The lines of a file that a command's range, or else the cursor, stands for. No range means the file as a whole. */
export function requireSelection(
  review: ActiveReview,
  context: Context,
  given?: LineRange,
): { document: Document; range?: LineRange } {
  const document = requireDocument(review, context);
  const { inView, line } = document;
  return inView ? inView.select(given ?? lineRange(inView.row)) : { document, range: given ?? lineRange(line) };
}

/** One side of a file in the scope. `path` is the PR's name for it. */
export async function sideOf(review: ActiveReview, path: string, side: Side): Promise<FileText> {
  return review.session.source.contents.readIn(review.form, (await review.compared()).versionOf(path, side));
}

function virtualName(comparison: Comparison, path: string, side: Side, isNote = false): string {
  const version = comparison.versionOf(path, isNote ? "RIGHT" : side);
  return `fude://${isNote ? "note" : side === "LEFT" ? "base" : "head"}/${isNote ? side.toLowerCase() : shortSha(version.commit)}/${version.path}`;
}

/** A side of a file, read-only from git; or a note on why it has no text. A side that does not exist is empty. */
export async function fromGit(review: ActiveReview, path: string, side: Side): Promise<Openable & { isNote: boolean }> {
  const comparison = await review.compared();
  const text = await sideOf(review, path, side);
  const isSubmodule = review.fileInScope(path)?.note === "submodule";
  if (!isSubmodule && (text.kind === "text" || text.kind === "absent")) {
    return { name: virtualName(comparison, path, side), lines: text.lines ?? [], syntaxOf: path, isNote: false };
  }
  const reason = text.kind === "text" || isSubmodule ? "is a submodule" : NO_TEXT_REASON[text.kind];
  const lines = [plainLine(`${path} ${reason}.`), ":FudeReviewComment comments on the whole file."];
  return { name: virtualName(comparison, path, side, true), lines, isNote: true };
}

/** The file in the work tree, if the scope is there and it is a plain file inside it. */
function onDisk(review: ActiveReview, path: string): string | undefined {
  const file = review.fileInScope(path);
  if (!review.isOnDisk || file?.status === "deleted") return undefined;
  return fileInWorkTree(review.repository.root, review.names.onDisk(path))?.name;
}

/** With no base pane beside it, a deleted file is shown by its old text. */
function shownSide(review: ActiveReview, path: string): Side {
  return review.fileInScope(path)?.status === "deleted" && !review.display.diff ? "LEFT" : "RIGHT";
}

export async function openableFor(review: ActiveReview, path: string): Promise<Openable> {
  // Attributes can make git call a text file binary, so its content decides.
  const isBinary = review.fileInScope(path)?.note === "binary" && (await sideOf(review, path, "RIGHT")).kind !== "text";
  const name = isBinary ? undefined : onDisk(review, path);
  return name ? { name } : fromGit(review, path, shownSide(review, path));
}

/** A name that the quickfix list can hold: `documentNamed` fills it when it is opened. */
export function nameFor(review: ActiveReview, comparison: Comparison, path: string): string {
  const isBinary = review.fileInScope(path)?.note === "binary";
  return (
    (isBinary ? undefined : onDisk(review, path)) ?? virtualName(comparison, path, shownSide(review, path), isBinary)
  );
}

export async function documentNamed(review: ActiveReview, name: string): Promise<Openable | undefined> {
  const document = review.names.byName(name);
  return document && fromGit(review, document.path, document.side);
}

/** From the scope's base to a document as it is now. Undefined for one that has no such diff. */
export async function changesIn(review: ActiveReview, document: Document): Promise<LineMap | undefined> {
  if (
    document.side === "LEFT" ||
    document.origin === "note" ||
    document.inView ||
    document.lines.length === 0 ||
    !review.comparison
  )
    return undefined;
  const base = await sideOf(review, document.path, "LEFT");
  const isNew = base.kind === "absent" && review.fileInScope(document.path);
  return base.lines || isNew ? mapLines(base.lines ?? NO_LINES, document.lines) : undefined;
}
