import { chmodSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { ignoredAmong } from "../../../src/git/ignored-paths.ts";
import { openRepository } from "../../../src/git/repository.ts";
import { snapshotWorkTree, updateSnapshot } from "../../../src/git/snapshot.ts";
import { FolderWatcher } from "../../../src/session/local/folder-watcher.ts";
import { LiveTree } from "../../../src/session/local/live-tree.ts";
import { git } from "../../editor/editor.ts";
import { useStage } from "../stage.ts";
import { commitAll, repositoryWith, writeAll } from "./work.ts";

useStage();

const PATHS = ["a", "a/b", "a/b/c", "a.txt", "a-b/c", "x.log", "out/x", ":odd *", "é/ü", "crlf.txt", "__proto__"];

test("a snapshot that is updated by path is the one that a look at everything gives", async () => {
  const dir = repositoryWith({ "crlf.txt": "one\r\n", ".gitignore": "*.log\nout/\n", "keep/me": "kept\n" });
  writeAll(dir, { ".gitattributes": "* text=auto\n" });
  const repository = await openRepository(dir);
  let snapshot = await snapshotWorkTree(repository);
  /** Makes room for a file, and gives the paths that a watcher would report. */
  const clear = (path: string) => {
    const inTheWay = path.split("/").map((_, depth, names) => names.slice(0, depth + 1).join("/"));
    const isFile = (one) =>
      one === path || readdirSync(dir, { recursive: true }).every((name) => dirname(name) !== one);
    const first = inTheWay.find(isFile);
    rmSync(join(dir, first), { recursive: true, force: true });
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    return [first];
  };
  const does = {
    write: (path) => writeAll(dir, { [path]: "one\r\ntwo\r\n" }),
    delete: () => undefined,
    link: (path) => symlinkSync("keep", join(dir, path)),
    script(path) {
      writeAll(dir, { [path]: "#!/bin/sh\n" });
      chmodSync(join(dir, path), 0o755);
    },
  };
  const steps = fc.array(fc.tuple(fc.constantFrom(...Object.keys(does)), fc.constantFrom(...PATHS)), {
    minLength: 1,
    maxLength: 3,
  });
  const property = fc.asyncProperty(steps, async (all) => {
    const reported = all.flatMap(([kind, path]) => {
      // Its CRLF is kept only while the last snapshot has it too.
      if (path === "crlf.txt") return [does.write(path) ?? path];
      const paths = clear(path);
      does[kind](path);
      return paths;
    });
    snapshot = await updateSnapshot(repository, snapshot, reported);
    const listing = ({ tree }) => git(dir, "ls-tree", "-r", "-t", tree);
    expect(listing(snapshot)).toBe(listing(await snapshotWorkTree(repository)));
  });
  await fc.assert(property, { seed: 1, numRuns: 25, endOnFailure: true });
  expect(git(dir, "diff", "--cached", "--name-only")).toBe("");
});

describe.each([false, true])("with one watch for the whole tree: %s", (isRecursive) => {
  test("new, renamed and deleted folders are followed, and so is a commit", async () => {
    const dir = repositoryWith({ "src/a.txt": "a\n" });
    const live = new LiveTree(await openRepository(dir));
    await live.current();
    const onChange = vi.fn();
    onTestFinished(live.watch(onChange, console.error, { isRecursive }));
    const files = async () => git(dir, "ls-tree", "-r", "--name-only", (await live.current({ isReported: true })).tree);
    writeAll(dir, { "new/deep/b.txt": "b\n" });
    await expect.poll(files).toBe("new/deep/b.txt\nsrc/a.txt");
    renameSync(join(dir, "new"), join(dir, "moved"));
    writeAll(dir, { "moved/deep/c.txt": "c\n" });
    rmSync(join(dir, "src"), { recursive: true });
    await expect.poll(files).toBe("moved/deep/b.txt\nmoved/deep/c.txt");
    onChange.mockClear();
    commitAll(dir, "All");
    await expect.poll(() => onChange.mock.calls.length).toBeGreaterThan(0);
  });
});

test.runIf(process.platform === "linux")(
  "a folder that git ignores, or another repository, is not watched",
  async () => {
    const dir = repositoryWith({ ".gitignore": "node_modules/\nbuild/\n", "src/a.txt": "a\n" });
    writeAll(dir, { "node_modules/one/two/x.js": "", "build/tracked/x": "", "other/.git/HEAD": "", "other/in/x": "" });
    git(dir, "add", "-f", "build/tracked/x");
    const watches = () =>
      readdirSync("/proc/self/fdinfo").flatMap((fd) => {
        try {
          return readFileSync(`/proc/self/fdinfo/${fd}`, "utf8").match(/^inotify /gm) ?? [];
        } catch {
          return [];
        }
      }).length;
    const repository = await openRepository(dir);
    const { tree } = await snapshotWorkTree(repository);
    const before = watches();
    const reported = [];
    const watcher = new FolderWatcher(dir, {
      onPath: (path) => reported.push(path),
      onBlind: console.error,
      ignoredAmong: (paths) => ignoredAmong(repository.git, tree, paths),
    });
    await watcher.start();
    expect(watches() - before).toBe(["", "src", "build", "build/tracked", "other"].length);
    writeAll(dir, { "node_modules/one/y.js": "", "other/in/y": "", "build/tracked/x": "changed" });
    await expect.poll(() => [...new Set(reported)]).toEqual(["build/tracked/x"]);
    watcher.close();
    expect(watches()).toBe(before);
  },
);
