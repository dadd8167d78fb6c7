import { resolve } from "node:path";
import { resolveAgent } from "../../../agent/resolve.ts";
import { type AssistResult, assist, planAssist, summaryOf } from "../../../assist/assist.ts";
import { loadLenses } from "../../../assist/lens.ts";
import { Failure } from "../../../base/failure.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { argumentWords } from "../../core/editor.ts";
import { padded } from "../../ui/text/cells.ts";
import { BORDER, centred } from "../../ui/text/layout.ts";
import { span, withMargin } from "../../ui/text/rows.ts";

const RATING_GROUPS: Record<string, string> = {
  blocker: "FudeError",
  friction: "FudeWarning",
  met: "FudeOk",
  "not assessed": "FudeMuted",
};

export const assistReview: Action = async (editor, { arg, context }) => {
  const words = argumentWords(arg);
  const flag = words.indexOf("--audit");
  const paths = flag < 0 ? [] : words.splice(flag).slice(1);
  if (flag >= 0 && paths.length === 0) throw new Failure("usage", "Name the files or folders to read after --audit.");
  const audit = paths.map((path) => resolve(context.cwd, path === "%" ? (context.current?.name ?? path) : path));
  const lenses = await loadLenses(words, context.cwd);
  const agent = resolveAgent(editor.options.agent, process.env, context.cwd);
  const review = await editor.review();
  const { session } = review;
  await (review.can.followWorkTree ? session.reload() : session.loaded());
  const toRead = { source: session.source, changes: await review.wholeDiff(), repository: review.repository };
  const result = await editor.task(`Asking ${agent.name}`, async (signal) => {
    const work = await planAssist(toRead, lenses, audit);
    const onProgress = (text: string): void => editor.notify(text);
    return assist(toRead, work, { agent, drafts: session.drafts, signal, onProgress });
  });
  session.readDrafts();
  if (result.scorecard) await showScorecard(editor, result.scorecard);
  const next = result.findings.some(({ isNew }) => isNew) ? " See :FudeReviewListComments." : "";
  editor.notify([summaryOf(result) + next, ...result.problems].join(" "), result.problems.length > 0 ? "WARN" : "INFO");
};

function showScorecard(editor: Editor, scorecard: NonNullable<AssistResult["scorecard"]>): Promise<void> {
  const rows = withMargin(
    scorecard.map(({ point, rating }) => ({ spans: [span(padded(point, 22)), span(rating, RATING_GROUPS[rating])] })),
  );
  return editor.surfaces.open({
    id: "scorecard",
    transient: true,
    panes: (screen) => [
      {
        name: "points",
        title: "How the command serves agents",
        rows,
        place: centred(screen, 40, rows.length + BORDER),
      },
    ],
  });
}
