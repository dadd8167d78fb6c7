import { Failure } from "../../../base/failure.ts";
import type { MergeStatus } from "../../../review/model/merging.ts";
import type { Annotation, Check } from "../../../review/model/pull-request.ts";
import type { SessionState } from "../../../session/session.ts";
import type { Action } from "../../core/editor.ts";
import { type RenderContext, renderContextOf } from "../../core/render-context.ts";
import type { Key } from "../../ui/surfaces/frame.ts";
import { cutSpans } from "../../ui/text/cells.ts";
import { BORDER, centred, floatSize, textWidth } from "../../ui/text/layout.ts";
import { paragraph, span, withMargin } from "../../ui/text/rows.ts";
import type { Row } from "../../ui/text/spans.ts";
import { goTo } from "../files/navigation.ts";
import { placeOf } from "../threads/comment-view.ts";
import { checkKeys } from "./check-actions.ts";
import { openCheck } from "./check-log.ts";
import { checkSpans, checksSummary } from "./checks-view.ts";
import { forgetStatus, type Live, liveStatus, shownChecks } from "./live-status.ts";

interface CheckItem {
  check: Check;
  annotation?: Annotation;
}

function notesOn({ isRequired, absence, workflow, summary }: Check): string {
  return [isRequired && "required", absence, [workflow, summary].filter(Boolean).join(": ")].filter(Boolean).join(", ");
}

/** Why the list may lack checks that have not started. */
function gapsIn({ value, problem }: Live<MergeStatus>): string[] {
  if (value) return value.absenceNotices;
  return [
    problem ? `Checks that have not started are unknown: ${problem}` : "Looking for checks that have not started…",
  ];
}

function checkRows(state: SessionState, rendering: RenderContext): Row<CheckItem>[] {
  if (state.checks.length === 0)
    return paragraph(
      checksSummary(state).replace(/^None$/, "This commit has no checks."),
      rendering.width,
      "FudeMuted",
    );
  return state.checks.flatMap((check) => [
    {
      spans: cutSpans([...checkSpans(check), span(`  ${notesOn(check)}`, "FudeMuted")], rendering.width),
      item: { check },
    },
    ...check.annotations.map((annotation) => ({
      spans: cutSpans(
        [
          span(`    ${placeOf(annotation.anchor, rendering, Math.floor(rendering.width / 2))} `, "FudeFolder"),
          span(annotation.message),
        ],
        rendering.width,
      ),
      item: { check, annotation },
    })),
  ]);
}

export const showChecks: Action = async (editor, { bang }) => {
  const review = await editor.review();
  if (!review.can.runChecks) throw new Failure("usage", "A local review has no checks.");
  review.display.annotations = !bang;
  if (bang) return;
  const keys: Key<CheckItem>[] = [
    {
      lhs: "<CR>",
      does: "Open the log, or go to the annotation",
      hint: "open",
      run: ({ item }) =>
        item?.annotation ? goTo(editor, review, item.annotation) : item && openCheck(editor, review, item.check),
    },
  ];
  const reload: Key<CheckItem> = { lhs: "R", does: "Reload", hint: "reload", run: () => review.session.reload() };
  forgetStatus(review);
  await editor.surfaces.open<CheckItem>({
    id: "checks",
    transient: true,
    panes: (screen) => {
      const status = liveStatus(editor, review);
      const state = { ...review.state, checks: shownChecks(review, status) };
      const size = floatSize(screen, editor.options);
      const rendering = renderContextOf(editor.options, review, textWidth(size));
      const gaps = gapsIn(status).flatMap((text) => paragraph(text, rendering.width, "FudeMuted"));
      const rows = withMargin([...checkRows(state, rendering), ...gaps]);
      const title = state.checks.length > 0 ? `Checks: ${checksSummary(state)}` : "Checks";
      return [
        {
          name: "list",
          title,
          place: centred(screen, size.width, Math.min(size.height, rows.length + BORDER)),
          rows,
          keys: [...keys, ...checkKeys<CheckItem>(editor, review, status.value), reload],
          cursorline: true,
        },
      ];
    },
  });
};
