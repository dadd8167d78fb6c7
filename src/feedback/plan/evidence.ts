import type { ChangeFiles } from "../../agent/change.ts";
import { findQuote } from "../../agent/evidence.ts";
import { fields, objectId } from "../../git/git.ts";
import { linesIn } from "../../review/lines/anchor.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import type { FeedbackItem } from "../collect/item.ts";

const MOST_FILES_SEARCHED = 50;

const bare = (text: string): string => text.replace(/\s/g, "");

interface Evidence {
  path: string;
  line: number;
  /** The quoted code, without white space. */
  code: string;
}

/** Finds an agent's quote at the PR's head: in the file that the agent names, or in any file if it names none. */
export async function findEvidence(
  source: GitHubSource,
  change: ChangeFiles,
  item: FeedbackItem,
  { quote, path }: { quote: string; path?: string },
): Promise<Evidence | undefined> {
  const paths = path ? [path] : [item.path ?? [], await filesThatMayHold(source, quote)].flat();
  for (const one of paths.slice(0, MOST_FILES_SEARCHED)) {
    const found = await findQuote(change.head, { path: one, quote, near: one === item.path ? item.line : undefined });
    if (!found) continue;
    // If the lines do not contain the quote exactly, it included line numbers, so the lines themselves are kept.
    const lines = bare(linesIn(found.lines, found.range).join(""));
    return { path: found.path, line: found.range.start, code: lines.includes(bare(quote)) ? bare(quote) : lines };
  }
  return undefined;
}

async function filesThatMayHold({ workspace, snapshot }: GitHubSource, quote: string): Promise<string[]> {
  const changed = snapshot.changes?.files.map(({ path }) => path) ?? [];
  const [line] = quote
    .split("\n")
    .map((text) => text.replace(/^ {0,8}\d+: /, "").trim())
    .sort((one, other) => other.length - one.length);
  if (!workspace.repository || !line) return changed;
  const head = objectId(snapshot.pr.head);
  const args = ["grep", "-l", "-z", "-I", "-F", "--no-color", "--no-recurse-submodules", "-f", "-", head];
  const { stdout } = await workspace.repository.git.attempt(args, { input: `${line}\n` });
  return [...fields(stdout.toString()).map((name) => name.slice(head.length + 1)), ...changed];
}
