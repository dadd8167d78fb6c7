// Searching for PRs. The inbox asks only for ids, because a search with each PR's details runs into GitHub's time limit.

import * as z from "zod/mini";
import { fullName } from "../review/model/selector.ts";
import type { GitHub } from "./client.ts";
import { actor, GHOST } from "./comments.ts";
import { cursors, PAGE_SIZE } from "./paging.ts";

export interface Found {
  number: number;
  title: string;
  body: string;
  author: string;
  isDraft: boolean;
}

export interface SearchResult {
  viewer: string;
  ids: string[];
  /** When each was last updated, by id. */
  updatedAt: Map<string, string | undefined>;
  /** How many PRs match, which may be more than were listed. */
  total: number;
}

const summary = z.object({
  number: z.number(),
  title: z.string(),
  body: z.string(),
  isDraft: z.boolean(),
  author: actor,
});
const pullNode = z.extend(z.partial(summary), { id: z.optional(z.string()), updatedAt: z.optional(z.string()) });
const page = z.object({
  issueCount: z.number(),
  pageInfo: cursors,
  // A PR that the token may not read is null.
  nodes: z.nullish(z.array(z.nullable(pullNode))),
});
const reply = z.object({
  viewer: z.object({ login: z.string() }),
  repository: z.optional(z.object({ nameWithOwner: z.string() })),
  newest: page,
  oldest: z.optional(page),
});

/** `isWhole` lists every match that GitHub gives, which is at most 1,000. Otherwise it lists the first hundred. */
export async function searchInbox(github: GitHub, terms: string, { isWhole = false } = {}): Promise<SearchResult> {
  const { first, nodes } = await search(github, terms, { isWhole });
  const { viewer, newest } = first;
  const updatedAt = new Map([...nodes].map(([id, node]) => [id, node.updatedAt]));
  return { viewer: viewer.login, ids: [...nodes.keys()], updatedAt, total: newest.issueCount };
}

/** Every match in one repository. `repository` is the name to search under. */
export async function searchPullRequests(
  github: GitHub,
  terms: string,
  repository = fullName(github.repository),
): Promise<Found[]> {
  const { first, nodes } = await search(github, terms, { isWhole: true, repository });
  // Unlike the other queries, search does not follow a repository's rename or transfer.
  const name = first.repository?.nameWithOwner ?? repository;
  if (name.toLowerCase() !== repository.toLowerCase()) return searchPullRequests(github, terms, name);
  return [...nodes.values()]
    .map((node) => summary.parse(node))
    .map((one) => ({ ...one, author: one.author?.login ?? GHOST }));
}

/** Gives the first reply, and the matches by id, last updated first. */
async function search(
  github: GitHub,
  terms: string,
  { isWhole, repository }: { isWhole: boolean; repository?: string },
) {
  const words = terms.replace(/"[^"]*"/g, '""').split(/\s+/);
  // The plain search finds nothing for these, and older servers have only the plain one.
  const isAdvanced = words.some((word) => word === "OR" || word === "AND" || word.startsWith("("));
  const has = (qualifier: RegExp): boolean => words.some((word) => qualifier.test(word));
  const state = has(/^[(-]?(is:(open|closed|merged|unmerged)|state:)/) ? "" : " is:open";
  const query = `is:pr${state} ${repository ? `repo:${repository}` : "archived:false"} ${isAdvanced ? `(${terms})` : terms}`;
  const fields = repository ? "id number title body isDraft author { login }" : "id updatedAt";
  const searchFor = (variable: string, after: string, directive = ""): string =>
    `search(type: ${isAdvanced ? "ISSUE_ADVANCED" : "ISSUE"}, query: ${variable}, first: $first ${after}) ${directive} {
      issueCount pageInfo { hasNextPage endCursor } nodes { ... on PullRequest { ${fields} } } }`;
  // Asking in both orders brings two pages at once.
  const document = `query ${repository ? "Search($owner: String!, $name: String!," : "InboxSearch("}
    $first: Int!, $newest: String!, $oldest: String!, $after: String, $bothEnds: Boolean!) {
    viewer { login }
    ${repository ? "repository(owner: $owner, name: $name) { nameWithOwner }" : ""}
    newest: ${searchFor("$newest", "after: $after")}
    oldest: ${searchFor("$oldest", "", "@include(if: $bothEnds)")} }`;
  const orders = { newest: has(/^sort:/) ? query : `${query} sort:updated-desc`, oldest: `${query} sort:updated-asc` };
  const asked = { ...orders, first: PAGE_SIZE };
  const first = await github.query(document, { ...asked, bothEnds: isWhole && !repository }, reply);

  const nodesIn = (found?: z.infer<typeof page>) =>
    (found?.nodes ?? []).flatMap((node) => (node?.id ? [[node.id, node] as const] : []));
  const found = nodesIn(first.newest);
  const all = () => new Map([...found, ...nodesIn(first.oldest).reverse()]);
  for (let { pageInfo } = first.newest; isWhole && pageInfo.hasNextPage && all().size < first.newest.issueCount; ) {
    const { newest } = await github.query(document, { ...asked, bothEnds: false, after: pageInfo.endCursor }, reply);
    found.push(...nodesIn(newest));
    ({ pageInfo } = newest);
  }
  return { first, nodes: all() };
}
