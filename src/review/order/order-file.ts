// The order that git's `diff.orderFile` gives.

export interface OrderRule {
  pattern: string;
  rank: number;
}

const GLOB_PART = /\\(.)|\[([!^]?)(\]?[^\]]{0,200})\]|(.)/gsu;

/** Finds the first pattern that matches a path or a folder above it. */
export function parseOrderFile(text: string): (path: string) => OrderRule | undefined {
  const rules = text
    .split("\n")
    .filter((line) => line !== "" && !line.startsWith("#"))
    .map((pattern, rank) => ({ pattern, rank, parts: partsOf(pattern) }));
  return (path) => {
    const names = [path, ...[...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index))].map((name) => [
      ...name,
    ]);
    return rules.find(({ parts }) => names.some((name) => matches(parts, name)));
  };
}

/** A star, or a test of one character. */
type GlobPart = "*" | ((char: string) => boolean);

function partsOf(pattern: string): GlobPart[] {
  return [...pattern.matchAll(GLOB_PART)].map(([, escaped, negation, set, plain]): GlobPart => {
    if (plain === "*") return "*";
    if (set === undefined) return (char) => plain === "?" || char === (escaped ?? plain);
    const ranges = [...set.matchAll(/(.)(?:-(.))?/gsu)];
    return (char) => ranges.some(([, low = "", high = low]) => low <= char && char <= high) !== Boolean(negation);
  });
}

/**
 * Here a star also matches a slash. The file may be one that a PR has changed, so this is no regular expression, which
 * many stars would keep busy for hours.
 */
function matches(parts: readonly GlobPart[], name: readonly string[]): boolean {
  let next = 0;
  let star: { next: number; at: number } | undefined;
  for (let at = 0; at < name.length; ) {
    const part = parts[next++];
    if (part === "*") star = { next, at };
    else if (part?.(name[at] ?? "")) at++;
    else if (!star) return false;
    else {
      next = star.next;
      at = ++star.at;
    }
  }
  return parts.slice(next).every((part) => part === "*");
}
