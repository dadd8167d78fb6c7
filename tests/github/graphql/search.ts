import { ordered } from "./connection.ts";

const IS = {
  pr: (item) => item.__typename === "PullRequest",
  issue: (item) => item.__typename === "Issue",
  open: (item) => item.state === "OPEN",
  closed: (item) => item.state !== "OPEN",
  merged: (item) => item.state === "MERGED",
  draft: (item) => item.isDraft,
};

const is = (item, value: string) => IS[value]?.(item);
const isRequested = (item, login: string) => item.requestedReviewers?.includes(login);

const QUALIFIERS = {
  is,
  type: is,
  state: is,
  repo: (item, name) => item.repo.nameWithOwner.toLowerCase() === name.toLowerCase(),
  author: (item, login) => item.author === login,
  assignee: (item, login) => item.assignees?.includes(login),
  label: (item, name) => item.labels?.includes(name),
  head: (item, name) => item.headRefName === name,
  base: (item, name) => item.baseRefName === name,
  draft: (item, value) => String(item.isDraft) === value,
  "review-requested": isRequested,
  "user-review-requested": isRequested,
  "reviewed-by": (item, login) => item.reviews?.some(({ author, state }) => author === login && state !== "PENDING"),
  archived: (_item, value) => value === "false",
  sort: () => true,
  in: () => true,
};

function matches(item, term: string, viewer: string) {
  if (term.startsWith("-")) return !matches(item, term.slice(1), viewer);
  const [, name, value] = /^([\w-]+):(.+)$/.exec(term) ?? [];
  if (Object.hasOwn(QUALIFIERS, name)) return QUALIFIERS[name](item, value === "@me" ? viewer : value);
  return `${item.number} ${item.title} ${item.body}`.toLowerCase().includes(term.toLowerCase());
}

/** Issues and pull requests, newest first unless `sort:` says otherwise. */
export function search(query: string, { github, viewer }) {
  const terms = (query.match(/(?:"[^"]*"|\S)+/g) ?? []).map((term) => term.replaceAll('"', ""));
  const items = [...github.repos.values()].flatMap((repo) => [...repo.pulls, ...repo.issues]);
  const [, field = "created", direction = "desc"] = /\bsort:(\w+)(?:-(\w+))?/.exec(query) ?? [];
  return ordered(
    items.filter((item) => terms.every((term) => matches(item, term, viewer))),
    { field: `${field.toUpperCase()}_AT`, direction: direction.toUpperCase() },
  );
}
