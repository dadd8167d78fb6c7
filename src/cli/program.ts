import type { Command } from "commander";
import { version } from "../../package.json";
import { addAssist } from "./assist/commands.ts";
import { addChanges } from "./changes/commands.ts";
import { addFeedback } from "./feedback/commands.ts";
import { addInbox } from "./inbox/commands.ts";
import { addJudge } from "./judge/commands.ts";
import { addLocal } from "./local/commands.ts";
import { addPr } from "./pr/commands.ts";
import { addReview } from "./review/commands.ts";
import { addComments, addThreads } from "./review/thread-commands.ts";
import { rootCommand } from "./shell/command.ts";
import { addTests } from "./tests/commands.ts";

/** The command tree. A group's file only declares flags and help, and imports its work when it runs. */
export function createProgram(): Command {
  const program = rootCommand("fude", {
    summary: "Review GitHub pull requests from scripts and agents",
    example: ["fude review view 42 --unresolved"],
  }).version(version, "--version", "print the version");
  addInbox(program);
  addChanges(program);
  addTests(program);
  addReview(program);
  addComments(program);
  addThreads(program);
  addLocal(program);
  addFeedback(program);
  addJudge(program);
  addPr(program);
  addAssist(program);
  return program;
}
