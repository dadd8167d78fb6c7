// One build at a time in a folder. It runs before any package is installed, so it cannot use proper-lockfile.
import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const PAUSE_MS = 200;
/** After a reboot, the id in a lock that was left behind may be another process's. */
const LONGEST_BUILD_MS = 10 * 60 * 1000;
/** A lock is empty between its creation and its first write. */
const LONGEST_EMPTY_MS = 2000;

function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return error.code === "EPERM";
  }
}

/** "taken", "inherited" from the process that started this one, "busy", or "freed" and worth another try. */
function tryLock(file) {
  try {
    writeFileSync(file, String(process.pid), { flag: "wx" });
    return "taken";
  } catch (error) {
    if (error.code !== "EEXIST") throw error;
  }
  try {
    const pid = Number(readFileSync(file, "utf8"));
    const age = Date.now() - statSync(file).mtimeMs;
    if (pid === process.ppid) return "inherited";
    if (pid ? isAlive(pid) && age < LONGEST_BUILD_MS : age < LONGEST_EMPTY_MS) return "busy";
    rmSync(file);
  } catch (error) {
    if (error.code !== "ENOENT") throw error;
  }
  return "freed";
}

/** Holds the folder's lock until this process exits. `onWait` is called once if another has it. */
export async function lockBuild(folder, onWait) {
  mkdirSync(join(folder, "dist"), { recursive: true });
  const file = join(folder, "dist", "build.lock");
  let outcome = tryLock(file);
  if (outcome === "busy") onWait();
  while (outcome === "busy" || outcome === "freed") {
    await sleep(PAUSE_MS);
    outcome = tryLock(file);
  }
  if (outcome === "taken") process.on("exit", () => rmSync(file, { force: true }));
}
