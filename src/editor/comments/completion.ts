import { loadMentionables, type Mentionables } from "../../github/lookups.ts";
import { shortSha } from "../../review/anchor.ts";
import { plainLine } from "../../review/plain-text.ts";
import { log } from "../../store/log.ts";
import type { ActiveReview } from "../core/active-review.ts";

interface Candidate {
  word: string;
  abbr: string;
  /** What a completion engine matches the typed word against. */
  filter: string;
}

const NONE: Mentionables = { users: [], issues: [] };
const loaded = new WeakMap<ActiveReview, Promise<Mentionables>>();

function mentionablesOf(review: ActiveReview): Promise<Mentionables> {
  if (review.isLocal) return Promise.resolve(NONE);
  const loading =
    loaded.get(review) ??
    loadMentionables(review.github).catch((error: unknown) => {
      log("Completion candidates could not be loaded", error);
      loaded.delete(review);
      return NONE;
    });
  loaded.set(review, loading);
  return loading;
}

async function candidatesFor(trigger: string, review: ActiveReview): Promise<Candidate[]> {
  const { changes, pr, threads, conversation } = review.state;
  if (trigger === "_") {
    const commits = changes?.commits ?? [];
    return commits
      .map(({ sha, subject, author }, at) => ({
        word: shortSha(sha),
        abbr: `[${at + 1}/${commits.length}] ${shortSha(sha)} ${subject} (${author})`,
        filter: `_${shortSha(sha)} ${subject}`,
      }))
      .reverse();
  }
  const { users, issues } = await mentionablesOf(review);
  if (trigger === "#")
    return issues.map(({ number, title }) => ({
      word: `#${number}`,
      abbr: `#${number} ${title}`,
      filter: `#${number} ${title}`,
    }));
  const present = [...threads.flatMap(({ comments }) => comments), ...conversation].map(({ author }) => author);
  return [...new Set([pr.author, ...present, ...users])].map((login) => ({
    word: `@${login}`,
    abbr: `@${login}`,
    filter: `@${login}`,
  }));
}

/** The candidates for the word that `before` ends in, and the byte at which that word starts. */
export async function complete(review: ActiveReview, before: string): Promise<{ from: number; items: Candidate[] }> {
  const [word = "", trigger, typed = ""] = /(?<![\w&])([@#_])([\w-]*)$/.exec(before) ?? [];
  const all = trigger ? await candidatesFor(trigger, review) : [];
  const items = all.filter(({ filter }) => filter.toLowerCase().includes(typed.toLowerCase())).slice(0, 200);
  return {
    from: Buffer.byteLength(before) - word.length,
    items: items.map((item) => ({ ...item, abbr: plainLine(item.abbr), filter: plainLine(item.filter) })),
  };
}
