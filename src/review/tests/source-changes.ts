// The changes that a test could notice.
import { type Change, changesOf } from "../changes/change.ts";
import type { FileDiff } from "../changes/file-diff.ts";
import type { Part } from "../changes/part.ts";
import { familyOf, maskedCode } from "../impact/languages.ts";

const IMPORT =
  /^(?:import[ ({"]|from [\w.]+ import\b|(?:pub )?use [\w\\]|using [\w.]+;|require(?:_relative)?[ (]"|(?:const|let|var|local) [^=]+= require[ (]"[^"]*"[);]*$|#include\b)/;

/** A file's changes, without noise and those that touch only comments, blank lines and imports. */
export function changesToCode(diff: FileDiff, parts: readonly Part[]): Change[] {
  const before = codeIn(diff.file.oldPath ?? diff.file.path, diff.before);
  const after = codeIn(diff.file.path, diff.after);
  const text = (code: string[], from: number, to: number): string => code.slice(from, to).filter(Boolean).join("\n");
  // A line that was edited while its block moved is taken back where it stands now.
  const here = parts.filter(({ kind, counterpart }) => kind !== "change" || counterpart?.side !== "RIGHT");
  return changesOf(diff, here).filter(
    ({ from, to, newFrom, newTo }) => text(before, from, to) !== text(after, newFrom, newTo),
  );
}

/** Each line without its comments. It is empty in an import, and in one of Python's docstrings. */
function codeIn(path: string, lines: readonly string[]): string[] {
  const hasDocstrings = familyOf(path) === "py";
  const count = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  let importDepth = 0;
  let isInDocstring = false;
  let last = ":";
  return maskedCode(path, lines).map((masked, at) => {
    const code = masked.trim();
    if (!code) return "";
    const isDocstring = isInDocstring || (hasDocstrings && last.endsWith(":") && /^r?"""/.test(code));
    last = code;
    if (isDocstring) {
      if (count(code, /"""/g) % 2 === 1) isInDocstring = !isInDocstring;
      return "";
    }
    if (importDepth > 0 || IMPORT.test(code)) {
      importDepth += count(code, /[({]/g) - count(code, /[)}]/g);
      return "";
    }
    // The mask hides the punctuation in strings, which counts here.
    return masked.replace(/\S/g, (_, column: number) => lines[at]?.[column] ?? "").trimEnd();
  });
}
