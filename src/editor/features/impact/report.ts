import { groupBy } from "../../../base/group-by.ts";
import { counted, plainLine } from "../../../base/plain-text.ts";
import type { Impact, Use } from "../../../session/impact/find-impact.ts";

/** A type is named in many places that no change to it can break. */
const RANKS = { function: 0, variable: 0, field: 2, class: 3, shape: 4 };
const GONE = 1;
const UNCONFIRMED = 5;

/** The uses that are likeliest to be broken come first. */
export function inOrder({ uses, declarations }: Impact): Use[] {
  const positions = new Map(declarations.map((one, at) => [one, at]));
  const keyOf = ({ declaration: { change, kind }, isByText }: Use): number =>
    change === "changed" ? RANKS[kind] + (isByText ? UNCONFIRMED : 0) : GONE;
  return uses.toSorted(
    (one, other) =>
      keyOf(one) - keyOf(other) ||
      (positions.get(one.declaration) ?? 0) - (positions.get(other.declaration) ?? 0) ||
      one.path.localeCompare(other.path) ||
      one.line - other.line,
  );
}

function titleOf({ name, container, change, now }: Use["declaration"]): string {
  return `${container ? `${container}.` : ""}${name} ${change === "renamed" ? `renamed to ${now}` : change}`;
}

/** What stands before a use's code in the quickfix list. */
export function useLabel({ declaration, isByText }: Use): string {
  return plainLine(`[${titleOf(declaration)}${isByText ? ", by text" : ""}]`);
}

/** The uses of each declaration together, under a row that names it. */
export function groupsOf(uses: Use[]): { heading: string; members: Use[] }[] {
  return [...groupBy(uses, ({ declaration }) => declaration)].map(([declaration, members]) => ({
    heading: plainLine(`── ${titleOf(declaration)} (${declaration.path}): ${counted(members.length, "use")}`),
    members,
  }));
}

/** One line on the result. It says "left behind" without a caveat only of what a language server has searched. */
export function summaryOf(
  { declarations, uses, byText, unread, unlisted }: Impact,
  broken: number,
): { text: string; isSure: boolean } {
  const files = unread.length > 0 ? ` ${counted(unread.length, "file")} could not be read (${unread[0]}).` : "";
  const gap =
    unlisted.length > 0 ? ` No language server read ${counted(unlisted.length, "file")} (${unlisted[0]}).` : "";
  if (declarations.length === 0) return { text: `Found no changed declaration.${gap}${files}`, isSure: !gap && !files };
  const of = counted(declarations.length, "declaration");
  const reasons = [...new Set(byText.values())].join("; ");
  const share = byText.size === declarations.length ? "Text search only" : `Text search for ${byText.size}`;
  const caveats = `${byText.size > 0 ? ` ${share}: ${reasons}.` : ""}${files}`;
  if (uses.length > 0) {
    const used = counted(new Set(uses.map(({ declaration }) => declaration)).size, "declaration");
    return {
      text: `${counted(uses.length, "untouched use")} of ${used}${broken > 0 ? `, ${broken} broken` : ""}.${caveats}`,
      isSure: !files,
    };
  }
  return caveats || gap
    ? { text: `Found no use of ${of}, but may have missed some.${caveats || gap}`, isSure: false }
    : { text: `No use of ${of} is left behind.`, isSure: true };
}
