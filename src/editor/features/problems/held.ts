// Keeps the changes view up to date with the diagnostics that Neovim has on changed lines.
import { inTurn } from "../../../base/in-turn.ts";
import { mapLines } from "../../../review/lines/line-map.ts";
import type { Changes } from "../../../review/model/pull-request.ts";
import { textOf } from "../../../session/compare/targets.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Host } from "../../core/host.ts";
import { diagnosticsHeld, type PlacedDiagnostic } from "../lsp/buffer-diagnostics.ts";
import { WorkTreeLines } from "../lsp/work-tree-lines.ts";
import { showInView } from "./report.ts";
import { newProblemsState } from "./state.ts";

/** Counts Neovim's reports that its diagnostics have changed. */
let edition = 0;

export function onDiagnosticsChanged(host: Host): Promise<void> {
  edition++;
  return host.render();
}

/** They are fetched only while one of the `isWanted` that were given says so. */
export function followDiagnostics(host: Host, review: ActiveReview, isWanted: () => boolean): void {
  const { wishes } = review.stateFor(newProblemsState);
  if (wishes.push(isWanted) > 1) return;
  let last: { changes?: Changes; edition?: number } = {};
  review.painters.push(() => {
    const { changes } = review.state;
    if (!changes || !wishes.some((wish) => wish()) || (changes === last.changes && edition === last.edition)) return;
    if (!last.changes) host.shim.tell("diagnostics.watch");
    const isMoved = changes !== last.changes;
    last = { changes, edition };
    inTurn(followDiagnostics, () => update(host, review, changes, isMoved)).catch((error: unknown) => host.fail(error));
  });
}

async function update(host: Host, review: ActiveReview, changes: Changes, isMoved: boolean): Promise<void> {
  const { contents } = review.session.source;
  const paths = review.parts.isCheckedOut ? changes.files.map(({ path }) => path) : [];
  const diagnostics: PlacedDiagnostic[] = [];
  for (const one of await diagnosticsHeld(host.shim, review, new WorkTreeLines(review, changes.head), paths)) {
    const file = review.fileInPr(one.path);
    if (!file) continue;
    const [before, after] = await Promise.all([
      textOf(contents, changes, file, "LEFT"),
      textOf(contents, changes, file, "RIGHT"),
    ]);
    const edits = before.lines && after.lines && mapLines(before.lines, after.lines).edits;
    if (!edits || edits.some(({ newFrom, newTo }) => newFrom < one.line && one.line <= newTo)) diagnostics.push(one);
  }
  const state = review.stateFor(newProblemsState);
  const isSame = JSON.stringify(diagnostics) === JSON.stringify(state.held?.diagnostics ?? []);
  state.held = { head: changes.head, diagnostics };
  if (isSame && !(isMoved && (state.result || diagnostics.length > 0))) return;
  await state.onHeld?.();
  showInView(review);
  await host.render();
}
