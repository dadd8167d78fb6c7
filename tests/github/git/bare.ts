import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { emailOf, git } from "./run.ts";

const CONFIG = `[core]
  repositoryformatversion = 0
  bare = true
  compression = 1
  fsync = none
[gc]
  auto = 0
[fastimport]
  unpackLimit = 0
[http]
  receivepack = true
[receive]
  autogc = false
  hideRefs = refs/pull
[uploadpack]
  allowAnySHA1InWant = true
  allowFilter = true
`;

/** As on GitHub, a fork shares its parent's objects. */
export function initBare(dir: string, parentDir?: string) {
  mkdirSync(join(dir, "refs"), { recursive: true });
  if (parentDir) symlinkSync(join(parentDir, "objects"), join(dir, "objects"));
  else mkdirSync(join(dir, "objects/pack"), { recursive: true });
  writeFileSync(join(dir, "HEAD"), "ref: refs/heads/main\n");
  writeFileSync(join(dir, "config"), CONFIG);
}

/** Writes a loose ref, which needs no git process. */
export function writeRef(dir: string, ref: string, sha: string) {
  const file = join(dir, ref);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, `${sha}\n`);
}

export function readBranches(dir: string) {
  const lines = git(dir, ["for-each-ref", "--format=%(refname:lstrip=2) %(objectname)", "refs/heads"]).split("\n");
  return new Map(lines.filter(Boolean).map((line) => line.split(" ") as [string, string]));
}

const quote = (path: string) => `"${path.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;
const data = (content: string | Buffer) => [`data ${Buffer.byteLength(content)}\n`, content, "\n"];

function fileCommands([path, file]) {
  if (file === null) return [`D ${quote(path)}\n`];
  const { content, mode = "100644" } =
    typeof file === "string" || file instanceof Uint8Array ? { content: file } : file;
  const octal = typeof mode === "number" && mode <= 0o160000 && mode !== 755 ? mode.toString(8) : String(mode);
  if (octal === "160000") return [`M 160000 ${content} ${quote(path)}\n`];
  return [`M ${octal} inline ${quote(path)}\n`, ...data(content)];
}

/** Writes a chain of commits on `parent` with one `git fast-import`, and returns their shas. */
export function importCommits(dir: string, branch: string, parent: string | undefined, commits) {
  const stream = commits.flatMap(({ files, message, author, date, merge, tree }, index) => [
    `commit refs/heads/${branch}\nmark :${index + 1}\n`,
    `committer ${author} <${emailOf(author)}> ${Date.parse(date) / 1000} +0000\n`,
    ...data(`${message}\n`),
    index === 0 && parent ? `from ${parent}\n` : "",
    merge ? `merge ${merge}\nM 040000 ${tree} ""\n` : "",
    ...Object.entries(files).flatMap(fileCommands),
    `\nget-mark :${index + 1}\n`,
  ]);
  const input = Buffer.concat(stream.map((part) => Buffer.from(part)));
  // Without the padding, glibc grows and shrinks the heap for every object that git compresses.
  const env = { MALLOC_TOP_PAD_: String(2 ** 24) };
  return git(dir, ["fast-import", "--quiet", "--force"], { input, env }).split("\n");
}
