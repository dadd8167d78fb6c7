import { setTimeout as sleep } from "node:timers/promises";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import type { Editor } from "../../core/editor.ts";
import type { Host } from "../../core/host.ts";
import { type Placed, placementsIn, settle } from "../../core/placement.ts";
import type { Span } from "../../ui/text/spans.ts";
import { separated } from "../../ui/text/spans.ts";
import { keysOf } from "../files/keys.ts";
import { forgetPainted, paintedMarks, paintedSigns } from "./painted.ts";
import { keepForNextStart } from "./provisional.ts";
import { diagnosticsOf, indicator, isShown, rangeMarks, threadMarks } from "./view.ts";

/** How long a buffer's first marks wait for threads that need older commits. */
const PATIENCE_MS = 5;
const FIRST_MARKS_MS = 50;
let lastPass = 0;

/** Paints the marks of a tab page's review, and takes any other review's off its buffers. */
export async function paintMarks(editor: Editor): Promise<void> {
  const { current: review, host } = editor;
  // A buffer in two windows has one set of marks, so its boxes fit the narrower.
  const windows = new Map(
    editor.context.windows.toSorted((one, other) => other.width - one.width).map((window) => [window.buf, window]),
  );
  await Promise.all(
    [...windows.values()].map((window) => {
      const document = window.changes ? undefined : review?.documentIn(window);
      const painted = paintedMarks.get(window.buf);
      if (painted && !(document && painted.review === review)) {
        forgetPainted(window.buf);
        host.shim.tell("marks.clear", { buf: window.buf });
      }
      if (!review || !document) return undefined;
      const marked = paintDocument(editor, review, document);
      return Promise.all([marked, review.comparison && sign(host, review, document, marked)]);
    }),
  );
}

async function sign(host: Host, review: ActiveReview, document: Document, marked: Promise<void>): Promise<void> {
  // Loading the signs' code would delay the very first threads.
  if (paintedSigns.size === 0) await Promise.race([marked, sleep(FIRST_MARKS_MS)]);
  const { paintSigns } = await import("./signs.ts");
  if (host.editor.current === review) await paintSigns(host, review, document);
}

async function paintDocument(editor: Editor, review: ActiveReview, document: Document): Promise<void> {
  const pass = ++lastPass;
  const { head } = review.state.pr;
  const isFirstLoad = review.state.loading && !review.state.fetchedAt;
  const placements = placementsIn(review, document);
  const all = settle(placements);
  const quick = placements.filter(({ item: { anchor } }) => anchor.commit === head && anchor.side === "RIGHT");
  if (quick.length < placements.length && !paintedMarks.get(document.buf)?.isWhole) {
    const first = await settle(quick);
    if (!(await Promise.race([all, sleep(PATIENCE_MS)])))
      await send(editor, review, document, first, { pass, isWhole: false, isPartial: true });
  }
  const placed = await all;
  await send(editor, review, document, placed, { pass, isWhole: placed.length > 0, isPartial: isFirstLoad });
}

async function send(
  editor: Editor,
  review: ActiveReview,
  document: Document,
  placed: Placed[],
  { isPartial, ...step }: { pass: number; isWhole: boolean; isPartial: boolean },
): Promise<void> {
  const { options } = editor;
  const { buf, tick } = document;
  const { display, state, can } = review;
  const drafts = options["drafts.enabled"] ? state.drafts : [];
  const painter = display.boxes
    ? (await import("../threads/boxes.ts")).boxPainter(options, review, document.width)
    : undefined;
  const boxOf = (one: Placed): Span[][] | undefined => {
    // In the diff, a thread has its box only in the pane of its own side.
    const isOtherSide = display.diff && one.anchor.side !== document.side;
    return isOtherSide || (one.thread?.isResolved && !one.thread.answerId && !display.resolvedBoxes)
      ? undefined
      : painter?.(one);
  };
  const rowsUnder = (one: Placed): Span[][] =>
    boxOf(one) ?? [separated([{ text: "╰─", group: "FudeMuted" }, ...indicator(one, drafts, options, can.hostAgents)])];
  const shown = placed.filter((one) => isShown(one, options));
  const { marks: inline = [], underDeleted } =
    display.inline && !display.diff
      ? await (await import("./inline.ts")).inlineDiff(editor, review, document, shown, rowsUnder)
      : {};
  const box = (one: Placed): Span[][] | undefined => (underDeleted?.has(one) ? [] : boxOf(one));
  const last = paintedMarks.get(buf);
  if (editor.host.editor.current !== review || (last?.pass ?? 0) > step.pass) return;

  const aboveFirstLine = inline.find(({ row, opts }) => row === 0 && opts.virt_lines_above)?.opts.virt_lines;
  const frame = {
    review: review.id,
    source: review.session.source.folder,
    buf,
    tick,
    marks: [...inline, ...threadMarks(shown, drafts, options, can.hostAgents, box), ...rangeMarks(shown, options)],
    diagnostics: diagnosticsOf(placed),
    keys: keysOf(options),
    flash: { duration: options["flash.duration"], group: options["flash.hl_group"] },
    range_groups: {
      number: options["comment_range.cursor_number_hl"] || undefined,
      marker: options["comment_range.start_marker_hl"] || undefined,
    },
    view: options.auto_view_comment,
    follows: placed.length > 0 || display.inline || options["signs.changes"],
    topfill: Array.isArray(aboveFirstLine) ? aboveFirstLine.length : undefined,
    is_partial: isPartial,
  };
  const fingerprint = JSON.stringify(frame);
  paintedMarks.set(buf, { ...step, review, frame: fingerprint });
  if (fingerprint === last?.frame) return;
  if (await editor.shim.call("marks.paint", frame)) keepForNextStart(editor.host, review, document, frame);
  else paintedMarks.delete(buf);
}
