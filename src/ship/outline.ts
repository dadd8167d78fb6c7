import type { Changes } from "../review/pull-request.ts";
import { isGenerated } from "../session/diff-text.ts";
import { referencesIn, substantialCommits, type Words, wordsOf } from "./commit-words.ts";
import { TEST_PATH, typeOf } from "./title.ts";

export type Depth = "sentence" | "paragraph" | "sections";

export interface Point extends Words {
  kind?: string;
  lines: number;
  paths: string[];
}

/** What a branch's commits say, in order of importance. */
export interface Outline {
  lead: Point;
  others: Point[];
  depth: Depth;
  references: string[];
}

/** How much a changed line says about what the whole branch is for. */
const WEIGHTS: Record<string, number> = { feat: 4, fix: 1, perf: 1.5, refactor: 0.5 };
const SUPPORTING = /^(docs|test|ci|build|chore|style)$/;

/** A small fix to the same files and subject as an earlier commit mends the branch itself, and is no news. */
function amends(fix: Point, earlier: Point): boolean {
  const terms = ({ text }: Point): string[] => text.toLowerCase().match(/[\p{L}_]{6,}/gu) ?? [];
  return (
    fix.kind === "fix" &&
    !fix.isBreaking &&
    fix.lines < earlier.lines / 2 &&
    fix.paths.every((path) => earlier.paths.includes(path) || TEST_PATH.test(path)) &&
    terms(fix).some((term) => terms(earlier).includes(term))
  );
}

export function outline(
  { commits, files }: Pick<Changes, "commits" | "files">,
  sizes: Map<string, Map<string, number>>,
  focus: string,
): Outline | undefined {
  const sum = (counts: [string, number][]): number =>
    counts.reduce((total, [path, lines]) => total + (isGenerated(path) ? 0 : lines), 0);
  const points = new Map<string, Point>();
  for (const words of substantialCommits(commits).map(wordsOf)) {
    const counts = [...(sizes.get(words.sha) ?? [])];
    const paths = counts.map(([path]) => path);
    const point = { ...words, paths, lines: sum(counts), kind: typeOf(words, paths) };
    if ([...points.values()].some((earlier) => amends(point, earlier))) continue;
    const twin = points.get(words.text.toLowerCase());
    if (!twin) points.set(words.text.toLowerCase(), point);
    else {
      twin.blocks = [...new Set([...twin.blocks, ...point.blocks])];
      twin.breaks ??= point.breaks;
      twin.isBreaking ||= point.isBreaking;
      twin.lines += point.lines;
    }
  }
  const all = [...points.values()];
  const wanted = focus.toLowerCase().match(/[\p{L}\d]{4,}/gu) ?? [];
  const hits = ({ scope, text, blocks }: Point): number =>
    wanted.filter((word) => `${scope} ${text} ${blocks}`.toLowerCase().includes(word)).length;
  // The first commit is usually the one that the branch was made for.
  const weight = (point: Point): number =>
    Math.sqrt(point.lines + 1) *
    (SUPPORTING.test(point.kind ?? "") ? 0.05 : (WEIGHTS[point.kind ?? ""] ?? 2)) *
    (point === all[0] ? 2 : 1);
  const [lead] = all.toSorted((one, other) => hits(other) - hits(one) || weight(other) - weight(one));
  if (!lead) return undefined;

  const net = sum(files.map(({ path, additions, deletions }) => [path, additions + deletions]));
  const lines =
    sizes.size > 0
      ? Math.min(
          net,
          all.reduce((total, point) => total + point.lines, 0),
        )
      : net;
  const count = all.filter(({ kind }) => !SUPPORTING.test(kind ?? "")).length;
  return {
    lead,
    others: all
      .filter((point) => point !== lead)
      .map((point) => (point.scope === lead.scope ? { ...point, scope: undefined } : point)),
    depth: lines <= 30 && count <= 2 ? "sentence" : lines <= 300 && count <= 5 ? "paragraph" : "sections",
    references: referencesIn(commits.map(({ subject, body }) => `${subject}\n${body}`).join("\n")),
  };
}
