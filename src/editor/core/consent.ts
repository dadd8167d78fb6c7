import { join } from "node:path";
import { MarkedSet } from "../../store/marked-set.ts";
import type { ActiveReview } from "./active-review.ts";
import type { Editor } from "./editor.ts";

/**
 * Asks before a PR of someone else's is first run, and remembers a yes for that PR. `what` is the sentence's subject,
 * such as "A language server".
 */
export async function agreesToRunCode(editor: Editor, review: ActiveReview, what: string): Promise<boolean> {
  const { pullRequest, state, session } = review;
  const agreed = new MarkedSet(join(session.source.folder, "agreed"));
  if (!pullRequest || pullRequest.author === state.viewer || agreed.has("run-code")) return true;
  const question = `${what} can run @${pullRequest.author}'s code in ${review.name}, with your rights.`;
  if (!(await editor.confirm(question, "Run it, and do not ask again for this PR"))) return false;
  review.requireRunning();
  agreed.set("run-code", true);
  return true;
}
