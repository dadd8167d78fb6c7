import type { Commit } from "../review/model/pull-request.ts";
import { answersReview } from "./chores.ts";
import { issueKey, ownWords, REFERENCE } from "./inert.ts";
import { blocksOf } from "./markdown.ts";

/** A subject line, taken apart. */
export interface SubjectLine {
  /** Of a conventional commit. */
  type?: string;
  /** Its scope, or the `area:` that the line starts with. */
  scope?: string;
  isBreaking: boolean;
  text: string;
}

/** A commit's message, without its trailers and reference lines. */
export interface ParsedCommit extends SubjectLine {
  sha: string;
  /** Markdown blocks. */
  blocks: string[];
  /** What a `BREAKING CHANGE:` footer says. */
  breaks?: string;
}

const TYPES = /^(feat|fix|perf|refactor|docs|test|build|ci|chore|style|revert)$/;
const TYPE_ALIASES: Record<string, string> = {
  feature: "feat",
  bugfix: "fix",
  doc: "docs",
  tests: "test",
  improvement: "feat",
  enhancement: "feat",
  rename: "refactor",
  cleanup: "refactor",
};
const LONGEST_SUBJECT = 1000;
const EMOJI = /^(?::\w+:|(?:\p{Extended_Pictographic}|\ufe0f|\u200d)+)\s*/u;

export function parseSubject(line: string): SubjectLine {
  const plain = line
    .slice(0, LONGEST_SUBJECT)
    .replace(/\s+/g, " ")
    .trim()
    .replace(EMOJI, "")
    .replace(/^((fixup|squash|amend)! )+|^\[?wip\]?:? (?=\S)/i, "")
    .replace(/ ?\[(skip ci|ci skip)\]| ?\(#\d+\)$/gi, "")
    .replace(/,? ?\(?\b(clos(e[sd]?)|fix(e[sd])?|resolve[sd]?):? #\d+\)?$/i, (all, ...rest) => (rest.at(-2) ? "" : all))
    .replace(/(?<!\.)[.。]$/, "");
  const [, prefix = "", scope, bang, text] = /^([\w./-]+)(?:\(([^)]*)\))?(!)?: +(.+)/.exec(plain) ?? [];
  if (!text) return { text: plain, isBreaking: false };
  const type = TYPE_ALIASES[prefix.toLowerCase()] ?? prefix.toLowerCase();
  const head = TYPES.test(type) ? { type, scope: scope || undefined } : { scope: prefix };
  return { ...head, isBreaking: Boolean(bang), text: text.replace(EMOJI, "") };
}

function isFixUp({ subject, body, parents }: Commit, index: number): boolean {
  if (parents.length > 1 || /^(fixup|squash|amend)! /.test(subject)) return true;
  const { type, text, isBreaking } = parseSubject(subject);
  if (isBreaking || BREAKING.test(body) || (index === 0 && type === "feat")) return false;
  const isAnswer = /^address(es|ing)? .*\b(review|feedback)\b/i.test(body);
  return answersReview(text) || (index > 0 && isAnswer);
}

/** The commits that make the change: no fix-ups, and none that the branch takes back. Never empty unless given none. */
export function substantialCommits(commits: Commit[]): Commit[] {
  const undone = new Set<Commit>();
  for (const revert of commits.toReversed()) {
    const sha = /This reverts commit ([0-9a-f]{7,})/.exec(revert.body)?.[1];
    const target = commits.find(
      (one) => (sha && one.sha.startsWith(sha)) || revert.subject === `Revert "${one.subject}"`,
    );
    if (target && !undone.has(revert)) undone.add(revert).add(target);
  }
  const kept = commits.filter((commit, index) => !undone.has(commit) && !isFixUp(commit, index));
  return kept.length > 0 ? kept : [commits.find(({ parents }) => parents.length < 2) ?? commits[0] ?? []].flat();
}

const TRAILER =
  /^([\w-]+-(by|id|url|session|to)|cc|change-type|skip-checks): .*$|^\(cherry picked from .*$|^[^\w\n]{0,20}Generated with .*$|^-{5,}$/gim;
const REFERENCE_LINE = new RegExp(`^(?:${REFERENCE}[,. ]*)+$`, "gim");
const BREAKING = /^BREAKING[ -]CHANGES?:\s*((?:.+\n?)+)/m;

export function withoutTrailers(body: string): string {
  return body.replace(/\r/g, "").replace(TRAILER, "").replace(REFERENCE_LINE, "").trim();
}

export function parseCommit({ sha, subject, body }: Commit): ParsedCommit {
  const text = withoutTrailers(body);
  const breaks = BREAKING.exec(text)?.[1];
  const parsed = parseSubject(subject);
  return {
    ...parsed,
    sha,
    isBreaking: parsed.isBreaking || Boolean(breaks),
    breaks: breaks && unwrapped(breaks.trim()),
    blocks: blocksOf(text.replace(BREAKING, "")).flatMap(({ type, raw }) => {
      // A squashed commit lists the subjects that went into it, a blank line apart.
      if (type === "list" && /\(#\d+\)$/.test(subject) && /^\* .*\n\n\* /.test(raw)) return [];
      return type === "paragraph" || type === "list" ? unwrapped(raw) : raw;
    }),
  };
}

/** Joins lines that were only wrapped to fit a commit message, since GitHub shows every line break in a description. */
function unwrapped(block: string): string {
  if (/```|~~~/.test(block)) return block;
  const lines = block.split("\n");
  return lines.reduce((joined, line, at) => {
    const isWrapped = (lines[at - 1]?.length ?? 0) + (line.trim().split(" ")[0]?.length ?? 0) >= 50;
    return isWrapped && /^\s*(?![-*+] |\d+[.)] |\|)\S/.test(line) ? `${joined} ${line.trim()}` : `${joined}\n${line}`;
  });
}

/** Lines such as `Fixes #12`, by issue, for the references in a text. Quotations and code are ignored. */
export function referencesIn(text: string): Map<string, string> {
  const lines = new Map<string, string>();
  for (const [, keyword = "", issue = ""] of ownWords(text).matchAll(new RegExp(REFERENCE, "gi"))) {
    if (!/^ref/i.test(keyword) || !lines.has(issueKey(issue)))
      lines.set(issueKey(issue), `${capitalized(keyword.toLowerCase())} ${issue}`);
  }
  return lines;
}

/** Capitalizes the first word, unless it looks like a name from the code. */
export function capitalized(text: string): string {
  return text.replace(/^[a-z][a-z'-]*(?=[ ,]|$)/, (word) => word.charAt(0).toUpperCase() + word.slice(1));
}
