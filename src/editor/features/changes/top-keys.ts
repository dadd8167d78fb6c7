// What the view's keys do on the rows of its top.

import { Failure } from "../../../base/failure.ts";
import type { Thread } from "../../../review/model/pull-request.ts";
import { lastReview, SINCE_REVIEW } from "../../../session/compare/scopes.ts";
import { anchorNow } from "../../core/placement.ts";
import { goTo } from "../files/navigation.ts";
import { setViewed } from "../files/viewed.ts";
import { enterScope } from "../scopes/scope.ts";
import { WHOLE_PR } from "../scopes/scope-view.ts";
import { goToLine } from "./go.ts";
import type { ViewPress } from "./keys.ts";
import type { TopRow, TopSpan } from "./top/top.ts";

export function topRowOf({ view, window }: ViewPress): TopRow | undefined {
  return view.pageIn(window)?.top.rows[window.line - 1];
}

/** Toggles the row's fold, unless `isOpen` says which way. */
export async function foldTop({ view }: ViewPress, { fold }: TopRow, isOpen?: boolean): Promise<void> {
  if (fold) view.top.setFold(fold.id, isOpen ?? !fold.isOpen);
  await view.paint();
}

/** Goes to what is under the cursor: a symbol, a file, a link or the window that says more. Else it toggles a fold. */
export async function enterTop(press: ViewPress, row: TopRow): Promise<unknown> {
  const { editor, review, view, col } = press;
  const [here, ...later] = spansFrom(row, col);
  const place = [here, ...later].find((one) => one?.place)?.place;
  const isFoldRow = row.spans.some(({ text }) => /^\s*[▸▾]/.test(text));
  const { path, action, thread } = row.item ?? {};
  if (thread && !isFoldRow) return goToThread(press, thread);
  if (place) return goToLine(editor, review, view, place, { opens: true });
  if (path && !row.fold) return goToLine(editor, review, view, { path, side: "RIGHT", line: 0 });
  if (action) return editor.run(action);
  const url = here?.url ?? (row.fold ? undefined : row.spans.find((one) => one.url)?.url);
  if (url) return editor.browse(url);
  // The text in an open fold is for reading; only `za` closes it from there.
  return isFoldRow ? foldTop(press, row) : undefined;
}

/** A thread whose file the scope lacks opens in that file. */
async function goToThread({ editor, review }: ViewPress, thread: Thread): Promise<void> {
  const anchor = anchorNow(review.state, thread);
  await goTo(editor, review, anchor.path === thread.anchor.path ? thread : { anchor });
  const document = review.documentIn(editor.context.current);
  if (document && !document.inView) await editor.run("ViewComment");
}

/** Marks a file of the map viewed. The cursor stays, since the next row is the next file. */
export async function finishOnMap({ editor, review }: ViewPress, { item }: TopRow): Promise<void> {
  const file = review.comparison?.files.find(({ path }) => path === item?.path);
  if (!file) throw new Failure("usage", "This row is in no file; ]f goes to one.");
  await setViewed(editor, review, review.pathOf(file), true);
}

/** The link or image at the cursor or after it, else the row's last. */
export function openLinkOnTop({ editor, col }: ViewPress, row: TopRow): unknown {
  const { url } = [...spansFrom(row, col), ...row.spans.toReversed()].find((one) => one.url) ?? {};
  if (!url) throw new Failure("usage", "This row has no link.");
  return editor.browse(url);
}

function spansFrom({ spans }: TopRow, col: number): TopSpan[] {
  let end = 0;
  return spans.filter(({ text }) => {
    end += Buffer.byteLength(text);
    return col < end;
  });
}

/** Between the whole PR and what is new since the user's review. */
export function toggleWhole({ editor, review }: ViewPress): Promise<void> {
  if (!review.scope && !lastReview(review.state))
    throw new Failure("usage", `This is the ${review.wholeName}; :FudeReviewScope picks a part.`);
  return enterScope(editor, review, review.scope ? WHOLE_PR : SINCE_REVIEW);
}
