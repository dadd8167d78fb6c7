import { type Command, Option } from "commander";
import { command, group, wholeNumber } from "../shell/command.ts";
import { addParagraph, agentOption, nonBlank } from "../shell/options.ts";
import type { DemoFlags } from "./demo.ts";
import type { DescribeFlags } from "./describe.ts";
import type { ShipFlags } from "./ship.ts";
import type { StatusFlags } from "./status.ts";

const option = (syntax: string, description: string): Option => new Option(syntax, description).argParser(nonBlank);

const names = (syntax: string, description: string): Option =>
  new Option(syntax, description).argParser((text, earlier: string[] = []) => [
    ...earlier,
    ...text.split(",").map((name) => nonBlank(name).trim()),
  ]);

const describeOptions = (): Option[] => [
  option("--base <ref>", "the base (default: the PR's, a parent PR's, trunk)"),
  option("--template <name>", "which of the repository's PR templates"),
  new Option("--footer <text>", "a last line (default: git config fude.footer)"),
  agentOption(),
];

export function addPr(program: Command): void {
  const pr = group(program, "pr", {
    summary: "Describe, ship and demonstrate your PR, and see whether it can merge",
    example: ["fude pr describe", "fude pr ship src/cart.ts -m 'fix: round once'", "fude pr demo shots.json"],
  });
  command<StatusFlags>(pr, "status", {
    summary: "Say whether the PR can merge, and every reason against",
    example: ["fude pr status 42", "fude pr status --watch | jq -e .can_merge"],
    effect: "reads",
    takes: ["pr"],
    options: [
      new Option("--watch", "first wait until its checks have ended"),
      new Option("--timeout <seconds>", "the longest that --watch waits").argParser(wholeNumber(1)).default(3600),
    ],
    run: async (call) => (await import("./status.ts")).run(call),
  });
  command<DescribeFlags>(pr, "describe", {
    summary: "Write a title and a body from the commits; nothing is posted",
    example: ["fude pr describe 42 the rounding change", "fude pr describe --base develop --agent claude"],
    effect: "reads",
    takes: ["pr"],
    arguments: [["[focus...]", "what to stress"]],
    options: describeOptions(),
    run: async (call) => (await import("./describe.ts")).run(call),
  });
  command<ShipFlags>(pr, "ship", {
    summary: "Branch, commit, push, and open the PR or refresh its description",
    example: ["fude pr ship --yes", "fude pr ship src/cart.ts -m 'fix: round once' --draft"],
    effect: "writes",
    takes: ["repo", "body", "yes"],
    arguments: [["[paths...]", "what to commit (default: what is staged)"]],
    options: [
      new Option("-m, --message <text>", "commit message (default: --title or the agent's)").argParser(addParagraph),
      new Option("--split", "let your agent split unrelated changes").conflicts("message"),
      option("--branch <name>", "ship from a new branch of this name"),
      option("--title <text>", "the PR's title (default: from the commits)"),
      new Option("--draft", "open the PR as a draft"),
      names("--reviewer <names>", "ask for a review: logins, ORG/TEAM or copilot"),
      names("--label <names>", "add labels"),
      names("--assignee <logins>", "assign people, or @me"),
      new Option("--force-with-lease", "push your PR after an amend or a rebase"),
      option("--replace <version>", "replace this handwritten description"),
      option("--focus <words>", "what the description should stress"),
      ...describeOptions(),
    ],
    run: async (call) => (await import("./ship.ts")).run(call),
  });
  command<DemoFlags>(pr, "demo", {
    summary: "Record a walk-through and put it in the PR's description",
    example: [
      "fude pr demo 42 demo.mp4 --yes",
      "fude pr demo shots.json --record-only",
      "fude pr demo before.png after.png",
    ],
    effect: "writes",
    takes: ["pr", "yes"],
    arguments: [["[files...]", "a JSON shot list, pictures, or a video"]],
    options: [
      new Option("--record-only", "make the video and stop"),
      option("-o, --output <file>", "where the MP4 goes"),
    ],
    run: async (call) => (await import("./demo.ts")).run(call),
  });
}
