import { rmSync } from "node:fs";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as z from "zod/mini";
import { type Entries, type Entry, stage } from "../git/entries.ts";
import { fields, type Git, objectId } from "../git/git.ts";
import { openRepository, type Repository, resolveCommit } from "../git/repository.ts";
import { snapshotWorkTree } from "../git/snapshot.ts";
import { pathInWorkTree } from "../git/work-tree.ts";
import type { SpareTree } from "../session/spare-trees/spare-trees.ts";

export const entryChangeSchema = z.object({ path: z.string(), from: z.string(), to: z.string() });
export type EntryChange = z.infer<typeof entryChangeSchema>;

export async function changesBetween(git: Git, one: string, other: string): Promise<EntryChange[]> {
  if (one === other) return [];
  const output = fields(await git.run(["diff-tree", "-r", "-z", "--no-renames", objectId(one), objectId(other)]));
  const entry = (mode = "", id = ""): Entry => (Number(mode) === 0 ? "" : `${mode} ${id}`);
  return output.flatMap((line, at) => {
    if (at % 2 === 1) return [];
    const [fromMode, toMode, fromId, toId] = line.slice(1).split(" ");
    return { path: output[at + 1] ?? "", from: entry(fromMode, fromId), to: entry(toMode, toId) };
  });
}

/** The files as they are after these changes. */
export function entriesOf(changes: EntryChange[]): Entries {
  return Object.fromEntries(changes.map(({ path, to }) => [path, to]));
}

/** From HEAD to the work tree, untracked files included. */
export async function uncommitted(repository: Repository): Promise<EntryChange[]> {
  const [head, { tree }] = await Promise.all([resolveCommit(repository.git, "HEAD"), snapshotWorkTree(repository)]);
  return head ? changesBetween(repository.git, head, tree) : [];
}

/** What has been done in a spare work tree so far. */
export async function changesIn({ root, tree, copied }: SpareTree): Promise<EntryChange[]> {
  const spare = await openRepository(root);
  const now = await snapshotWorkTree(spare);
  const isCopied = ({ path }: EntryChange): boolean => copied.some((one) => `${path}/`.startsWith(`${one}/`));
  return (await changesBetween(spare.git, tree, now.tree)).filter((change) => !isCopied(change));
}

async function inScratch<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), "fude-tree-"));
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** Writes entries to the work tree as a checkout would, line ends and filters included. The index is not touched. */
export async function writeEntries({ git, root }: Repository, entries: Entries): Promise<void> {
  for (const [path, entry] of Object.entries(entries)) if (!entry) rmSync(pathInWorkTree(root, path), { force: true });
  await inScratch(async (folder) => {
    const env = { GIT_INDEX_FILE: join(folder, "index") };
    await stage(git, entries, env);
    await git.run(["checkout-index", "--all", "--force"], { env });
  });
}

/** Both sides' changes to `base` in one file, or undefined where they collide. */
export async function mergeEntries(git: Git, base: Entry, ours: Entry, theirs: Entry): Promise<Entry | undefined> {
  if (ours === theirs || theirs === base) return ours;
  if (ours === base) return theirs;
  const sides = [ours, base, theirs];
  if (!sides.every((entry) => entry.startsWith("100"))) return undefined;
  return inScratch(async (folder) => {
    const files = await Promise.all(
      sides.map(async (entry, at) => {
        const file = join(folder, String(at));
        const { stdout, exitCode } = await git.attempt(["cat-file", "blob", objectId(entry.slice(7))]);
        await writeFile(file, stdout);
        return exitCode === 0 ? [file] : [];
      }),
    );
    const merged = await git.attempt(["merge-file", "--stdout", ...files.flat()]);
    if (merged.exitCode !== 0) return undefined;
    await writeFile(join(folder, "merged"), merged.stdout);
    const id = await git.run(["hash-object", "-w", "--no-filters", join(folder, "merged")]);
    const mode = ours.slice(0, 6) === base.slice(0, 6) ? theirs.slice(0, 6) : ours.slice(0, 6);
    return `${mode} ${id.trim()}`;
  });
}
