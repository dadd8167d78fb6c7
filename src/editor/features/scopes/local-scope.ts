import { Failure } from "../../../base/failure.ts";
import { counted } from "../../../base/plain-text.ts";
import { LOCAL_SCOPES, type LocalScope } from "../../../session/local/bases.ts";
import { LocalSource } from "../../../session/sources/local-source.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";

export const LOCAL_SCOPE_LABELS: Record<LocalScope, string> = {
  base: "Everything since the base branch",
  unpushed: "Not yet pushed",
  uncommitted: "Not yet committed",
};

export function localSourceOf({ session: { source } }: ActiveReview): LocalSource {
  if (source instanceof LocalSource) return source;
  throw new Failure("usage", "This is not a local review; :FudeReviewLocal starts one.");
}

export async function setLocalScope(editor: Editor, review: ActiveReview, name: string): Promise<void> {
  const scope = LOCAL_SCOPES.find((one) => one === name);
  if (!scope)
    throw new Failure(
      "usage",
      `"${name}" is not a local scope; use ${LOCAL_SCOPES.join(", ")}, since-review or v1..v2.`,
    );
  await localSourceOf(review).setScope(scope);
  await review.session.reload();
  review.scope = undefined;
  editor.notify(`${LOCAL_SCOPE_LABELS[scope]}: ${counted(review.comparison?.files.length ?? 0, "file")}.`);
}
