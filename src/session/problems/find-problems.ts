// Has the same servers check the head and the base, each in a spare work tree, so that only the change differs.
import { readFile, writeFile } from "node:fs/promises";
import { inParallel } from "../../base/in-parallel.ts";
import type { Progress } from "../../base/progress.ts";
import { realPath } from "../../git/paths.ts";
import type { Repository } from "../../git/repository.ts";
import { fileInWorkTree } from "../../git/work-tree.ts";
import type { Changes } from "../../review/model/pull-request.ts";
import { type SpareTree, withSpareTrees } from "../spare-trees/spare-trees.ts";
import type { Checker, Diagnose, FindCheckers } from "./checkers.ts";
import type { FileToCheck } from "./files-to-check.ts";
import { type Check, type Problems, problemsIn } from "./problems.ts";

interface Search extends Progress {
  repository: Repository;
  changes: Changes;
  files: FileToCheck[];
  findCheckers: FindCheckers;
  /** Gets all that is known, each time that more is. */
  onResults(problems: Problems): unknown;
}

type Sides<T> = Record<"base" | "head", T>;

/** How many files a server has open at a time. The first few are those that the user waits for. */
const FIRST_BATCH = 40;
const BATCH = 80;
const MAX_UNTOUCHED_FILES = 3000;
/** Each runs twice, and may take gigabytes. */
const CHECKERS_AT_ONCE = 2;
const NOT_REACHED = { problem: "not reached" };
const COMPILE_COMMANDS = ["compile_commands.json", "build/compile_commands.json"];

export async function findProblems(search: Search): Promise<Problems> {
  const { repository, changes, files, signal, onProgress } = search;
  const checkers = await search.findCheckers([
    ...new Set(files.flatMap(({ path, names }) => [path, names.base ?? path])),
  ]);
  const work = checkers.map((checker) => ({
    checker,
    checks: files
      .filter(({ path }) => checker.paths.has(path))
      .map((file): Check => ({ server: checker.name, file, base: NOT_REACHED, head: NOT_REACHED })),
  }));
  const all = work.flatMap(({ checks }) => checks);
  const soFar = (): Problems => problemsIn(files, all);
  if (all.length === 0) return soFar();

  onProgress?.("copying the head and the base");
  await withSpareTrees(repository, { signal, onProgress }, (use) =>
    both<SpareTree>({ base: changes.base, head: changes.head }, use, async ({ base, head }) => {
      const roots = { base: base.root, head: head.root };
      for (const root of Object.values(roots)) await pointCompilerAt(root, repository.root);
      onProgress?.("starting the language servers");
      await inParallel(work, CHECKERS_AT_ONCE, ({ checker, checks }) =>
        both<Diagnose>(roots, checker.run, (diagnose) =>
          checkAll(checker, checks, diagnose, () => search.onResults(soFar())),
        ),
      );
    }),
  );
  return soFar();
}

/** Provides something for each side, both at once, and keeps the two for as long as `work` runs. */
async function both<Resource>(
  from: Sides<string>,
  provide: (from: string, use: (resource: Resource) => Promise<void>) => Promise<void>,
  work: (resources: Sides<Resource>) => Promise<void>,
): Promise<void> {
  const resources: Partial<Sides<Resource>> = {};
  let release = (): void => undefined;
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  await inParallel(["head", "base"] as const, 2, (side) =>
    provide(from[side], (resource) => {
      resources[side] = resource;
      const { base, head } = resources;
      return base && head ? work({ base, head }) : released;
    }).finally(release),
  );
}

async function checkAll(checker: Checker, all: Check[], diagnose: Sides<Diagnose>, onBatch: () => unknown) {
  const changed = all.filter(({ file }) => file.map).length;
  const checks = all.slice(0, changed + MAX_UNTOUCHED_FILES);
  for (let done = 0; done < checks.length; ) {
    const batch = checks.slice(done, done + (done === 0 ? FIRST_BATCH : BATCH));
    const ask = async (side: keyof Sides<unknown>) => {
      const names = batch.map(({ file }) => file.names[side]);
      const answers = await diagnose[side](names.flatMap((name) => (name && checker.paths.has(name) ? name : [])));
      return names.map((name) => (name ? (answers.get(name) ?? { problem: "no language server" }) : { value: [] }));
    };
    const [base, head] = await Promise.all([ask("base"), ask("head")]);
    for (const [at, check] of batch.entries()) Object.assign(check, { base: base[at], head: head[at] });
    done += batch.length;
    // A diagnostic may have moved here from any changed file.
    if (done >= changed) await onBatch();
  }
}

/** A C compiler's commands name the user's folders, which would give both sides the same headers. */
async function pointCompilerAt(spare: string, own: string): Promise<void> {
  const inJson = (folder: string): string => JSON.stringify(folder).slice(1, -1);
  for (const { name } of COMPILE_COMMANDS.flatMap((path) => fileInWorkTree(spare, path) ?? [])) {
    const text = await readFile(name, "utf8");
    const [from, to] = [inJson(realPath(own)), inJson(spare)];
    const [start, ...rests] = text.split(from);
    // A folder beside the user's may begin with the same name.
    await writeFile(name, [start, ...rests.map((rest) => (/^[/\\" ]/.test(rest) ? to : from) + rest)].join(""));
  }
}
