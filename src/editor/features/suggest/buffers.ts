import { isAbsolute } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { pathInRepository, realPath } from "../../../git/paths.ts";
import { pathInWorkTree, readInWorkTree } from "../../../git/work-tree.ts";
import { type FileLines, withoutEdits } from "../../../review/lines/edit-suggestions.ts";
import { decodeFile, withoutCarriageReturns } from "../../../review/lines/file-text.ts";
import { diffLines } from "../../../review/lines/line-diff.ts";
import type { Checkout, OwnSuggestion, UnsavedText } from "../../../session/suggest/own-edits.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import type { EditedBuffer } from "../../rpc/reports.ts";

function textOf({ lines = [], has_eol, has_crlf }: EditedBuffer): UnsavedText {
  // A buffer always has a line, even when all were deleted.
  const isEmpty = lines.length === 1 && lines[0] === "";
  const hasCrlf = has_crlf || lines.some((line) => line.endsWith("\r"));
  return { lines: isEmpty ? [] : withoutCarriageReturns(lines), hasFinalNewline: has_eol && !isEmpty, hasCrlf };
}

/** The work tree as the user has it, with what is not saved yet. */
export async function readCheckout(editor: Editor, review: ActiveReview): Promise<Checkout> {
  const { repository, session, names } = review;
  const unsaved = new Map<string, UnsavedText>();
  const encodings = new Map<string, string>();
  for (const buffer of (await editor.shim.call("edits.buffers")) ?? []) {
    const { name, encoding } = buffer;
    const path = isAbsolute(name) && names.byName(name, encoding) && pathInRepository(repository, realPath(name));
    if (!path) continue;
    if (encoding) encodings.set(path, encoding);
    if (buffer.is_modified) unsaved.set(path, textOf(buffer));
  }
  const nameInPr = (path: string): string => names.byName(`${repository.root}/${path}`)?.path ?? path;
  return { repository, contents: session.source.contents, unsaved, encodings, nameInPr };
}

/**
 * Takes the suggestions' edits out of the user's files, as one undo step in each buffer. A file that was saved is saved
 * again. Returns the paths that were left alone, because they have changed since.
 */
export async function undoEdits(editor: Editor, review: ActiveReview, suggestions: OwnSuggestion[]): Promise<string[]> {
  const { root } = review.repository;
  // A formatter may have written a file that its buffer has not read yet.
  await editor.shim.call("documents.reread");
  const changedSince: string[] = [];
  for (const file of new Set(suggestions.map((one) => one.file))) {
    const buffer = await editor.shim.call("edits.open", { name: pathInWorkTree(root, file.path) });
    if (!buffer) break;
    const { buf, tick, is_modified: wasModified } = buffer;
    const own = suggestions.flatMap((one) => (one.file === file ? one.edits : []));
    const wanted = withoutEdits(file, own);
    const { lines } = textOf(buffer);
    const edits = diffLines(lines, wanted.lines)
      .map(({ from, to, newFrom, newTo }) => ({
        from,
        to: lines.length > 0 ? to : 1,
        lines: wanted.lines.slice(newFrom, newTo),
      }))
      .reverse();
    let isUndone = false;
    try {
      isUndone =
        isDeepStrictEqual(lines, file.edited.lines) &&
        (await editor.shim.call("documents.edit", { buf, tick, edits })) === true;
    } finally {
      const isAsSaved = isSavedAs(root, file.path, wanted, buffer.encoding);
      const result = { has_eol: wanted.hasFinalNewline, write: !wasModified, is_as_saved: isAsSaved };
      await editor.shim.call("edits.close", { buf, ...(isUndone && result) });
    }
    if (!isUndone) changedSince.push(file.path);
  }
  return changedSince;
}

function isSavedAs(root: string, path: string, { lines, hasFinalNewline }: FileLines, encoding: string): boolean {
  const bytes = readInWorkTree(root, path);
  return (
    isDeepStrictEqual(decodeFile(bytes, encoding || undefined).lines, lines) &&
    hasFinalNewline === (bytes.at(-1) === 0x0a)
  );
}
