import { Failure } from "../../../base/failure.ts";
import { formatAnchor } from "../../../review/lines/anchor.ts";
import type { Thread } from "../../../review/model/pull-request.ts";
import type { DraftTarget } from "../../../review/writes/draft.ts";
import { describeWrite, type OutboxEntry, unsentId, type Write } from "../../../review/writes/write.ts";
import type { SessionState } from "../../../session/session.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import { requireSelection } from "../../core/documents.ts";
import type { Action, Editor } from "../../core/editor.ts";
import type { Key } from "../../ui/surfaces/frame.ts";
import { cutSpans } from "../../ui/text/cells.ts";
import { BORDER, centred, floatSize, textWidth } from "../../ui/text/layout.ts";
import { about, paragraph, prefixed, spaced, span, withMargin } from "../../ui/text/rows.ts";
import type { Row } from "../../ui/text/spans.ts";
import { compose } from "./composer.ts";
import { chooseTarget } from "./target.ts";

/** An outbox entry, or a pending comment on GitHub whose code a push took away. */
interface OutboxItem {
  entry?: OutboxEntry;
  thread?: Thread;
}

const ID = "outbox";

function outboxRows({ outbox, threads }: SessionState, width: number): Row<OutboxItem>[] {
  const block = (
    item: OutboxItem,
    state: "refused" | "unsent" | "outdated",
    what: string,
    body = "",
    why = "",
  ): Row<OutboxItem>[] =>
    about(item, [
      {
        spans: cutSpans(
          [span(`${state} `, state === "refused" ? "FudeError" : "FudeUnsent"), span(what, "FudeTitle")],
          width,
        ),
      },
      ...prefixed({ text: "  " }, [
        ...(body ? paragraph(body, width - 2).slice(0, 3) : []),
        ...(why ? paragraph(why, width - 2, "FudeMuted") : []),
      ]),
    ]);
  const entries = outbox.map((entry) => {
    const { write, refusal, delay } = entry;
    const thread = threads.find(({ id }) => id === unsentId(entry));
    return block(
      { entry, thread },
      refusal ? "refused" : "unsent",
      describeWrite(write),
      "body" in write ? write.body : "",
      refusal ?? delay,
    );
  });
  const stranded = threads
    .filter(({ isOutdated, comments }) => isOutdated && comments[0]?.state === "pending")
    .map((thread) =>
      block(
        { thread },
        "outdated",
        `Pending comment on ${formatAnchor(thread.anchor)}`,
        thread.comments[0]?.body,
        "A push changed its code; move it, or submit it as it is.",
      ),
    );
  return entries.length + stranded.length > 0
    ? spaced([...entries, ...stranded])
    : paragraph("Everything has been sent.", width, "FudeMuted");
}

function targetOf(write: Write): DraftTarget | undefined {
  if (write.kind === "thread") return { kind: "thread", anchor: write.anchor };
  if (write.kind === "reply") return { kind: "reply", threadId: write.threadId };
  if (write.kind === "edit") return { kind: "edit", commentId: write.commentId, where: write.where };
  return write.kind === "comment" ? { kind: "comment" } : undefined;
}

function keysOf(editor: Editor, review: ActiveReview): Key<OutboxItem>[] {
  const { session } = review;
  const submitAgain = (): unknown => {
    editor.surfaces.close(ID);
    return editor.run("Submit");
  };
  const retry: Key<OutboxItem>["run"] = ({ item: { entry } = {} }) => {
    if (entry?.refusal && entry.write.kind === "submit") {
      const { head, whileOpen } = entry.write;
      if (head !== review.state.pr.head || (whileOpen && review.pullRequest?.state !== "OPEN")) return submitAgain();
    }
    return entry ? session.retry(entry) : session.flush();
  };
  const edit: Key<OutboxItem>["run"] = ({ item: { entry, thread } = {} }) => {
    const [root] = thread?.comments ?? [];
    if (entry?.write.kind === "submit") return submitAgain();
    const target = entry && targetOf(entry.write);
    const initial = entry && "body" in entry.write ? entry.write.body : root?.body;
    if (target && (entry.refusal || target.kind === "edit"))
      return compose(editor, review, { target, initial, replaces: entry.id });
    const commentId = target ? unsentId(entry) : root?.id;
    if (!commentId) throw new Failure("usage", "This has no text to edit.");
    return compose(editor, review, {
      target: { kind: "edit", commentId, where: target?.kind === "comment" ? "conversation" : "thread" },
      initial,
    });
  };
  const move: Key<OutboxItem>["run"] = async ({ item: { thread } = {}, context }) => {
    if (!thread) throw new Failure("usage", "Only a comment on the code can be moved.");
    const { document, range } = requireSelection(review, context);
    const target = await chooseTarget(editor, review, document, range);
    if (target && (await editor.confirm(`Move it to ${formatAnchor(target.anchor)}, where your cursor was?`, "Move")))
      session.move(thread, target.anchor);
  };
  const drop: Key<OutboxItem>["run"] = async ({ item }) => {
    const commentId = item?.thread?.comments[0]?.id;
    if (!item || !(await editor.confirm("Drop this for good?", "Drop"))) return;
    if (item.entry) session.drop(item.entry);
    else if (commentId) session.write({ kind: "delete", commentId, where: "thread" });
  };
  return [
    { lhs: "r", does: "Try again now", hint: "retry", run: retry },
    { lhs: "e", does: "Edit the text", hint: "edit", moves: true, run: edit },
    { lhs: "m", does: "Move to the line where the cursor is in the file", hint: "move", run: move },
    { lhs: "d", does: "Drop", hint: "drop", run: drop },
  ];
}

export const showOutbox: Action = async (editor) => {
  const review = await editor.review();
  const keys = keysOf(editor, review);
  await editor.surfaces.open<OutboxItem>({
    id: ID,
    transient: true,
    panes: (screen) => {
      const size = floatSize(screen, editor.options);
      const rows = withMargin(outboxRows(review.state, textWidth(size)));
      return [
        {
          name: "writes",
          title: "Outbox",
          place: centred(screen, size.width, Math.min(size.height, rows.length + BORDER)),
          rows,
          keys,
        },
      ];
    },
  });
};
