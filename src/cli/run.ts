import { type Command, CommanderError } from "commander";
import { Failure, type FailureKind, isFailure, messageOf } from "../base/failure.ts";
import { plainLine } from "../base/plain-text.ts";
import { dropInGroup, normalizeArgs } from "./dialects.ts";
import { interruption, watchForInterruption } from "./shell/interruption.ts";

const EXIT_CODES: Record<FailureKind, number> = { usage: 2, "not-found": 3, auth: 4, refused: 5, network: 6 };

/** Runs one command line and sets the exit code. */
export async function run(program: Command, args: string[]): Promise<void> {
  watchForInterruption();
  const dropIn = dropInGroup(program, args);
  let reached = program;
  const follow = (parent: Command): void => {
    parent.hook("preSubcommand", (_, child) => {
      reached = child;
      follow(child);
      if (args.at(-1) === child.name() && isBareGroup(child, args)) child.help();
    });
  };
  follow(program);
  program.hook("preAction", warnIfStale);
  try {
    const spelled = dropIn ? normalizeArgs(dropIn, args) : args;
    await program.parseAsync(args.length > 0 ? spelled : ["--help"], { from: "user" });
  } catch (thrown) {
    if (interruption.aborted || (thrown instanceof CommanderError && thrown.exitCode === 0)) return;
    const error = thrown instanceof CommanderError ? usageFailure(thrown, reached) : thrown;
    // Scripts written for `gh pr-review` expect exit code 1 for every failure.
    process.exitCode = isFailure(error) && !dropIn ? EXIT_CODES[error.kind] : 1;
    process.stderr.write(`fude: ${plainLine(isFailure(error) ? error.message : await unexpected(error))}\n`);
  }
}

function pathOf(command: Command): string[] {
  return command.parent ? [...pathOf(command.parent), command.name()] : [];
}

/** A group's name alone asks for its help, except where `gh pr-review` calls that an error. */
function isBareGroup(command: Command, args: string[]): boolean {
  const isAlone = args.length === pathOf(command).length;
  return isAlone && command.commands.length > 0 && !["review", "comments"].includes(command.name());
}

function usageFailure({ code, message }: CommanderError, command: Command): Failure {
  const cause = code === "commander.help" ? "a command is missing" : messageOf(message).replace(/^error: |\.$/g, "");
  return new Failure("usage", `${cause}; see \`${["fude", ...pathOf(command)].join(" ")} --help\`.`);
}

async function unexpected(error: unknown): Promise<string> {
  const { log, logFile } = await import("../store/log.ts");
  log("The command failed", error);
  return `${messageOf(error)}; the details are in ${logFile()}`;
}

async function warnIfStale(): Promise<void> {
  const { staleBundleWarning } = await import("../bundle/staleness.ts");
  const warning = staleBundleWarning();
  if (warning) process.stderr.write(`fude: ${warning}\n`);
}
