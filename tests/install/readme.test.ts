// The README's commands, word for word, in fresh clones of the last commit.
import { exec } from "node:child_process";
import { readFileSync, realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { ROOT, smallReview, temporaryFolder } from "../editor/editor.ts";
import { nodeFolder } from "./nodes.ts";
import { doesTheMainJob, GIT_URL, health, run, SLOW } from "./steps.ts";

const README = readFileSync(join(ROOT, "README.md"), "utf8");
const [, BUILD] = /build = "([^"]+)"/.exec(readFileSync(join(ROOT, "doc/fude.txt"), "utf8"));
const [, GLOBAL] = /`([^`\n]*npm install -g[^`\n]*)`/.exec(README);
const BARE_GLOBAL = "npm install -g .";
const [START, TEST] = /```sh\n([^`]+)\n```/.exec(README)[1].split("\n");

/** A fresh clone, and a shell in it as a user with this Node and this npm setting has. */
async function freshClone(major: number, ignoresScripts: boolean) {
  const [root, prefix] = [join(temporaryFolder(), "fude nvim"), temporaryFolder()];
  await run("git", ["clone", "--quiet", GIT_URL, root]);
  const PATH = `${await nodeFolder(major)}:${process.env.PATH}`;
  // What the outer npm adds to the environment would hide what a user's shell lacks.
  const own = Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_(registry|cache)$)|VITEST)/.test(name));
  const env = {
    ...Object.fromEntries(own),
    PATH: PATH.replaceAll(`${ROOT}/node_modules/.bin:`, ""),
    npm_config_prefix: prefix,
    npm_config_ignore_scripts: String(ignoresScripts),
    npm_config_prefer_offline: "true",
  };
  const shell = async (line: string, more = {}) => {
    const { stdout, stderr } = await promisify(exec)(line, { cwd: root, env: { ...env, ...more } });
    // Newer npm remarks on any global install that has a script of its own.
    expect(stderr).not.toMatch(line === BARE_GLOBAL ? /npm warn (?!install-scripts)/i : /npm warn/i);
    return stdout + stderr;
  };
  return { root, shell, PATH: env.PATH, fude: join(prefix, "bin/fude") };
}

/** A Neovim that quits once the review has started. */
function quittingNeovim() {
  const file = join(temporaryFolder(), "nvim");
  const quit = `autocmd User FudeStarted lua vim.schedule(function() vim.cmd("qa!") end)`;
  writeFileSync(file, `#!/bin/sh\nexec '${process.env.FUDE_TEST_NVIM}' --headless --cmd '${quit}' "$@"\n`, {
    mode: 0o755,
  });
  return file;
}

describe.for([20, 22, 24].flatMap((major) => [false, true].map((ignores) => [major, ignores])))(
  "on Node %i with ignore-scripts=%s",
  ([major, ignoresScripts]) => {
    test("the plugin and the command install, and the host runs from its bytecode", SLOW, async () => {
      const [plugin, command] = [await freshClone(major, ignoresScripts), await freshClone(major, ignoresScripts)];
      await plugin.shell(BUILD);
      await command.shell(GLOBAL);
      expect(await run("git", ["status", "--porcelain"], { cwd: plugin.root })).toBe("");
      const { PATH } = plugin;
      const review = await smallReview({ started: false, env: { FUDE_ROOT: plugin.root, PATH } });
      const report = await health(review.editor);
      expect(report).toMatch(new RegExp(`Node ${major}\\.\\S+ at ${realpathSync(await nodeFolder(major))}`));
      expect(report).toContain("bytecode is in use");
      await doesTheMainJob(review, command.fude, { PATH });
    });

    test("the sample starts, saying what it waits for, and the tests run", SLOW, async () => {
      const { shell } = await freshClone(major, ignoresScripts);
      const output = await shell(START, { FUDE_TEST_NVIM: quittingNeovim() });
      expect(output).toMatch(/Installing packages.*Building the plugin.*Making the sample PR/s);
      expect(output).toMatch(/#1: \d+ files, \d+ open threads/);
      expect(await shell(`${TEST} -- tests/review/writes/overlay`, { NO_COLOR: "1" })).toMatch(/Test Files +1 passed/);
    });
  },
);

test.for([BARE_GLOBAL, "npm ci --omit=dev"])("`%s` alone builds too, where npm runs scripts", SLOW, async (line) => {
  const { shell } = await freshClone(20, false);
  await shell(line);
  expect(await shell("node bin/fude.cjs --help")).toContain("Usage: fude");
});

test("a changed lock file makes the bundle stale, and building again installs what it now names", SLOW, async () => {
  const { root, shell } = await freshClone(20, true);
  await shell(BUILD);
  // As if the clone had been built before an update that raised one package.
  const installed = join(root, "node_modules/commander/package.json");
  const { version } = JSON.parse(readFileSync(installed, "utf8"));
  writeFileSync(installed, readFileSync(installed, "utf8").replace(version, "0.0.1"));
  writeFileSync(join(root, "package-lock.json"), "\n", { flag: "a" });
  const { editor } = await smallReview({ started: false, env: { FUDE_ROOT: root } });
  expect(await health(editor)).toContain("The bundle is missing or out of date");
  await shell(BUILD);
  expect(JSON.parse(readFileSync(installed, "utf8")).version).toBe(version);
  expect(await health(editor)).toContain("is up to date");
});
