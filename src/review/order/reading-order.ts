import type { Steps } from "../../base/steps.ts";
import { type CodeFile, type Link, linksAmong } from "./links.ts";
import { nameOf, type OrderedFile, ROLES, type Role, stemOf } from "./role.ts";

type File = CodeFile & { role: Role };

/** Source files that gain this many lines go before the small edits, since most defects are in them. */
const LEADING_LINES = 20;

/** The reason of a file that no other has a bearing on. */
const PLAIN_REASONS: Record<Role, string> = {
  source: "stands alone",
  test: "test",
  config: "configuration",
  docs: "documentation",
  generated: "generated",
};

const VERBS = {
  added: { definer: "defines", user: "uses" },
  changed: { definer: "changes", user: "uses" },
  removed: { definer: "removes", user: "drops" },
};

/** By role. Within one, related files are together and a definition comes before its uses. Ties keep their order. */
export function* readingOrder(files: readonly File[]): Steps<OrderedFile[]> {
  const ordered: OrderedFile[] = [];
  const subjects = new Map<string, number[]>();
  for (const role of ROLES) {
    const own = files.filter((file) => file.role === role);
    const subjectOf = new Map(
      own.map(({ path }) => [path, role === "test" ? nearest(path, subjects.get(stemOf(path)), ordered) : undefined]),
    );
    // A test follows the order of what it tests.
    const rank = ({ path, addedLines }: File): number =>
      role === "source" ? Number(addedLines < LEADING_LINES) : (subjectOf.get(path) ?? files.length);
    const paths = own.toSorted((one, other) => rank(one) - rank(other)).map(({ path }) => path);
    const links = yield* withoutCycles(yield* linksAmong(own));
    const reasons = reasonsFrom(links);
    for (const path of yield* definitionsFirst(paths, links)) {
      const subject = ordered[subjectOf.get(path) ?? -1];
      const reason = subject ? `tests ${nameOf(subject.path)}` : (reasons.get(path) ?? PLAIN_REASONS[role]);
      if (role === "source" && !subjects.get(stemOf(path))?.push(ordered.length))
        subjects.set(stemOf(path), [ordered.length]);
      ordered.push({ path, role, reason });
    }
  }
  return ordered;
}

/** Of the source files with a test's name, the one that shares most folder names with it. */
function nearest(test: string, indexes: readonly number[] = [], ordered: readonly OrderedFile[]): number | undefined {
  const folders = new Set(test.split("/"));
  const shared = (at: number): number => ordered[at]?.path.split("/").filter((one) => folders.has(one)).length ?? 0;
  return indexes.toSorted((one, other) => shared(other) - shared(one))[0];
}

/** Heaviest first. Where files use each other, the lightest link of the cycle gives way. */
function* withoutCycles(links: Link[]): Steps<Link[]> {
  const users = new Map<string, string[]>();
  const kept: Link[] = [];
  for (const link of links.sort((one, other) => other.weight - one.weight)) {
    if (!reachedFrom(link.user, users).has(link.definer)) {
      append(users, link.definer, link.user);
      kept.push(link);
    }
    yield;
  }
  return kept;
}

/** Takes each group of linked files in turn, and puts a file just before the first that needs it. */
function* definitionsFirst(paths: readonly string[], links: readonly Link[]): Steps<Set<string>> {
  const ranks = new Map(paths.map((path, at) => [path, at]));
  const byRank = (one: string, other: string): number => (ranks.get(one) ?? 0) - (ranks.get(other) ?? 0);
  const definers = new Map<string, string[]>();
  const neighbours = new Map<string, string[]>();
  for (const { definer, user } of links) {
    append(definers, user, definer);
    append(neighbours, user, definer);
    append(neighbours, definer, user);
  }
  const placed = new Set<string>();
  for (const first of paths) {
    if (placed.has(first)) continue;
    const stack = [...reachedFrom(first, neighbours)].sort(byRank).reverse();
    for (let path = stack.at(-1); path !== undefined; path = stack.at(-1)) {
      const missing = definers.get(path)?.filter((one) => !placed.has(one)) ?? [];
      if (missing.length > 0) stack.push(...missing.sort(byRank).reverse());
      else placed.add(stack.pop() ?? path);
      yield;
    }
  }
  return placed;
}

/** Each file names its heaviest link. */
function reasonsFrom(links: readonly Link[]): Map<string, string> {
  const reasons = new Map<string, string>();
  for (const { definer, user, name, change } of links.toReversed()) {
    reasons.set(definer, `${VERBS[change].definer} ${name} for ${nameOf(user)}`);
    reasons.set(user, `${VERBS[change].user} ${name} from ${nameOf(definer)}`);
  }
  return reasons;
}

function reachedFrom(start: string, next: ReadonlyMap<string, string[]>): Set<string> {
  const reached = new Set([start]);
  for (const path of reached) for (const other of next.get(path) ?? []) reached.add(other);
  return reached;
}

function append(lists: Map<string, string[]>, key: string, value: string): void {
  if (!lists.get(key)?.push(value)) lists.set(key, [value]);
}
