import { loadReactions } from "../../../github/lookups.ts";
import { linesIn } from "../../../review/lines/anchor.ts";
import { commentedCode } from "../../../review/lines/excerpt.ts";
import type { Comment, Thread } from "../../../review/model/pull-request.ts";
import { isUnsentId } from "../../../review/writes/write.ts";
import { log } from "../../../store/log.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import type { ThreadCode } from "../threads/comment-view.ts";

export async function codeOf({ session: { source, state } }: ActiveReview, thread: Thread): Promise<ThreadCode> {
  const read = async (anchor: Thread["anchor"]): Promise<string[] | undefined> => {
    const version = await source.locator.versionOf(anchor);
    const lines = version && (await source.contents.read(version)).lines;
    return lines && anchor.range && linesIn(lines, anchor.range);
  };
  const { range } = thread.anchor;
  const quoted = commentedCode(thread);
  // The hunk is what the reviewer saw, even where GitHub has carried the thread over an edit.
  const isWhole = range && quoted.length === range.end - range.start + 1 && !quoted.join().includes("\ufffd");
  const moved = thread.isOutdated ? await source.locator.relocate(thread, state.pr.head) : undefined;
  return {
    written: isWhole ? quoted : ((await read(thread.anchor)) ?? quoted),
    now: moved && moved.fit !== "gone" ? await read(moved.anchor) : undefined,
  };
}

const asked = new WeakSet<Comment>();

/** Fetches the reactions of comments on screen, once for each load. If that fails, none are shown. */
export async function showReactions(editor: Editor, review: ActiveReview, comments: readonly Comment[]): Promise<void> {
  const fresh = comments.filter(
    (comment) => !asked.has(comment) && !isUnsentId(comment.id) && comment.state === "published",
  );
  if (!review.can.write.includes("react") || review.state.offline || fresh.length === 0) return;
  for (const comment of fresh) asked.add(comment);
  try {
    const found = await loadReactions(
      review.github,
      fresh.map(({ id }) => id),
    );
    for (const [id, reactions] of found) review.reactions.set(id, reactions);
    await editor.render();
  } catch (error) {
    log("Reactions could not be loaded", error);
  }
}
