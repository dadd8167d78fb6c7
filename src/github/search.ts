// The inbox's first round trip. It finds only ids, because a search with each PR's details runs into GitHub's time limit.
import * as z from "zod/mini";
import type { GitHub } from "./client.ts";
import { cursors, PAGE_SIZE } from "./paging.ts";

export interface SearchResult {
  viewer: string;
  ids: string[];
  /** How many PRs match, which may be more than were listed. */
  total: number;
  /** The user's GraphQL points for an hour. Absent on a server that sets no limit. */
  rateLimit?: { limit: number; remaining: number };
}

const page = z.object({
  issueCount: z.number(),
  pageInfo: cursors,
  // A PR that the token may not read is null.
  nodes: z.nullish(z.array(z.nullable(z.object({ id: z.optional(z.string()) })))),
});
const reply = z.object({
  viewer: z.object({ login: z.string() }),
  rateLimit: z.nullish(z.object({ limit: z.number(), remaining: z.number() })),
  newest: page,
  oldest: z.optional(page),
});

/** `isWhole` lists every match that GitHub gives, which is at most 1,000. Otherwise it lists the first hundred. */
export async function searchInbox(github: GitHub, terms: string, { isWhole = false } = {}): Promise<SearchResult> {
  const words = terms.replace(/"[^"]*"/g, '""').split(/\s+/);
  // The plain search finds nothing for these, and older servers have only the plain one.
  const isAdvanced = words.some((word) => word === "OR" || word === "AND" || word.startsWith("("));
  const has = (qualifier: RegExp): boolean => words.some((word) => qualifier.test(word));
  const state = has(/^[(-]?(is:(open|closed|merged|unmerged)|state:)/) ? "" : " is:open";
  const query = `is:pr${state} archived:false ${isAdvanced ? `(${terms})` : terms}`;
  const searchFor = (variable: string, after: string, directive = ""): string =>
    `search(type: ${isAdvanced ? "ISSUE_ADVANCED" : "ISSUE"}, query: ${variable}, first: ${PAGE_SIZE} ${after}) ${directive} {
      issueCount pageInfo { hasNextPage endCursor } nodes { ... on PullRequest { id } } }`;
  // Asking in both orders brings two pages at once.
  const document = `query InboxSearch($newest: String!, $oldest: String!, $after: String, $bothEnds: Boolean!) {
    viewer { login } rateLimit { limit remaining }
    newest: ${searchFor("$newest", "after: $after")}
    oldest: ${searchFor("$oldest", "", "@include(if: $bothEnds)")} }`;
  const orders = { newest: has(/^sort:/) ? query : `${query} sort:updated-desc`, oldest: `${query} sort:updated-asc` };
  const first = await github.query(document, { ...orders, bothEnds: isWhole }, reply);

  const idsIn = (found?: z.infer<typeof page>): string[] => (found?.nodes ?? []).flatMap((node) => node?.id ?? []);
  const total = first.newest.issueCount;
  const ids = idsIn(first.newest);
  const all = (): string[] => [...new Set([...ids, ...idsIn(first.oldest).reverse()])];
  for (let { pageInfo } = first.newest; isWhole && pageInfo.hasNextPage && all().length < total; ) {
    const { newest } = await github.query(document, { ...orders, bothEnds: false, after: pageInfo.endCursor }, reply);
    ids.push(...idsIn(newest));
    ({ pageInfo } = newest);
  }
  return { viewer: first.viewer.login, ids: all(), total, rateLimit: first.rateLimit ?? undefined };
}
