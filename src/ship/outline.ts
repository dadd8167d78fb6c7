import type { Changes } from "../review/model/pull-request.ts";
import { isGenerated } from "../session/compare/diff-text.ts";
import { isChore, topicsOf, wordsIn } from "./chores.ts";
import { type ParsedCommit, parseCommit, referencesIn, substantialCommits } from "./parse-commit.ts";
import { imperative, TEST_PATH, typeOf } from "./title.ts";

export type Depth = "sentence" | "paragraph" | "sections";

export interface OutlinePoint extends ParsedCommit {
  kind?: string;
  lines: number;
  paths: string[];
  isChore: boolean;
}

/** What a branch's commits say, in order of importance. */
export interface Outline {
  lead: OutlinePoint;
  others: OutlinePoint[];
  depth: Depth;
  /** Lines such as `Fixes #12`, by issue, from the user's own commits. */
  references: Map<string, string>;
}

interface Branch {
  changes: Pick<Changes, "commits" | "files">;
  /** Lines changed in each file, by commit. */
  sizes: Map<string, Map<string, number>>;
  branch: string;
  /** The user's name in git. */
  user?: string;
}

/** How likely a commit is to be what its branch is for, by the type that it states or that its verb suggests. */
const STATED: Record<string, number> = { feat: 5, fix: 1.5, perf: 1.5, refactor: 0.5 };
const SUGGESTED: Record<string, number> = { feat: 2.5, fix: 2, refactor: 0.5 };
const SUPPORTING = /^(docs|test|ci|build|chore|style)$/;
const USER_FACING = /^(feat|fix|perf)$/;
const SMALL_WORDS = /^(.|an|and|as|at|by|for|in|is|it|its|my|new|not|of|on|or|our|the|to)$/;
const MOST_OTHERS = 5;
const MOST_UNEXPLAINED = 3;

const isSupporting = ({ kind }: OutlinePoint): boolean => SUPPORTING.test(kind ?? "");
const sum = (counts: [string, number][]): number =>
  counts.reduce((total, [path, lines]) => total + (isGenerated(path) ? 0 : lines), 0);

/** One point for each subject. */
function pointsOf({ changes, sizes }: Branch): OutlinePoint[] {
  const points = new Map<string, OutlinePoint>();
  for (const commit of substantialCommits(changes.commits)) {
    const words = parseCommit(commit);
    const counts = [...(sizes.get(words.sha) ?? [])];
    const paths = counts.map(([path]) => path);
    const isEmpty = sizes.size > 0 && paths.length === 0;
    const isWebEdit = /^Update \S*[./][^\s./]+$/.test(words.text);
    const isUnfinished = /^\[?wip\b/i.test(commit.subject);
    const isUpkeep =
      isUnfinished ||
      words.type === "style" ||
      isEmpty ||
      isWebEdit ||
      (words.type !== "feat" && isChore(words.text, paths));
    const point = {
      ...words,
      paths,
      lines: sum(counts),
      kind: typeOf(words, paths),
      isChore: isUpkeep && !words.isBreaking,
    };
    const duplicate = points.get(words.text.toLowerCase());
    if (!duplicate) points.set(words.text.toLowerCase(), point);
    else {
      duplicate.blocks = [...new Set([...duplicate.blocks, ...point.blocks])];
      duplicate.breaks ??= point.breaks;
      duplicate.isBreaking ||= point.isBreaking;
      duplicate.lines += point.lines;
    }
  }
  const [first, ...rest] = points.values();
  // "Fix log format" sounds like upkeep, but a branch that starts with it and has only lesser tests or tidying is for it.
  const isLesser = (point: OutlinePoint) =>
    point.lines < (first?.lines ?? 0) && (point.isChore || !USER_FACING.test(point.kind ?? ""));
  if (first?.kind === "fix" && rest.some((point) => !point.isChore) && rest.every(isLesser)) first.isChore = false;
  return [...points.values()];
}

/**
 * The branch's main point. The user's focus words decide first, then its type, position, size and the branch's name.
 */
function leadOf(points: OutlinePoint[], branch: string, focus: string): OutlinePoint | undefined {
  const wanted = (focus.toLowerCase().match(/[\p{L}\d]+/gu) ?? []).filter((word) => !SMALL_WORDS.test(word));
  const hits = ({ scope = "", text, blocks }: OutlinePoint): number => {
    const said = `${scope} ${text} ${blocks}`.toLowerCase();
    // A short word, such as "ui", is also a part of many others.
    return wanted.filter((word) => (word.length < 4 ? wordsIn(said) : said).includes(word)).length;
  };
  const real = points.filter((point) => !point.isChore);
  const hasUserFacing = real.some(({ kind }) => USER_FACING.test(kind ?? ""));
  const likelihood = (point: OutlinePoint): number => {
    // On a branch with no feature or fix, docs or CI may be the main point.
    if (isSupporting(point)) return hasUserFacing || point.kind === "test" ? 0.2 : 1;
    if (point.type) return STATED[point.type] ?? 1.5;
    // Replacing a library can be a branch's purpose, while moving a function usually only prepares for one.
    return /^(replace|rewrite)/i.test(point.text) ? 1.5 : (SUGGESTED[point.kind ?? ""] ?? 1.5);
  };
  // A branch usually starts with what it was made for, at most after tests and refactoring.
  const first = real.find((point) => likelihood(point) >= 1) ?? real[0] ?? points[0];
  const named = new Set(topicsOf(branch));
  const weight = (point: OutlinePoint): number => {
    const shared = new Set(topicsOf(`${point.scope ?? ""} ${point.text}`).filter((topic) => named.has(topic))).size;
    return likelihood(point) * (point.lines + 1) ** 0.25 * (point === first ? 2.5 : 1) * (1 + 2 * shared);
  };
  const ranked = points.map((point) => ({ point, hits: hits(point), weight: weight(point) }));
  ranked.sort(
    (one, other) =>
      other.hits - one.hits || Number(one.point.isChore) - Number(other.point.isChore) || other.weight - one.weight,
  );
  return ranked[0]?.point;
}

/** Whether a point tells a reviewer more than the lead does. Preparation and rework of the branch's own code do not. */
function isWorthMentioning(point: OutlinePoint, earlier: OutlinePoint[], lead: OutlinePoint): boolean {
  if (point.isBreaking) return true;
  if (point.isChore) return false;
  if (isSupporting(point)) return point.kind === lead.kind || point.type === "test";
  if (point.kind === "refactor" && lead.kind !== "refactor") return false;
  const touched = new Set(earlier.flatMap(({ paths }) => paths));
  const isElsewhere = point.paths.some((path) => !touched.has(path) && !TEST_PATH.test(path));
  if (earlier.length === 0 || isElsewhere) return true;
  if (!USER_FACING.test(point.kind ?? ""))
    return point.blocks.length > 0 || /^(drop|deprecate|replace)\b/i.test(imperative(point.text));
  // A small fix to the same files and topic only corrects the branch's own earlier commit.
  const topics = topicsOf(point.text);
  const mends = (one: OutlinePoint): boolean =>
    point.lines < one.lines / 2 && topicsOf(one.text).some((topic) => topics.includes(topic));
  return point.kind !== "fix" || !earlier.some(mends);
}

/** The largest few, in their order. A subject with no explanation says little, so fewer of those are kept. */
function largestPoints(points: OutlinePoint[]): OutlinePoint[] {
  const bySize = points.toSorted((one, other) => other.lines - one.lines);
  const unexplained = bySize.filter(({ blocks }) => blocks.length === 0).slice(MOST_UNEXPLAINED);
  const kept = bySize.filter((point) => !unexplained.includes(point)).slice(0, MOST_OTHERS);
  return points.filter((point) => point.isBreaking || kept.includes(point));
}

/** The issue references in the user's own commits. Another author's commit may refer to another project's issues. */
function ownReferences({ changes, user }: Branch): Map<string, string> {
  const commits = substantialCommits(changes.commits);
  const author = commits.some((commit) => commit.author === user) ? user : commits.at(-1)?.author;
  const own = commits.filter((commit) => commit.author === author);
  return referencesIn(own.map(({ subject, body }) => `${subject}\n${body}`).join("\n"));
}

export function outline(branch: Branch, focus: string): Outline | undefined {
  const points = pointsOf(branch);
  const lead = leadOf(points, branch.branch, focus);
  if (!lead) return undefined;
  const work = points.filter((point) => !point.isChore);
  const others = largestPoints(
    work.filter((point, at) => point !== lead && isWorthMentioning(point, work.slice(0, at), lead)),
  );
  const net = sum(branch.changes.files.map(({ path, additions, deletions }) => [path, additions + deletions]));
  const committed = [...new Set([lead, ...work])].reduce((total, point) => total + point.lines, 0);
  const lines = branch.sizes.size > 0 ? Math.min(net, committed) : net;
  const count = [lead, ...others].filter((point) => !isSupporting(point)).length;
  return {
    lead,
    others: others.map((point) => (point.scope === lead.scope ? { ...point, scope: undefined } : point)),
    depth: lines <= 30 && count <= 2 ? "sentence" : lines <= 300 && count <= 5 ? "paragraph" : "sections",
    references: ownReferences(branch),
  };
}
