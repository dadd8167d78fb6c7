import { execFile } from "node:child_process";
import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { Drafts } from "../../src/store/drafts.ts";
import { cacheFolder } from "../../src/store/files.ts";
import { Outbox } from "../../src/store/outbox.ts";
import { useStage } from "../session/stage.ts";

const stage = useStage();
const TARGET = { kind: "comment" };
const textsIn = (folder) => readdirSync(folder).map((name) => readFileSync(join(folder, name), "utf8"));

function openStores() {
  const problems = [];
  const report = (problem) => problems.push(problem);
  const [outbox, drafts] = [
    new Outbox(join(stage.home, "outbox"), report),
    new Drafts(join(stage.home, "drafts"), report),
  ];
  const add = (body) => join(outbox.folder, `${outbox.add({ kind: "comment", body }, "reviewer").id}.json`);
  return { outbox, drafts, problems, add, bodies: () => outbox.list().map(({ write }) => write.body) };
}

describe.for([
  ["cut short", '{"version":1,"write":{"body":"my wor', "set aside"],
  ["zeroed", "\0\0\0", "set aside"],
  ["of the wrong shape", '{"version":1,"target":7}\nmy words', "set aside"],
  ["from a newer release", '{"version":2}\n', "newer fude.nvim"],
])("a file that is %s is reported and never overwritten", ([, text, problem]) => {
  test("in the outbox", () => {
    const { outbox, problems, add, bodies } = openStores();
    writeFileSync(add("Lost"), text);
    add("Sound");
    expect([bodies(), problems]).toEqual([["Sound"], [expect.stringContaining(problem)]]);
    expect(textsIn(outbox.folder)).toContain(text);
  });

  test("among the drafts", () => {
    const { drafts, problems } = openStores();
    writeFileSync(drafts.slot(TARGET).file, text);
    drafts.save(TARGET, "Again");
    expect(drafts.list()).toMatchObject([{ body: "Again" }]);
    drafts.remove(TARGET);
    expect([textsIn(drafts.folder), problems[0]]).toEqual([[text], expect.stringContaining(problem)]);
  });
});

test("a copied or unreadable outbox file costs only itself", () => {
  const { outbox, problems, add, bodies } = openStores();
  const file = add("Once");
  copyFileSync(file, file.replace(".json", " copy.json"));
  mkdirSync(join(outbox.folder, "1.json"));
  expect(bodies()).toEqual(["Once"]);
  expect(problems).toEqual([expect.stringContaining("cannot be read"), expect.stringContaining("set aside")]);
});

test("a damaged or newer cache is rebuilt", async () => {
  const { pr } = stage.pull();
  pr.addThread({ path: "a.txt", line: 10, body: "Why?" });
  const open = (load) => stage.open(stage.home, { named: pr.repo.nameWithOwner, number: pr.number, load });
  await open(true);
  const file = cacheFolder(readdirSync(cacheFolder())[0]);
  for (const [from, to] of [
    ["Why?", "Who?"],
    [/.{9}$/, ""],
    ["fude-cache 1", "fude-cache 99"],
  ]) {
    writeFileSync(file, readFileSync(file, "utf8").replace(from, to));
    const session = await open(false);
    expect(session.state.threads).toEqual([]);
    await session.reload();
    expect((await open(false)).state.threads).toMatchObject([{ comments: [{ body: "Why?" }] }]);
  }
});

test("a store that cannot be written leaves the review open and says so", async () => {
  const { dir } = stage.pull();
  for (const name of ["state", "cache"]) writeFileSync(join(stage.home, name), "in the way");
  const session = await stage.open(dir);
  expect(() => session.write({ kind: "comment", body: "Kept by the caller" })).toThrow("Could not save");
  expect(session.state).toMatchObject({ outbox: [], conversation: [], changes: { files: [{ path: "a.txt" }] } });
});

test("a disk that fills up mid-write keeps the earlier text whole", async () => {
  const { drafts } = openStores();
  drafts.save(TARGET, "Earlier");
  const script = `
    import { Drafts } from ${JSON.stringify(new URL("../../src/store/drafts.ts", import.meta.url))};
    try { new Drafts(process.argv[1], () => {}).save({ kind: "comment" }, "x".repeat(3e6)); }
    catch (error) { console.log(error.message); }`;
  // A cap on file size cuts a write short exactly as a full disk does, and needs no privileges.
  const capped = ["-c", 'ulimit -f 2000; exec "$@"', "sh", process.execPath, "--import", "tsx", "--input-type=module"];
  const { stdout } = await promisify(execFile)("sh", [...capped, "-e", script, drafts.folder]);
  expect(stdout).toContain("Could not save");
  expect(textsIn(drafts.folder).map((text) => text.split("\n")[1].slice(0, 20))).toEqual(["Earlier"]);
});
