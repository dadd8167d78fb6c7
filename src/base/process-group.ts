import type { ChildProcess } from "node:child_process";
import spawn from "cross-spawn";
import { findProgram } from "./programs.ts";

export const GRACE_MS = 1000;

/** The `detached` option that gives a child a process group. Windows has none, and would open a console window. */
export const OWN_GROUP = process.platform !== "win32";

/** Kills a detached child's process group when the child exits, or when our own process does. */
export function guardGroup(child: ChildProcess, scratch = ""): void {
  if (child.pid === undefined) return;
  const dismiss = startWatchdog(String(child.pid), scratch);
  let timer: NodeJS.Timeout | undefined;
  child.on("exit", () => {
    signalGroup(child, "SIGKILL");
    // A daemon that left the group can hold the pipes open for ever.
    const closePipes = () => child.stdio.map((pipe) => pipe?.destroy());
    timer = setTimeout(() => setImmediate(closePipes), GRACE_MS);
  });
  child.on("close", () => {
    clearTimeout(timer);
    dismiss();
  });
}

export function signalGroup(child: ChildProcess, signal: NodeJS.Signals): void {
  if (child.pid === undefined) return;
  if (process.platform === "win32") {
    // A `.cmd` program runs under cmd.exe, so the whole process tree is killed. An ended process is skipped, because
    // its id may have been reused.
    if (child.exitCode !== null || child.signalCode !== null) return;
    const taskkill = spawn(findProgram("taskkill") ?? "taskkill", ["/pid", String(child.pid), "/t", "/f"], {
      stdio: "ignore",
      windowsHide: true,
    });
    taskkill.on("error", () => child.kill());
    return;
  }
  try {
    process.kill(-child.pid, signal);
  } catch {
    // The group is gone; macOS says EPERM for one that holds only zombies.
    child.kill(signal);
  }
}

/** Removes a temporary folder if our process is killed. Returns a function that cancels this. */
export function removeIfKilled(folder: string): () => void {
  return startWatchdog("", folder);
}

/** Starts a shell that cleans up when its stdin closes. That happens however our process ends, even on SIGKILL. */
function startWatchdog(group: string, scratch: string): () => void {
  // Windows ends a child that is not detached together with us.
  if (process.platform === "win32") return () => {};
  const script = 'read -r _; [ -z "$1" ] || kill -s KILL -- "-$1"; [ -z "$2" ] || rm -rf -- "$2"';
  const watchdog = spawn("/bin/sh", ["-c", script, "fude-watchdog", group, scratch], {
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
    env: { PATH: process.env.PATH },
  });
  // Without a POSIX shell the child still runs, and cancel and a time-out still stop it.
  watchdog.on("error", () => {});
  return () => void watchdog.kill("SIGKILL");
}
