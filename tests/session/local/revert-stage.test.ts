import { chmodSync, existsSync, readFileSync, rmSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { pickedIn } from "../../../src/review/lines/picked-lines.ts";
import { loadDiff } from "../../../src/session/changes/load-diff.ts";
import { Comparison } from "../../../src/session/compare/comparison.ts";
import { LocalSource } from "../../../src/session/sources/local-source.ts";
import { Reverter } from "../../../src/session/work-tree/revert.ts";
import { stageChange } from "../../../src/session/work-tree/stage.ts";
import { git } from "../../editor/editor.ts";
import { useStage } from "../stage.ts";
import { commitAll, repositoryWith, shownChange, writeAll } from "./work.ts";

useStage();

/** `prepare` runs between the base and the edits. */
async function edited(base, edits, prepare = (_dir) => undefined) {
  const dir = repositoryWith(base, { branch: "main" });
  prepare(dir);
  writeAll(dir, edits);
  const source = await LocalSource.open(dir, { create: true });
  const comparison = Comparison.of(source.snapshot.changes);
  const shown = async (path, ...which) => {
    const diff = await loadDiff(source.contents, comparison, comparison.fileAt(path));
    return shownChange(diff, comparison.from, which.length > 0 ? which.map((at) => diff.edits[at]) : diff.edits);
  };
  const onDisk = (path) => readFileSync(join(dir, path), "latin1");
  return { dir, source, shown, onDisk, reverter: new Reverter(source, source.folder) };
}

const bytes = (text) => Buffer.from(text, "latin1");
const BOM = "\xef\xbb\xbf";

test.each([
  ["LF", "a\nb\nc\n", "A\nb\nC\n", "a\nb\nC\n"],
  ["CRLF", "a\r\nb\r\nc\r\n", "A\r\nb\r\nC\r\n", "a\r\nb\r\nC\r\n"],
  ["mixed line ends and no last one", "a\r\nb\nc", "A\r\nb\nC", "a\r\nb\nC"],
  ["a byte-order mark", `${BOM}a\nb\nc\n`, `${BOM}new\na\nb\nC\n`, `${BOM}a\nb\nC\n`],
  ["Latin-1", "\xe9\nb\nc\n", "A\nb\n\xfc\n", "\xe9\nb\n\xfc\n"],
])("a revert in a file with %s keeps every other byte, and can be brought back", async (_, base, edit, reverted) => {
  const { shown, onDisk, reverter, source } = await edited({ f: bytes(base) }, { f: bytes(edit) });
  await reverter.revert(await shown("f", 0));
  expect(onDisk("f")).toBe(reverted);
  await new Reverter(source, source.folder).bringBack();
  expect(onDisk("f")).toBe(edit);
});

test.each(["true", "input"])("with autocrlf=%s, old lines come back in the file's own CRLF", async (value) => {
  const prepare = (dir) => git(dir, "config", "core.autocrlf", value);
  const { dir, shown, onDisk, reverter, source } = await edited({ f: "a\nb\nc\n" }, { f: "A\r\nb\r\nC\r\n" }, prepare);
  await stageChange(source, await shown("f", 1));
  expect(git(dir, "show", ":f")).toBe("a\nb\nC");
  await reverter.revert(await shown("f", 0));
  expect(onDisk("f")).toBe("a\r\nb\r\nC\r\n");
});

test("a new file goes, a deleted one comes back with its mode, and each is brought back in turn", async () => {
  const prepare = (dir) => {
    chmodSync(join(dir, "bin/run"), 0o755);
    commitAll(dir, "Executable");
    rmSync(join(dir, "bin"), { recursive: true });
  };
  const { dir, shown, onDisk, reverter } = await edited({ "bin/run": "run\n" }, { new: "new\n" }, prepare);
  await reverter.revert(await shown("new"));
  await reverter.revert(await shown("bin/run"));
  expect([git(dir, "status", "--porcelain"), statSync(join(dir, "bin/run")).mode & 0o100]).toEqual(["", 0o100]);
  await reverter.bringBack();
  await reverter.bringBack();
  expect([existsSync(join(dir, "bin/run")), onDisk("new")]).toEqual([false, "new\n"]);
  await expect(reverter.bringBack()).rejects.toThrow("Nothing has been reverted");
});

test("a revert is refused once the file has changed, but not for our own reverts", async () => {
  const { dir, shown, onDisk, reverter } = await edited({ f: "a\nb\nc\nd\ne\n" }, { f: "A\nA\nb\nC\nd\nE\n" });
  await reverter.revert(await shown("f", 0));
  await reverter.revert(await shown("f", 1));
  await expect(reverter.revert(await shown("f", 1))).rejects.toThrow("reverted already");
  writeAll(dir, { f: `${onDisk("f")}more\n` });
  await expect(reverter.revert(await shown("f", 2))).rejects.toThrow("has changed since it was shown");
  await reverter.bringBack();
  expect(onDisk("f")).toBe("a\nb\nC\nd\nE\nmore\n");

  writeAll(dir, { f: "other\n" });
  const { message } = await reverter.bringBack().catch((error) => error);
  expect(readFileSync(/is in (.*)\.$/.exec(message)[1], "utf8")).toBe("A\nA\nb\nC\nd\nE\n");
  expect(onDisk("f")).toBe("other\n");
});

test("a file that has become a link is not written through", async () => {
  const { dir, shown, onDisk, reverter } = await edited({ f: "a\n", g: "A\n" }, { f: "A\n" });
  rmSync(join(dir, "f"));
  symlinkSync("g", join(dir, "f"));
  await expect(reverter.revert(await shown("f"))).rejects.toThrow("not a plain file");
  expect(onDisk("g")).toBe("A\n");
});

test("changes are staged one by one, on top of what the index has", async () => {
  const prepare = (dir) => {
    writeAll(dir, { f: "first\nb\nc\nd\ne\n" });
    git(dir, "add", "f");
  };
  const { dir, shown, source } = await edited(
    { f: "a\nb\nc\nd\ne\n" },
    { f: "second\nb\nd\nE\nF\n", n: "1\n2\n3\n" },
    prepare,
  );
  await stageChange(source, await shown("f", 1));
  expect(git(dir, "show", ":f")).toBe("first\nb\nd\ne");
  await stageChange(source, await shown("f", 0));
  await expect(stageChange(source, await shown("f", 0))).rejects.toThrow("staged already");
  const some = async (path, start, end) => {
    const change = await shown(path);
    return stageChange(source, { ...change, picked: pickedIn(change.edits, { start, end }) }, { isExact: true });
  };
  await some("f", 4, 4);
  await some("n", 2, 3);
  expect([git(dir, "show", ":f"), git(dir, "show", ":n")]).toEqual(["second\nb\nd\nE", "2\n3"]);
});

test("a rename, a deletion and an empty file are staged whole", async () => {
  const long = "one\ntwo\nthree\nfour\n";
  const prepare = (dir) => git(dir, "rm", "old", "gone") && git(dir, "reset");
  const { dir, shown, source } = await edited(
    { old: long, gone: "x\n" },
    { moved: `${long}five\n`, empty: "" },
    prepare,
  );
  for (const path of ["moved", "gone", "empty"]) await stageChange(source, await shown(path));
  expect(git(dir, "status", "--porcelain").split("\n")).toEqual(["A  empty", "D  gone", "R  old -> moved"]);
});
