// Gets the editor a bundle that matches the plugin's sources, by building one if it has to.
import { spawnSync } from "node:child_process";
import { accessSync, constants, existsSync, mkdirSync, openSync, readFileSync, writeSync } from "node:fs";
import { dirname, join } from "node:path";
import { hasNpm, hasPackages, installWithNpm, ROOT } from "../packages.mjs";
import { claimCopy, copySources } from "./copy.mjs";
import { lockBuild } from "./lock.mjs";
import { stampsIfCurrent, writeStamp } from "./stamp.mjs";

const NO_NPM = "npm was not found, and the build needs it; install it beside Node or on PATH.";
const MAX_CAUSE_LENGTH = 100;

function isWritable(folder) {
  try {
    for (const part of ["", "dist", "node_modules"])
      if (existsSync(join(folder, part))) accessSync(join(folder, part), constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** A read-only plugin may have come with its bundles. */
function findCurrent(home) {
  for (const folder of new Set([ROOT, home])) {
    const stamps = stampsIfCurrent(ROOT, folder);
    if (stamps) return { folder, stamps };
  }
  return undefined;
}

function failure(what, logFile) {
  const line = /^(?:npm (?:error|ERR!) (?:code )?|.*\[ERROR\] |\w*Error: )(.+)/m.exec(readFileSync(logFile, "utf8"));
  const cause = line ? ` (${line[1].trim().slice(0, MAX_CAUSE_LENGTH)})` : "";
  return new Error(`${what} failed${cause}; see ${logFile}, then try again.`);
}

function build(home, logFile, onStep) {
  if (home !== ROOT) copySources(ROOT, home);
  mkdirSync(dirname(logFile), { recursive: true, mode: 0o700 });
  // Not the editor's pipes: the build goes on if the user quits.
  const log = openSync(logFile, "w");
  writeSync(log, `Building in ${home} with Node ${process.versions.node}\n`);
  const stdio = ["ignore", log, log];
  const lacksPackages = !hasPackages(home);
  if (lacksPackages) {
    if (!hasNpm()) throw new Error(NO_NPM);
    onStep("Building, step 1 of 2: installing packages (up to a minute)…");
    if (!installWithNpm(home, { stdio })) throw failure("Installing packages", logFile);
  }
  onStep(lacksPackages ? "Building, step 2 of 2: bundling…" : "Building, which takes a few seconds…");
  const { status } = spawnSync(process.execPath, [join(home, "scripts", "build.mjs")], { stdio, windowsHide: true });
  if (status !== 0) throw failure("The build", logFile);
}

/** Returns the folder to run the host from. `copy` is where to build if the plugin's own is read-only. */
export async function buildIfStale({ copy, logFile, onStep }) {
  const home = isWritable(ROOT) ? ROOT : copy;
  await lockBuild(home, () => onStep("Waiting for a build that is already running…"));
  if (home === copy) claimCopy(ROOT, copy);
  let current = findCurrent(home);
  if (!current) {
    build(home, logFile, onStep);
    current = findCurrent(home);
  }
  if (!current) throw new Error("The plugin's files changed during the build; try again.");
  writeStamp(home, current.stamps, current.folder === ROOT);
  return current.folder;
}

/** The same for `:checkhealth`, which builds nothing: undefined if a build is due and can be made. */
export function checkBuild({ copy }) {
  const home = isWritable(ROOT) ? ROOT : copy;
  const current = findCurrent(home);
  if (!current && !hasPackages(home) && !hasNpm()) throw new Error(NO_NPM);
  return current?.folder;
}
