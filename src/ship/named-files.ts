import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { Failure } from "../base/failure.ts";
import { uncommittedFiles, wasCommitted } from "../git/branch.ts";
import { treeToCommit } from "../git/commit.ts";
import { changedPaths, renamesSince, withOtherNames } from "../git/diff.ts";
import { pathInRepository } from "../git/paths.ts";
import type { Repository } from "../git/repository.ts";

/** The files that git lists as changed at or under the paths that the user named. */
export async function namedFiles(repository: Repository, named: string[]): Promise<string[]> {
  const { git, root } = repository;
  const files = new Set<string>();
  for (const given of named) {
    const inside = pathInRepository(repository, resolve(root, given));
    if (inside === undefined) {
      throw new Failure("usage", `${given} is outside this repository; name files inside ${root}.`);
    }
    const path = inside || ".";
    const changed = await uncommittedFiles(git, [path]);
    if (changed.length === 0 && !(await wasCommitted(git, path))) {
      throw new Failure("usage", `${path} does not exist, or git ignores it or has it in a submodule; check the path.`);
    }
    for (const file of changed) files.add(file.path);
  }
  return [...files];
}

/** The files that a commit of these would change, with both names of a renamed one. The index must have no conflict. */
export async function committedWith(repository: Repository, files: string[]): Promise<string[]> {
  if (files.length === 0) return [];
  const { git, root, head } = repository;
  const [base, named] = [head.sha ?? "", new Set(files)];
  // The old name of a renamed file may be in use again, for a file that was not named.
  const renames = await renamesSince(git, base);
  const paths = withOtherNames(files, renames).filter(
    (path) => named.has(path) || renames.has(path) || !existsSync(join(root, path)),
  );
  // Git also lists a submodule that is only edited inside, and a file whose staged change was undone.
  const changed = new Set(await changedPaths(git, base, await treeToCommit(repository, paths, {})));
  return paths.filter((path) => changed.has(path.replace(/\/$/, "")));
}
