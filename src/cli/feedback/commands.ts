import { type Command, Option } from "commander";
import { command, group, wholeNumber } from "../shell/command.ts";
import { addParagraph, agentOption, nonBlank } from "../shell/options.ts";
import type { FinishFlags } from "./actions.ts";
import type { DecideFlags } from "./decide.ts";

const validateOption = (): Option =>
  new Option("--validate <command>", "your check of the whole (default: FUDE_VALIDATE, git config fude.validate)");

const addIds = (text: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...text.split(/[\s,]+/).filter(Boolean),
];

const VERDICT_FLAGS = {
  fixed: "it is fixed, by the changes on its lines and in --files",
  addressed: "the PR already does what it asks",
  decline: "it will not be changed; needs --reply, and stays open",
  answer: "it needs only --reply",
  leave: "post nothing",
};

export function addFeedback(program: Command): void {
  const feedback = group(program, "feedback", {
    summary: "Answer the review feedback on your PR",
    example: ["fude feedback list", "fude feedback decide thread-12 --fixed", "fude feedback finish"],
  });
  command<{ brief?: boolean }>(feedback, "list", {
    summary: "List what is left to answer, most pressing first",
    example: ["fude feedback list --limit 0"],
    effect: "reads",
    takes: ["pr", "limit"],
    options: [new Option("--brief", "only what it takes to decide on each item")],
    run: async (call) => (await import("./actions.ts")).list(call),
  });
  command<{ agent?: string; fresh?: boolean }>(feedback, "plan", {
    summary: "Write a plan to edit, or update the one there; nothing is posted",
    example: ["fude feedback plan", "fude feedback plan 42 --agent claude --fresh"],
    effect: "writes",
    takes: ["pr"],
    options: [agentOption(), new Option("--fresh", "start over, keeping the old text in plan.md.old")],
    run: async (call) => (await import("./actions.ts")).plan(call),
  });
  command<DecideFlags>(feedback, "decide", {
    summary: "Record what happens to items; nothing is posted",
    example: [
      "fude feedback decide thread-12 --decline --reply 'It runs once.'",
      "fude feedback decide thread-12 review-7-1 --fixed --files src/a.ts,src/b.ts:10-12",
      "fude feedback decide --from decisions.json",
    ],
    effect: "writes",
    takes: ["pr"],
    arguments: [["[ids...]", "items, from list"]],
    options: [
      ...Object.entries(VERDICT_FLAGS).map(([name, help]) =>
        new Option(`--${name}`, help).conflicts(Object.keys(VERDICT_FLAGS).filter((other) => other !== name)),
      ),
      new Option("--files <a,b>", "where the fix is: files, or lines as FILE:10-12").argParser(
        (text, earlier?: string) => [earlier ?? [], nonBlank(text)].flat().join(","),
      ),
      new Option("--reply <text>", "what to post").argParser(nonBlank),
      new Option("--from <file>", "a JSON list of {id, verdict, files, reply, resolve}, or - for stdin").conflicts([
        ...Object.keys(VERDICT_FLAGS),
        "files",
        "reply",
      ]),
    ],
    run: async (call) => (await import("./decide.ts")).run(call),
  });
  command<{ agent?: string; validate?: string; only?: string[] }>(feedback, "fix", {
    summary: "Have your agent fix what the plan lists; nothing is committed",
    example: ["fude feedback fix --agent claude --validate 'npm test'"],
    effect: "writes",
    takes: ["pr", "yes"],
    options: [agentOption(), validateOption(), new Option("--only <ids>", "just these items").argParser(addIds)],
    run: async (call) => (await import("./actions.ts")).fix(call),
  });
  command<FinishFlags>(feedback, "finish", {
    summary: "Commit and push the fixes, then reply and resolve as planned",
    example: ["fude feedback finish --report", "fude feedback finish --fixup --request-review"],
    effect: "writes",
    takes: ["pr", "yes"],
    options: [
      validateOption(),
      new Option("--report", "also post the summary, as a numbered round"),
      new Option("--request-review", "ask those who reviewed to look again"),
      new Option("-m, --message <text>", "the commit message").argParser(addParagraph),
      new Option("--fixup", "make a fixup for each commit that a fix belongs to"),
      new Option("--force-with-lease", "push your PR after an amend or a rebase"),
      new Option("--accept <version>", "with --yes, accept these proposals and this diff"),
      new Option("--linked-only", "accept no proposal: send only what is marked fixed"),
      new Option("--brief", "print only the ids and replies, and no diff"),
      new Option("--allow-failing", "with --yes, go on though validation fails, if it failed before too"),
      new Option("--watch", "wait for the checks, and fail unless they pass"),
      new Option("--timeout <seconds>", "stop watching after this long (default: 3600)")
        .argParser(wholeNumber(1))
        .implies({ watch: true }),
    ],
    run: async (call) => (await import("./actions.ts")).finish(call),
  });
  command<{ agent?: string; changed?: boolean; also?: string[] }>(feedback, "sweep", {
    summary: "Resolve what is already addressed, and list the rest by file",
    example: ["fude feedback sweep --changed --yes"],
    effect: "writes",
    takes: ["pr", "yes"],
    options: [
      agentOption(),
      new Option("--changed", "count an item as addressed if its lines changed or its file is gone"),
      new Option("--also <ids>", "count these as addressed (ids from list, with commas)").argParser(addIds),
    ],
    run: async (call) => (await import("./actions.ts")).sweep(call),
  });
}
