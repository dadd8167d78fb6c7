// The user's choice among the reading order, the paths and git's `diff.orderFile`.
import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { resolve } from "node:path";
import { Failure } from "../../base/failure.ts";
import type { Repository } from "../../git/repository.ts";
import type { ChangedFile } from "../../review/model/pull-request.ts";
import { parseOrderFile } from "../../review/order/order-file.ts";
import type { FileOrder, OrderedFile } from "../../review/order/role.ts";

export type OrderFile = ReturnType<typeof parseOrderFile>;

/** Undefined unless the user has set one. */
export function readOrderFile(repository: Repository | undefined): OrderFile | undefined {
  const name = repository?.config.get("diff.orderfile");
  if (!repository || !name || name === "/dev/null") return undefined;
  const path = resolve(repository.root, name.startsWith("~/") ? homedir() + name.slice(1) : name);
  try {
    return parseOrderFile(readFileSync(path, "utf8"));
  } catch (cause) {
    throw new Failure("usage", `Cannot read ${path}; correct or unset git's diff.orderFile.`, { cause });
  }
}

/** `files` are in reading order, and `byPath` has the same ones as git lists them. */
export function inChosenOrder<File extends OrderedFile>(
  files: readonly File[],
  byPath: readonly ChangedFile[],
  order: FileOrder,
  orderFile?: OrderFile,
): File[] {
  if (order === "reading" && !orderFile) return [...files];
  const known = new Map(files.map((file) => [file.path, file]));
  const listed = byPath.flatMap(({ path }) => known.get(path) ?? []);
  if (!orderFile) return listed;
  return listed
    .map((file) => ({ file, rule: orderFile(file.path) }))
    .sort((one, other) => (one.rule?.rank ?? Number.MAX_VALUE) - (other.rule?.rank ?? Number.MAX_VALUE))
    .map(({ file, rule }) => ({
      ...file,
      reason: rule ? `diff.orderFile has ${rule.pattern}` : "not in diff.orderFile",
    }));
}
