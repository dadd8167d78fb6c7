// Keeps a file's marks for the next start, together with all that they depend on.
import { GitHubSource } from "../../../session/sources/github-source.ts";
import { digestFiles, forgetProvisionalMarks, saveProvisionalMarks } from "../../../store/provisional-marks.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import type { Host } from "../../core/host.ts";
import type { Argument } from "../../rpc/protocol.ts";
import { HIGHLIGHT_LINKS } from "../../ui/colours/highlights.ts";

/** These choose the repository in place of the remotes. */
const VARIABLES = ["GH_HOST", "GH_REPO"];

/** Only marks that a new review would begin with are kept. */
export function keepForNextStart(
  host: Host,
  review: ActiveReview,
  document: Document,
  frame: Argument<"marks.paint">,
): void {
  const { display, parts, scope, session } = review;
  const { source } = session;
  const hasFirstLook =
    display.boxes === (host.options.comment_style === "inline") && display.resolvedBoxes && !display.inline;
  if (!parts.checkoutDigests || !(source instanceof GitHubSource) || document.origin !== "disk") return;
  if (frame.is_partial || scope || !hasFirstLook || (display.boxes && display.diff)) return;
  const isWorthKeeping =
    review.pullRequest?.state === "OPEN" && (frame.marks.length > 0 || review.fileInPr(document.path));
  const lookup = isWorthKeeping && source.lookupFiles();
  if (!lookup) return void forgetProvisionalMarks(document.name);
  saveProvisionalMarks(document.name, document.lines, {
    frame: { ...frame, review: "", diagnostics: [] },
    links: HIGHLIGHT_LINKS,
    width: display.boxes ? document.width : 0,
    checkout: { ...parts.checkoutDigests, ...digestFiles(lookup) },
    env: Object.fromEntries(VARIABLES.map((name) => [name, process.env[name] ?? ""])),
    options: host.givenOptions,
  });
}
