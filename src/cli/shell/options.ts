import { InvalidArgumentError, Option } from "commander";
import type { Side } from "../../review/lines/anchor.ts";
import { oneOf, wholeNumber } from "./command.ts";

export interface PlaceFlags {
  path: string;
  line: number;
  side: Side;
  startLine?: number;
}

export const parseSide = oneOf<Side>(["LEFT", "RIGHT"]);

/** Where a new comment goes. */
export function placeOptions(): Option[] {
  return [
    new Option("--path <path>", "the file, from the repository's root").argParser(nonBlank).makeOptionMandatory(),
    new Option("--line <n>", "the line, or a range's last").argParser(wholeNumber(1)).makeOptionMandatory(),
    new Option("--side <side>", "RIGHT for the new file, LEFT for the old").argParser(parseSide).default("RIGHT"),
    new Option("--start-line <n>", "a range's first line").argParser((text) => Math.max(0, wholeNumber()(text))),
  ];
}

export function threadIdOption(listedBy: string): Option {
  return new Option("--thread-id <id>", `the thread, from \`${listedBy}\``).argParser(nonBlank).makeOptionMandatory();
}

export function nonBlank(text: string): string {
  if (text.trim()) return text.trim();
  throw new InvalidArgumentError("It cannot be blank.");
}

export function agentOption(): Option {
  return new Option("--agent <command>", "claude, codex, gemini or your own (or FUDE_AGENT)");
}

/** As in git, each `-m` is a paragraph. */
export function addParagraph(text: string, earlier?: string): string {
  return [earlier ?? [], nonBlank(text)].flat().join("\n\n");
}
