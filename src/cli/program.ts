import type { Command } from "commander";
import { version } from "../../package.json";
import { addAssist } from "./assist.ts";
import { rootCommand } from "./command.ts";
import { addFeedback } from "./feedback.ts";
import { addJudge } from "./judge.ts";
import { addLocal } from "./local.ts";
import { addPr } from "./pr.ts";
import { addReview } from "./review.ts";
import { addComments, addThreads } from "./threads.ts";

/** The command tree. A group's file only declares flags and help, and imports its work when it runs. */
export function createProgram(): Command {
  const program = rootCommand("fude", {
    summary: "Review GitHub pull requests from scripts and agents",
    example: ["fude review view 42 --unresolved"],
  }).version(version, "--version", "print the version");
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
