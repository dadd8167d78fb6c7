// Saves all that a run left behind (the store, the clone, the PR) as JSON, and lays it over a fresh stand-in again.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { git, gitBytes } from "../github/git/run.ts";

const ADDRESS = "http://stand-in.invalid";

function filesIn(root: string, isWanted: (path: string) => boolean, url: string) {
  const paths = readdirSync(root, { recursive: true }).filter(
    (path) => isWanted(path) && statSync(join(root, path)).isFile(),
  );
  // A cache entry has a checksum, so its addresses stay as they are.
  const read = (path) =>
    readFileSync(join(root, path), "utf8").replaceAll(path.startsWith("cache/") ? ADDRESS : url, ADDRESS);
  return Object.fromEntries(paths.sort().map((path) => [path, read(path)]));
}

function writeFiles(root: string, files, url: string): void {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text.replaceAll(ADDRESS, url));
  }
}

/** A local review's folder is named for its clone's path. */
const cloneId = (dir: string) => createHash("sha1").update(dir).digest("hex").slice(0, 8);

const renamed = (files, from: string, to: string) =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [path.replace(from, to), text]));

/** Cache entries that name the clone's path can apply to no other clone, and are left out. */
function storeIn(home: string, dir: string, url: string) {
  const files = Object.entries(filesIn(home, (path) => /^(state|cache)\/fude\/(?!.*\.log$)/.test(path), url));
  const kept = files.filter(([path, text]) => !(path.startsWith("cache/") && text.includes(dir)));
  return renamed(Object.fromEntries(kept), cloneId(dir), "<clone>");
}

const objectsIn = (dir: string) =>
  git(dir, ["cat-file", "--batch-all-objects", "--batch-check=%(objectname) %(objecttype)"]).split("\n");

/** Call before the run; the function that it returns saves what has changed since. */
export function watchWorld({ github, pr, dir, home }) {
  const known = new Set(objectsIn(dir));
  return () => ({
    store: storeIn(home, dir, github.url),
    files: JSON.parse(
      JSON.stringify(filesIn(dir, (path) => !/^\.git\/(?!fude-)/.test(path), github.url)).replaceAll(dir, "<clone>"),
    ),
    objects: objectsIn(dir)
      .filter((object) => !known.has(object))
      .map((object) => object.split(" "))
      .map(([id, type]) => ({ type, base64: gitBytes(dir, ["cat-file", type, id]).toString("base64") })),
    head: { branch: git(dir, ["branch", "--show-current"]), sha: git(dir, ["rev-parse", "HEAD"]) },
    pushed: pr.head,
    writes: github.requests
      .filter(({ isWrite }) => isWrite)
      .map(({ query, variables, login }) => ({ query, variables, login })),
  });
}

/** The stand-in's ids and commits are the same on every run, so the saved ones fit a PR that was set up alike. */
export async function restoreWorld({ github, repo, pr, dir, home }, saved): Promise<void> {
  for (const { type, base64 } of saved.objects)
    git(dir, ["hash-object", "-w", "--stdin", "-t", type], { input: Buffer.from(base64, "base64") });
  git(dir, ["checkout", ...(saved.head.branch ? ["-B", saved.head.branch] : ["--detach"]), saved.head.sha]);
  if (saved.pushed !== pr.head) {
    git(dir, ["push", repo.dir, `${saved.pushed}:refs/heads/${pr.headRefName}`]);
    repo.sync();
  }
  writeFiles(dir, JSON.parse(JSON.stringify(saved.files).replaceAll("<clone>", dir)), github.url);
  if (existsSync(join(dir, ".fude"))) writeFileSync(join(dir, ".git/info/exclude"), "/.fude/\n");
  writeFiles(home, renamed(saved.store, "<clone>", cloneId(dir)), github.url);
  for (const { login, ...request } of saved.writes) {
    const headers = { authorization: `token ${github.token(login)}`, "content-type": "application/json" };
    const reply = await fetch(`${github.url}/api/graphql`, { method: "POST", headers, body: JSON.stringify(request) });
    const { errors } = await reply.json();
    if (errors) throw new Error(`A saved write no longer applies: ${errors[0].message}`);
  }
}
