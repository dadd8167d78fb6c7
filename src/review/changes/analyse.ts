import { hasHidden } from "../../base/hidden-text.ts";
import type { Steps } from "../../base/steps.ts";
import type { Edit } from "../lines/line-diff.ts";
import { showSwaps } from "./align.ts";
import { buildParts } from "./build-parts.ts";
import { endingClaim, formatClaims, movedFormatClaims } from "./claims.ts";
import type { FileDiff } from "./file-diff.ts";
import { alignEdits, showCrossings } from "./in-place.ts";
import { withoutMoved } from "./leftovers.ts";
import { type Marks, markInPlace, markMove } from "./marks.ts";
import { type Move, pairOf } from "./move.ts";
import { showUnbalanced } from "./move-doubts.ts";
import { FREE, STAYS, type Version } from "./move-runs.ts";
import { judgeMoves } from "./move-scope.ts";
import { findMoves, isBlock } from "./moves.ts";
import { type FileParts, type NoiseKind, type Part, plainParts } from "./part.ts";
import { showDoubtfulRenames } from "./renames.ts";
import { keepRepeats, repeatClaims } from "./repeats.ts";
import { type Pair, type Segment, weightOf } from "./segment.ts";
import { readSources, type Source } from "./syntax/source.ts";

/** Past any of these, on either side, a file is shown unanalysed. */
export const LIMITS = { lines: 50_000, characters: 2_000_000, lineLength: 20_000 };
/** Respaced lines with fewer letters, such as `}`, may have met by chance, so a move may still take them. */
const MIN_SETTLED_WEIGHT = 4;

interface AlignedFile {
  diff: FileDiff;
  pair: Pair;
  versions: [Version, Version];
  segments: Segment[];
}

/**
 * Splits each file's edits into what is to be read and what is noise. `generated` holds those files' labels.
 *
 * Every segment starts with all that differs in it, and each later step can only decide to show it.
 */
export function* analyse(
  diffs: readonly FileDiff[],
  kinds: ReadonlySet<NoiseKind>,
  generated: ReadonlyMap<string, string> = new Map(),
): Steps<Map<string, FileParts>> {
  const result = new Map<string, FileParts>();
  const files: AlignedFile[] = [];
  const foldsLines = [...kinds].some((kind) => kind !== "generated");
  for (const diff of diffs) {
    const { file, edits } = diff;
    const label = kinds.has("generated") ? generated.get(file.path) : undefined;
    const isWanted = foldsLines && !label && edits.length > 0 && file.note !== "symlink";
    const unanalysed = isWanted ? (pastLimit(diff.before) ?? pastLimit(diff.after)) : undefined;
    if (label) result.set(file.path, { parts: yield* generatedParts(diff, label) });
    else result.set(file.path, unanalysed ? { parts: plainParts(edits), unanalysed } : { parts: plainParts(edits) });
    if (isWanted && !unanalysed) files.push(yield* alignFile(diff));
    yield;
  }

  // In a language that we cannot read, a block may have gone into a comment or a string.
  const side = (index: 0 | 1): Version[] =>
    files.map(({ versions }) => versions[index]).filter(({ source }) => !source.language.isUnread);
  const found = kinds.has("moved") ? yield* findMoves(side(0), side(1)) : [];
  for (const file of found.length > 0 ? files : [])
    file.segments = yield* withoutMoved(...file.versions, file.segments);
  yield* keepRepeats(yield* candidatesIn(files, found, kinds));
  yield* showDoubtfulRenames([...files, ...found.map((move) => ({ ...move, pair: pairOf(move) }))]);
  // Replacements that turned out not to repeat are shown now, and may be one half of a swap.
  for (const { segments } of [...files, ...found]) {
    showSwaps(segments);
    yield;
  }
  const moves = found.filter((move) => isBlock(move, ({ replacements }) => replacements !== undefined));
  yield* judgeMoves(moves);
  yield* showUnbalanced(moves);
  for (const { pair, diff, segments } of files) yield* showCrossings(pair, diff.edits, segments);

  const claimOf = yield* repeatClaims([...files, ...moves].map(({ segments }) => segments));
  const marks: Marks = new Map();
  for (const file of files) yield* markInPlace(marks, file, claimOf);
  for (const move of moves) yield* markMove(marks, move, claimOf);
  for (const { pair, diff, versions } of files) {
    const parts = yield* buildParts(pair, diff.edits, marks.get(versions[0]) ?? [], marks.get(versions[1]) ?? []);
    result.set(diff.file.path, { parts });
  }
  return result;
}

function* generatedParts({ edits, after }: FileDiff, label: string): Steps<Part[]> {
  const parts: Part[] = [];
  for (const edit of edits) {
    const isShown = hasHidden(after, edit.newFrom, edit.newTo);
    parts.push(isShown ? { ...edit, kind: "change" } : { ...edit, kind: "generated", label });
    if (parts.length % 256 === 0) yield;
  }
  return parts;
}

/** Whether a carriage return would be part of a line's text, as after `#!` or in a string. */
function keepsCarriageReturn(source: Source, { newFrom, newTo }: Edit): boolean {
  if (source.language.spacing.keepsCarriageReturn || (newFrom === 0 && source.text(0).startsWith("#!"))) return true;
  for (let line = newFrom; line < newTo; line++) if (source.frameAt(line + 1).region.kind === "string") return true;
  return false;
}

function pastLimit(lines: readonly string[]): string | undefined {
  const number = (limit: number): string => limit.toLocaleString("en");
  if (lines.length > LIMITS.lines) return `it has over ${number(LIMITS.lines)} lines`;
  let characters = 0;
  for (const { length } of lines) {
    if (length > LIMITS.lineLength) return `it has a line of over ${number(LIMITS.lineLength)} characters`;
    characters += length;
  }
  return characters > LIMITS.characters ? `it has over ${number(LIMITS.characters)} characters` : undefined;
}

function* alignFile(diff: FileDiff): Steps<AlignedFile> {
  const { file, edits } = diff;
  const [old, fresh] = yield* readSources(diff);
  const pair = { old, fresh };
  const segments = yield* alignEdits(pair, edits);
  const [oldStates, newStates] = [new Uint8Array(old.lines.length), new Uint8Array(fresh.lines.length)];
  const setStates = ({ from, to, newFrom, newTo }: Edit, state: number): void => {
    oldStates.fill(state, from, to);
    newStates.fill(state, newFrom, newTo);
  };
  for (const edit of edits) setStates(edit, FREE);
  // Lines that were only indented have not moved, even where the indentation is to be read.
  for (let index = 0; index < segments.length; index++) {
    const segment = segments[index] as Segment;
    if (segment.hasSameTokens && weightOf(old, segment.from, segment.to, MIN_SETTLED_WEIGHT) >= MIN_SETTLED_WEIGHT)
      setStates(segment, STAYS);
    if (index % 512 === 511) yield;
  }
  const versions: [Version, Version] = [
    { path: file.path, name: file.oldPath ?? file.path, source: old, states: oldStates },
    { path: file.path, name: file.path, source: fresh, states: newStates },
  ];
  return { diff, pair, versions, segments };
}

/** Shows what `kinds` rules out, and what no row could show. Returns the possible repeats, in reading order. */
function* candidatesIn(
  files: readonly AlignedFile[],
  moves: readonly Move[],
  kinds: ReadonlySet<NoiseKind>,
): Steps<Segment[]> {
  const arriving = new Map<Version, Move[]>(files.map(({ versions }) => [versions[1], []]));
  for (const move of moves) arriving.get(move.fresh)?.push(move);
  const all: Segment[][] = [];
  for (const file of files) {
    const [, fresh] = file.versions;
    const candidates: Segment[] = [];
    for (const group of [file, ...(arriving.get(fresh) ?? [])]) {
      const isInPlace = group === file;
      const pair = "pair" in group ? group.pair : pairOf(group);
      for (let index = 0; index < group.segments.length; index++) {
        const segment = group.segments[index] as Segment;
        if (index % 128 === 127) yield;
        const { replacements } = segment;
        if (!replacements) continue;
        const isRuledOut =
          hasHidden(pair.old.lines, segment.from, segment.to) ||
          hasHidden(pair.fresh.lines, segment.newFrom, segment.newTo) ||
          (endingClaim(pair, segment) && keepsCarriageReturn(pair.fresh, segment)) ||
          (replacements.length > 0 && !kinds.has("repeat")) ||
          (!kinds.has("format") && (isInPlace ? formatClaims : movedFormatClaims)(pair, segment).length > 0);
        if (isRuledOut) segment.replacements = undefined;
        else if (replacements.length > 0) candidates.push(segment);
      }
    }
    all.push(candidates.sort((one, other) => one.newFrom - other.newFrom));
    yield;
  }
  return all.flat();
}
