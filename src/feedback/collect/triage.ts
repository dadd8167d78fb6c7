import { isFailure } from "../../base/failure.ts";
import { groupBy } from "../../base/group-by.ts";
import { loadJobLog } from "../../github/checks.ts";
import { readCheckLog } from "../../review/model/check-log.ts";
import type { Check } from "../../review/model/pull-request.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { clustered } from "./clusters.ts";
import { makeSamePoint } from "./comment-intent.ts";
import { withHints } from "./hints.ts";
import { type FeedbackItem, severityRank } from "./item.ts";
import { openPoints } from "./points.ts";

const NEARBY_LINES = 5;
const LOG_LINES = { before: 5, after: 35, width: 400 };
const MOST_URGENT_FIRST: FeedbackItem["status"][] = ["new", "awaiting-decision", "answered"];

/** Fetches the PR and lists what is left to answer. `fixed` are the points that have a fix. */
export async function listFeedback(source: GitHubSource, fixed?: string[]): Promise<FeedbackItem[]> {
  await source.load(() => undefined);
  return triage(source, fixed);
}

/** The feedback in a loaded source, in the order to deal with it. It asks GitHub only for the logs of failed jobs. */
export async function triage(source: GitHubSource, fixed: string[] = []): Promise<FeedbackItem[]> {
  const items = await Promise.all(
    openPoints(source.snapshot).map(async (point) => {
      const item = await (point.check ? withLog(source, point.item, point.check) : withHints(source, point));
      return fixed.includes(point.id) ? { ...item, carried_over: undefined } : item;
    }),
  );
  return clustered(withBotsMerged(items), source.snapshot).sort(
    (one, other) =>
      Number(one.status === "answered") - Number(other.status === "answered") ||
      Number(other.carried_over ?? false) - Number(one.carried_over ?? false) ||
      Number(other.fromPerson) - Number(one.fromPerson) ||
      severityRank(one) - severityRank(other) ||
      byPlace(one, other),
  );
}

function byPlace(one: FeedbackItem, other: FeedbackItem): number {
  if (one.path === other.path) return (one.line ?? 0) - (other.line ?? 0);
  return !other.path || (one.path && one.path < other.path) ? -1 : 1;
}

async function withLog({ workspace }: GitHubSource, item: FeedbackItem, { jobId }: Check): Promise<FeedbackItem> {
  if (!jobId) return item;
  let part: string;
  try {
    const { lines, failure } = readCheckLog((await loadJobLog(workspace.github, jobId)).text);
    const shown = lines.slice(Math.max(0, failure - LOG_LINES.before), failure + LOG_LINES.after);
    part = shown.map((line) => `    ${line.slice(0, LOG_LINES.width)}`).join("\n");
  } catch (error) {
    if (!isFailure(error)) throw error;
    part = `Its log could not be read: ${error.message}`;
  }
  return { ...item, body: [item.body, "From the log:", part].filter(Boolean).join("\n\n") };
}

/**
 * Merges bots' nearby threads that make the same point. Each group is measured from its first thread, so that a file
 * full of remarks does not chain into one item.
 */
function withBotsMerged(items: FeedbackItem[]): FeedbackItem[] {
  const fileOf = ({ kind, fromPerson, anchor, line }: FeedbackItem): string =>
    kind === "thread" && !fromPerson && anchor?.range && line ? `${anchor.side}:${anchor.path}` : "";
  const startOf = ({ anchor }: FeedbackItem): number => anchor?.range?.start ?? 0;
  return [...groupBy(items, fileOf)].flatMap(([file, inFile]) => {
    if (!file) return inFile;
    const groups: FeedbackItem[][] = [];
    for (const item of inFile.toSorted((one, other) => startOf(one) - startOf(other))) {
      const group = groups.findLast(
        ([first]) =>
          first && startOf(item) - (first.anchor?.range?.end ?? 0) <= NEARBY_LINES && makeSamePoint(first, item),
      );
      if (group) group.push(item);
      else groups.push([item]);
    }
    return groups.flatMap(merged);
  });
}

function merged(group: FeedbackItem[]): FeedbackItem[] {
  const byAge = group.toSorted((one, other) => one.id.localeCompare(other.id, "en", { numeric: true }));
  const members = byAge.toSorted((one, other) => severityRank(one) - severityRank(other));
  const [oldest, lead] = [byAge[0], members[0]];
  if (!oldest || !lead || members.length === 1) return group;
  // A hint that only some of the threads have is marked as partial.
  const isShared = (kind: string): boolean => members.every(({ hints }) => hints.some((hint) => hint.kind === kind));
  const hints = members.flatMap((member) =>
    member.hints.flatMap((hint) => {
      if (isShared(hint.kind)) return member === lead ? [hint] : [];
      return [{ ...hint, text: `${hint.text} (${member.authors[0]}'s thread only)`, partial: true }];
    }),
  );
  return [
    {
      ...lead,
      id: oldest.id,
      thread_ids: members.flatMap((member) => member.thread_ids),
      authors: [...new Set(members.flatMap((member) => member.authors))],
      body: members.map(({ authors, body }) => `**${authors[0]}:** ${body}`).join("\n\n---\n\n"),
      status: MOST_URGENT_FIRST.find((status) => members.some((member) => member.status === status)) ?? "new",
      hints,
      carried_over: members.some((member) => member.carried_over) || undefined,
      suggestion: members.find((member) => member.suggestion)?.suggestion,
    },
  ];
}
