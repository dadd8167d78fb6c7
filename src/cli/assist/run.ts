import { join } from "node:path";
import { resolveAgent } from "../../agent/resolve.ts";
import { type Assisted, assist, planAssist, summaryOf } from "../../assist/assist.ts";
import { commentOf } from "../../assist/finding.ts";
import { loadLenses } from "../../assist/lens.ts";
import { formatAnchor } from "../../review/anchor.ts";
import { Failure } from "../../review/failure.ts";
import type { Changes } from "../../review/pull-request.ts";
import { LocalSource } from "../../session/local-source.ts";
import type { Source } from "../../session/source.ts";
import { Drafts } from "../../store/drafts.ts";
import type { Call } from "../command.ts";
import { limited, note, print } from "../output.ts";
import { placeJson } from "../place.ts";
import { table } from "../table.ts";
import { openPullRequest } from "../target.ts";

export interface AssistFlags {
  lens?: string[];
  local?: boolean;
  agent?: string;
}

async function openReview(call: Call<AssistFlags>): Promise<{ source: Source; changes?: Changes }> {
  if (call.flags.local) {
    if (call.args[0]) throw new Failure("usage", "--local reads the work tree; leave out the PR.");
    const source = await LocalSource.open(process.cwd(), { quietLoads: true });
    return { source, changes: source.snapshot.changes };
  }
  const source = await openPullRequest(call, { reviewsOnly: true });
  await source.loadDiscussion();
  return { source, changes: await source.loadChanges() };
}

export async function run(call: Call<AssistFlags>): Promise<void> {
  const { flags, signal } = call;
  const lenses = await loadLenses(flags.lens ?? [], process.cwd());
  const agent = resolveAgent(flags.agent, process.env);
  const { source, changes } = await openReview(call);
  if (!changes) throw new Failure("not-found", "The diff could not be read; try again.");
  const work = await planAssist(source, changes, lenses);
  const documents = work.documents.map(({ path, origin, ...rest }) => ({ path, class: rest.class, origin }));
  if (flags.dryRun) {
    const jobs = work.jobs.map(({ lens, excerpts }) => ({
      lens: lens.name,
      files: excerpts.map(({ file }) => file.path),
    }));
    const rows = jobs.map(({ lens, files }) => [lens, files.join(", ")]);
    return print(call, { dry_run: true, jobs, documents, skipped: work.skipped }, () => table(["LENS", "FILES"], rows));
  }

  const drafts = new Drafts(join(source.folder, "drafts"), note);
  const result = await assist(source, changes, work, { agent, drafts, signal, onProgress: note });
  for (const line of [...result.problems, summaryOf(result)]) note(line);
  const shown = { ...result, findings: limited(call, result.findings), dropped: limited(call, result.dropped) };
  const findings = shown.findings.map((finding) => {
    const { anchor, lens, alsoBy, kind, severity, confidence, title, evidence, fix, isNew } = finding;
    const judged = { lens, also_by: alsoBy.length > 0 ? alsoBy : undefined, kind, severity, confidence };
    return { ...placeJson(anchor), ...judged, title, evidence, fix, body: commentOf(finding), new: isNew };
  });
  print(call, { ...shown, findings, documents, skipped: work.skipped }, () => readable(shown));
}

function readable({ findings, scorecard }: Assisted): string {
  const rows = findings.map(({ anchor, lens, severity, confidence, title }) => [
    formatAnchor(anchor),
    lens,
    severity,
    confidence ?? "?",
    title,
  ]);
  return [
    rows.length > 0 ? table(["PLACE", "LENS", "SEVERITY", "SURE", "FINDING"], rows) : "No findings.",
    scorecard
      ? table(
          ["POINT", "RATING"],
          scorecard.map(({ point, rating }) => [point, rating]),
        )
      : "",
    rows.length > 0 ? "They wait as drafts in Neovim: :FudeReviewStart, then :FudeReviewListComments." : "",
  ]
    .filter(Boolean)
    .join("\n\n");
}
