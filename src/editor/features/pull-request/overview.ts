import type { Action } from "../../core/editor.ts";
import { renderContextOf } from "../../core/render-context.ts";
import type { Key } from "../../ui/surfaces/frame.ts";
import { largeBox, splitColumns, textWidth } from "../../ui/text/layout.ts";
import { withMargin } from "../../ui/text/rows.ts";
import { showReactions } from "../comments/details.ts";
import { subjectKeys } from "../comments/subject-actions.ts";
import { pullSourceOf } from "../scopes/push-entries.ts";
import { forgetStatus, liveEvents, liveStatus, shownChecks } from "./live-status.ts";
import { actOnRow, overviewKeys } from "./overview-keys.ts";
import { descriptionRows, type OverviewItem, statusRows } from "./overview-view.ts";

const ID = "overview";
const MIN_SIDE_WIDTH = 24;

export const showOverview: Action = async (editor) => {
  const review = await editor.review();
  const { options, surfaces } = editor;
  const jump = (
    lhs: string | false,
    does: string,
    step: number,
    kinds: OverviewItem["starts"][],
  ): Key<OverviewItem> => ({
    lhs,
    does,
    run: ({ row }) => {
      const stops = surfaces
        .rowsOf<OverviewItem>(ID, "description")
        .flatMap(({ item, spans }, at) =>
          item?.starts && kinds.includes(item.starts) && spans.length > 1 ? at + 1 : [],
        );
      const stop =
        step > 0 ? (stops.find((one) => one > row) ?? stops[0]) : (stops.findLast((one) => one < row) ?? stops.at(-1));
      return surfaces.focus(ID, { pane: "description", row: stop });
    },
  });
  const leftKeys = [
    ...subjectKeys(editor, review)
      .filter(({ lhs }) => lhs === "e" || lhs === "d" || lhs === "+")
      .map((key) => ({ ...key, hint: undefined })),
    jump("]s", "Next section", 1, ["description", "comments"]),
    jump("[s", "Previous section", -1, ["description", "comments"]),
    jump(options["keymaps.next_comment"], "Next comment", 1, ["comment"]),
    jump(options["keymaps.prev_comment"], "Previous comment", -1, ["comment"]),
  ];
  const pushes = review.pullRequest && pullSourceOf(review).pushes;
  forgetStatus(review);
  await surfaces.open<OverviewItem>({
    id: ID,
    transient: true,
    panes: (screen, folds) => {
      const status = liveStatus(editor, review);
      const { value: events = [], problem } = liveEvents(editor, review, async () => pushes?.list());
      const history = { pushes: pushes?.known() ?? [], events, problem };
      const state = { ...review.state, checks: shownChecks(review, status) };
      const shared = overviewKeys(editor, review, status.value);
      const area = largeBox(screen, options);
      const side = Math.min(
        area.width - MIN_SIDE_WIDTH,
        Math.max(MIN_SIDE_WIDTH, Math.round((area.width * options["overview.right_width"]) / 100)),
      );
      const [left, right] = splitColumns(area, area.width - side);
      const rows = withMargin(
        descriptionRows(state, status, history, renderContextOf(options, review, textWidth(left), folds)),
      );
      const enter: Key<OverviewItem> = {
        lhs: "<CR>",
        does: "Act on the row: a reason, a push, a check, a list or a fold",
        run: (press) => {
          const { item } = press;
          if (item?.topic || item?.action || item?.push) return actOnRow(editor, review, press);
          return press.setFold();
        },
      };
      const marks: Record<string, number> = {};
      for (const name of ["description", "comments"] as const) {
        const letter = options[`overview.marks.${name}`];
        if (letter) marks[letter] = rows.findIndex(({ item }) => item?.starts === name) + 1;
      }
      return [
        {
          name: "description",
          title: review.name,
          place: left,
          rows,
          marks,
          keys: [...shared, enter, ...leftKeys],
        },
        {
          name: "status",
          place: right,
          rows: withMargin(statusRows(state, status.value, renderContextOf(options, review, textWidth(right)))),
          keys: [
            ...shared.map((key) => ({ ...key, hint: undefined })),
            { ...enter, run: (press) => actOnRow(editor, review, press) },
          ],
        },
      ];
    },
  });
  void showReactions(editor, review, review.state.conversation);
};
