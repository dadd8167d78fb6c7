// What the shim sends to the host, and the host's check of it.

import type { RawContext } from "./context.ts";
import { anything, boolean, type Field, number, oneOf, optional, type Shape, string, table } from "./fields.ts";
import type { LspPublished, LspReply, LspState, Resume, SavedSurface, Typed } from "./reports.ts";

/** A surface that outlived its host has no serial or version. */
const fromSurface = {
  name: string,
  tab: number,
  serial: optional(number),
  version: optional(number),
  typed: table<Typed>(),
};
/** The host hands a ticket back through `typeahead.release` once it has handled the message. */
const ticket = optional(number);
/** The buffers that the shim gave their last marks, for a start. Those that are left when it is over are dropped. */
const provisional = optional(table<number[]>());

/** From the shim to the host. Each also has its `event` and a `context`. */
const MESSAGES = {
  action: {
    name: string,
    options: anything,
    arg: optional(string),
    bang: optional(boolean),
    range: optional(table<[number, number]>()),
    count: optional(number),
    ticket,
    provisional,
  },
  answer: { id: number, value: anything },
  changes_key: { review: string, lhs: string, count: number, col: number, ticket },
  changes_unsplit: { review: string },
  changes_search: { review: string, pattern: string, retry: optional(string), ticket },
  closed: fromSurface,
  colours: {},
  cursor: { ...fromSurface, pane: string, row: number },
  diagnostics: {},
  diff_closed: { review: string },
  disk: {},
  entered: { root: string, options: anything, provisional },
  head_start: { folder: string, outputs: table<string[]>() },
  key: {
    ...fromSurface,
    pane: string,
    lhs: string,
    row: number,
    other_row: optional(number),
    col: number,
    count: number,
    ticket,
  },
  leave: {},
  log_line: { review: string, text: string, col: number },
  lsp: {
    state: optional(table<LspState>()),
    reply: optional(table<LspReply>()),
    published: optional(table<LspPublished>()),
  },
  question: { id: number, topic: oneOf<"complete" | "document" | "preview" | "toggle" | "choose">(), about: anything },
  recover: {
    resume: table<Resume[]>(),
    returning: table<string[]>(),
    surfaces: table<SavedSurface[]>(),
    stderr: table<string[]>(),
    options: anything,
  },
  result: { id: number, value: anything, error: optional(string) },
  unload: { buf: number },
  unsigned: { buf: number },
  view: {},
};

type Event = keyof typeof MESSAGES;
export type MessageOf<E extends Event> = E extends Event ? { event: E } & Shape<(typeof MESSAGES)[E]> : never;
export type Message = MessageOf<Event> & { context: RawContext };

/** What is wrong with a message, if anything. That happens when the plugin was updated and the host not rebuilt. */
export function checkMessage(message: Record<string, unknown>): string | undefined {
  const { event } = message;
  if (typeof event !== "string" || !Object.hasOwn(MESSAGES, event)) return `the unknown message ${event}`;
  const wrong = Object.entries<Field<unknown>>(MESSAGES[event as Event]).find(([name, { type }]) => {
    const actual = typeof message[name] === "object" ? "table" : typeof message[name];
    return type !== "any?" && (actual === "undefined" ? !type.endsWith("?") : !type.startsWith(actual));
  });
  return wrong && `a wrong ${wrong[0]} in ${event}`;
}
