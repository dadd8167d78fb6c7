import { counted } from "../../base/plain-text.ts";
import { ownCommand } from "../../bundle/own-command.ts";
import { openThreads, promptText } from "../../session/local/prompt.ts";
import type { Call } from "../shell/command.ts";
import { readBody } from "../shell/input.ts";
import { print, printJson } from "../shell/output.ts";
import { perform } from "../shell/perform.ts";
import { type AuthorFlags, openLocal } from "./threads.ts";

/** The last round's summary with the threads that are open now. It is Markdown in a pipe too, where an agent reads it. */
export async function prompt({ flags }: Call): Promise<void> {
  const source = await openLocal();
  const { sent } = source.pushes;
  const threads = await openThreads(source);
  const summary = sent.at(-1)?.summary ?? "";
  const round = Math.max(1, sent.length);
  const text = promptText({ round, summary, threads, root: source.repository.root, command: ownCommand() });
  if (flags.json) printJson({ round: sent.length, cursor: source.eventCount, summary, threads, prompt: text });
  else process.stdout.write(text);
}

export async function done(call: Call<AuthorFlags>): Promise<void> {
  const { author } = call.flags;
  const body = await readBody(call, { optional: true });
  const source = await openLocal(author);
  const events = source.store.read(source.pointer.id);
  const round = source.pushes.sent.length;
  const lastRound = events.findLastIndex(({ event }) => event === "round");
  const earlier = events.slice(lastRound + 1).findLast(({ event }) => event === "done");
  const unanswered = (await openThreads(source)).filter(({ comments }) => comments.at(-1)?.author_type === "human");
  const result = { round, unanswered: unanswered.map(({ thread_id }) => thread_id) };
  await perform(call, {
    plan: { action: "done", body },
    done: earlier?.author === author && earlier.body === body && result,
    send: async () => {
      source.handBack(body);
      return result;
    },
    show: () => print(call, result, () => `Handed back; ${counted(unanswered.length, "thread")} without an answer.`),
  });
}
