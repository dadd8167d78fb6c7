import { plainLine } from "../../../base/plain-text.ts";
import { type Issue, loadRecentIssues, type People, searchMentionable } from "../../../github/mentions.ts";
import { shortSha } from "../../../review/lines/anchor.ts";
import { log } from "../../../store/log.ts";
import type { ActiveReview } from "../../core/active-review.ts";

interface CompletionItem {
  word: string;
  abbr: string;
  /** What a completion engine matches the typed word against. */
  filter: string;
}

/** The line up to the cursor. A plain string is answered at once; `search` also waits for a user search on GitHub. */
export type CompletionRequest = string | { search: string };

interface Completion {
  /** The byte at which the word starts. */
  from: number;
  items: CompletionItem[];
  /** Whether asking again with `search` may bring more. */
  hasMore: boolean;
}

/** What GitHub has answered during one review. */
interface Known {
  issues?: Promise<Issue[]>;
  /** By the text that was searched for, in lower case. */
  people: Map<string, People>;
}

const MAX_CANDIDATES = 200;
const LONGEST_WORD = 100;
const newKnown = (): Known => ({ people: new Map() });

function commits({ state }: ActiveReview): CompletionItem[] {
  const all = state.changes?.commits ?? [];
  return all
    .map(({ sha, subject, author }, at) => ({
      word: shortSha(sha),
      abbr: `[${at + 1}/${all.length}] ${shortSha(sha)} ${subject} (${author})`,
      filter: `_${shortSha(sha)} ${subject}`,
    }))
    .reverse();
}

async function issues(review: ActiveReview): Promise<CompletionItem[]> {
  if (!review.pullRequest) return [];
  const known = review.stateFor(newKnown);
  known.issues ??= loadRecentIssues(review.github).catch((error: unknown) => {
    log("Issues could not be loaded for completion", error);
    known.issues = undefined;
    return [];
  });
  return (await known.issues).map(({ number, title }) => ({
    word: `#${number}`,
    abbr: `#${number} ${title}`,
    filter: `#${number} ${title}`,
  }));
}

/** Those who take part in the PR, then everyone whom a search has found so far. */
function people(review: ActiveReview): CompletionItem[] {
  const { pr, threads, conversation, reviews, requestedReviewers } = review.state;
  const written = [pr, ...threads.flatMap(({ comments }) => comments), ...conversation, ...reviews];
  const invited = [
    ...(review.pullRequest?.assignees ?? []),
    ...requestedReviewers.filter((name) => !name.startsWith("team ")),
  ];
  const found = [...review.stateFor(newKnown).people.values()].flatMap(({ logins }) => logins);
  const logins = new Set([...written.map(({ author }) => author), ...invited, ...found]);
  return [...logins].map((login) => ({ word: `@${login}`, abbr: `@${login}`, filter: `@${login}` }));
}

function needsSearch(review: ActiveReview, typed: string): boolean {
  const answers = ([text, { isWhole }]: [string, People]): boolean =>
    text === typed || (isWhole && typed.startsWith(text));
  return review.pullRequest !== undefined && ![...review.stateFor(newKnown).people].some(answers);
}

async function search(review: ActiveReview, typed: string): Promise<void> {
  try {
    review.stateFor(newKnown).people.set(typed, await searchMentionable(review.github, typed));
  } catch (error) {
    log("People could not be searched for completion", error);
  }
}

/** The candidates for the word that the line ends in. */
export async function complete(review: ActiveReview, request: CompletionRequest): Promise<Completion> {
  const [before, waits] = typeof request === "string" ? [request, false] : [request.search, true];
  const [word = "", trigger, letters = ""] = /(?<![\w&])([@#_])([\w-]*)$/.exec(before.slice(-LONGEST_WORD)) ?? [];
  const typed = letters.toLowerCase();
  const isUnsearched = trigger === "@" && needsSearch(review, typed);
  if (isUnsearched && waits) await search(review, typed);
  const source = trigger && { "@": people, "#": issues, _: commits }[trigger];
  const all = source ? await source(review) : [];
  const items = all.filter(({ filter }) => filter.toLowerCase().includes(typed)).slice(0, MAX_CANDIDATES);
  return {
    from: Buffer.byteLength(before) - word.length,
    items: items.map((item) => ({ ...item, abbr: plainLine(item.abbr), filter: plainLine(item.filter) })),
    hasMore: isUnsearched && !waits,
  };
}
