import { Command, InvalidArgumentError, Option } from "commander";
import { interruption } from "./interruption.ts";

const DEFAULT_LIMIT = 50;

/** The flags that `command` adds, depending on a command's `takes` and `effect`. */
interface SharedFlags {
  repo?: string;
  pr?: number;
  json?: boolean;
  limit?: number;
  dryRun?: boolean;
  yes?: boolean;
  body?: string;
  bodyFile?: string;
}

/** One run of a command. */
export interface Call<Flags = unknown> {
  /** The arguments in the order declared: absent if left out, a list if variadic. `[pr]` comes first. */
  args: (string | string[] | undefined)[];
  flags: Flags & SharedFlags;
  /** Fires on Ctrl-C, SIGTERM and a closed stdout. */
  signal: AbortSignal;
}

interface Help {
  summary: string;
  /** Whole command lines. The manners test runs the first, so see tests/cli/examples.ts for the names it can use. */
  example: string[];
}

export interface Spec<Flags> extends Help {
  /** Whether it changes GitHub, git, the work tree or a local review. A writing command must honour `flags.dryRun`. */
  effect: "reads" | "writes";
  /**
   * `pr` adds `[pr]`, `-R` and `--pr` for `openPullRequest`, and `repo` only `-R`; `body` is for `readBody`,
   * `limit` for `limited`, `yes` for `confirm`. `pr or range` is `pr` for a command that also reads `A..B`.
   */
  takes?: ("pr" | "pr or range" | "repo" | "body" | "limit" | "yes")[];
  /** Commander's syntax and a description, such as `["[focus...]", "what to stress"]`. */
  arguments?: [string, string][];
  options?: Option[];
  run(call: Call<Flags>): Promise<void>;
}

export function rootCommand(name: string, help: Help): Command {
  // Positional options keep a body such as `--version` from being read as a flag of an outer command.
  const root = new Command(name).enablePositionalOptions().exitOverride().helpOption("-h, --help", "show this help");
  return described(root.configureOutput({ outputError: () => undefined }), help);
}

export function group(parent: Command, name: string, help: Help): Command {
  return described(parent.command(name), help);
}

/** Adds a command with the shared flags that it asks for. */
export function command<Flags = unknown>(parent: Command, name: string, spec: Spec<Flags>): Command {
  const made = described(parent.command(name), spec);
  const takes = new Set(spec.takes);
  if (takes.has("pr")) made.argument("[pr]", "42, #42, pr:42 or a URL (default: this branch's PR)");
  if (takes.has("pr or range")) {
    made.argument("[pr | A..B]", "42, #42, a URL, or a range as for git diff (default: this branch's PR)");
    takes.add("pr");
  }
  for (const [syntax, description] of spec.arguments ?? []) made.argument(syntax, description);
  for (const option of spec.options ?? []) made.addOption(option);
  if (takes.has("body")) {
    made.option("--body <text>", "the text");
    made.addOption(new Option("--body-file <file>", "read the text from a file, or - for stdin").conflicts("body"));
  }
  if (takes.has("pr") || takes.has("repo"))
    made.option("-R, --repo <owner/repo>", "the repository (default: this clone's)");
  if (takes.has("pr")) made.option("--pr <n>", "the PR's number", wholeNumber());
  if (takes.has("limit")) made.option("--limit <n>", "the most to list, or 0 for all", wholeNumber(0), DEFAULT_LIMIT);
  if (spec.effect === "writes") made.option("--dry-run", "check, and only print what would be done");
  if (takes.has("yes")) made.option("-y, --yes", "go ahead without asking");
  made.option("--json", "print JSON on a terminal too");
  return made.action(() =>
    spec.run({ args: made.processedArgs, flags: made.opts<Flags & SharedFlags>(), signal: interruption }),
  );
}

/** A parser for `Option.argParser`. */
export function wholeNumber(least = Number.NEGATIVE_INFINITY): (text: string) => number {
  return (text) => {
    if (/^[-+]?\d{1,9}$/.test(text.trim()) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a whole number${Number.isFinite(least) ? `, ${least} or more` : ""}.`);
  };
}

/** A parser for `Option.argParser` that takes any letter case. */
export function oneOf<Value extends string>(values: readonly Value[]): (text: string) => Value {
  return (text) => {
    const value = values.find((one) => one.toLowerCase() === text.trim().toLowerCase());
    if (value) return value;
    throw new InvalidArgumentError(`Give one of ${values.join(", ")}.`);
  };
}

function described(made: Command, { summary, example }: Help): Command {
  return made.description(summary).addHelpText("after", `\nExample:\n${example.map((line) => `  ${line}`).join("\n")}`);
}
