import type { ActiveReview } from "../core/active-review.ts";
import type { Host } from "../core/host.ts";
import { basePanes } from "../features/files/base-panes.ts";
import { statusOf } from "./lifecycle/status.ts";

/** Adds the painters of what follows the current tab page, whichever review that shows. */
export function addPainters(host: Host): void {
  host.painters.push(
    () => paintMarks(host),
    statusPainter(host),
    gitsignsPainter(host),
    () => paintBasePanes(host),
    () => takeOverViews(host),
  );
}

async function paintMarks(host: Host): Promise<void> {
  if (host.reviews.all.length > 0) await (await import("../features/marks/paint.ts")).paintMarks(host.editor);
}

function statusPainter(host: Host): () => void {
  let last = "";
  return () => {
    // The shim must keep what it knows of the reviews that are not back yet.
    if (host.recovering) return;
    const status = statusOf(host);
    const fingerprint = JSON.stringify(status);
    if (fingerprint !== last) host.shim.tell("state.set", status);
    last = fingerprint;
  };
}

const newGitsignsState = (): { base?: string } => ({});

/** gitsigns has one base for all buffers, so it is the current tab page's. */
function gitsignsPainter(host: Host): () => void {
  let last: { review?: ActiveReview; base?: string } = {};
  return () => {
    const review = host.editor.current;
    const state = review?.stateFor(newGitsignsState) ?? {};
    // A read-only scope leaves the files on disk, and so their base, as they were.
    if (review?.isOnDisk) state.base = (review.display.gitsigns ? review.comparison?.from : "HEAD") ?? state.base;
    const { base } = state;
    if (base === last.base && !last.review?.isStopped) return;
    if (base) host.shim.tell("gitsigns.set_base", { base });
    else host.shim.tell("gitsigns.restore");
    last = { review, base };
  };
}

/** A changes view outlives the host that painted it. */
async function takeOverViews(host: Host): Promise<void> {
  const shown = host.editor.context.windows.map(({ changes }) => changes?.review);
  for (const review of host.reviews.all.filter(({ id, diffBuffer }) => !diffBuffer && shown.includes(id))) {
    (await import("../features/changes/open.ts")).viewOf(host, review);
    void host.render();
  }
}

async function paintBasePanes(host: Host): Promise<void> {
  for (const editor of host.editors.values()) {
    const shown = basePanes.get(editor)?.review;
    if (!shown || (shown === editor.current && shown.display.diff)) continue;
    basePanes.delete(editor);
    host.shim.tell("diff.hide", { tab: editor.tab });
  }
  const { editor } = host;
  const review = editor.current;
  if (review?.display.diff) await (await import("../features/files/diff.ts")).paintDiff(editor, review);
}
