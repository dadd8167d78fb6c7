// Commits, blobs and the checks on a commit.

import { rollup } from "../state/checks.ts";
import { Refusal, TOKEN_DENIED } from "../state/refusal.ts";
import { advanceJobs } from "../state/runs.ts";
import { checkSuites } from "./check-suites.ts";
import { actorIn, commitNode } from "./nodes.ts";

const MAX_BLOB_TEXT = 512_000;

/** What "revision" or "revision:path" names. */
export function objectAt(repo, expression: string) {
  const [, revision, path] = /^([^:]*)(?::(.*))?$/s.exec(expression);
  const sha = repo.resolve(revision);
  if (!sha || path === undefined) return commitNode(repo, sha);
  const entry = repo.objects.entries(sha).get(path);
  if (entry?.type === "tree") return { __typename: "Tree", oid: entry.oid };
  if (entry?.type !== "blob") return null;
  const bytes = repo.objects.blob(entry.oid);
  const isBinary = bytes.subarray(0, 8000).includes(0);
  return {
    __typename: "Blob",
    id: `B_${entry.oid}`,
    oid: entry.oid,
    byteSize: bytes.length,
    isBinary,
    isTruncated: !isBinary && bytes.length > MAX_BLOB_TEXT,
    text: isBinary ? null : bytes.subarray(0, MAX_BLOB_TEXT).toString(),
  };
}

const details = ({ repo, oid }) => repo.objects.commit(oid);
const diffOf = (commit) => commit.repo.objects.commitDiff(details(commit));
const signature = (commit) => ({ ...details(commit), date: details(commit).authoredDate });

function countsByState(contexts) {
  const states = contexts.map((each) => each.state ?? each.conclusion ?? each.status);
  return [...new Set(states)].map((state) => ({ state, count: states.filter((other) => other === state).length }));
}

export const objectResolvers = {
  Commit: {
    checkSuites,
    abbreviatedOid: ({ oid }) => oid.slice(0, 7),
    url: ({ repo, oid }) => `${repo.webUrl}/commit/${oid}`,
    repository: ({ repo }) => repo,
    message: (commit) => details(commit).message,
    messageHeadline: (commit) => details(commit).message.split("\n")[0],
    messageBody: (commit) => details(commit).message.split("\n").slice(1).join("\n").trim(),
    authoredDate: (commit) => details(commit).authoredDate,
    committedDate: (commit) => details(commit).committedDate,
    author: signature,
    committer: signature,
    authors: (commit) => [signature(commit)],
    tree: (commit) => ({ oid: details(commit).tree }),
    parents: (commit) => details(commit).parents.map((oid) => commitNode(commit.repo, oid)),
    history: ({ repo, oid }) => ({
      items: repo.objects.commits(null, oid).toReversed(),
      view: (commit) => commitNode(repo, commit.oid),
    }),
    additions: (commit) => diffOf(commit).additions,
    deletions: (commit) => diffOf(commit).deletions,
    changedFiles: (commit) => diffOf(commit).files.length,
    changedFilesIfAvailable: (commit) => diffOf(commit).files.length,
    associatedPullRequests: ({ repo, oid }) => repo.pullsWith(oid),
    statusCheckRollup: ({ repo, oid }, _args, { selected }) => rollup(repo, oid, selected),
  },

  GitActor: { user: actorIn("login") },

  StatusCheckRollup: {
    contexts: ({ contexts }, _args, { limits }) => {
      advanceJobs(contexts);
      const runs = contexts.filter((each) => each.__typename === "CheckRun");
      const statuses = contexts.filter((each) => !runs.includes(each));
      return {
        items: contexts,
        view: (each) =>
          limits[statuses.includes(each) ? "statuses" : "checks"] ? each : new Refusal("FORBIDDEN", TOKEN_DENIED),
        checkRunCount: runs.length,
        checkRunCountsByState: countsByState(runs),
        statusContextCount: statuses.length,
        statusContextCountsByState: countsByState(statuses),
      };
    },
  },
};
