// From a row of the changes view to the real file, and to its language server.

import { Failure } from "../../../base/failure.ts";
import { lineRange } from "../../../review/lines/anchor.ts";
import { withoutCarriageReturns } from "../../../review/lines/file-text.ts";
import { mapLines, type Placement } from "../../../review/lines/line-map.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import { openableFor } from "../../core/documents.ts";
import type { Editor } from "../../core/editor.ts";
import type { LspQuestion } from "../../rpc/frames.ts";
import { openPath } from "../files/navigation.ts";
import { askServers } from "../lsp/ask.ts";

const WORD = /[\p{L}\p{N}_$]+/gu;

/** Where a row's line is in a buffer of its file, which may be converted or edited. */
async function placeIn(review: ActiveReview, row: Document, lines: readonly string[]): Promise<Placement> {
  const version = (await review.compared()).versionOf(row.path, row.side);
  const { contents } = review.session.source;
  const isCurrent = (await contents.read(version)).lines?.length === row.lines.length;
  const converted = isCurrent && review.form === "checked-out" && (await contents.numberedLines(review.form, version));
  return mapLines(converted || row.lines, lines).place(lineRange(row.line));
}

/** Opens a row's file at its line. A deleted line leads to what took its place. */
export async function openInFile(
  editor: Editor,
  review: ActiveReview,
  row: Document,
  col?: number,
): Promise<Document | undefined> {
  const document = await openPath(editor, review, row.path);
  if (!document || document.origin === "note") return document;
  const { range, fit } = await placeIn(review, row, document.lines);
  const place = { win: document.win, buf: document.buf, line: range.start };
  await editor.shim.call("documents.go", { ...place, col: fit === "exact" ? col : undefined });
  return { ...document, line: range.start };
}

/** `col` is the cursor's, in bytes. */
export async function askServer(
  editor: Editor,
  review: ActiveReview,
  row: Document,
  what: LspQuestion,
  col: number,
): Promise<void> {
  const file = await openableFor(review, row.path);
  if (file.lines && !review.parts.isCheckedOut && review.pullRequest) {
    const isWanted = await editor.confirm("A language server needs the files on disk.", `Check out ${review.name}`);
    return isWanted ? editor.run("Checkout") : undefined;
  }
  if (file.lines) throw new Failure("usage", "A language server needs the file on disk, and this version is not.");
  const loaded = await editor.shim.call("lsp.load", { name: file.name, holder: "view" });
  if (!loaded) return;
  const lines = withoutCarriageReturns(loaded.lines);
  const { start: line } = (await placeIn(review, row, lines)).range;
  const text = row.lines[row.line - 1] ?? "";
  const there = lines[line - 1] ?? "";
  const at = sameWordIn(there, text, Buffer.from(text).subarray(0, col).toString().length);
  if (at === undefined) throw new Failure("usage", "The file no longer has this word here, so no server knows it.");
  const position = { buf: loaded.buf, line, lead: there.slice(0, at) };
  const cursor = { win: row.win, line: row.inView?.row ?? row.line, col };
  // Keys that are queued behind this one do not wait for the server.
  review.tasks
    .run((signal) => askServers(editor, what, position, cursor, signal))
    .catch((error: unknown) => editor.fail(error));
}

/** The index in `line` that matches an index in another version of it. */
function sameWordIn(line: string, version: string, index: number): number | undefined {
  if (line.startsWith(version)) return index;
  const word = [...version.matchAll(WORD)].find((match) => index < match.index + match[0].length);
  const same = [...line.matchAll(WORD)].filter((match) => match[0] === word?.[0]);
  return same.sort((one, other) => Math.abs(one.index - index) - Math.abs(other.index - index))[0]?.index;
}
