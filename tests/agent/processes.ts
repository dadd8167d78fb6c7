import { spawnSync } from "node:child_process";

const ps = (...args) => spawnSync("ps", args, { encoding: "utf8" }).stdout;

export const isRunning = (pid) => /^\s*[^Z\s]/.test(ps("-o", "stat=", "-p", String(pid)));

/** The command lines of a process's children. */
export const childrenOf = (pid) =>
  ps("-ww", "-A", "-o", "ppid=,args=")
    .split("\n")
    .filter((line) => Number.parseInt(line, 10) === pid)
    .join("\n");
