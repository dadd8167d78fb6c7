import { type Command, Option } from "commander";
import { command, group, wholeNumber } from "../shell/command.ts";
import { nonBlank, type PlaceFlags, placeOptions, threadIdOption } from "../shell/options.ts";
import type { AuthorFlags } from "./threads.ts";
import type { WatchFlags } from "./watch.ts";

const author = (): Option =>
  new Option("--author <name>", "the name to sign with").argParser(nonBlank).default("agent");

export function addLocal(program: Command): void {
  const example = ["fude local list --unresolved"];
  const local = group(program, "local", { summary: "Take part in this branch's local review, as an agent", example });
  command<{ unresolved?: boolean }>(local, "list", {
    summary: "Print the threads, at the lines where their code is now",
    example,
    effect: "reads",
    takes: ["limit"],
    options: [new Option("--unresolved", "leave out resolved threads")],
    run: async (call) => (await import("./threads.ts")).list(call),
  });
  command(local, "prompt", {
    summary: "Print the round's summary and open threads as a Markdown prompt",
    example: ["fude local prompt"],
    effect: "reads",
    options: [],
    run: async (call) => (await import("./rounds.ts")).prompt(call),
  });
  command<PlaceFlags & AuthorFlags>(local, "comment", {
    summary: "Comment on lines of the work tree",
    example: ["fude local comment --path src/cart/cart.ts --line 2 --body-file comment.md"],
    effect: "writes",
    takes: ["body"],
    options: [...placeOptions(), author()],
    run: async (call) => (await import("./threads.ts")).comment(call),
  });
  command<{ threadId: string } & AuthorFlags>(local, "reply", {
    summary: "Reply to a thread",
    example: ["fude local reply --thread-id THREAD_ID --body 'Renamed.'"],
    effect: "writes",
    takes: ["body"],
    options: [threadIdOption("local list"), author()],
    run: async (call) => (await import("./threads.ts")).reply(call),
  });
  command<{ threadId: string; reopen?: boolean } & AuthorFlags>(local, "resolve", {
    summary: "Mark a thread as resolved",
    example: ["fude local resolve --thread-id THREAD_ID"],
    effect: "writes",
    options: [threadIdOption("local list"), new Option("--reopen", "mark it as unresolved instead"), author()],
    run: async (call) => (await import("./threads.ts")).resolve(call),
  });
  command<AuthorFlags>(local, "done", {
    summary: "Tell the user that you have finished their round",
    example: ["fude local done --body 'Renamed it and added the test.'"],
    effect: "writes",
    takes: ["body"],
    options: [author()],
    run: async (call) => (await import("./rounds.ts")).done(call),
  });
  command<WatchFlags>(local, "watch", {
    summary: "Print what people add, a line of JSON each, until the review ends",
    example: ["fude local watch --after 0 --once --timeout 600"],
    effect: "reads",
    options: [
      new Option("--after <cursor>", "begin after this cursor of `list` or of an event (default: now)").argParser(
        wholeNumber(0),
      ),
      new Option("--rounds", "print only the end of each round, not single comments"),
      new Option("--once", "stop as soon as something was printed"),
      new Option("--timeout <seconds>", "stop after this long").argParser(wholeNumber(0)),
    ],
    run: async (call) => (await import("./watch.ts")).watch(call),
  });
}
