import { hasHidden } from "../../base/hidden-text.ts";
import type { FileDiff } from "./file-diff.ts";

const [EXECUTABLE, LINK] = ["100755", "120000"];

/** What changed in a file that none of its lines shows. */
export function notesOf({ file, before, after, edits, endings, problem }: FileDiff): string[] {
  const [was, is] = file.modes ?? [];
  const notes: string[] = [];
  if (was === LINK) notes.push("No longer a symbolic link");
  else if (file.note === "symlink") notes.push("Symbolic link");
  if (is === EXECUTABLE) notes.push("Made executable");
  else if (was === EXECUTABLE) notes.push("No longer executable");
  if (!problem && edits.length === 0 && file.additions > 0) notes.push("Only the encoding changed");
  if (edits.some(({ newFrom, newTo }) => hasHidden(after, newFrom, newTo))) notes.push("Has invisible characters");
  if (!endings || after.length === 0) return notes;

  const [old, fresh] = [styleOf(endings.before), styleOf(endings.after)];
  if (before.length === 0) return fresh === "LF" ? notes : [...notes, `Line endings: ${fresh}`];
  if (old !== fresh) notes.push(`Line endings: ${old} → ${fresh}`);
  const [hadNone, hasNone] = [endings.before?.at(-1) === "", endings.after?.at(-1) === ""];
  if (hadNone !== hasNone) notes.push(`Final newline ${hasNone ? "removed" : "added"}`);
  return notes;
}

function styleOf(endings: readonly string[] = []): string {
  return !endings.includes("\r\n") ? "LF" : endings.includes("\n") ? "mixed" : "CRLF";
}
