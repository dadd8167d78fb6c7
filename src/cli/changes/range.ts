import { Failure } from "../../base/failure.ts";
import { mergeBase } from "../../git/diff.ts";
import { openRepository, resolveCommit } from "../../git/repository.ts";
import type { AnalysisRequest } from "../../session/changes/analyse-changes.ts";
import { Comparison } from "../../session/compare/comparison.ts";
import { Contents } from "../../session/content/contents.ts";

import type { Call } from "../shell/command.ts";

type OpenedChange = Pick<AnalysisRequest, "contents" | "repository" | "comparison">;

/** What `[pr | A..B]` names. */
export async function openChange(call: Call): Promise<OpenedChange> {
  const [text] = call.args;
  if (typeof text === "string" && isRange(text)) {
    if (call.flags.pr || call.flags.repo)
      throw new Failure("usage", "A range is read from this clone; leave out --pr and -R.");
    return openRange(text, call.signal);
  }
  if (typeof text === "string" && text.trim() && !/^(?:#|pr:|https?:)|^\d+$/i.test(text.trim()))
    throw new Failure("usage", `"${text}" is neither a pull request nor a range; give 42, a URL, A..B or A...B.`);
  const source = await (await import("../shell/target.ts")).openPullRequest(call, { reviewsOnly: true });
  return {
    contents: source.contents,
    repository: source.workspace.repository,
    comparison: Comparison.of(await source.loadChanges()),
  };
}

function isRange(text: string): boolean {
  return text.includes("..") && !/^https?:\/\//i.test(text);
}

/** `A..B` or `A...B` as `git diff` reads them, from the clone alone. A side that is left out is HEAD. */
async function openRange(text: string, signal: AbortSignal): Promise<OpenedChange> {
  const [from, dots, to, extra] = text.trim().split(/(\.{2,3})/);
  if (extra !== undefined) throw new Failure("usage", `"${text}" is not a range; give A..B or A...B.`);
  const repository = await openRepository(process.cwd());
  const resolve = async (name: string | undefined): Promise<string> => {
    const commit = await resolveCommit(repository.git, name || "HEAD");
    if (commit) return commit;
    throw new Failure("not-found", `"${name || "HEAD"}" is not a commit here; check the name, or fetch it.`);
  };
  const [start, head] = await Promise.all([resolve(from), resolve(to)]);
  const base = dots === "..." ? await mergeBase(repository.git, start, head) : start;
  if (!base) throw new Failure("not-found", `${text} has no merge base; fetch more history, or use two dots.`);
  const contents = new Contents({ repository, signal });
  const files = await contents.changedFiles(base, head);
  return { contents, repository, comparison: new Comparison({ base, head, files, commits: [] }) };
}
