// Reads and writes single files of a tree or an index.
import { Failure } from "../base/failure.ts";
import { groupBy } from "../base/group-by.ts";
import { fields, type Git, objectId } from "./git.ts";
import { ObjectReader } from "./object-reader.ts";

/** A version of a file as "MODE ID". Empty where the file does not exist. */
export type Entry = string;
export type Entries = Record<string, Entry>;

type Env = Record<string, string>;

export const LITERAL_PATHS = { GIT_LITERAL_PATHSPECS: "1" };
const FOLDER_MODE = "40000";

/** Puts entries in an index: the user's, unless `env` names another. */
export async function stage(git: Git, entries: Entries, env?: Env): Promise<void> {
  const [present, absent] = [true, false].map((wanted) =>
    Object.entries(entries).filter(([, entry]) => Boolean(entry) === wanted),
  );
  const update = async (flags: string[], lines: string[] = []): Promise<void> => {
    if (lines.length > 0) await git.run(["update-index", "--verbose", "-z", ...flags], { env, input: lines.join("") });
  };
  await update(
    ["--force-remove", "--stdin"],
    absent?.map(([path]) => `${path}\0`),
  );
  await update(
    ["--index-info"],
    present?.map(([path, entry]) => `${entry}\t${path}\0`),
  );
}

/** The files of a tree that are at or below these paths. */
export async function entriesInTree(git: Git, tree: string, paths: string[]): Promise<Entries> {
  const listed = await git.run(["ls-tree", "-r", "-z", objectId(tree), "--", ...paths], { env: LITERAL_PATHS });
  return readListing(listed, ([mode, , id]) => `${mode} ${id}`);
}

/** The same of an index. A file with a conflict is given as `CONFLICT`. */
export async function entriesInIndex(git: Git, paths: string[], env?: Env): Promise<Entries> {
  const listed = await git.run(["ls-files", "-s", "-z", "--", ...paths], { env: { ...env, ...LITERAL_PATHS } });
  return readListing(listed, ([mode, id, number]) => (number === "0" ? `${mode} ${id}` : CONFLICT));
}

export const CONFLICT = "conflict";

function readListing(listed: string, entryOf: (columns: string[]) => Entry): Entries {
  const entries: Entries = Object.create(null);
  for (const line of fields(listed)) {
    const tab = line.indexOf("\t");
    entries[line.slice(tab + 1)] = entryOf(line.slice(0, tab).split(" "));
  }
  return entries;
}

/** A tree like `base` but for these entries. Only the folders that hold them are written, the deepest first. */
export async function treeWith(git: Git, base: string, entries: Entries): Promise<string> {
  const root = (await ObjectReader.of(git).info(`${objectId(base)}^{tree}`))?.id ?? base;
  // In Latin-1, so that a neighbour whose name is not UTF-8 keeps its bytes.
  let waiting = Object.entries(entries).map(([path, entry]) => ({
    names: Buffer.from(path).toString("latin1").split("/"),
    entry,
  }));
  const folders = new Map<string, Promise<Map<string, Entry>>>();
  const folderAt = (names: string[]): Promise<Map<string, Entry>> => {
    const read = async (): Promise<Map<string, Entry>> => {
      const own =
        names.length > 0 ? (await folderAt(names.slice(0, -1))).get(names.at(-1) ?? "") : `${FOLDER_MODE} ${root}`;
      const [mode, id = ""] = own?.split(" ") ?? [];
      return mode === FOLDER_MODE ? readFolder(git, id) : new Map();
    };
    const folder = folders.get(names.join("/")) ?? read();
    folders.set(names.join("/"), folder);
    return folder;
  };
  while (waiting.length > 0) {
    const depth = waiting.reduce((most, { names }) => Math.max(most, names.length), 0);
    const deepest = waiting.filter(({ names }) => names.length === depth);
    const changed = await Promise.all(
      [...groupBy(deepest, ({ names }) => names.slice(0, -1).join("/")).values()].map(async (own) => {
        const names = own[0]?.names.slice(0, -1) ?? [];
        const folder = new Map(await folderAt(names));
        // A file may take the place of a folder, or the other way round.
        for (const { names } of own) folder.delete(names.at(-1) ?? "");
        for (const { names, entry } of own) if (entry) folder.set(names.at(-1) ?? "", entry);
        return { names, folder };
      }),
    );
    const input = Buffer.from(changed.map(({ folder }) => listingOf(folder)).join(""), "latin1");
    const ids = (await git.run(["mktree", "-z", "--batch", "--missing"], { input })).split("\n");
    if (depth === 1) return objectId(ids[0] ?? "");
    waiting = [
      ...waiting.filter(({ names }) => names.length < depth),
      ...changed.map(({ names, folder }, at) => ({ names, entry: folder.size > 0 ? `${FOLDER_MODE} ${ids[at]}` : "" })),
    ];
  }
  return base;
}

async function readFolder(git: Git, id: string): Promise<Map<string, Entry>> {
  const tree = await ObjectReader.of(git).content(id);
  if (!tree) throw new Failure("not-found", `git no longer has the tree ${id}.`);
  const folder = new Map<string, Entry>();
  for (let at = 0; at < tree.length; ) {
    const space = tree.indexOf(" ", at);
    const end = tree.indexOf(0, space);
    const next = end + 1 + id.length / 2;
    const entry = `${tree.toString("latin1", at, space)} ${tree.toString("hex", end + 1, next)}`;
    folder.set(tree.toString("latin1", space + 1, end), entry);
    at = next;
  }
  return folder;
}

function listingOf(folder: Map<string, Entry>): string {
  const lines = [...folder].map(([name, entry]) => {
    const [mode, id] = entry.split(" ");
    return `${mode} ${mode === FOLDER_MODE ? "tree" : mode === "160000" ? "commit" : "blob"} ${id}\t${name}\0`;
  });
  return `${lines.join("")}\0`;
}
