// The first command builds the host. tests/install has the same from a clone, with packages from the registry.
import { execFileSync, spawnSync } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { health } from "../../install/steps.ts";
import { holds, isAlive, openEditor, ROOT, smallReview, temporaryFolder } from "../editor.ts";

const PARTS = [
  "plugin",
  "lua",
  "rplugin",
  "bin",
  "scripts",
  "src",
  "package.json",
  "package-lock.json",
  "tsconfig.json",
];

/** Links each package by itself, so that an `npm ci` in the copy could remove only links. */
function linkPackages(root) {
  fs.mkdirSync(join(root, "node_modules"), { recursive: true });
  for (const name of fs.readdirSync(join(ROOT, "node_modules")))
    fs.symlinkSync(join(ROOT, "node_modules", name), join(root, "node_modules", name));
}

function copyOfPlugin({ built = false, packages = true } = {}) {
  const root = temporaryFolder();
  for (const part of [...PARTS, ...(built ? ["dist"] : [])])
    fs.cpSync(join(ROOT, part), join(root, part), { recursive: true });
  if (packages) linkPackages(root);
  return root;
}

const reviewWith = (root, { env, ...options } = {}) =>
  smallReview({ started: false, env: { FUDE_ROOT: root, ...env }, ...options });

/** Makes a build wait until the returned function is called. */
function holdLock(root, pid = process.pid) {
  fs.mkdirSync(join(root, "dist"), { recursive: true });
  fs.writeFileSync(join(root, "dist/build.lock"), String(pid));
  return () => fs.rmSync(join(root, "dist/build.lock"));
}

/** Changes what the host does, and keeps the file's size and mtime. */
function update(root) {
  const file = join(root, "src/editor/app/actions.ts");
  const times = join(temporaryFolder(), "times");
  execFileSync("touch", ["-r", file, times]);
  fs.writeFileSync(file, fs.readFileSync(file, "utf8").replace("Pick a PR to review", "Pick a PR to REVIEW"));
  execFileSync("touch", ["-r", times, file]);
}

async function registry(answer) {
  const server = createServer(answer).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { server, env: { npm_config_registry: `http://127.0.0.1:${server.address().port}` } };
}

const builds = async (editor) => (await editor.messages()).filter((line) => line.includes("Building"));

test("commands wait for the build, run once each and where they were given, and not while the user types", async () => {
  const root = copyOfPlugin();
  const release = holdLock(root);
  const { editor, pr } = await reviewWith(root);
  expect(await health(editor)).toContain("The bundle is missing or out of date");
  await editor.command("FudeReviewToggle");
  await editor.says("Waiting for a build");
  await editor.command("FudeReviewToggle");
  await editor.says("Still building");
  await editor.keys("10G:FudeReviewComment<CR>");
  await editor.says("Still building");
  expect(await health(editor)).toContain("is being built");
  await editor.keys("ggOtyped");
  await editor.sees("typed");
  release();
  await editor.says("Built.");
  await editor.keys(" on");
  await editor.sees("typed on");
  expect(await editor.hostPid()).toBeNull();
  await editor.keys("<Esc>");
  await editor.write("Waited");
  await holds(pr, ["a.txt:10 RIGHT Waited"]);
  await expect.poll(() => editor.marks()).toEqual([expect.stringMatching(/^11 /)]);
});

test("a command still runs after its buffer and tab page have gone", async () => {
  const root = copyOfPlugin({ built: true });
  const release = holdLock(root);
  const { editor } = await reviewWith(root);
  await editor.command("tab split | FudeReviewChanges");
  await editor.says("Waiting for a build");
  await editor.command("tabclose | bwipeout | edit a.txt");
  await editor.lua("return 1");
  release();
  await expect.poll(() => editor.hostPid()).not.toBeNull();
  await editor.command("FudeReviewChanges");
  await editor.sees("line number 10 changed");
  await editor.isIn("fude://");
  expect((await editor.messages()).join("\n")).not.toMatch(/Invalid|died|rror/);
});

test("touched sources need no build, and an update that keeps sizes and mtimes gets one", async () => {
  const root = copyOfPlugin({ built: true });
  const { editor, github, dir } = await reviewWith(root);
  expect(await health(editor)).toContain("is up to date");
  await editor.start();
  expect(await builds(editor)).toEqual([]);

  const open = () => openEditor({ github, dir, file: "a.txt", env: { FUDE_ROOT: root } });
  const stamped = await open();
  await stamped.start();
  expect(await stamped.lua(`return package.loaded["fude.rpc.build"] == nil`)).toBe(true);

  update(root);
  const later = await open();
  await later.command("FudeReview");
  await later.sees("Pick a PR to REVIEW");
  expect(await builds(later)).toHaveLength(1);
});

test("two editors share one build, and the lock of a dead one does not hold them", async () => {
  const root = copyOfPlugin();
  holdLock(root, spawnSync("true").pid);
  const { editor, github, dir } = await reviewWith(root);
  const other = await openEditor({ github, dir, file: "a.txt", env: { FUDE_ROOT: root } });
  await editor.command("FudeReviewStart");
  await editor.says("Building");
  await other.start();
  await expect.poll(() => editor.lua("return record.events")).toContain("FudeStarted");
  expect(await builds(other)).toEqual([]);
  expect(fs.existsSync(join(root, "dist/build.lock"))).toBe(false);
});

test("a build goes on after Neovim quits", async () => {
  const root = copyOfPlugin();
  const release = holdLock(root);
  const { editor } = await reviewWith(root);
  await editor.command("FudeReviewStart");
  await editor.says("Waiting for a build");
  void editor.command("qa");
  await editor.exited;
  release();
  await expect.poll(() => fs.readdirSync(join(root, "dist"))).toContain("stamp.json");
  await expect.poll(() => fs.readdirSync(join(root, "dist"))).not.toContain("build.lock");
});

test("a failed build gives one line and drops its commands, and the next command tries again", async () => {
  const root = copyOfPlugin({ built: true });
  const main = join(root, "src/editor/app/main.ts");
  const source = fs.readFileSync(main, "utf8");
  fs.writeFileSync(main, `import "./absent.ts";\n${source}`);
  const { editor } = await reviewWith(root);
  await editor.command("FudeReviewToggle");
  const line = await editor.says(/The build failed \(Could not resolve "\.\/absent\.ts"\); see \S+, then try again\.$/);
  expect(fs.readFileSync(/see (\S+),/.exec(line)[1], "utf8")).toContain("src/editor/app/main.ts");
  fs.writeFileSync(main, `${source}// Mended\n`);
  await editor.start("FudeReviewToggle");
  await editor.command("FudeReviewOverview");
  await editor.isIn("fude://");
});

test("a registry that refuses gives npm's reason", async () => {
  const { env } = await registry((_, response) => response.writeHead(403).end());
  const { editor } = await reviewWith(copyOfPlugin({ packages: false }), { env });
  await editor.command("FudeReviewStart");
  await editor.says("step 1 of 2: installing packages");
  await editor.says(/Installing packages failed \(E403\); see \S+build\.log/);
});

test("Stop cancels a build that hangs", async () => {
  const { server, env } = await registry(() => undefined);
  const root = copyOfPlugin({ packages: false });
  const { editor } = await reviewWith(root, { env });
  await editor.command("FudeReviewStart");
  await once(server, "request");
  const pid = Number(fs.readFileSync(join(root, "dist/build.lock"), "utf8"));
  await editor.command("FudeReviewStop");
  await editor.says("The build is cancelled");
  await expect.poll(() => isAlive(pid)).toBe(false);
  expect((await editor.messages()).join()).not.toContain("failed");
});

test("no Node and no npm each get one line, from a command and from health", async () => {
  const bin = temporaryFolder();
  const { editor } = await reviewWith(copyOfPlugin({ packages: false }), { env: { PATH: bin } });
  for (const line of ["Node was not found; install Node 20", "npm was not found, and the build needs it"]) {
    await editor.command("FudeReviewStart");
    await editor.says(line);
    expect(await health(editor)).toContain(line);
    // Not a link, beside whose target npm would be found.
    fs.copyFileSync(process.execPath, join(bin, "node"));
  }
  expect(await editor.messages()).toHaveLength(2);
});

/** Root writes anywhere, unless it gives that up. */
const UNPRIVILEGED =
  process.getuid() === 0 ? `{ node = { "setpriv", "--bounding-set=-all", "--inh-caps=-all", "node" } }` : undefined;

function makeReadOnly(root) {
  execFileSync("chmod", ["-R", "a-w", root]);
  onTestFinished(() => void spawnSync("chmod", ["-R", "u+w", root]));
}

test("a read-only plugin builds in the cache, again after an update, and clears away the builds of others", async () => {
  const root = copyOfPlugin({ packages: false });
  makeReadOnly(root);
  const { editor, github, dir } = await reviewWith(root, { setup: UNPRIVILEGED });
  const copy = await editor.lua(`return require("fude.rpc.launch").copy()`);
  linkPackages(copy);
  const abandoned = join(copy, "../abandoned");
  fs.mkdirSync(abandoned);
  fs.writeFileSync(join(abandoned, "origin.txt"), join(root, "gone"));
  await editor.start();
  expect(await health(editor)).toContain(`The bundle in ${copy} is up to date`);
  expect([join(root, "dist"), abandoned].filter(fs.existsSync)).toEqual([]);

  execFileSync("chmod", ["u+w", join(root, "src/editor/app/actions.ts")]);
  update(root);
  const later = await openEditor({ github, dir, env: { FUDE_ROOT: root }, home: editor.home, setup: UNPRIVILEGED });
  await later.command("FudeReview");
  await later.sees("Pick a PR to REVIEW");
});

test("a read-only plugin that came with its bundle runs that", async () => {
  const root = copyOfPlugin({ built: true, packages: false });
  makeReadOnly(root);
  const { editor } = await reviewWith(root, { setup: UNPRIVILEGED });
  await editor.start();
  expect(await builds(editor)).toEqual([]);
  expect(await editor.lua(`return require("fude.rpc.launch").find_current()`)).toBe(root);
});
