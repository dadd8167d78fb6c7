import * as z from "zod/mini";
import { isFailure } from "../base/failure.ts";
import { REACTIONS, type Reaction, type RepositoryName } from "../review/model/pull-request.ts";
import { readSelector, type Selector } from "../review/model/selector.ts";
import type { GitHub } from "./client.ts";
import { nodesOf, PAGE_SIZE } from "./paging.ts";

const named = z.object({ nameWithOwner: z.string() });

/** What the repository is called now, after any rename or transfer. */
export async function loadCurrentName(github: GitHub): Promise<RepositoryName> {
  const document =
    "query Name($owner: String!, $name: String!) { repository(owner: $owner, name: $name) { nameWithOwner } }";
  const { repository } = await github.query(document, {}, z.object({ repository: named }));
  const [owner = "", name = ""] = repository.nameWithOwner.split("/");
  return { host: github.repository.host, owner, name };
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

const reactable = z.object({
  id: z.string(),
  reactionGroups: z.nullish(
    z.array(
      z.object({ content: z.string(), viewerHasReacted: z.boolean(), reactors: z.object({ totalCount: z.number() }) }),
    ),
  ),
});

/** Call this only for comments on screen: eight reaction groups on every comment would multiply the size of a load. */
export async function loadReactions(github: GitHub, commentIds: string[]): Promise<Map<string, Reaction[]>> {
  const document = `query Reactions($ids: [ID!]!) { nodes(ids: $ids) { id
    ... on Reactable { reactionGroups { content viewerHasReacted reactors { totalCount } } } } }`;
  const reactions = new Map<string, Reaction[]>();
  for (let at = 0; at < commentIds.length; at += PAGE_SIZE) {
    const found = await github
      .query(document, { ids: commentIds.slice(at, at + PAGE_SIZE) }, nodesOf(reactable))
      .catch((error: unknown) => {
        // A deleted comment makes the query fail, but the error still carries the data of the others.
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
