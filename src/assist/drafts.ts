import { join } from "node:path";
import { type DraftTarget, draftKey } from "../review/writes/draft.ts";
import type { Drafts } from "../store/drafts.ts";
import { MarkedSet } from "../store/marked-set.ts";
import { commentOf, type LensFinding } from "./finding.ts";

function draftTargetOf({ anchor, lens, on }: LensFinding): DraftTarget {
  if (on === "pr") return { kind: "comment", source: lens };
  const wholeFile = { commit: anchor.commit, path: anchor.path, side: "RIGHT" as const };
  return { kind: "thread", anchor: on === "file" ? wholeFile : anchor, source: lens };
}

/**
 * Saves findings as drafts, once for each place, lens, kind and head, unless one is more severe than before. A
 * rerun therefore neither overwrites an edited draft nor restores a dropped one, however it words them. `isNew` is false
 * for a finding that an earlier run drafted.
 */
export function saveDrafts(
  folder: string,
  drafts: Drafts,
  findings: LensFinding[],
): (LensFinding & { isNew: boolean })[] {
  const drafted = new MarkedSet(join(folder, "assisted"));
  const placeKey = (finding: LensFinding): string => draftKey(draftTargetOf({ ...finding, on: "line" }));
  const keyOf = (finding: LensFinding, rank = finding.rank): string => `${placeKey(finding)} ${finding.kind} ${rank}`;
  // Release 0.1.0 recorded only the place.
  const wasDrafted = (finding: LensFinding): boolean =>
    [placeKey(finding), ...Array.from({ length: finding.rank + 1 }, (_, rank) => keyOf(finding, rank))].some((key) =>
      drafted.has(key),
    );
  const waiting = drafts.list();
  const earlier = new Set(waiting.map(({ target }) => draftKey(target)));
  // After a push or an edit the head differs, but a draft with the same finding may still exist.
  const isWaiting = ({ anchor, title }: LensFinding): boolean =>
    waiting.some(
      ({ target, body }) =>
        body.includes(`**${title}**`) &&
        (target.kind === "thread" ? target.anchor.path === anchor.path : body.includes(anchor.path)),
    );
  const marked = findings.map((finding) => ({
    ...finding,
    isNew: !wasDrafted(finding) && !isWaiting(finding),
  }));
  for (const finding of marked.filter(({ isNew }) => isNew)) {
    // One run's findings on a line, a file or the PR share a draft. An earlier one may be open for editing.
    let target = draftTargetOf(finding);
    for (let run = 2; earlier.has(draftKey(target)); run++)
      target = draftTargetOf({ ...finding, lens: `${finding.lens} ${run}` });
    drafts.save(target, [drafts.find(target)?.body.trimEnd(), commentOf(finding)].filter(Boolean).join("\n\n"));
    drafted.set(keyOf(finding), true);
  }
  return marked;
}
