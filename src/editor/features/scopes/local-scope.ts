import { Failure } from "../../../base/failure.ts";
import { counted } from "../../../base/plain-text.ts";
import { LOCAL_SCOPES, type LocalScope, LocalSource } from "../../../session/sources/local-source.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Action, Editor } from "../../core/editor.ts";

export const LOCAL_SCOPE_LABELS: Record<LocalScope, string> = {
  base: "Everything since the base branch",
  unpushed: "Not yet pushed",
  uncommitted: "Not yet committed",
};

export function localSourceOf({ session: { source } }: ActiveReview): LocalSource {
  if (source instanceof LocalSource) return source;
  throw new Failure("usage", "This is not a local review; :FudeReviewLocal starts one.");
}

export const chooseLocalScope: Action = async (editor, { arg }) => setLocalScope(editor, await editor.review(), arg);

/** Asks for the scope if `arg` is empty. */
export async function setLocalScope(editor: Editor, review: ActiveReview, arg: string): Promise<void> {
  const source = localSourceOf(review);
  const choices = LOCAL_SCOPES.map(
    (name) => [`${name === source.scope ? "▶" : " "} ${name}: ${LOCAL_SCOPE_LABELS[name]}`, name] as const,
  );
  const scope = arg
    ? LOCAL_SCOPES.find((name) => name === arg)
    : await editor.select("Compare the work tree with", choices);
  if (arg && !scope) throw new Failure("usage", `"${arg}" is not a local scope; use ${LOCAL_SCOPES.join(", ")}.`);
  if (!scope) return;
  await source.setScope(scope);
  await review.session.reload();
  editor.notify(`${LOCAL_SCOPE_LABELS[scope]}: ${counted(review.comparison?.files.length ?? 0, "file")}.`);
}
