import spawn from "cross-spawn";
import { guardGroup, OWN_GROUP, signalGroup } from "../../base/process-group.ts";
import { realPath } from "../../git/paths.ts";
import { readCheckLog } from "../../review/model/check-log.ts";
import { type CommandRun, hiddenExitCode } from "../../review/tests/command-output.ts";

interface RunOptions {
  /** Added to our own. */
  env?: Record<string, string>;
  /** How much of the output's end is kept. */
  keptCharacters?: number;
  signal?: AbortSignal;
}

/** Runs the user's shell command in a process group of its own, which is killed however the run ends. */
export function runCommand(
  command: string,
  cwd: string,
  { env, keptCharacters = 200_000, signal }: RunOptions,
): Promise<CommandRun & { stdout: string }> {
  signal?.throwIfAborted();
  const child = spawn(command, [], {
    cwd,
    env: { ...process.env, ...env },
    shell: true,
    detached: OWN_GROUP,
    windowsHide: true,
    stdio: ["ignore", "pipe", "pipe"],
  });
  guardGroup(child);
  const texts = { output: "", stdout: "" };
  const keep = (name: keyof typeof texts) => (more: string) => {
    texts[name] += more;
    // Cutting copies the text, so it is not done for each piece.
    if (texts[name].length > 2 * keptCharacters) texts[name] = texts[name].slice(-keptCharacters - 1);
  };
  child.stdout?.setEncoding("utf8").on("data", keep("output")).on("data", keep("stdout"));
  child.stderr?.setEncoding("utf8").on("data", keep("output"));
  const endGroup = (): void => signalGroup(child, "SIGKILL");
  signal?.addEventListener("abort", endGroup);
  return new Promise((resolve, reject) => {
    child.on("error", reject);
    child.on("close", (code) => {
      signal?.removeEventListener("abort", endGroup);
      if (signal?.aborted) return reject(signal.reason);
      // Runs in different folders must compare equal.
      const plain = (text: string): string =>
        readCheckLog(text.slice(-keptCharacters).replaceAll(realPath(cwd), ".")).lines.join("\n");
      const output = plain(texts.output);
      const exitCode = code === 0 ? hiddenExitCode(command, output) : (code ?? undefined);
      const isCut = texts.output.length > keptCharacters;
      resolve({ command, passed: exitCode === 0, exitCode, output, stdout: plain(texts.stdout), isCut });
    });
  });
}
