import { Failure } from "../../../base/failure.ts";
import type { ChangeRow } from "../../../review/lines/change-around.ts";
import type { Thread } from "../../../review/model/pull-request.ts";
import { historyOf, type Step } from "../../../session/pushes/thread-history.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import { anchorNow } from "../../core/placement.ts";
import { type RenderContext, renderContextOf } from "../../core/render-context.ts";
import type { Key } from "../../ui/surfaces/frame.ts";
import { proseBox } from "../../ui/surfaces/text-pane.ts";
import { wrap } from "../../ui/text/cells.ts";
import { diffRows } from "../../ui/text/diff-rows.ts";
import { BORDER, centred, textWidth } from "../../ui/text/layout.ts";
import { about, spaced, span, withMargin } from "../../ui/text/rows.ts";
import type { Row } from "../../ui/text/spans.ts";
import { separated } from "../../ui/text/spans.ts";
import { goTo } from "../files/navigation.ts";
import { pushTime } from "../scopes/push-label.ts";
import { enterScope } from "../scopes/scope.ts";
import { placeOf } from "../threads/comment-view.ts";

const ID = "history";

function stepRows(step: Step, rendering: RenderContext): Row<Step>[] {
  const { push, includes, hunks, movedTo, isFileDeleted, isFromBase } = step;
  const notes = [
    isFromBase && "brought in from the base branch",
    isFileDeleted && "deleted the file",
    movedTo && `moved it to ${placeOf(movedTo, rendering)}`,
    includes.length > 0 && `with ${includes.join(", ")}, which cannot be fetched`,
  ].flatMap((note) => (note ? span(note, "FudeWarning") : []));
  const heading = separated([
    span(push?.name ?? "Now", "FudeTitle"),
    ...(push ? [span(pushTime(push, rendering), "FudeMuted")] : []),
    ...notes,
  ]);
  const gap: Row = { spans: [span("  ⋮", "FudeMuted")] };
  const code = hunks.flatMap((hunk: ChangeRow[], at) => [...(at > 0 ? [gap] : []), ...diffRows(hunk, rendering.width)]);
  return about<Step>(step, [...wrap(heading, rendering.width).map((spans) => ({ spans })), ...code]);
}

/** Shows what each push since a thread was written did to its code. */
export async function showThreadHistory(editor: Editor, review: ActiveReview, thread?: Thread): Promise<void> {
  if (!thread) throw new Failure("usage", "Only a thread on the code has a history.");
  const whole = await review.wholeDiff();
  const { since, steps } = await editor.task("Following the code", () =>
    historyOf(review.session.source, thread, whole),
  );
  review.requireRunning();
  const written = thread.written ?? thread.anchor;
  const then = since ? `since ${since.name}` : "since this was written";
  if (written.commit === whole.head) return editor.notify("Nothing has changed since this was written.");
  if (steps.length === 0)
    return editor.notify(
      `${written.range ? "These lines and those beside them have" : "This file has"} not changed ${then}.`,
    );

  const keys: Key<Step>[] = [
    {
      lhs: "<CR>",
      does: "Review all that this push changed",
      hint: steps.some(({ push }) => push) ? "whole push" : undefined,
      moves: true,
      run: async ({ item }) => {
        if (!item?.push) return;
        editor.surfaces.closeTransient();
        await enterScope(editor, review, item.push.name);
        const anchor = anchorNow(review.state, thread);
        if (review.fileInScope(anchor.path)) await goTo(editor, review, { anchor, excerpt: thread.excerpt });
      },
    },
    { lhs: "<Esc>", does: "Close", moves: true, run: () => editor.surfaces.close(ID) },
  ];
  await editor.surfaces.open<Step>({
    id: ID,
    transient: true,
    panes: (screen) => {
      const box = proseBox(screen, editor);
      const rendering = renderContextOf(editor.options, review, textWidth(box));
      const rows = withMargin(spaced(steps.map((step) => stepRows(step, rendering))));
      const title = `${placeOf(written, rendering, rendering.width - then.length - 1)} ${then}`;
      const place = centred(screen, box.width, Math.min(box.height, rows.length + BORDER));
      return [{ name: "steps", title, place, rows, keys }];
    },
  });
  const names = steps.flatMap(({ push }) => push?.name ?? []);
  editor.notify(names.length > 0 ? `Changed by ${names.join(", ")}.` : `Changed ${then}.`);
}
