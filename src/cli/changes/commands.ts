import { type Command, Option } from "commander";
import { NOISE_KINDS, type NoiseKind } from "../../review/changes/part.ts";
import { FILE_ORDERS } from "../../review/order/role.ts";
import { command, oneOf, wholeNumber } from "../shell/command.ts";
import type { ChangesFlags } from "./run.ts";

const parseKinds = (text: string, earlier: NoiseKind[] = []): NoiseKind[] => [
  ...earlier,
  ...(text.match(/[^,\s]+/g) ?? [text]).map(oneOf(NOISE_KINDS)),
];

export function addChanges(program: Command): void {
  command<ChangesFlags>(program, "changes", {
    summary: "Print a diff with its noise folded: lock files, reformatting, moves and renames",
    example: ["fude changes 42", "fude changes main...HEAD --show moved", "fude changes HEAD~..HEAD --color | less -R"],
    effect: "reads",
    takes: ["pr or range"],
    options: [
      new Option("--all", "fold nothing"),
      new Option("--show <kinds>", `do not fold these: ${NOISE_KINDS.join(", ")}`).argParser(parseKinds),
      new Option("--order <order>", `list the files in this order: ${FILE_ORDERS.join(", ")}`).argParser(
        oneOf(FILE_ORDERS),
      ),
      new Option("-U, --context <n>", "unchanged lines round each change").argParser(wholeNumber(0)).default(3),
      new Option("--text", "print the diff in a pipe too, not JSON").conflicts("json"),
      new Option("--color", "as --text, and in colour").conflicts("json"),
      new Option("--no-color", "no colour on a terminal"),
    ],
    run: async (call) => (await import("./run.ts")).run(call),
  });
}
