import { randomUUID } from "node:crypto";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { ChangedFile, Commit } from "../review/model/pull-request.ts";
import { fields, type Git, objectId } from "./git.ts";
import type { FileVersion } from "./objects.ts";
import { overriding } from "./settings.ts";

// Spelled out so that no user setting changes the result.
const NEUTRAL = ["--no-ext-diff", "--no-textconv", "--no-color", "--diff-algorithm=myers", "--indent-heuristic"];
const RENAMES = ["-M", "-l10000", "--ignore-submodules=none"];
const STATUS: Record<string, ChangedFile["status"]> = { A: "added", D: "deleted", R: "renamed" };
const NO_SYSTEM_ATTRIBUTES = { GIT_ATTR_NOSYSTEM: "1" };
/** To compare two trees git would first read the index, which takes 45 ms for 100,000 files. */
const NO_INDEX = { GIT_INDEX_FILE: join(tmpdir(), `fude-no-index-${randomUUID()}`) };

export async function changedFiles(git: Git, base: string, head: string): Promise<ChangedFile[]> {
  const list = async (...flags: string[]): Promise<string[]> =>
    fields(
      await git.run(["diff-tree", "-r", "-z", ...NEUTRAL, ...RENAMES, ...flags, objectId(base), objectId(head)], {
        // Either setting could make git treat a text file as binary.
        env: {
          ...NO_SYSTEM_ATTRIBUTES,
          ...NO_INDEX,
          ...overriding("core.attributesFile=/dev/null", "core.bigFileThreshold=512m"),
        },
      }),
    );
  const output = (await list("--raw", "--numstat")).reverse();
  const entries: { path: string; oldPath?: string; letter: string; modes: string[]; blob?: string }[] = [];
  while (output.at(-1)?.startsWith(":")) {
    const [oldMode = "", mode = "", , blob, status = ""] = output.pop()?.slice(1).split(" ") ?? [];
    const oldPath = status.startsWith("R") ? output.pop() : undefined;
    entries.push({ path: output.pop() ?? "", oldPath, letter: status.charAt(0), modes: [oldMode, mode], blob });
  }
  const counts = readCounts(output.reverse());
  const files = entries.map(({ path, oldPath, letter, modes, blob }): ChangedFile => {
    const [additions = 0, deletions = 0] = counts.get(path) ?? [];
    const status = STATUS[letter] ?? "modified";
    const note = noteOf(status, modes, additions + deletions);
    const file: ChangedFile = { path, oldPath, status, additions: additions || 0, deletions: deletions || 0, note };
    if (note === "binary" || note === "submodule") file.blob = blob;
    const [was = "", is = ""] = modes;
    // An added file's mode is news only if it is not the usual one.
    return was === is || status === "deleted" || (status === "added" && is === "100644")
      ? file
      : { ...file, modes: [was, is] };
  });

  const rewritten = files.filter((file) => !file.note && file.additions > 0 && file.additions === file.deletions);
  if (rewritten.length > 0) {
    const beyondLineEnds = readCounts(await list("--numstat", "--ignore-cr-at-eol"));
    for (const file of rewritten) if (!beyondLineEnds.get(file.path)?.some(Boolean)) file.note = "line endings";
  }
  return files;
}

/** Added and deleted lines by path; NaN for a binary file. */
function readCounts(output: string[]): Map<string, number[]> {
  const counts = new Map<string, number[]>();
  for (let at = 0; at < output.length; at++) {
    const [added, deleted, ...name] = output[at]?.split("\t") ?? [];
    const path = name.join("\t");
    // A rename has an empty name, and both of its paths follow.
    if (!path) at += 2;
    counts.set(path || (output[at] ?? ""), [Number(added), Number(deleted)]);
  }
  return counts;
}

function noteOf(status: ChangedFile["status"], modes: string[], changedLines: number): ChangedFile["note"] {
  if (modes.includes("160000")) return "submodule";
  if (modes.includes("120000")) return "symlink";
  if (Number.isNaN(changedLines)) return "binary";
  if (changedLines > 0) return undefined;
  if (status === "added" || status === "deleted") return "empty";
  return modes[0] === modes[1] ? undefined : "mode";
}

/** One file's unified diff with three lines of context, as GitHub makes it. */
export function filePatch(git: Git, from: FileVersion, to: FileVersion): Promise<string> {
  const names = [from, to].map(({ commit, path }) => `${objectId(commit)}:${path}`);
  return git.run([
    "diff",
    ...NEUTRAL,
    "--text",
    "-U3",
    "--inter-hunk-context=0",
    "--no-relative",
    "-O/dev/null",
    ...names,
    "--",
  ]);
}

/** The unified diff of all files between two trees. */
export function treePatch(git: Git, from: string, to: string): Promise<string> {
  return git.run(["diff-tree", "-p", "--no-prefix", ...NEUTRAL, objectId(from), objectId(to)]);
}

/** The paths that differ between two commits or trees, by id or as HEAD. A rename is two. */
export async function changedPaths(git: Git, from: string, to: string): Promise<string[]> {
  const ends = [from, to].map((end) => (end === "HEAD" ? end : objectId(end)));
  return fields(await git.run(["diff-tree", "-r", "-z", "--name-only", "--no-renames", ...ends, "--"]));
}

/** Files renamed since `commit`, as a map from the name in the checkout to the name in `commit`. */
export async function renamesSince(git: Git, commit: string): Promise<Map<string, string>> {
  const args = ["diff-index", "-z", "--cached", "--name-status", ...RENAMES, objectId(commit), "--"];
  return renamesIn(await git.run(args));
}

/** Reads `--name-status -z` as a map from each new name to the old one. */
function renamesIn(listing: string): Map<string, string> {
  const output = fields(listing).reverse();
  const renames = new Map<string, string>();
  while (output.length > 0) {
    const [status, path = ""] = [output.pop(), output.pop()];
    if (status?.startsWith("R")) renames.set(output.pop() ?? "", path);
  }
  return renames;
}

/** Files renamed between two commits or trees, as a map from the new name to the old. */
export async function renamesBetween(git: Git, from: string, to: string): Promise<Map<string, string>> {
  const flags = ["-r", "-z", "--name-status", ...RENAMES];
  return renamesIn(await git.run(["diff-tree", ...flags, objectId(from), objectId(to)]));
}

/** Half of a rename would delete or duplicate the file, so either name brings the other along. */
export function withOtherNames(paths: string[], renames: Map<string, string>): string[] {
  return [...new Set([...paths, ...[...renames].filter((names) => names.some((one) => paths.includes(one))).flat()])];
}

export function mergeBase(git: Git, one: string, other: string): Promise<string | undefined> {
  return git.ask(["merge-base", objectId(one), objectId(other)]);
}

export async function commitsBetween(git: Git, base: string, head: string): Promise<Commit[]> {
  if (base === head) return [];
  const format = "--format=%x00%H%x00%P%x00%an%x00%s%x00%b%x00";
  const range = `${objectId(base)}..${objectId(head)}`;
  const output = (
    await git.run(["rev-list", "--reverse", "--topo-order", "--encoding=UTF-8", format, range, "--"])
  ).split("\0");
  const commits: Commit[] = [];
  for (let at = 1; at + 5 < output.length; at += 6) {
    const [sha = "", parents = "", author = "", subject = "", body = ""] = output.slice(at, at + 5);
    commits.push({ sha, parents: parents.split(" ").filter(Boolean), author, subject, body: body.trim() });
  }
  return commits;
}

/** The tree of merging two commits, made without touching the work tree. Needs git 2.38. */
export async function mergedTree(
  git: Git,
  one: string,
  other: string,
): Promise<{ tree: string; conflicts: string[] } | undefined> {
  const env = { ...NO_SYSTEM_ATTRIBUTES, ...overriding("merge.conflictStyle=merge", "merge.renames=true") };
  const args = ["merge-tree", "--write-tree", "-z", "--name-only", "--no-messages", objectId(one), objectId(other)];
  const { stdout, exitCode } = await git.attempt(args, { env });
  const [tree, ...conflicts] = fields(stdout.toString());
  return tree && exitCode <= 1 ? { tree, conflicts: conflicts.filter(Boolean) } : undefined;
}
