import { mkdir, mkdtemp, realpath, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { Failure, messageOf } from "../base/failure.ts";
import { removeIfKilled } from "../base/process-group.ts";
import { baseInstructions, foldedPath, isAgentFile, isSafePath } from "./agent-files.ts";
import { briefing } from "./briefing.ts";
import type { ChangeFiles } from "./change.ts";

/** A folder with the repository at a change's head, for agents to read. */
export interface ReadOnlyCopy {
  root: string;
  /** For a prompt: what the folder holds, and the change's title and description. */
  about: string;
  /** For a prompt: as much of the diff as fits. */
  diff: string;
}

const DIFF_FILE = ".fude/change.diff";
const LARGEST_FILE = 2 * 1024 * 1024;
const MOST_BYTES = 500 * 1024 * 1024;
const MOST_FILES = 50_000;
const FILES_AT_ONCE = 32;
/** The errors for a name that this file system cannot store, or treats as equal to another. */
const BAD_NAME = ["EEXIST", "ENOTDIR", "EISDIR", "ENAMETOOLONG", "EINVAL", "EILSEQ", "ENOENT"];

/**
 * Calls `work` with a temporary copy of the repository. It is written from git's objects, so no hook or filter runs. It
 * holds no links and no agent settings, and its instruction files come from the base.
 */
export async function withCopy<T>(
  change: ChangeFiles,
  signal: AbortSignal | undefined,
  work: (copy: ReadOnlyCopy) => Promise<T>,
): Promise<T> {
  const root = await realpath(await mkdtemp(join(tmpdir(), "fude-copy-")));
  const dismiss = removeIfKilled(root);
  try {
    const [instructions, diff] = await Promise.all([baseInstructions(change), change.diff()]);
    for (const [path, text] of instructions) await put(root, path, text);
    await put(root, DIFF_FILE, `${diff.map(({ text, summary }) => text ?? summary).join("\n")}\n`);
    const isWhole = await putHead(root, change, signal);
    const told = briefing(change, { diff, diffFile: DIFF_FILE, isWhole, instructions: [...instructions.keys()] });
    return await work({ root, ...told });
  } finally {
    await rm(root, { recursive: true, force: true, maxRetries: 3 });
    dismiss();
  }
}

/** Returns whether every file was at hand and within the limits. */
async function putHead(root: string, { head }: ChangeFiles, signal?: AbortSignal): Promise<boolean> {
  const { files, isWhole } = await head.list();
  const wanted = files.filter(
    ({ path, isLink }) => !isLink && isSafePath(path) && !isAgentFile(path) && !foldedPath(path).startsWith(".fude/"),
  );
  let bytes = 0;
  for (let at = 0; at < wanted.length; at += FILES_AT_ONCE) {
    signal?.throwIfAborted();
    if (at >= MOST_FILES || bytes >= MOST_BYTES) return false;
    const writes = wanted.slice(at, at + FILES_AT_ONCE).map(async ({ path }) => {
      const content = await head.read(path);
      if (!content || content.length > LARGEST_FILE) return;
      bytes += content.length;
      await put(root, path, content);
    });
    // Wait for every write before throwing: one still running would recreate the folder after its removal.
    await Promise.allSettled(writes);
    await Promise.all(writes);
  }
  return isWhole;
}

async function put(root: string, path: string, content: string | Uint8Array): Promise<void> {
  try {
    await mkdir(dirname(join(root, path)), { recursive: true });
    // Windows keeps no owner-only mode, and its read-only flag would only get in the way of removal.
    await writeFile(join(root, path), content, { flag: "wx", mode: process.platform === "win32" ? 0o600 : 0o400 });
  } catch (cause) {
    if (BAD_NAME.includes((cause as NodeJS.ErrnoException).code ?? "")) return;
    const problem = `Could not copy the repository for the agent (${messageOf(cause)}); free some space or set TMPDIR.`;
    throw new Failure("refused", problem, { cause });
  }
}
