import * as z from "zod/mini";
import type { GitHub } from "./client.ts";
import { nodesOf } from "./paging.ts";

export interface ClosingIssue {
  /** `#12`, or `owner/name#12` in another repository. */
  name: string;
  title: string;
  url: string;
}

/** The issues that merging a PR will close: those that its description names, and those linked by hand. */
export async function loadClosingIssues(github: GitHub, id: string): Promise<ClosingIssue[]> {
  const document = `query ClosingIssues($id: ID!) { node(id: $id) { ... on PullRequest { repository { nameWithOwner }
    closingIssuesReferences(first: 100) { nodes { number title url repository { nameWithOwner } } } } } }`;
  const repository = z.object({ nameWithOwner: z.string() });
  const issue = z.object({ number: z.number(), title: z.string(), url: z.string(), repository });
  const reply = z.object({ node: z.object({ repository, closingIssuesReferences: z.nullable(nodesOf(issue)) }) });
  const { node } = await github.query(document, { id }, reply);
  return (node.closingIssuesReferences ?? []).map(({ number, title, url, repository: { nameWithOwner } }) => ({
    name: `${nameWithOwner === node.repository.nameWithOwner ? "" : nameWithOwner}#${number}`,
    title,
    url,
  }));
}
