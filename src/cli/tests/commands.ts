import { type Command, Option } from "commander";
import { DEFAULT_BUDGET_SECONDS, DEFAULT_TIMEOUT_SECONDS } from "../../session/tests/limits.ts";
import { command, wholeNumber } from "../shell/command.ts";
import { nonBlank } from "../shell/options.ts";
import type { TestsFlags } from "./run.ts";

export function addTests(program: Command): void {
  command<TestsFlags>(program, "tests", {
    summary: "Run a change's tests with and without it, to see what they prove",
    example: ["fude tests 42 --run 'node --test {}' --yes", "fude tests --local --each"],
    effect: "writes",
    takes: ["pr or range", "yes"],
    options: [
      new Option("--run <command>", "runs the test file {} (or git config fude.test)").argParser(nonBlank),
      new Option("--each", "also take back each change to source in turn"),
      new Option("--budget <seconds>", `for all of --each (default: ${DEFAULT_BUDGET_SECONDS})`)
        .argParser(wholeNumber(1))
        .implies({ each: true }),
      new Option("--timeout <seconds>", `for one run (default: ${DEFAULT_TIMEOUT_SECONDS})`).argParser(wholeNumber(1)),
      new Option("--local", "test the work tree, not a PR").conflicts(["pr", "repo"]),
      new Option("--base <ref>", "with --local, what to compare with").argParser(nonBlank),
    ],
    run: async (call) => (await import("./run.ts")).run(call),
  });
}
