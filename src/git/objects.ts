import { FILE_SIZE_LIMIT } from "../review/file-text.ts";
import { type Git, objectId } from "./git.ts";

export interface FileVersion {
  commit: string;
  path: string;
}

/** `missing` covers both a path that the commit lacks and a commit that the repository lacks. */
export type Blob = Buffer | "missing" | "too-large";

const BATCH_BYTES = 32 * 1024 * 1024;

interface ObjectInfo {
  id: string;
  type: string;
  size: number;
}

async function inspect(git: Git, names: string[]): Promise<(ObjectInfo | undefined)[]> {
  if (names.length === 0) return [];
  const output = await git.run(["cat-file", "--batch-check"], { input: `${names.join("\n")}\n` });
  return output.split("\n", names.length).map((line) => {
    const [, id, type, size] = /^([0-9a-f]+) (\w+) (\d+)$/.exec(line) ?? [];
    return id && type ? { id, type, size: Number(size) } : undefined;
  });
}

export async function missingObjects(git: Git, ids: string[]): Promise<string[]> {
  const found = await inspect(git, ids.map(objectId));
  return ids.filter((_, index) => !found[index]);
}

/** Reads any number of files with two git processes, and never loads one that is over the limit. */
export async function readBlobs(git: Git, versions: FileVersion[]): Promise<Blob[]> {
  const names = await Promise.all(
    versions.map(async ({ commit, path }) => {
      const name = `${objectId(commit)}:${path}`;
      // The batch protocol is line-based, and `./` would be read as relative.
      if (/^\.\.?(\/|$)/.test(path)) return "missing:";
      return /[\r\n]/.test(path) ? ((await git.ask(["rev-parse", "--verify", name])) ?? "missing:") : name;
    }),
  );
  const infos = (await inspect(git, names)).map((info) => (info?.type === "blob" ? info : undefined));
  const wanted = new Map(infos.flatMap((info) => (info && info.size <= FILE_SIZE_LIMIT ? [[info.id, info.size]] : [])));
  const contents = new Map<string, Buffer>();
  for (const batch of batches(wanted)) {
    const { stdout } = await git.attempt(["cat-file", "--batch"], { input: `${[...batch.keys()].join("\n")}\n` });
    let at = 0;
    for (const [id, size] of batch) {
      const start = stdout.indexOf(10, at) + 1;
      if (start === 0 || start + size > stdout.length) break;
      contents.set(id, stdout.subarray(start, start + size));
      at = start + size + 1;
    }
  }
  return infos.map((info) =>
    info && info.size > FILE_SIZE_LIMIT ? "too-large" : (contents.get(info?.id ?? "") ?? "missing"),
  );
}

function* batches(sizes: Map<string, number>): Generator<Map<string, number>> {
  let [batch, bytes] = [new Map<string, number>(), 0];
  for (const [id, size] of sizes) {
    batch.set(id, size);
    bytes += size;
    if (bytes < BATCH_BYTES) continue;
    yield batch;
    [batch, bytes] = [new Map(), 0];
  }
  if (batch.size > 0) yield batch;
}
