// Syntax colours for lines that are in no buffer of their own. Neovim works them out, a few at a time.

import type { Runs } from "../../rpc/frames.ts";
import type { Shim } from "../../rpc/shim.ts";

/** A longer file is parsed in pages, so that no one parse holds the editor up. */
const WHOLE_FILE_LINES = 1500;
const PAGE_LINES = 500;
/** A page starts this far ahead at most, at a line that looks like the start of a declaration. */
const LEAD_LINES = 300;

interface Coloured {
  id: number;
  runs: Map<number, Runs>;
}

const known = new WeakMap<readonly string[], Coloured>();
let lastId = 0;

function colouredOf(lines: readonly string[]): Coloured {
  let found = known.get(lines);
  if (!found) {
    found = { id: lastId + 1, runs: new Map() };
    lastId += Math.ceil(lines.length / PAGE_LINES) + 1;
    known.set(lines, found);
  }
  return found;
}

/** Undefined until `readSyntax` has done the line. */
export function syntaxOf(lines: readonly string[], line: number): Runs | undefined {
  return known.get(lines)?.runs.get(line);
}

/** Colours the first of the wanted lines that have no colours yet, and as many more as fit in a moment. */
export async function readSyntax(shim: Shim, path: string, lines: readonly string[], wanted: number[]): Promise<void> {
  const { id, runs } = colouredOf(lines);
  const missing = wanted.filter((line) => !runs.has(line));
  if (missing[0] === undefined) return;
  const size = lines.length <= WHOLE_FILE_LINES ? WHOLE_FILE_LINES : PAGE_LINES;
  const pageOf = (line: number): number => Math.floor((line - 1) / size);
  const page = pageOf(missing[0]);
  const start = declarationAbove(lines, page * size);
  const asked = missing.filter((line) => pageOf(line) === page);
  const request = { id: id + page, path, rows: asked.map((line) => line - start) };
  const found =
    (await shim.call("syntax.read", request)) ||
    (await shim.call("syntax.read", { ...request, lines: lines.slice(start, (page + 1) * size + LEAD_LINES) }));
  // No answer means that the last review has ended.
  for (const [at, run] of (found || asked.map(() => [])).entries()) runs.set(asked[at] ?? 0, run);
}

function declarationAbove(lines: readonly string[], index: number): number {
  const furthest = Math.max(0, index - LEAD_LINES);
  let start = index;
  while (start > furthest && !(lines[start - 1] === "" && /^[\p{L}@/#]/u.test(lines[start] ?? ""))) start--;
  return start;
}
