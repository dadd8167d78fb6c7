import { join, resolve } from "node:path";
import { resolveAgent } from "../../agent/resolve.ts";
import { type AssistResult, assist, planAssist, type ReviewToRead, summaryOf } from "../../assist/assist.ts";
import { commentOf } from "../../assist/finding.ts";
import { loadLenses } from "../../assist/lens.ts";
import { Failure } from "../../base/failure.ts";
import { formatAnchor, shortSha } from "../../review/lines/anchor.ts";
import { LocalSource } from "../../session/sources/local-source.ts";
import { Drafts } from "../../store/drafts.ts";
import type { Call } from "../shell/command.ts";
import { limited, note, print } from "../shell/output.ts";
import { placeJson } from "../shell/place.ts";
import { table } from "../shell/table.ts";
import { openPullRequest } from "../shell/target.ts";

export interface AssistFlags {
  lens?: string[];
  local?: boolean;
  base?: string;
  audit?: string[];
  agent?: string;
}

async function openReview(call: Call<AssistFlags>): Promise<ReviewToRead> {
  const { local, audit, base, repo, dryRun } = call.flags;
  if (local && call.args[0]) throw new Failure("usage", "--local reads the work tree; leave out the PR.");
  if (local || (audit && !(call.args[0] || call.flags.pr || repo))) {
    const source = await LocalSource.open(process.cwd(), { create: true, quietLoads: true, base, dryRun });
    const { changes, notices, pr } = source.snapshot;
    if (!changes) throw new Failure("not-found", "The diff could not be read; try again.");
    for (const line of notices) note(line);
    if (!audit) note(`Reading the local review's changes since ${shortSha(changes.base)}; its base is ${pr.baseRef}.`);
    return { source, changes, repository: source.repository };
  }
  if (base) throw new Failure("usage", "A PR has its own base; add --local, or leave out --base.");
  const source = await openPullRequest(call, { reviewsOnly: true });
  await source.loadDiscussion();
  return { source, changes: await source.loadChanges(), repository: source.workspace.repository };
}

export async function run(call: Call<AssistFlags>): Promise<void> {
  const { flags, signal } = call;
  const lenses = await loadLenses(flags.lens ?? [], process.cwd());
  const agent = resolveAgent(flags.agent, process.env);
  const review = await openReview(call);
  const { source } = review;
  const work = await planAssist(
    review,
    lenses,
    flags.audit?.map((path) => resolve(path)),
  );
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
  const result = await assist(review, work, { agent, drafts, signal, onProgress: note });
  for (const line of [...result.problems, summaryOf(result)]) note(line);
  const shown = { ...result, findings: limited(call, result.findings), dropped: limited(call, result.dropped) };
  const findings = shown.findings.map((finding) => {
    const { anchor, on, proof, lens, alsoBy, kind, severity, confidence, title, evidence, fix, isNew } = finding;
    const judged = { lens, also_by: alsoBy.length > 0 ? alsoBy : undefined, kind, severity, confidence };
    return {
      ...placeJson(anchor),
      on,
      proof: proof && formatAnchor(proof),
      ...judged,
      title,
      evidence,
      fix,
      body: commentOf(finding),
      new: isNew,
    };
  });
  print(call, { ...shown, findings, documents, skipped: work.skipped }, () =>
    readable(shown, source instanceof LocalSource),
  );
}

function readable({ findings, scorecard }: AssistResult, isLocal: boolean): string {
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
    // Someone who reviews their own work may never open the drafts.
    ...(isLocal ? findings.map((finding) => `${formatAnchor(finding.anchor)}\n${commentOf(finding)}`) : []),
    rows.length > 0
      ? `They wait as drafts in Neovim: :FudeReview${isLocal ? "Local" : "Start"}, then :FudeReviewListComments.`
      : "",
  ]
    .filter(Boolean)
    .join("\n\n");
}
