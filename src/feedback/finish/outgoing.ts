import { posix } from "node:path";
import { blamedCommits } from "../../git/blame.ts";
import { commitsBetween } from "../../git/diff.ts";
import { treeWith } from "../../git/entries.ts";
import { type LineRange, lineRange, shortSha } from "../../review/lines/anchor.ts";
import { mapLines } from "../../review/lines/line-map.ts";
import type { Commit } from "../../review/model/pull-request.ts";
import { type Lease, leaseOn } from "../../session/checkout/lease.ts";
import { TEST_PATH } from "../../ship/title.ts";
import { pointIds } from "../collect/item.ts";
import { applied, changesIn, type FoundFixes } from "../links/fixes.ts";
import type { Change } from "../round/round.ts";
import { changesBetween } from "../trees.ts";
import { commitMessage } from "./commit-message.ts";

const IMPORTS = /\b(?:import|require|include|from|use|mod|source|load)\b/;
const LONGEST_LINE = 500;

export interface CommitStep {
  kind: "commit";
  message: string;
  files: string[];
  /** What HEAD holds afterwards. */
  tree: string;
}

export interface PushStep {
  kind: "push";
  /** The user's own commits that it takes along. */
  commits: string[];
  lease?: Lease;
}

export interface CommitOptions {
  message?: string;
  /** Makes a fixup for each of the PR's commits that a fix belongs to. */
  fixup?: boolean;
}

/** The commits and the push that bring the fixes to the PR. */
export async function gitSteps(job: FoundFixes, options: CommitOptions): Promise<(CommitStep | PushStep)[]> {
  const { round, checkout, fixes, candidates } = job;
  const { git } = checkout.repository;
  const { pr } = round.source.snapshot;
  const base = (await candidates.mergeBase(checkout.head)) ?? pr.head;
  const own = options.fixup ? await commitsBetween(git, base, checkout.head) : [];
  const targets = await fixupTargets(job, own);
  const steps: CommitStep[] = [];
  const taken: Change[] = [];
  for (const target of [...own, undefined]) {
    const changes = fixes.uncommitted.filter((change) => targets.get(change) === target);
    if (changes.length === 0) continue;
    taken.push(...changes);
    const isLast = taken.length === fixes.uncommitted.length;
    const tree = isLast ? fixes.tree : await treeWith(git, checkout.head, (await applied(candidates, taken)).entries);
    const files = (await changesBetween(git, steps.at(-1)?.tree ?? checkout.head, tree)).map(({ path }) => path);
    const items = fixes.unsent.filter((item) =>
      pointIds(item).some((id) => changesIn(fixes.byPoint.get(id)).some((change) => changes.includes(change))),
    );
    // Git finds a fixup's target by its subject, unless another commit has the same.
    const name =
      target && (own.filter((one) => one.subject === target.subject).length > 1 ? target.sha : target.subject);
    const message = name ? `fixup! ${name}` : (options.message ?? (await commitMessage(job, items, files)));
    if (files.length > 0) steps.push({ kind: "commit", message, files, tree });
  }
  if (steps.length === 0 && checkout.head === pr.head) return [];
  const ahead = await commitsBetween(git, checkout.isRewritten ? base : pr.head, checkout.head);
  const commits = ahead.map(({ sha, subject }) => `${shortSha(sha)} ${subject}`);
  return [
    ...steps,
    { kind: "push", commits, lease: checkout.isRewritten ? await leaseOn(round.source.workspace, pr) : undefined },
  ];
}

/** For each change, the newest of `own` that wrote the lines under or beside it, or else the commented lines. */
async function fixupTargets({ round, checkout, fixes, candidates }: FoundFixes, own: Commit[]) {
  const { versions } = candidates;
  const textAtHead = async (path: string) => versions.text(await versions.entry(checkout.head, path));
  const writerOf = async (path: string, range?: LineRange) => {
    const blamed = await blamedCommits(versions.git, { commit: checkout.head, path }, range);
    return own.findLast(({ sha }) => blamed.has(sha));
  };
  const targets = new Map<Change, Commit | undefined>();
  for (const item of own.length > 0 ? fixes.unsent : []) {
    const commented = item.anchor && (await round.source.locator.relocate({ anchor: item.anchor }, checkout.head));
    const fallback = commented && (await writerOf(commented.anchor.path, commented.anchor.range));
    for (const change of pointIds(item).flatMap((id) => changesIn(fixes.byPoint.get(id)))) {
      const { path, from, edit } = change;
      const [before, head] = await Promise.all([versions.text(from), textAtHead(path)]);
      const lines =
        edit &&
        (edit.from < edit.to ? lineRange(edit.from + 1, edit.to) : lineRange(Math.max(1, edit.from), edit.from + 1));
      const range = lines && before && head && mapLines(before.raw, head.raw).place(lines).range;
      targets.set(change, (await writerOf(path, range)) ?? fallback);
    }
  }
  return targets;
}

/** New or changed files that the fixes in `diff` refer to or may have been moved to, or a test that was asked for. */
export function missingFiles({ round, fixes }: FoundFixes, diff: string): string[] {
  const lines = diff.split("\n");
  const added = lines.flatMap((line) => (/^\+(?!\+\+ )/.test(line) ? line.slice(0, LONGEST_LINE) : []));
  const words = new Set(added.filter((line) => IMPORTS.test(line)).flatMap((line) => line.match(/[\w-]+/g) ?? []));
  const lacksTest =
    fixes.unsent.some(({ category }) => category === "testing") &&
    !lines.some((line) => line.startsWith("+++ ") && TEST_PATH.test(line.slice(4)));
  const isNamed = (path: string): boolean => {
    const { dir, base, name } = posix.parse(path);
    const imported = ["index", "mod", "__init__"].includes(name) ? posix.basename(dir) : name;
    return words.has(imported) || (base !== name && added.some((line) => line.includes(base)));
  };
  const deletes = lines.includes("+++ /dev/null");
  return fixes.kept
    .filter(({ path, from, to }) => {
      const isAfterPlan = round.state.own[path] !== to;
      const isNeeded =
        (!from && (isNamed(path) || (deletes && isAfterPlan))) || (lacksTest && TEST_PATH.test(path) && isAfterPlan);
      return isNeeded && !Object.hasOwn(fixes.entries, path);
    })
    .map(({ path }) => path);
}
