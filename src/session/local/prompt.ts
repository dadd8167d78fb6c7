// What a round hands to the agent. It must be enough for one that has never heard of fude.
import { inFence } from "../../base/fences.ts";
import { counted, plainText } from "../../base/plain-text.ts";
import { type Anchor, formatRange } from "../../review/lines/anchor.ts";
import { commentedCode } from "../../review/lines/excerpt.ts";
import type { LocalSource } from "../sources/local-source.ts";
import type { PlacedThread } from "./threads.ts";

/** An open thread, as `local_review.send` and `fude local prompt` give it. */
export type PromptThread = {
  thread_id: string;
  path: string;
  /** In the work tree, also for removed lines. Absent for a whole file, and where the file is gone. */
  start_line?: number;
  line?: number;
  state: keyof typeof STATE_NOTES;
  code: string[];
  comments: { author: string; author_type: "agent" | "human"; body: string }[];
};

const STATE_NOTES = {
  current: "",
  changed: "The code here has changed since the comment. It was:",
  gone: "This code is no longer there. It was:",
  removed: "About these lines, which were removed here:",
};

/** By file and line. */
export async function openThreads(source: LocalSource): Promise<PromptThread[]> {
  const open = source.placed.filter(({ logged }) => !logged.isResolved);
  const threads = await Promise.all(open.map((placed) => describe(source, placed)));
  return threads.sort((one, other) => one.path.localeCompare(other.path) || (one.line ?? 0) - (other.line ?? 0));
}

async function describe(source: LocalSource, { thread, now }: PlacedThread): Promise<PromptThread> {
  const isRemoved = thread.anchor.side === "LEFT";
  const place = isRemoved ? await placeOfRemoved(source, thread.anchor) : now?.anchor;
  return {
    thread_id: thread.id,
    path: (place ?? thread.anchor).path,
    start_line: place?.range?.start,
    line: place?.range?.end,
    state: isRemoved ? "removed" : ({ exact: "current", near: "changed", gone: "gone" } as const)[now?.fit ?? "gone"],
    code: commentedCode(thread),
    comments: thread.comments.map(({ author, isBot, body }) => ({
      author,
      author_type: isBot ? "agent" : "human",
      body,
    })),
  };
}

async function placeOfRemoved(
  { contents, locator, snapshot }: LocalSource,
  anchor: Anchor,
): Promise<Anchor | undefined> {
  const commit = snapshot.pr.head;
  const path = await locator.pathAt(anchor, commit);
  const lines = path && (await contents.read({ commit, path })).lines;
  if (!path || !lines) return undefined;
  return { commit, path, side: "RIGHT", range: anchor.range && (await locator.place({ anchor }, lines))?.range };
}

interface PromptParts {
  round: number;
  summary: string;
  threads: PromptThread[];
  root: string;
  /** How the agent's shell starts `fude`. */
  command: string;
}

export function promptText({ round, summary, threads, root, command }: PromptParts): string {
  const asked = threads.length > 0 ? `Please address ${counted(threads.length, "comment")}.` : "No comment is open.";
  const commands = [
    ...(threads.length > 0
      ? ["reply --thread-id ID --body 'What you did, or why not'", "resolve --thread-id ID  # only if you did it"]
      : []),
    "done --body 'One line on the whole round'  # last",
  ];
  const blocks = [
    `# Code review, round ${round}`,
    `I have reviewed the work in ${root}. ${asked}`,
    summary.trim(),
    ...threads.flatMap(threadBlocks),
    "## How to answer",
    "Make the changes, then answer from that folder. I see your answers in my editor.",
    inFence(
      commands.map((one) => `${command} local ${one}`),
      "sh",
    ),
  ];
  // It is pasted into terminals, where an escape sequence in the code could end the paste and type keys.
  return plainText(`${blocks.filter(Boolean).join("\n\n")}\n`);
}

function threadBlocks({ thread_id, path, start_line, line, state, code, comments }: PromptThread): string[] {
  const lines = line ? `:${formatRange({ start: start_line ?? line, end: line })}` : "";
  const isAlone = comments.length === 1 && comments[0]?.author_type === "human";
  const hasCode = code.some((one) => one.trim());
  return [
    `## ${path}${lines}`,
    ...(hasCode ? [STATE_NOTES[state], inFence(code)] : state === "gone" ? ["This is no longer there."] : []),
    ...comments.map(({ author, author_type, body }) =>
      isAlone ? body : `**${author_type === "agent" ? `Agent (${author})` : "Reviewer"}:**\n${body}`,
    ),
    `ID: ${thread_id}`,
  ];
}
