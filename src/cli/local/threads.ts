import { resolve as resolvePath } from "node:path";
import { Failure } from "../../base/failure.ts";
import { pathInRepository } from "../../git/paths.ts";
import { type Anchor, formatAnchor, lineRange } from "../../review/lines/anchor.ts";
import { commentedCode } from "../../review/lines/excerpt.ts";
import { NO_TEXT_REASON } from "../../review/lines/file-text.ts";
import type { Comment } from "../../review/model/pull-request.ts";
import { repeatedReply, repeatedThread } from "../../review/writes/repeats.ts";
import { sendNow } from "../../session/delivery/send-now.ts";
import type { PlacedThread } from "../../session/local/threads.ts";
import { LocalSource } from "../../session/sources/local-source.ts";
import { withId } from "../review/open.ts";
import type { Call } from "../shell/command.ts";
import { readBody } from "../shell/input.ts";
import type { PlaceFlags } from "../shell/options.ts";
import { limited, note, print } from "../shell/output.ts";
import { perform } from "../shell/perform.ts";
import { placeJson, rangeOf } from "../shell/place.ts";
import { table } from "../shell/table.ts";

export interface AuthorFlags {
  author: string;
}

export async function openLocal(agent?: string): Promise<LocalSource> {
  const source = await LocalSource.open(process.cwd(), { agent, quietLoads: true, readsOnce: true });
  for (const line of source.damage) note(line);
  return source;
}

const signedBy = (name: string) => (comment: Comment) => comment.isBot && comment.author === name;

export async function list(call: Call<{ unresolved?: boolean }>): Promise<void> {
  const { snapshot, placed, eventCount, damage } = await openLocal();
  const all = placed.filter(({ thread }) => !(call.flags.unresolved && thread.isResolved));
  const threads = limited(call, all);
  const json = {
    review_id: snapshot.pr.id,
    cursor: eventCount,
    total: all.length,
    threads: threads.map(threadJson),
    problems: damage.length > 0 ? damage : undefined,
  };
  print(call, json, () =>
    threads.length > 0 ? table(["THREAD", "PLACE", "STATE", "LAST COMMENT"], threads.map(row)) : "No threads.",
  );
}

/** An outdated thread's anchor refers to an old version of the file, so its current line is used, if it has one. */
function placeNow({ thread: { anchor, isOutdated, reportedLine }, now }: PlacedThread): Anchor {
  if (!isOutdated) return anchor;
  return { ...anchor, path: (now?.anchor ?? anchor).path, range: reportedLine ? lineRange(reportedLine) : undefined };
}

function threadJson(placed: PlacedThread): object {
  const { thread } = placed;
  const code = commentedCode(thread);
  return {
    thread_id: thread.id,
    ...placeJson(placeNow(placed)),
    is_resolved: thread.isResolved,
    is_outdated: thread.isOutdated,
    code: code.length > 0 ? code : undefined,
    comments: thread.comments.map(({ id, author, isBot, body, createdAt }) => ({
      comment_id: id,
      author,
      author_type: isBot ? "agent" : "human",
      body,
      created_at: createdAt || undefined,
    })),
  };
}

function row(placed: PlacedThread): string[] {
  const { thread } = placed;
  const last = thread.comments.at(-1);
  const open = thread.isOutdated ? "outdated" : "open";
  return [
    thread.id,
    formatAnchor(placeNow(placed)),
    thread.isResolved ? "resolved" : open,
    `${last?.author}: ${last?.body}`,
  ];
}

export async function comment(call: Call<PlaceFlags & AuthorFlags>): Promise<void> {
  const { side, author } = call.flags;
  const range = rangeOf(call.flags);
  const body = await readBody(call);
  const source = await openLocal(author);
  const { pr, threads } = source.snapshot;
  const { root } = source.repository;
  const path = pathInRepository(source.repository, resolvePath(root, call.flags.path)) ?? call.flags.path;
  const anchor: Anchor = { commit: pr.head, path, side, range, base: side === "LEFT" ? pr.baseTip : undefined };
  await checkPlace(source, anchor, range.end);
  const earlier = repeatedThread(threads, anchor, body, signedBy(author));
  await perform(call, {
    plan: { action: "comment", ...placeJson(anchor), body },
    done: earlier && { thread_id: earlier.id },
    send: async () => ({ thread_id: (await sendNow(source, { kind: "thread", anchor, body })).threadId }),
    show: (made) =>
      print(call, { ...made, ...placeJson(anchor) }, () => `Commented on ${formatAnchor(anchor)}: ${made.thread_id}`),
  });
}

async function checkPlace({ contents, locator }: LocalSource, anchor: Anchor, line: number): Promise<void> {
  const { path, side } = anchor;
  const version = /^(\.\.(\/|$)|\/|$)/.test(path) ? undefined : await locator.versionOf(anchor);
  const text = version && (await contents.read(version));
  if (!text || text.kind === "absent") {
    const where = side === "LEFT" ? "the review's base" : "the work tree, or git ignores it";
    throw new Failure("not-found", `${path} is not in ${where}; give a path from the repository's root.`);
  }
  if (!text.lines) throw new Failure("refused", `${path} ${NO_TEXT_REASON[text.kind]}.`);
  if (line > text.lines.length) {
    const valid = text.lines.length > 0 ? `valid ${side} lines: 1-${text.lines.length}` : "it is empty";
    throw new Failure("refused", `Line ${line} is past the end of ${path}; ${valid}.`);
  }
}

export async function reply(call: Call<{ threadId: string } & AuthorFlags>): Promise<void> {
  const { threadId, author } = call.flags;
  const body = await readBody(call);
  const source = await openLocal(author);
  const earlier = repeatedReply(withId(source.snapshot.threads, threadId, "local list"), body, signedBy(author));
  await perform(call, {
    plan: { action: "reply", thread_id: threadId, body },
    done: earlier && { comment_id: earlier.id },
    send: async () => ({ comment_id: (await sendNow(source, { kind: "reply", threadId, body })).commentId }),
    show: (made) => print(call, { thread_id: threadId, ...made }, () => `Replied: ${made.comment_id}`),
  });
}

export async function resolve(call: Call<{ threadId: string; reopen?: boolean } & AuthorFlags>): Promise<void> {
  const { threadId, author, reopen = false } = call.flags;
  const source = await openLocal(author);
  const result = { thread_id: threadId, is_resolved: !reopen };
  await perform(call, {
    plan: { action: reopen ? "reopen" : "resolve", thread_id: threadId },
    done: withId(source.snapshot.threads, threadId, "local list").isResolved !== reopen && result,
    send: () => sendNow(source, { kind: "resolve", threadId, resolved: !reopen }).then(() => result),
    show: () => print(call, result, () => `${reopen ? "Reopened" : "Resolved"} ${threadId}`),
  });
}
