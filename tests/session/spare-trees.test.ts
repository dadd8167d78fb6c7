import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { openRepository } from "../../src/git/repository.ts";
import { snapshotWorkTree } from "../../src/git/snapshot.ts";
import { withSpareTrees } from "../../src/session/spare-trees/spare-trees.ts";
import { stateFolder } from "../../src/store/files.ts";
import { git, temporaryFolder } from "../editor/editor.ts";
import { isolatedEnv, useEnv } from "../isolation.ts";
import { repositoryWith, writeAll } from "./local/work.ts";

beforeEach(() => useEnv(isolatedEnv(temporaryFolder())));

const leftBehind = (dir: string) => [
  ...readdirSync(stateFolder("spare-trees")),
  ...git(dir, "worktree", "list").trim().split("\n").slice(1),
];

test("before the first commit too, it holds the tree and the ignored files, and outlasts another run", async () => {
  const dir = temporaryFolder();
  git(dir, "init");
  writeAll(dir, { ".gitignore": "packages/\n", "a.txt": "new\n", "packages/one.js": "installed\n" });
  const repository = await openRepository(dir);
  const { tree } = await snapshotWorkTree(repository);
  const texts = await withSpareTrees(repository, {}, (use) =>
    use(tree, async ({ root }) => {
      await withSpareTrees(repository, {}, (other) => other(tree, async () => {}));
      return ["a.txt", "packages/one.js"].map((path) => readFileSync(join(root, path), "utf8"));
    }),
  );
  expect(texts).toEqual(["new\n", "installed\n"]);
  expect(leftBehind(dir)).toEqual([]);
});

test("a killed process leaves none behind", async () => {
  const dir = repositoryWith({ "a.txt": "one\n" });
  const script = `
    import { openRepository } from "./src/git/repository.ts";
    import { withSpareTrees } from "./src/session/spare-trees/spare-trees.ts";
    const repository = await openRepository(process.argv[1]);
    const wait = ({ root }) => new Promise(() => process.stdin.resume() && process.stdout.write(root));
    await withSpareTrees(repository, {}, (use) => use(repository.head.sha, wait));`;
  const child = spawn(process.execPath, ["--import", "tsx", "--input-type=module", "-e", script, dir]);
  const [root] = await once(child.stdout, "data");
  expect(existsSync(join(String(root), "a.txt"))).toBe(true);
  child.kill("SIGKILL");
  await expect.poll(() => leftBehind(dir)).toEqual([]);
});
