import * as z from "zod/mini";
import { askAgent } from "../agent/ask.ts";
import { withCopy } from "../agent/copy.ts";
import { fenced } from "../agent/fenced.ts";
import type { Agent } from "../agent/resolve.ts";
import { plainText } from "../base/plain-text.ts";
import { recentMessages, stagedTree } from "../git/branch.ts";
import { treeToCommit } from "../git/commit.ts";
import type { Repository } from "../git/repository.ts";
import type { ChangedFile } from "../review/model/pull-request.ts";
import { changeFiles } from "../session/content/change-files.ts";
import { Contents } from "../session/content/contents.ts";
import { readCache, writeCache } from "../store/cache.ts";
import type { Change } from "./change.ts";
import INSTRUCTIONS from "./commit.md";
import { inert } from "./inert.ts";
import { withoutTrailers } from "./parse-commit.ts";

/** The files that ship is about to commit. */
export interface FilesToCommit {
  files: string[];
  /** Whether their staged versions go in, and not the work tree's. */
  fromIndex: boolean;
  /** The branch so far, with its PR if it has one. */
  branch(): Promise<Pick<Change, "changes" | "pr">>;
}

export interface PlannedCommit {
  files: string[];
  message: string;
}

export interface CommitProposal {
  whole: PlannedCommit;
  /** The same files as several commits, where the agent finds them unrelated. */
  split?: PlannedCommit[];
}

/** Such as "Bug: 123". A sentence after a label, as in "Problem: it rounds twice.", is part of the explanation. */
const TRAILER = /^(?!BREAKING)[\w-]+: \S+(, \S+)*$/;
const EXAMPLE_CHARACTERS = 800;

/** The agent read other people's text, so its message may close no issue, skip no check and credit nobody. */
function cleaned(message: string): string {
  const [subject = "", ...rest] = plainText(message).trim().split("\n");
  const body = withoutTrailers(rest.join("\n"))
    .replace(/\n{3,}/g, "\n\n")
    .split("\n\n");
  while (
    body
      .at(-1)
      ?.split("\n")
      .every((line) => TRAILER.test(line))
  )
    body.pop();
  return inert([subject.trim(), ...body].filter(Boolean).join("\n\n"));
}

const message = z.string().check(z.refine((text) => cleaned(text) !== "", "write a subject"));
const answerSchema = z.object({
  message,
  split: z.optional(z.array(z.object({ message, files: z.array(z.string()) }))),
});

/**
 * Asks the agent for commit messages. The answer is cached until the files change, so the run after a dry run or a
 * failed hook proposes the same.
 */
export async function proposeCommits(
  agent: Agent,
  repository: Repository,
  { files, fromIndex, branch }: FilesToCommit,
  signal?: AbortSignal,
): Promise<CommitProposal> {
  const { git, head } = repository;
  const base = head.sha ?? "";
  const tree = await treeToCommit(repository, files, { from: fromIndex ? await stagedTree(git) : undefined, signal });
  const contents = new Contents({ repository, signal });
  const changes = { base, head: tree, commits: [], files: await contents.changedFiles(base, tree) };
  const key = `commit message ${JSON.stringify([agent.program, agent.args, base, tree])}`;
  const ask = async () => {
    const examples = (await recentMessages(git, base)).map((text) => text.slice(0, EXAMPLE_CHARACTERS));
    const data = { "Recent messages": examples.join("\n\n---\n\n"), Branch: head.branch, Files: files.join("\n") };
    const told = Object.entries(data).flatMap(([label, text]) => (text ? fenced(label, text) : []));
    const { changes: whole, pr } = await branch();
    // The diff is against HEAD, but HEAD's instruction files may be a stranger's.
    const change = {
      ...changeFiles({ contents, repository }, changes, pr ?? {}),
      base: changeFiles({ contents, repository }, whole, {}).base,
    };
    return withCopy(change, signal, (copy) => {
      const prompt = [INSTRUCTIONS, ...told, copy.about, copy.diff].join("\n\n");
      return askAgent(agent, { prompt, schema: answerSchema, access: { read: copy }, signal });
    });
  };
  const answer = answerSchema.safeParse(readCache(key)).data ?? (await ask());
  writeCache(key, answer);
  return {
    whole: { files, message: cleaned(answer.message) },
    split: checkedSplit(answer.split ?? [], files, changes.files),
  };
}

/** A split counts only if it has every file exactly once. A renamed file's old name goes with its new one. */
function checkedSplit(given: PlannedCommit[], files: string[], changed: ChangedFile[]): PlannedCommit[] | undefined {
  const oldNames = new Map(changed.flatMap(({ path, oldPath }) => (oldPath ? [[path, oldPath] as const] : [])));
  const gone = new Set(oldNames.values());
  const commits = given
    .map((commit) => ({
      message: cleaned(commit.message),
      files: commit.files.flatMap((path) => (gone.has(path) ? [] : [path, oldNames.get(path) ?? []].flat())),
    }))
    .filter((commit) => commit.files.length > 0);
  const named = commits.flatMap((commit) => commit.files);
  const isExact = named.toSorted().join("\0") === files.toSorted().join("\0");
  return isExact && commits.length > 1 ? commits : undefined;
}

/** The commits as a user reads them before agreeing. */
export function commitLines(commits: PlannedCommit[]): string[] {
  return commits.flatMap(({ files, message }, at) => [
    ...(at > 0 ? [""] : []),
    ...message.split("\n"),
    ...files.map((path) => `    ${path}`),
  ]);
}
