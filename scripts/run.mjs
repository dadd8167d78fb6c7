// Sets a fresh clone up, then runs the demo, the tests or the benchmark. Needs nothing installed but Node.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { installPackages, ROOT } from "./packages.mjs";
import { debian, gh, neovim, oldestNeovim } from "./tools.mjs";

const [task, ...args] = process.argv.slice(2);
const { env } = process;
const from = (path) => resolve(env.INIT_CWD ?? ".", path);

function run(program, words, options = {}) {
  const { status } = spawnSync(program, words, { cwd: ROOT, stdio: "inherit", ...options });
  if (status !== 0) process.exit(status ?? 1);
}

const runTypeScript = (file, words = []) => run(process.execPath, ["--import", "tsx", file, ...words]);

const hasFolder = task === "start" && args[0] && !["--inbox", "--agent"].includes(args[0]);
if (hasFolder && !existsSync(from(args[0]))) {
  console.error(`${args[0]} does not exist; give the folder of a clone, or nothing for the sample.`);
  process.exit(1);
}

installPackages({ dev: true });
if (task === "live") {
  // Ctrl-C reaches the suite too, which must be waited for while it cleans up.
  process.on("SIGINT", () => undefined);
  runTypeScript("tests/contract/main.ts", args);
  process.exit();
}
if (task === "start") console.error("Building the plugin.");
run(process.execPath, ["scripts/build.mjs"]);

const isOldest = args.includes("--oldest");
env.FUDE_TEST_NVIM = isOldest ? oldestNeovim() : (env.FUDE_TEST_NVIM ?? neovim());
if (isOldest) env.FUDE_TEST_OLDEST = "1";

if (hasFolder) {
  run(env.FUDE_TEST_NVIM, ["-u", join(ROOT, "scripts", "demo.lua"), "-i", "NONE"], { cwd: from(args[0]) });
} else if (task === "start") {
  console.error("Making the sample PR and starting Neovim.");
  runTypeScript("tests/demo.ts", args);
} else if (task === "problems") {
  runTypeScript("tests/evidence/problems.ts", [from(args[0] ?? "."), ...args.slice(1)]);
} else if (task === "screenshot") {
  runTypeScript("tests/screenshot.ts");
} else {
  env.FUDE_TEST_GH ??= gh();
  const plugins = debian("forky");
  if (plugins) env.FUDE_TEST_PLUGINS ??= join(plugins, "share");
  if (args.includes("long")) env.FUDE_TEST_OLD_GIT ??= debian("bullseye") ?? "";
  if (task === "bench") runTypeScript("tests/bench/main.ts", args);
  else run(process.execPath, ["node_modules/vitest/vitest.mjs", "run", ...args.filter((arg) => arg !== "--oldest")]);
}
