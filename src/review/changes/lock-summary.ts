// What the row of a folded lock file says.
import { groupBy } from "../../base/group-by.ts";
import { revealed } from "../../base/hidden-text.ts";
import type { Steps } from "../../base/steps.ts";
import type { FileDiff } from "./file-diff.ts";
import { hashesOn, type LockEntry, readLockEntries } from "./lock-entries.ts";
import { joinClaims } from "./part.ts";

const MAX_NAMED = 3;
const MAX_NAME_LENGTH = 100;
/** A new lock file has no earlier hosts to go by. */
const REGISTRIES = new Set(
  `api.github.com cdn.cocoapods.org conda.anaconda.org files.pythonhosted.org github.com index.crates.io pub.dev pypi.org
  registry.npmjs.org registry.yarnpkg.com rubygems.org`.split(/\s+/),
);

/** What should make a reader open the file comes first, since a narrow window cuts the row. */
export function* summariseLockFile(diff: FileDiff): Steps<string> {
  const [olds, news] = [yield* readLockEntries(diff.before), yield* readLockEntries(diff.after)];
  const was = groupBy(olds, ({ name }) => name);
  const is = groupBy(news, ({ name }) => name);
  const changed: string[] = [];
  const rehashed: string[] = [];
  const redirected: string[] = [];
  const isEdited = new Uint8Array(diff.after.length + 1);
  for (const { newFrom, newTo } of diff.edits) isEdited.fill(1, newFrom, newTo);
  let done = 0;
  for (const name of new Set([...is.keys(), ...was.keys()])) {
    if (++done % 128 === 0) yield;
    const [before = [], after = []] = [was.get(name), is.get(name)];
    const [gone, come] = [versionsOnlyIn(before, after), versionsOnlyIn(after, before)];
    const kept = (entries: LockEntry[], others: LockEntry[]): LockEntry[] =>
      entries.filter(({ version }) => others.some((other) => other.version === version));
    const differs = (list: "hashes" | "sources"): boolean =>
      sorted(kept(before, after), list) !== sorted(kept(after, before), list);
    const isNew = (source: string): boolean => !before.some(({ sources }) => sources.includes(source));
    const isAstray = after.some(({ sources }) => sources.some((one) => isNew(one) && isOtherPackage(name, one)));
    if (!name) {
      if (hasNewAddress(before, after)) redirected.push("an entry");
      continue;
    }
    if (differs("hashes")) rehashed.push(name);
    if (differs("sources") || isAstray) redirected.push(name);
    const isFlagged = rehashed.at(-1) === name || redirected.at(-1) === name;
    if (gone && come) changed.push(`${name} ${gone} → ${come}`);
    else if (gone || come) changed.push(`${name} ${gone || come} ${gone ? "removed" : "added"}`);
    else if (!isFlagged && after.some(({ from, to }) => isEdited.subarray(from, to).includes(1)))
      changed.push(`${name} edited`);
  }
  const known = diff.before.length > 0 ? hostsOf(olds) : REGISTRIES;
  const hosts = [...hostsOf(news)].filter((host) => !known.has(host));
  if (was.size + is.size === 2 && hasOnlyNewHashes(diff)) rehashed.push("an entry");
  const claims = [
    "Lock file",
    hosts.length > 0 && `⚠ New host: ${listed(hosts)}`,
    rehashed.length > 0 && `⚠ Same version, other hash: ${listed(rehashed)}`,
    redirected.length > 0 && `⚠ Other source: ${listed(redirected)}`,
    changed.length > 0 && listed(changed),
  ];
  return joinClaims(claims.filter((claim) => typeof claim === "string"));
}

/** A version that is a commit, as in Go and Nix, is given by its first digits. */
function versionsOnlyIn(entries: readonly LockEntry[], others: readonly LockEntry[]): string {
  const own = new Set(entries.map(({ version }) => version));
  for (const { version } of others) own.delete(version);
  return [...own].map((version) => /(?:^|-)([\da-f]{7})[\da-f]{5,}$/.exec(version)?.[1] ?? version).join(" and ");
}

function sorted(entries: readonly LockEntry[], list: "hashes" | "sources"): string {
  return [...new Set(entries.flatMap((entry) => entry[list].map((text) => `${entry.version} ${text}`)))].sort().join();
}

/** Whether an address that belongs to no package is new, on a host that is not. */
function hasNewAddress(before: readonly LockEntry[], after: readonly LockEntry[]): boolean {
  const old = new Set(before[0]?.sources);
  const hosts = hostsOf(before);
  const isOnOldHost = [...hostsOf(after)].every((host) => hosts.has(host));
  return isOnOldHost && (after[0]?.sources ?? []).some((source) => !old.has(source));
}

/** An npm registry serves each package under its name, so an entry that points elsewhere installs another. */
function isOtherPackage(name: string, source: string): boolean {
  return /\/-\/.*\.tgz/.test(source) && !source.replace(/%2f/gi, "/").includes(`/${name}/-/`);
}

/** Plain HTTP counts as another host. */
function hostsOf(entries: readonly LockEntry[]): Set<string> {
  const hostOf = (source: string): string | never[] => {
    const [, scheme, host] = /^(?:([a-z+]+):\/\/(?:[^/]*@)?|git@)([^/:?#]+)/.exec(source) ?? [];
    return host ? (scheme?.endsWith("http") ? "http://" : "") + host : [];
  };
  return new Set(entries.flatMap(({ sources }) => sources.flatMap(hostOf)));
}

/** For a format in which no package was recognised. */
function hasOnlyNewHashes({ before, after, edits }: FileDiff): boolean {
  const bare = (lines: readonly string[]): string =>
    lines.map((line) => hashesOn(line).reduce((rest, hash) => rest.replace(hash, ""), line)).join("\n");
  return edits.some(({ from, to, newFrom, newTo }) => {
    const [old, fresh] = [before.slice(from, to), after.slice(newFrom, newTo)];
    return old.join() !== fresh.join() && bare(old) === bare(fresh);
  });
}

function listed(items: readonly string[]): string {
  const named = items
    .slice(0, MAX_NAMED)
    .map((item) => revealed(item.length > MAX_NAME_LENGTH ? `${item.slice(0, MAX_NAME_LENGTH)}…` : item));
  return named.join(", ") + (items.length > MAX_NAMED ? ` and ${items.length - MAX_NAMED} more` : "");
}
