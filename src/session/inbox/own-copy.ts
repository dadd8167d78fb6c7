// A repository in the cache, for reading a PR that the user has no clone of. It is shallow and has nothing checked out.
import {
  appendFileSync,
  existsSync,
  mkdtempSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { Failure } from "../../base/failure.ts";
import { Git } from "../../git/git.ts";
import type { Repository } from "../../git/repository.ts";
import { endpointsFor, isEnterpriseServer, tokenFor } from "../../github/hosts.ts";
import type { RepositoryName } from "../../review/model/pull-request.ts";
import { fullName } from "../../review/model/selector.ts";
import { cacheFolder, namesIn, writableCacheFolder } from "../../store/files.ts";

const MAX_AGE_MS = 30 * 86_400_000;

export function isOwnCopy({ config }: Repository): boolean {
  return config.has("fude.copy");
}

/** The copy's folder. Making one fetches nothing: a review fetches the commits that it needs. */
export async function ownCopyOf(repository: RepositoryName): Promise<string> {
  const { host, owner, name } = repository;
  if (![owner, name].every((part) => /^[\w.-]+$/.test(part) && !/^\.(\.|git)?$/i.test(part)))
    throw new Failure("usage", `"${fullName(repository)}" is not a repository; check the URL.`);
  const parts = ["copies", ...[encodeURIComponent(host), owner, name].map((part) => part.toLowerCase())];
  const folder = writableCacheFolder(...parts);
  const isTemporary = folder !== cacheFolder(...parts);
  if (!existsSync(join(folder, ".git", "HEAD"))) {
    await create(repository, folder);
    if (isTemporary) process.once("exit", () => removeCopy(folder));
  }
  utimesSync(folder, new Date(), new Date());
  if (!isTemporary) evictCopies();
  return folder;
}

async function create(repository: RepositoryName, folder: string): Promise<void> {
  const { host } = repository;
  // This refuses a host that the user is not logged in to, before git is pointed at it.
  await tokenFor(host);
  const api = new URL(endpointsFor(host).rest);
  const origin = api.hostname === host ? api.origin : `https://${host}`;
  const variable = isEnterpriseServer(host) ? "ENTERPRISE_TOKEN" : "TOKEN";
  const fromEnvironment = `t=\${GH_${variable}:-$GITHUB_${variable}}; test "$1" = get && test -n "$t"`;
  // Git quotes a value as JSON does.
  const quoted = JSON.stringify;
  const settings = [
    "[fude] copy = true",
    "[core] hooksPath = /dev/null",
    `[remote "origin"] url = ${quoted(`${origin}/${fullName(repository)}.git`)}`,
    // Git signs in with the API's token. The empty value keeps the user's own helpers from storing it.
    `[credential ${quoted(origin)}] helper =`,
    `helper = ${quoted(`!f() { ${fromEnvironment} && echo username=token && echo "password=$t"; }; f`)}`,
    "helper = !gh auth git-credential",
  ];
  // It is built aside and moved into place, since another editor may be making the same one.
  const building = mkdtempSync(join(dirname(folder), ".new-"));
  try {
    await new Git(building).run(["init", "--quiet"]);
    appendFileSync(join(building, ".git", "config"), `${settings.join("\n")}\n`);
    writeFileSync(join(building, ".git", "shallow"), "");
    if (existsSync(join(folder, ".git", "HEAD"))) return;
    rmSync(join(folder, ".git"), { recursive: true, force: true });
    renameSync(join(building, ".git"), join(folder, ".git"));
  } finally {
    rmSync(building, { recursive: true, force: true });
  }
}

/** Deletes the copies that have not been used for a month. */
function evictCopies(): void {
  const inside = (folder: string): string[] => namesIn(folder, "").map((name) => join(folder, name));
  for (const folder of inside(cacheFolder("copies")).flatMap(inside).flatMap(inside)) {
    const usedAt = statSync(folder, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (usedAt < Date.now() - MAX_AGE_MS) removeCopy(folder);
  }
}

/** Leaves a copy in which the user has put a file. */
function removeCopy(folder: string): void {
  if (namesIn(folder, "").join() === ".git") rmSync(folder, { recursive: true, force: true });
}
