import { addStatus } from "../state/checks.ts";
import { createBranch, locateBranch } from "../state/lifecycle.ts";
import { need } from "../state/permissions.ts";
import { activityOf } from "../state/pushes.ts";
import { refuse } from "../state/refusal.ts";
import { created, found, paged, pageOf } from "./reply.ts";
import { commitJson, filesJson, issueJson, pullJson, repoJson, userJson } from "./shapes.ts";

const MAX_INLINE_CONTENT = 2 ** 20;

function resolveLabel(base, label: string) {
  const { repo, branch } = locateBranch(base, label);
  return found(repo?.resolve(branch));
}

function compare({ repo, url, rest }) {
  const [base, head] = found(/^(.+)\.\.\.(.+)$/.exec(rest))
    .slice(1)
    .map((label) => resolveLabel(repo, label));
  const { objects } = repo;
  const mergeBase = found(objects.mergeBase(base, head));
  const ahead = objects.commits(base, head);
  const behind = mergeBase === base ? 0 : objects.commits(head, base).length;
  const isPaged = url.searchParams.has("page") || url.searchParams.has("per_page");
  const { items, headers, number } = pageOf(url, isPaged ? ahead : ahead.slice(-250), 250);
  const statuses = ahead.length > 0 ? ["ahead", "diverged"] : ["identical", "behind"];
  const json = {
    status: statuses[Math.sign(behind)],
    ahead_by: ahead.length,
    behind_by: behind,
    total_commits: ahead.length,
    base_commit: commitJson(repo, objects.commit(base)),
    merge_base_commit: commitJson(repo, objects.commit(mergeBase)),
    commits: items.map((commit) => commitJson(repo, commit)),
    files: number === 1 ? filesJson(objects.diff(mergeBase, head).files.slice(0, 300)) : undefined,
  };
  return { headers, json };
}

function contents({ repo, url, headers, rest: path }) {
  const entries = repo.objects.entries(found(repo.resolve(url.searchParams.get("ref") ?? "main")));
  const describe = (entry) => ({
    type: { blob: "file", tree: "dir", commit: "submodule" }[entry.type],
    name: entry.path.split("/").at(-1),
    path: entry.path,
    sha: entry.oid,
  });
  const entry = found(entries.get(path));
  if (entry.type === "commit") return { json: describe(entry) };
  if (entry.type === "tree") {
    return { json: [...entries.values()].map(describe).filter((child) => child.path === `${path}/${child.name}`) };
  }
  const bytes = repo.objects.blob(entry.oid);
  if (headers.accept?.includes("raw")) return { bytes, headers: { "content-type": "application/vnd.github.raw" } };
  const content =
    bytes.length > MAX_INLINE_CONTENT
      ? { encoding: "none", content: "" }
      : { encoding: "base64", content: bytes.toString("base64").replace(/.{1,60}/g, "$&\n") };
  return { json: { ...describe(entry), size: bytes.length, ...content } };
}

/** Paged by a cursor, not by a number. */
function activity({ repo, url }) {
  const rows = activityOf(found(repo.hasActivity && repo), url.searchParams.get("ref"));
  const start = Number(Buffer.from(url.searchParams.get("after") ?? "", "base64").toString());
  const end = start + (Math.min(Number(url.searchParams.get("per_page")), 100) || 30);
  const next = new URL(url);
  next.searchParams.set("after", Buffer.from(String(end)).toString("base64"));
  return { headers: end < rows.length ? { link: `<${next}>; rel="next"` } : {}, json: rows.slice(start, end) };
}

const contextsAt = (repo, revision: string, type: string) =>
  (repo.checks.get(found(repo.resolve(revision))) ?? []).filter(({ __typename }) => __typename === type);

export const repositoryRoutes = {
  "GET /?": () => ({ json: {} }),
  "GET /user/teams"({ github, viewer, url }) {
    const own = Object.keys(github.teams ?? {}).filter((team) => github.teams[team].includes(viewer));
    return paged(url, own, (team) => ({ slug: team.split("/")[1], organization: { login: team.split("/")[0] } }));
  },
  "GET /user"({ github, viewer, limits }) {
    need(limits, "user");
    return { json: userJson(github.registry, viewer) };
  },

  "GET ~": ({ repo, viewer }) => ({
    json: { ...repoJson(repo), permissions: { pull: true, push: repo.canPush(viewer) } },
  }),
  "GET ~/collaborators": ({ github, repo, url }) =>
    paged(url, repo.mentionable, (login) => userJson(github.registry, login)),

  "GET ~/issues"({ repo, url }) {
    const state = url.searchParams.get("state") ?? "open";
    const items = [...repo.issues, ...repo.pulls].map(issueJson).sort((a, b) => b.number - a.number);
    const wanted = items.filter((item) => state === "all" || item.state === state);
    return paged(url, wanted, (item) => item);
  },

  "GET ~/commits/:revision/pulls"({ repo, url, revision }) {
    const sha = repo.resolve(revision) ?? refuse(`No commit found for SHA: ${revision}`);
    return paged(url, repo.pullsWith(sha), pullJson);
  },

  "GET ~/issues/events": () => ({ json: [] }),
  "GET ~/commits": ({ repo, url }) =>
    paged(url, repo.objects.commits(null, repo.resolve("main")).toReversed(), (commit) => commitJson(repo, commit)),

  "GET ~/commits/:revision/check-runs"({ repo, url, revision }) {
    const runs = contextsAt(repo, revision, "CheckRun");
    const check_runs = pageOf(url, runs).items.map(({ databaseId: id, name }) => ({ id, name }));
    return { json: { total_count: runs.length, check_runs } };
  },

  "GET ~/commits/:revision/status"({ repo, url, revision }) {
    const all = contextsAt(repo, revision, "StatusContext");
    const statuses = pageOf(url, all).items.map(({ context, state, description, targetUrl, createdAt }) => ({
      ...{ context, description, state: state.toLowerCase() },
      ...{ target_url: targetUrl, created_at: createdAt },
    }));
    return { json: { total_count: all.length, statuses } };
  },

  "POST ~/statuses/:revision": ({ repo, revision, body }) =>
    created({ id: addStatus(repo, found(repo.resolve(revision)), body).databaseId }),

  "GET ~/commits/:rest"({ repo, url, rest }) {
    const commit = repo.objects.commit(repo.resolve(rest) ?? refuse(`No commit found for SHA: ${rest}`));
    const { files, additions, deletions } = repo.objects.commitDiff(commit);
    const { items, headers } = pageOf(url, files.slice(0, 3000), 300);
    const stats = { additions, deletions, total: additions + deletions };
    return { headers, json: { ...commitJson(repo, commit), stats, files: filesJson(items) } };
  },

  "POST ~/git/refs": ({ repo, body: { ref, sha } }) => created({ ref, object: { sha: createBranch(repo, ref, sha) } }),

  "GET ~/activity": activity,
  "GET ~/compare/:rest": compare,
  "GET ~/contents/:rest": contents,

  "GET ~/actions/jobs/:id/logs"({ github, node, id }) {
    found(node("CheckRun").log !== null);
    return { status: 302, headers: { location: `${github.url}/signed/logs/${id}` } };
  },

  "GET /signed/logs/:id": ({ node }) =>
    node("CheckRun").status === "COMPLETED"
      ? { bytes: node("CheckRun").log ?? "" }
      : { status: 404, bytes: '<?xml version="1.0"?><Error><Code>BlobNotFound</Code></Error>' },
};
