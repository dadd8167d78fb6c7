import { type ChildProcess, spawn } from "node:child_process";

export const GRACE_MS = 1000;

/** Ties the process group of a detached child to the child and to us: when either ends, the group does. */
export function guardGroup(child: ChildProcess, scratch = ""): void {
  if (child.pid === undefined) return;
  const watchdog = startWatchdog(child.pid, scratch);
  let timer: NodeJS.Timeout | undefined;
  child.on("exit", () => {
    signalGroup(child, "SIGKILL");
    // A daemon that left the group can hold the pipes open for ever.
    const closePipes = () => child.stdio.map((pipe) => pipe?.destroy());
    timer = setTimeout(() => setImmediate(closePipes), GRACE_MS);
  });
  child.on("close", () => {
    clearTimeout(timer);
    watchdog.kill("SIGKILL");
  });
}

export function signalGroup(child: ChildProcess, signal: NodeJS.Signals): void {
  try {
    if (child.pid) process.kill(-child.pid, signal);
  } catch {
    child.kill(signal);
  }
}

/** Its stdin closes when our process ends in any way, SIGKILL included, which no handler of ours could cover. */
function startWatchdog(group: number, scratch: string): ChildProcess {
  const script = 'read -r _; kill -s KILL -- "-$1"; [ -z "$2" ] || rm -rf -- "$2"';
  const watchdog = spawn("/bin/sh", ["-c", script, "fude-watchdog", String(group), scratch], {
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
    env: { PATH: process.env.PATH },
  });
  // Without a POSIX shell the child still runs, and cancel and a time-out still stop it.
  return watchdog.on("error", () => {});
}
