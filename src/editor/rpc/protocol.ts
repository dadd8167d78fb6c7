// Every message between the shim and the host. The compiler checks what the host sends, and each side checks what it
// receives: the host with `checkMessage`, the shim against lua/fude/rpc/protocol.lua, which `npm run generate` writes.

import type { Mapping } from "../app/menu/user-keys.ts";
import type { Resume } from "../core/active-review.ts";
import type { LspState } from "../features/impact/lsp-state.ts";
import type { Mark } from "../features/marks/view.ts";
import type { EditedBuffer } from "../features/suggest/edited-buffer.ts";
import type { Runs } from "../ui/colours/runs.ts";
import type { Scheme } from "../ui/colours/tints.ts";
import type { Focus, Typed } from "../ui/surfaces/frame.ts";
import type { RawContext } from "./context.ts";

/** A field's Lua type, with `?` if it may be absent. It carries its TypeScript type along. */
type MessageField<T> = string & { readonly type?: { value: T } };
type MessageFields = Record<string, MessageField<unknown>>;
type TypeOf<F> = F extends { readonly type?: { value: infer T } } ? T : never;
type Shape<F extends MessageFields> = { [K in keyof F as undefined extends TypeOf<F[K]> ? never : K]: TypeOf<F[K]> } & {
  [K in keyof F as undefined extends TypeOf<F[K]> ? K : never]?: TypeOf<F[K]>;
};

const string: MessageField<string> = "string";
const number: MessageField<number> = "number";
const boolean: MessageField<boolean> = "boolean";
const anything: MessageField<unknown> = "any?";
const oneOf = <T extends string>(): MessageField<T> => "string";
const table = <T extends object>(): MessageField<T> => "table";
const optional = <T>(field: MessageField<T>): MessageField<T | undefined> => `${field}?`;

/** A function of the shim. `CallResult` is what it returns. */
function call<CallResult = void>() {
  return <F extends MessageFields>(takes: F): { takes: F; result?: CallResult } => ({ takes });
}

/** A file on disk by its name, or text under a fude:// name. */
export interface Openable {
  name: string;
  lines?: string[];
  /** The file name that decides its highlighting. */
  syntaxOf?: string;
}

export interface SavedSurface {
  tab: number;
  review: string;
  composer?: object;
  panel?: boolean;
}

export type Level = "INFO" | "WARN" | "ERROR";

/** Where each module of `CALLS` is under lua/fude. */
export const MODULES = {
  changes: "paint.changes",
  diff: "paint.diff",
  documents: "paint.documents",
  edits: "paint.edits",
  gitsigns: "integrations.gitsigns",
  host: "rpc.host",
  impact: "integrations.impact",
  input: "paint.input",
  lsp: "integrations.lsp",
  log: "paint.log",
  marks: "paint.marks",
  menu: "paint.menu",
  pickers: "integrations.pickers",
  provisional: "paint.provisional",
  review: "paint.review",
  signs: "paint.signs",
  state: "rpc.state",
  surfaces: "paint.surfaces",
  syntax: "paint.syntax",
  tabs: "paint.tabs",
  tints: "paint.tints",
  typeahead: "rpc.typeahead",
  ui: "paint.ui",
};

/** From the host to the shim. */
export const CALLS = {
  "changes.colour": call()({ review: string, files: table<object[]>() }),
  "changes.go": call<boolean>()({
    review: string,
    version: number,
    win: number,
    row: number,
    last: number,
    margin: number,
  }),
  "changes.leave": call()({ win: number }),
  "changes.paint": call<boolean>()({
    review: string,
    after: number,
    version: number,
    keys: optional(table<object[]>()),
    order: optional(table<string[]>()),
    blocks: table<object[]>(),
    splices: table<{ from: number; to: number; lines: string[] }[]>(),
    cursor: optional(table<{ win: number; from: number; to: number }>()),
    digits: number,
    status: string,
  }),
  "changes.show": call()({ review: string, tab: number }),
  "diff.focus": call()({ tab: number, line: number }),
  "diff.hide": call()({ tab: number }),
  "diff.show": call<boolean>()({
    review: string,
    win: number,
    buf: number,
    document: table<Openable>(),
    compare: boolean,
    fold: boolean,
  }),
  "documents.edit": call<boolean>()({
    buf: number,
    tick: number,
    edits: table<{ from: number; to: number; lines: string[] }[]>(),
  }),
  "documents.go": call()({ win: number, buf: number, line: number, col: optional(number) }),
  "documents.new_tab": call<number>()({ folder: string }),
  "documents.open": call()({
    tab: number,
    review: optional(string),
    document: table<Openable>(),
    line: optional(number),
    stay: optional(boolean),
    in_new_tab: optional(boolean),
    keys: optional(table<object[]>()),
  }),
  "documents.reread": call()({}),
  "documents.set_detached": call()({ root: string, is_detached: boolean }),
  "documents.unsaved": call<string[]>()({}),
  "edits.buffers": call<EditedBuffer[]>()({}),
  "edits.close": call()({
    buf: number,
    has_eol: optional(boolean),
    write: optional(boolean),
    is_as_saved: optional(boolean),
  }),
  "edits.open": call<EditedBuffer>()({ name: string }),
  "gitsigns.restore": call()({}),
  "gitsigns.set_base": call()({ base: string }),
  "log.open": call()({
    tab: number,
    review: string,
    document: table<Openable>(),
    line: number,
    folds: table<{ first: number; last: number }[]>(),
    highlights: table<{ line: number; group: string }[]>(),
  }),
  "host.answer": call()({ id: number, value: anything }),
  "impact.close": call()({}),
  "impact.open": call<{ buf: number; lines: string[] }>()({ name: string }),
  "impact.poll": call<LspState>()({}),
  "impact.request": call()({ id: number, client: number, buf: number, method: string, params: table<object>() }),
  "impact.show": call()({ title: string, items: table<object[]>(), win: optional(number), line: optional(number) }),
  "input.rescue_closed": call()({}),
  "input.settle": call<{ is_settled: boolean; edition: number }>()({
    texts: table<Record<string, string>>(),
    close: optional(string),
    is_whole: optional(boolean),
  }),
  "input.typed": call<Typed>()({}),
  "lsp.ask": call()({
    what: oneOf<"hover" | "definition">(),
    buf: number,
    line: number,
    characters: table<Record<string, number>>(),
  }),
  "lsp.load": call<{ buf: number; lines: string[] }>()({ name: string }),
  "marks.clear": call()({ buf: number }),
  "marks.jump": call()({ step: number }),
  "marks.paint": call<boolean>()({
    review: string,
    source: string,
    buf: number,
    tick: number,
    marks: table<Mark[]>(),
    diagnostics: table<object[]>(),
    keys: table<object[]>(),
    flash: table<{ duration: number; group: string }>(),
    view: boolean,
    follows: boolean,
    topfill: optional(number),
    is_partial: boolean,
  }),
  "menu.mappings": call<{ mappings: Mapping[]; own: string[] }>()({ mode: string, own: table<string[]>() }),
  "menu.run": call()({ name: string, range: optional(table<number[]>()), moves: optional(boolean) }),
  "pickers.open": call<boolean>()({
    title: string,
    items: table<object[]>(),
    modes: table<string[]>(),
    toggles: boolean,
  }),
  "provisional.drop": call()({ bufs: table<number[]>() }),
  "review.begin": call()({ review: string, diffopt: table<string[]>(), filler: optional(string) }),
  "review.finish": call()({ review: string, keep_tab: optional(number) }),
  "signs.paint": call<boolean>()({ buf: number, tick: number, marks: table<Mark[]>() }),
  "state.call_option": call<(string | false)[]>()({ option: string, arguments: table<unknown[]>() }),
  "state.set": call()({
    tabs: table<{ tab: number; review?: string; statusline?: string; progress?: object }[]>(),
    current: number,
    resume: table<Resume[]>(),
    returning: table<string[]>(),
    exit_warning: optional(string),
  }),
  "surfaces.abandon": call()({}),
  "surfaces.close": call()({ id: string }),
  "surfaces.dismiss": call()({ id: string }),
  "surfaces.paint": call<boolean>()({
    id: string,
    name: string,
    tab: number,
    serial: number,
    version: number,
    opens: optional(boolean),
    transient: optional(boolean),
    guard: optional(table<{ win: number; line: number }>()),
    resume: optional(table<SavedSurface>()),
    panes: table<object[]>(),
    focus: optional(table<Partial<Focus>>()),
  }),
  "syntax.read": call<Runs[] | false>()({
    id: number,
    path: string,
    rows: table<number[]>(),
    lines: optional(table<string[]>()),
  }),
  "tabs.close_if_empty": call()({ tab: number, back_to: number }),
  "tabs.enter": call()({ tab: number }),
  "tints.read": call<Scheme>()({ groups: table<string[]>() }),
  "tints.set": call()({ groups: table<object>() }),
  "typeahead.release": call()({ ticket: number }),
  "ui.announce": call()({ name: string, data: optional(table<object>()) }),
  "ui.browse": call()({ url: string }),
  "ui.copy": call()({ text: string }),
  "ui.input": call()({ id: number, prompt: string, default: optional(string) }),
  "ui.link_highlights": call()({ links: table<Record<string, string>>() }),
  "ui.notify": call()({ text: string, level: oneOf<Level>() }),
  "ui.quickfix": call()({ title: string, items: table<object[]>() }),
  "ui.select": call()({ id: number, prompt: string, items: table<string[]>() }),
} satisfies Record<`${keyof typeof MODULES}.${string}`, { takes: MessageFields }>;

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
  closed: fromSurface,
  colours: {},
  cursor: { ...fromSurface, pane: string, row: number },
  diff_closed: { review: string },
  disk: {},
  entered: { root: string, options: anything, provisional },
  key: { ...fromSurface, pane: string, lhs: string, row: number, col: number, count: number, ticket },
  leave: {},
  log_line: { review: string, text: string, col: number },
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

export type CallName = keyof typeof CALLS;
export type Argument<Name extends CallName> = Shape<(typeof CALLS)[Name]["takes"]>;
export type CallResult<Name extends CallName> = (typeof CALLS)[Name]["result"];

type Event = keyof typeof MESSAGES;
export type MessageOf<E extends Event> = E extends Event ? { event: E } & Shape<(typeof MESSAGES)[E]> : never;
export type Message = MessageOf<Event> & { context: RawContext };

/** What is wrong with a message, if anything. That happens when the plugin was updated and the host not rebuilt. */
export function checkMessage(message: Record<string, unknown>): string | undefined {
  const { event } = message;
  if (typeof event !== "string" || !Object.hasOwn(MESSAGES, event)) return `the unknown message ${event}`;
  const wrong = Object.entries<string>(MESSAGES[event as Event]).find(([name, type]) => {
    const actual = typeof message[name] === "object" ? "table" : typeof message[name];
    return type !== "any?" && (actual === "undefined" ? !type.endsWith("?") : !type.startsWith(actual));
  });
  return wrong && `a wrong ${wrong[0]} in ${event}`;
}
