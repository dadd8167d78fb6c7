import { Failure, messageOf } from "../base/failure.ts";
import { commandFor } from "../base/programs.ts";

export interface GitResult {
  stdout: Buffer;
  stderr: string;
  exitCode: number;
}

interface RunOptions {
  /** Never empty: simple-git would leave stdin open. */
  input?: string | Buffer;
  env?: Record<string, string>;
  signal?: AbortSignal;
  /** Gives up after this long without output. */
  idleMs?: number;
}

// These would change what a diff prints, what a path means, or which settings are listed.
const IGNORED_ENV = /^GIT_(CONFIG|DIFF_OPTS|EXTERNAL_DIFF|\w+_PATHSPECS)$/;
const FIXED_ENV = {
  GIT_TERMINAL_PROMPT: "0",
  GIT_ASKPASS: "",
  GIT_OPTIONAL_LOCKS: "0",
  GIT_NO_REPLACE_OBJECTS: "1",
  GCM_INTERACTIVE: "never",
  SSH_ASKPASS_REQUIRE: "never",
  LANGUAGE: "en",
};

export function gitEnvironment(): NodeJS.ProcessEnv {
  return { ...Object.fromEntries(Object.entries(process.env).filter(([key]) => !IGNORED_ENV.test(key))), ...FIXED_ENV };
}

const notInstalled = (): Failure => new Failure("usage", "git was not found; install it.");
let program: string | undefined;

export function gitProgram(): string {
  program ??= commandFor("git");
  if (program) return program;
  throw notInstalled();
}

/**
 * simple-git waits 50 ms for late output after a command that printed nothing, and has no option against it. No output
 * can follow the end of the stream, so an empty chunk at that point safely counts as output.
 */
function skipWaitForOutput(_command: string, stdout: NodeJS.ReadableStream): void {
  stdout.once("end", () => stdout.emit("data", Buffer.alloc(0)));
}

/** Runs git in one folder, never prompting. */
export class Git {
  constructor(readonly cwd: string) {}

  /** Runs git and returns its result, without throwing on a non-zero exit code. */
  async attempt(args: string[], { input, env: extraEnv, signal, idleMs }: RunOptions = {}): Promise<GitResult> {
    const env = { ...gitEnvironment(), ...extraEnv };
    const binary = gitProgram();
    // An editor's first request needs no git of ours, and so does not wait for this code.
    const { simpleGit } = await import("simple-git");
    let result: GitResult | undefined;
    let failure: unknown;
    try {
      await simpleGit({
        baseDir: this.cwd,
        binary,
        abort: signal,
        timeout: idleMs ? { block: idleMs } : undefined,
        input: () => input,
        // The environment is the user's own: their ssh command and config must reach git.
        allowEnvironment: Object.keys(env),
        allowConfig: "GIT_CONFIG_COUNT" in env ? ["*"] : [],
        unsafe: { allowUnsafeConfigEnvCount: true, allowAbbreviatedOptions: true, allowUnsafeCustomBinary: true },
        completion: { onClose: true, onExit: 2000 },
        // This is the only simple-git hook that receives the exit code and the raw bytes.
        errors: (_, { stdOut, stdErr, exitCode }) => {
          result = { stdout: Buffer.concat(stdOut), stderr: Buffer.concat(stdErr).toString(), exitCode };
          stdOut.length = 0;
          return undefined;
        },
      })
        .env(env)
        .outputHandler(skipWaitForOutput)
        .raw(args);
    } catch (error) {
      failure = error;
    }
    signal?.throwIfAborted();
    if (result?.stderr.includes("spawn git ENOENT")) throw notInstalled();
    if (!result) throw new Failure("usage", `git could not run in ${this.cwd}: ${messageOf(failure)}`);
    return { ...result, exitCode: result.exitCode ?? 1 };
  }

  /** Stdout as text; a failure carries git's reason. */
  async run(args: string[], options?: RunOptions): Promise<string> {
    const result = await this.attempt(args, options);
    if (result.exitCode === 0) return result.stdout.toString();
    const command = args.find((arg) => /^[a-z-]+$/.test(arg) && !arg.startsWith("-"));
    throw new Failure("refused", `git ${command} failed: ${reasonOf(result)}`, { cause: result.stderr });
  }

  /** Trimmed stdout, or undefined if git exits with a non-zero code. */
  async ask(args: string[]): Promise<string | undefined> {
    const { stdout, exitCode } = await this.attempt(args);
    return exitCode === 0 ? stdout.toString().trim() : undefined;
  }
}

function reasonOf({ stdout, stderr }: GitResult): string {
  const lines = (stderr.trim() || stdout.toString()).split("\n").filter((line) => !line.startsWith("hint:"));
  return messageOf(lines.join("\n").replace(/^(fatal|error): /gm, "")).slice(0, 400) || "it gave no reason";
}

/** Splits the output of a `-z` command. */
export function fields(output: string): string[] {
  return output.split("\0").slice(0, -1);
}

/** Throws unless the text is a plain object id, so that text from a PR or a stored file cannot act as an option. */
export function objectId(text: string): string {
  if (/^[0-9a-f]{40}(?:[0-9a-f]{24})?$/.test(text)) return text;
  throw new Failure("refused", `"${text}" is not a git object id.`);
}
