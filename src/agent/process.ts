import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { isAbsolute } from "node:path";
import spawn from "cross-spawn";
import { Failure, messageOf } from "../base/failure.ts";
import { GRACE_MS, guardGroup, OWN_GROUP, signalGroup } from "../base/process-group.ts";
import { findProgram } from "../base/programs.ts";
import { AgentFailure } from "./failure.ts";
import type { Agent } from "./resolve.ts";

const MAX_OUTPUT_BYTES = 10 * 1024 * 1024;

interface Run {
  program: string;
  args: string[];
  /** Added to the agent's own. */
  env?: Record<string, string>;
  stdin: string;
  cwd: string;
  /** Our temporary folder for this run, to remove if we die first. */
  scratch: string;
  timeoutMs: number;
  signal?: AbortSignal;
}

interface ProcessResult {
  stdout: string;
  stderr: string;
  /** The exit code, or the signal that ended it. */
  status: number | string;
}

/** Runs the agent in a process group of its own, which is killed however the run ends. */
export function runProcess(agent: Agent, run: Run): Promise<ProcessResult> {
  run.signal?.throwIfAborted();
  // Windows would otherwise prefer a program of the same name in the current folder, which holds the PR's files.
  const env = { ...agent.env, ...run.env, PWD: run.cwd, NoDefaultCurrentDirectoryInExePath: "1" };
  const options = { cwd: run.cwd, env, detached: OWN_GROUP, windowsHide: true };
  const child = spawn(run.program, run.args, options) as ChildProcessWithoutNullStreams;
  return new Promise((resolve, reject) => {
    child.on("error", (error) => reject(cannotStart(agent, error)));
    if (child.pid === undefined) return;
    guardGroup(child, run.scratch);
    let grace: NodeJS.Timeout | undefined;
    const output = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
    let size = 0;
    let stopped: { reason: unknown } | undefined;

    const stop = (reason: unknown) => {
      if (stopped) return;
      stopped = { reason };
      signalGroup(child, "SIGTERM");
      grace = setTimeout(() => signalGroup(child, "SIGKILL"), GRACE_MS);
    };
    const stopAtLimit = (why: string) => stop(new AgentFailure("stopped", `${agent.name} was stopped: ${why}.`));
    const cancel = () => stop(run.signal?.reason);
    run.signal?.addEventListener("abort", cancel);
    const late = `no answer within ${run.timeoutMs / 1000} s; set FUDE_AGENT_TIMEOUT (seconds) to wait longer`;
    const deadline = setTimeout(() => stopAtLimit(late), run.timeoutMs);

    for (const stream of ["stdout", "stderr"] as const) {
      child[stream].on("data", (chunk: Buffer) => {
        size += chunk.length;
        if (size <= MAX_OUTPUT_BYTES) output[stream].push(chunk);
        else stopAtLimit("it printed more than 10 MB; make it print only its answer");
      });
    }
    // An agent may exit without reading its prompt; its status tells the rest.
    child.stdin.on("error", () => {});
    child.stdin.end(run.stdin);

    child.on("exit", () => clearTimeout(deadline));
    child.on("close", (code, signal) => {
      clearTimeout(grace);
      run.signal?.removeEventListener("abort", cancel);
      if (stopped) return reject(stopped.reason);
      const [stdout = "", stderr = ""] = [output.stdout, output.stderr].map((chunks) =>
        Buffer.concat(chunks).toString(),
      );
      resolve({ stdout, stderr, status: code ?? String(signal) });
    });
  });
}

/**
 * The program's full path. It is resolved here, because a search from the agent's folder could find a file of the PR.
 */
export function locate(agent: Agent): string {
  // An absolute path that cannot be run is returned anyway, so that starting it fails with a more exact message.
  const found =
    findProgram(agent.program, { PATH: process.env.PATH, ...agent.env }) ??
    (isAbsolute(agent.program) && agent.program);
  if (found) return found;
  throw cannotStart(agent, Object.assign(new Error("not on PATH"), { code: "ENOENT" }));
}

function cannotStart(agent: Agent, cause: NodeJS.ErrnoException): Failure {
  const why = cause.code === "ENOENT" ? "it was not found; install it" : `${messageOf(cause)}; make it executable`;
  return new Failure("usage", `Cannot start the agent ${agent.program}: ${why} or name another.`, { cause });
}
