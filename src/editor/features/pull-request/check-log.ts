import { Failure } from "../../../base/failure.ts";
import { plainLines } from "../../../base/plain-text.ts";
import { loadChecks, loadJobLog } from "../../../github/checks.ts";
import { lineRange } from "../../../review/lines/anchor.ts";
import { layOutLog, placesIn, readCheckLog } from "../../../review/model/check-log.ts";
import type { Check } from "../../../review/model/pull-request.ts";
import { type Look, pollChecks } from "../../../session/merging/poll.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import type { MessageOf } from "../../rpc/messages.ts";
import { goTo } from "../files/navigation.ts";

const GROUPS = { step: "FudeTitle", error: "FudeError", warning: "FudeWarning" };
/** Neovim waits while folds and highlights are made, and a log can have any number. */
const MOST_MARKS = 2000;
const MOST_PLACES = 5;
const MOST_FOLDERS = 20;

/** A job's log at its failure; for a check from outside Actions, what it reported. */
export async function openCheck(editor: Editor, review: ActiveReview, check: Check): Promise<void> {
  const { jobId, summary, name, url, absence } = check;
  if (absence) throw new Failure("usage", `${name} ${absence}, so it has no log.`);
  if (!jobId && !summary) {
    if (url) return editor.browse(url);
    throw new Failure("usage", `${name} has no log.`);
  }
  const bufferName = `fude://log/${name.replace(/[^\w.-]+/g, "-")}`;
  const show = (read: Pick<ReturnType<typeof readCheckLog>, "lines" | "failure">, win?: number) => {
    const { lines, folds, marks } = layOutLog(read.lines);
    return editor.shim.call("log.open", {
      tab: editor.tab,
      review: review.id,
      line: read.failure + 1,
      document: { name: bufferName, lines },
      folds: folds.slice(-MOST_MARKS),
      highlights: marks.slice(-MOST_MARKS).map(({ line, kind }) => ({ line, group: GROUPS[kind] })),
      win,
    });
  };
  const windowOfLog = () => editor.host.editor.context.windows.find((one) => one.name === bufferName)?.win;
  const isRunning = jobId !== undefined && check.outcome === "pending";
  const log =
    jobId && !isRunning
      ? await editor.task(`Fetching the log of ${name}`, () => loadJobLog(review.github, jobId))
      : undefined;
  const about = [isRunning && `${name} is running. Its log comes here when it ends.`, summary, isRunning && url];
  editor.surfaces.closeTransient();
  await show(log ? readCheckLog(log.text) : { lines: plainLines(about.filter(Boolean).join("\n\n")), failure: 0 });
  const hint = `Log of ${name}; <CR> goes to a path:line, q closes it.`;
  if (!isRunning) return editor.notify(log?.isCut ? "The log is over 50 MB; this is its tail." : hint);

  const { head } = review.state.pr;
  // GitHub has no log of a job until it ends. Leaving the window ends the wait.
  const look = async (): Promise<Look> => {
    const job = windowOfLog() ? (await loadChecks(review.github, head)).find((one) => one.jobId === jobId) : undefined;
    return job?.outcome === "pending" ? { points: 1, waiting: name } : { points: 1, result: "" };
  };
  const follow = async (signal: AbortSignal): Promise<void> => {
    if (!(await pollChecks(look, { signal })) || !windowOfLog()) return;
    const { text } = await loadJobLog(review.github, jobId);
    if (windowOfLog()) await show(readCheckLog(text), windowOfLog());
    editor.notify(`${name} has ended.`);
  };
  review.tasks.run(follow).catch((error: unknown) => editor.fail(error));
}

/** A runner prints paths from its own root, or from the folder of a package. */
async function pathInRepository(review: ActiveReview, printed: string): Promise<string | undefined> {
  const parts = printed
    .split("/")
    .filter((part) => part && part !== "." && part !== "..")
    .slice(-MOST_FOLDERS);
  if (parts.includes("node_modules") || parts.includes("site-packages")) return undefined;
  const { head, files } = await review.wholeDiff();
  for (const path of parts.map((_, at) => parts.slice(at).join("/")))
    if ((await review.session.source.contents.read({ commit: head, path })).lines) return path;
  const inPackage = files.filter(({ path }) => path.endsWith(`/${parts.join("/")}`));
  return inPackage.length === 1 ? inPackage[0]?.path : undefined;
}

export async function goToLogLine({ host }: Editor, { review: id, text, col }: MessageOf<"log_line">): Promise<void> {
  const review = host.reviews.all.find((one) => one.id === id);
  if (!review) throw new Failure("usage", "That review has stopped.");
  for (const { path: printed, line } of placesIn(text, col).slice(0, MOST_PLACES)) {
    const path = await pathInRepository(review, printed);
    if (!path) continue;
    const home = host.editorOf(review.tab);
    await host.shim.call("tabs.enter", { tab: review.tab });
    await new Promise(setImmediate);
    await goTo(home, review, { anchor: { commit: review.state.pr.head, path, side: "RIGHT", range: lineRange(line) } });
    return host.render();
  }
  throw new Failure("usage", "This line names no path:line in the repository.");
}
