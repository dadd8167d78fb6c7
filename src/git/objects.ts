import { Failure } from "../base/failure.ts";
import { FILE_SIZE_LIMIT } from "../review/lines/file-text.ts";
import { type Git, objectId } from "./git.ts";
import { ObjectReader } from "./object-reader.ts";

export interface FileVersion {
  commit: string;
  path: string;
}

/** `missing` covers both a path that the commit lacks and a commit that the repository lacks. */
export type Blob = Buffer | "missing" | "too-large";

export async function missingObjects(git: Git, ids: string[]): Promise<string[]> {
  const found = await Promise.all(ids.map(objectId).map((id) => ObjectReader.of(git).info(id)));
  return ids.filter((_, index) => !found[index]);
}

/** A quick look. A file that a partial clone fails to fetch may count as missing. */
export async function hasFile(git: Git, { commit, path }: FileVersion): Promise<boolean> {
  if (/[\r\n]|^\.\.?\//.test(path)) return false;
  return (await ObjectReader.of(git).info(`${objectId(commit)}:${path}`))?.type === "blob";
}

/** Never loads a file that is over the limit. */
export async function readBlob(git: Git, { commit, path }: FileVersion): Promise<Blob> {
  // `./` would be read as relative, and the reader's protocol is line-based.
  if (/^\.\.?(\/|$)/.test(path)) return "missing";
  const name = `${objectId(commit)}:${path}`;
  const oneLine = /[\r\n]/.test(path) ? await git.ask(["rev-parse", "--verify", name]) : name;
  const info = oneLine === undefined ? undefined : await ObjectReader.of(git).info(oneLine);
  // Some versions of git call a file missing when a partial clone fails to fetch it.
  if (!info && /^1[02]/.test(await readEntry(git, { commit, path })))
    throw new Failure("network", `${path} could not be fetched; check that \`git fetch\` works here.`);
  if (info?.type !== "blob") return "missing";
  return info.size > FILE_SIZE_LIMIT ? "too-large" : ((await ObjectReader.of(git).content(info.id)) ?? "missing");
}

/** A file as its tree lists it, "MODE ID", even if its content has not been fetched. Empty if there is no such file. */
export async function readEntry(git: Git, { commit, path }: FileVersion): Promise<string> {
  const reader = ObjectReader.of(git);
  let [mode, id] = ["40000", (await reader.info(`${objectId(commit)}^{tree}`))?.id];
  for (const name of path.split("/")) {
    const tree = id && mode === "40000" ? await reader.content(id) : undefined;
    const idBytes = commit.length / 2;
    id = undefined;
    for (let at = 0; tree && !id && at < tree.length; at = tree.indexOf(0, at) + 1 + idBytes) {
      const [space, end] = [tree.indexOf(" ", at), tree.indexOf(0, at)];
      mode = tree.toString("utf8", at, space);
      if (tree.toString("utf8", space + 1, end) === name) id = tree.toString("hex", end + 1, end + 1 + idBytes);
    }
  }
  return id && mode !== "40000" ? `${mode} ${id}` : "";
}

/** A blob by its id. Undefined if it is missing or over the limit. */
export async function readObject(git: Git, id: string): Promise<Buffer | undefined> {
  const info = await ObjectReader.of(git).info(objectId(id));
  return info && info.size <= FILE_SIZE_LIMIT ? ObjectReader.of(git).content(id) : undefined;
}
