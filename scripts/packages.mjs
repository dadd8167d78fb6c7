// Brings node_modules in line with the lock file. Needs nothing installed but Node and npm.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = dirname(dirname(fileURLToPath(import.meta.url)));

const readJson = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {});
const lockedIn = (root) =>
  Object.entries(readJson(join(root, "package-lock.json")).packages ?? {}).filter(([folder]) => folder);
const installedAt = (root, folder) => readJson(join(root, folder, "package.json")).version;

/** With `dev`, the tools for tests and checks too. */
export function hasPackages(root, { dev = false } = {}) {
  const isForDev = (entry) => entry.dev || entry.devOptional;
  // An optional package may be for another system.
  const needed = lockedIn(root).filter(([, entry]) => !entry.optional && (dev || !isForDev(entry)));
  // npm writes this file last, so an install that was cut short lacks it.
  const isWhole = existsSync(join(root, "node_modules", ".package-lock.json"));
  return isWhole && needed.every(([folder, { version }]) => installedAt(root, folder) === version);
}

function npm(args, options) {
  // Under `npm install -g .`, these would send the packages to the global folder.
  const isDropped = (name) => /^(path|npm_config_(global|location|prefix))$/i.test(name);
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !isDropped(name)));
  // This Node may be the option `node`, and then the one on PATH is old or absent.
  env.PATH = [dirname(process.execPath), process.env.PATH].join(delimiter);
  const all = { ...options, env, windowsHide: true };
  // On Windows npm is a batch file, which only a shell can start.
  const { status } =
    process.platform === "win32"
      ? spawnSync(`npm ${args.join(" ")}`, { ...all, shell: true })
      : spawnSync("npm", args, all);
  return status === 0;
}

export const hasNpm = () => npm(["--version"], { stdio: "ignore" });

/** Returns whether it worked. The tools for tests and checks are kept if they are there. */
export function installWithNpm(root, { dev = false, stdio }) {
  const withDev = dev || lockedIn(root).some(([folder, entry]) => entry.dev && installedAt(root, folder));
  const args = ["ci", withDev ? "--include=dev" : "--omit=dev", "--ignore-scripts", "--no-audit", "--no-fund"];
  return npm(args, { cwd: root, stdio });
}

/** For a script in a terminal, which ends if the packages cannot be had. */
export function installPackages({ dev = false } = {}) {
  if (hasPackages(ROOT, { dev })) return;
  console.error("Installing packages with npm; the first time, this can take a minute.");
  if (installWithNpm(ROOT, { dev, stdio: ["ignore", 2, 2] })) return;
  console.error(hasNpm() ? `\`npm ci\` failed in ${ROOT}; see above.` : "npm was not found; install it.");
  process.exit(1);
}
