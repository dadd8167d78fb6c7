// Sets a fresh clone up, then runs the demo, the tests or the benchmark. Needs nothing installed but Node.
import { spawnSync } from "node:child_process";
import { existsSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { debian, gh, neovim, oldestNeovim } from "./tools.mjs";

const root = fileURLToPath(new URL("..", import.meta.url));
const [task, ...args] = process.argv.slice(2);

function run(program, words, options = {}) {
  const { status } = spawnSync(program, words, { cwd: root, stdio: "inherit", ...options });
  if (status !== 0) process.exit(status ?? 1);
}

const installed = join(root, "node_modules", ".package-lock.json");
const isCurrent =
  existsSync(join(root, "node_modules", "vitest")) &&
  statSync(installed).mtimeMs >= statSync(join(root, "package-lock.json")).mtimeMs - 5000;
if (!isCurrent) run("npm", ["ci", "--include=dev", "--ignore-scripts"]);
run("node", ["scripts/build.mjs"]);

const { env } = process;
const isOldest = args[0] === "--oldest";
env.FUDE_TEST_NVIM = isOldest ? oldestNeovim() : (env.FUDE_TEST_NVIM ?? neovim());
if (isOldest) env.FUDE_TEST_OLDEST = "1";
const from = (path) => resolve(env.INIT_CWD ?? ".", path);

if (task === "start" && args[0]) {
  if (!existsSync(from(args[0]))) {
    console.error(`${args[0]} does not exist; give the folder of a clone, or nothing for the sample.`);
    process.exit(1);
  }
  run(env.FUDE_TEST_NVIM, ["-u", join(root, "scripts", "demo.lua"), "-i", "NONE"], { cwd: from(args[0]) });
} else if (task === "start") {
  run("node", ["--import", "tsx", "tests/demo.ts"]);
} else if (task === "screenshot") {
  run("node", ["--import", "tsx", "tests/screenshot.ts"]);
} else {
  env.FUDE_TEST_GH ??= gh();
  const plugins = debian("forky");
  if (plugins) env.FUDE_TEST_PLUGINS ??= join(plugins, "share");
  if (task === "bench") run("node", ["--import", "tsx", "tests/bench/main.ts", ...args]);
  else run("npx", ["vitest", "run", ...args.slice(isOldest ? 1 : 0)]);
}
