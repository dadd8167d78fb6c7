import { realPath } from "../../../git/paths.ts";
import { openRepository } from "../../../git/repository.ts";
import { CommitCheckout } from "../../../session/checkout/commit-checkout.ts";
import { log } from "../../../store/log.ts";
import type { Host } from "../../core/host.ts";
import { resumeComposer } from "../../features/comments/composer.ts";
import { openPanel } from "../../features/panel/panel.ts";
import { enterScope } from "../../features/scopes/scope.ts";
import type { MessageOf } from "../../rpc/messages.ts";
import type { Resume, SavedSurface } from "../../rpc/reports.ts";
import { beginLocal } from "./local.ts";
import { startPullRequest } from "./start-stop.ts";

/** Takes over from a host that died: every review, with its scope, its panels and any comment being typed. */
export async function recover(
  host: Host,
  { resume, returning, surfaces, stderr }: MessageOf<"recover">,
): Promise<void> {
  log("The last host died", stderr.join("\n"));
  // It may have died in the middle of a checkout.
  host.shim.tell("documents.reread");
  await Promise.all([
    ...resume.map((one) => bringBack(host, one, surfaces)),
    ...returning.map((root) => returnToBranch(host, root)),
  ]);
  host.shim.tell("surfaces.abandon");
}

async function bringBack(host: Host, resume: Resume, surfaces: SavedSurface[]): Promise<void> {
  const { id, tab, root, selector, scope } = resume;
  const editor = host.editorOf(tab);
  const running = () => host.reviews.all.find((review) => review.id === id);
  const starting = selector
    ? startPullRequest(editor, root, selector, { resume })
    : beginLocal(editor, root, {}, resume);
  const loading = starting.catch(async (error: unknown) => {
    host.fail(error);
    if (running()) return;
    host.shim.tell("review.finish", { review: id });
    await Promise.all([returnToBranch(host, root), host.render()]);
  });
  await editor.starting?.catch(() => undefined);
  const review = running();
  if (!review) return;
  for (const { tab: home, composer, panel } of surfaces.filter((surface) => surface.review === id)) {
    if (panel) await openPanel(host.editorOf(home), review, { isTakenOver: true });
    if (composer) await resumeComposer(host.editorOf(home), review, composer);
  }
  if (scope)
    void loading.then(() => (review.isStopped ? undefined : enterScope(editor, review, scope, { stay: true })));
}

/** For a review that ended with its host: leaves the commit that it had checked out. */
async function returnToBranch(host: Host, root: string): Promise<void> {
  try {
    const checkout = new CommitCheckout(await openRepository(root));
    checkout.adopt();
    await checkout.leave({ ownOnly: true });
    await host.shim.call("documents.reread");
    host.shim.tell("documents.set_detached", { root: realPath(root), is_detached: false });
  } catch (error) {
    host.fail(error);
  }
}
