import { setTimeout as sleep } from "node:timers/promises";
import type { Push } from "../../../review/model/pushes.ts";
import { pushSpec } from "../../../session/pushes/push-scope.ts";
import type { GitHubSource } from "../../../session/sources/github-source.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import { renderContextOf } from "../../core/render-context.ts";
import { pushTime, verdictsByHead } from "./push-label.ts";
import type { ScopeEntry } from "./scope-view.ts";

/** The entry that asks for the two ends of a range. */
export const BETWEEN_PUSHES = "between-pushes";
/** The longest that the picker waits for GitHub's record. */
const RECORD_MS = 3000;
/** How many of the latest pushes are fetched unasked, before GitHub can collect them. */
const PREFETCHED = 20;

export function pullSourceOf(review: ActiveReview): GitHubSource {
  review.requirePullRequest();
  return review.session.source as GitHubSource;
}

function entriesFor(editor: Editor, review: ActiveReview, pushes: Push[]): ScopeEntry[] {
  const verdicts = verdictsByHead(review.state);
  const rendering = renderContextOf(editor.options, review, 0);
  return pushes.map((push, at) => {
    const spec = pushSpec(pushes[at - 1], push);
    const notes = review.pullRequest
      ? [at === 0 ? "first version" : push.isForced ? "force-push" : "push", verdicts.get(push.head)]
      : [at === pushes.length - 1 ? "the work tree now" : `what you reviewed in round ${at + 1}`];
    return {
      spec,
      label: `${push.name.padEnd(`v${pushes.length}`.length)} ${pushTime(push, rendering)} ${notes.filter(Boolean).join(", ")}`,
      isCurrent: review.scope?.spec === spec,
      isReviewed: verdicts.has(push.head),
    };
  });
}

/** The picker's rows for the PR's pushes. A PR with only one has none. */
export async function pushEntries(editor: Editor, review: ActiveReview): Promise<ScopeEntry[]> {
  const history = review.session.source.pushes;
  const listed = history.list();
  listed
    .then((all) => history.obtain(all.slice(-PREFETCHED).map(({ head }) => head)))
    .catch((error: unknown) => review.isStopped || editor.fail(error));
  if (!review.state.offline) await Promise.race([listed, sleep(RECORD_MS, undefined, { ref: false })]);
  const pushes = history.known();
  if (pushes.length < 2) return [];
  const label = `Between two ${review.pullRequest ? "pushes" : "versions"}…`;
  const between = { spec: BETWEEN_PUSHES, label, isCurrent: false };
  return [...entriesFor(editor, review, pushes), ...(pushes.length > 2 ? [between] : [])];
}

/** Asks for two pushes, and gives the spec of the work between them. */
export async function askForPushes(editor: Editor, review: ActiveReview): Promise<string | undefined> {
  const pushes = review.session.source.pushes.known();
  const choices = entriesFor(editor, review, pushes).map(({ label }, at) => [label, at] as const);
  const from = await editor.select("Show the work since", choices.slice(0, -1));
  if (from === undefined) return undefined;
  const later = choices.slice(from + 1);
  const to = later.length === 1 ? from + 1 : await editor.select(`From ${pushes[from]?.name} up to`, later);
  return to === undefined ? undefined : pushSpec(pushes[from], pushes[to]);
}
