import { type Command, Option } from "commander";
import type { AssistFlags } from "./assist/run.ts";
import { command } from "./command.ts";
import { agentOption } from "./options.ts";

export function addAssist(program: Command): void {
  command<AssistFlags>(program, "assist", {
    summary: "Have your agent draft review comments; nothing is posted",
    example: ["fude assist 42 --agent claude", "fude assist --local --lens cli --lens ./house-rules.md"],
    effect: "writes",
    takes: ["pr", "limit"],
    options: [
      new Option(
        "--lens <name>",
        "code, cli, documents or one of its seven (adversarial, product, scope, feasibility, coherence, design, security), or your own; repeatable (default: code and documents)",
      ).argParser((name, names: string[] | undefined) => [...(names ?? []), name]),
      new Option("--local", "read this branch's local review, not a PR").conflicts(["pr", "repo"]),
      agentOption(),
    ],
    run: async (call) => (await import("./assist/run.ts")).run(call),
  });
}
