import * as z from "zod/mini";
import { isFailure } from "../review/failure.ts";
import { REACTIONS, type Reaction } from "../review/pull-request.ts";
import { fullName, readSelector, type Selector } from "../review/selector.ts";
import type { GitHub } from "./client.ts";
import { actor, GHOST } from "./comments.ts";
import { nodesOf, PAGE_INFO, PAGE_SIZE, pageOf, pageToEnd, WINDOW, WINDOW_VARIABLES } from "./paging.ts";

export interface Found {
  number: number;
  title: string;
  body: string;
  author: string;
  isDraft: boolean;
}

export async function searchPullRequests(github: GitHub, terms: string): Promise<Found[]> {
  const state = /\b(is:(open|closed|merged|unmerged)|state:)/.test(terms) ? "" : "is:open";
  const search = `repo:${fullName(github.repository)} is:pr ${state} ${terms}`;
  const document = `query Search($search: String!, ${WINDOW_VARIABLES}) { search(type: ISSUE, query: $search, ${WINDOW}) {
    totalCount: issueCount pageInfo { hasNextPage endCursor } nodes { ... on PullRequest { number title body isDraft author { login } } } } }`;
  const reply = z.object({
    search: pageOf(
      z.object({ number: z.number(), title: z.string(), body: z.string(), isDraft: z.boolean(), author: actor }),
    ),
  });
  const found = await pageToEnd(async (window) => (await github.query(document, { search, ...window }, reply)).search);
  return found.map((one) => ({ ...one, author: one.author?.login ?? GHOST }));
}

/** The PR that a review, a thread or one of its comments is on, if there is such a thing. */
export async function pullRequestOf(github: GitHub, id: string): Promise<Selector | undefined> {
  const kinds = ["PullRequestReview", "PullRequestReviewThread", "PullRequestReviewComment"];
  const fields = kinds.map((kind) => `... on ${kind} { pullRequest { url } }`).join(" ");
  const reply = z.object({ node: z.nullish(z.object({ pullRequest: z.optional(z.object({ url: z.string() })) })) });
  try {
    const { node } = await github.query(`query Owner($id: ID!) { node(id: $id) { ${fields} } }`, { id }, reply);
    return readSelector(node?.pullRequest?.url ?? "");
  } catch (error) {
    if (isFailure(error, "not-found")) return undefined;
    throw error;
  }
}

export interface Mentionables {
  users: string[];
  issues: { number: number; title: string }[];
}

/** Everyone who can be mentioned, and the issues and PRs most recently updated. */
export async function loadMentionables(github: GitHub): Promise<Mentionables> {
  const recent = "(first: 100, orderBy: { field: UPDATED_AT, direction: DESC }) { nodes { number title } }";
  const titled = nodesOf(z.object({ number: z.number(), title: z.string() }));
  const people = z.object({ repository: z.object({ mentionableUsers: pageOf(z.object({ login: z.string() })) }) });
  const [users, { repository }] = await Promise.all([
    pageToEnd(async (window) => {
      const document = `query Mentionable($owner: String!, $name: String!, ${WINDOW_VARIABLES}) {
        repository(owner: $owner, name: $name) { mentionableUsers(${WINDOW}) { ${PAGE_INFO} nodes { login } } } }`;
      return (await github.query(document, window, people)).repository.mentionableUsers;
    }),
    github.query(
      `query Recent($owner: String!, $name: String!) { repository(owner: $owner, name: $name) { issues${recent} pullRequests${recent} } }`,
      {},
      z.object({ repository: z.object({ issues: titled, pullRequests: titled }) }),
    ),
  ]);
  const issues = [...repository.issues, ...repository.pullRequests].sort((one, other) => other.number - one.number);
  return { users: users.map(({ login }) => login), issues };
}

const reactable = z.object({
  id: z.string(),
  reactionGroups: z.nullish(
    z.array(
      z.object({ content: z.string(), viewerHasReacted: z.boolean(), reactors: z.object({ totalCount: z.number() }) }),
    ),
  ),
});

/** Asked only for comments on screen: eight groups on every comment would multiply the size of a load. */
export async function loadReactions(github: GitHub, commentIds: string[]): Promise<Map<string, Reaction[]>> {
  const document = `query Reactions($ids: [ID!]!) { nodes(ids: $ids) { id
    ... on Reactable { reactionGroups { content viewerHasReacted reactors { totalCount } } } } }`;
  const reactions = new Map<string, Reaction[]>();
  for (let at = 0; at < commentIds.length; at += PAGE_SIZE) {
    const found = await github
      .query(document, { ids: commentIds.slice(at, at + PAGE_SIZE) }, nodesOf(reactable))
      .catch((error: unknown) => {
        // A deleted comment is an error, and the others come with it.
        const partial =
          isFailure(error, "not-found") && z.object({ data: nodesOf(reactable) }).safeParse(error.cause).data;
        if (partial) return partial.data;
        throw error;
      });
    for (const { id, reactionGroups } of found) {
      const used = (reactionGroups ?? []).filter(
        ({ content, reactors }) => content in REACTIONS && reactors.totalCount > 0,
      );
      reactions.set(
        id,
        used.map((group) => ({
          content: group.content as Reaction["content"],
          count: group.reactors.totalCount,
          mine: group.viewerHasReacted,
        })),
      );
    }
  }
  return reactions;
}

/** A fine-grained token has no scopes to list. */
export async function loadTokenOwner(github: GitHub): Promise<{ login: string; scopes?: string }> {
  const reply = z.object({
    data: z.object({ login: z.string() }),
    headers: z.object({ "x-oauth-scopes": z.optional(z.string()) }),
  });
  const { data, headers } = await github.rest(reply, (octokit) => octokit.users.getAuthenticated());
  return { login: data.login, scopes: headers["x-oauth-scopes"] };
}
