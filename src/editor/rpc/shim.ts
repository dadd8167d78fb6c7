import type { Transport } from "neovim/lib/utils/transport.js";
import { Failure, messageOf } from "../../base/failure.ts";
import { log } from "../../store/log.ts";
import type { MessageOf } from "./messages.ts";
import type { Argument, CallName, CallResult } from "./protocol.ts";

const CALL = "return require('fude.rpc.calls').call(...)";

type CallOutcome = Omit<MessageOf<"result">, "event">;
/** A call's argument may be left out if it has no fields. */
type Arguments<Name extends CallName> = keyof Argument<Name> extends never ? [] : [Argument<Name>];

/** Calls functions of the Lua shim. Data goes as an argument and is never part of the code. */
export class Shim {
  private readonly questions = new Map<number, (value: unknown) => void>();
  private readonly calls = new Map<number, (result: Omit<CallOutcome, "id">) => void>();
  private lastId = 0;
  private gone = false;

  constructor(private readonly nvim: Transport) {}

  /** Resolves to undefined once the editor has gone. */
  call<Name extends CallName>(name: Name, ...[argument]: Arguments<Name>): Promise<CallResult<Name>> {
    return this.send(name, argument) as Promise<CallResult<Name>>;
  }

  private async send(name: CallName, argument: object = {}): Promise<unknown> {
    if (this.gone) return undefined;
    const id = ++this.lastId;
    return new Promise((resolve, reject) => {
      this.calls.set(id, ({ value, error }) => {
        if (error) reject(new Failure("refused", explained(error), { cause: error }));
        else resolve(value ?? undefined);
      });
      const onReply = (cause: [number, string] | null, reply?: { value?: unknown; is_deferred: boolean }): void => {
        if (!reply?.is_deferred) this.onResult({ id, value: reply?.value, error: cause?.[1] });
      };
      this.nvim.request("nvim_exec_lua", [CALL, [id, name, withoutUnset(argument)]], onReply);
    });
  }

  /** A call that had to wait for the user to leave the command line reports in a message. */
  onResult({ id, ...result }: CallOutcome): void {
    this.calls.get(id)?.(result);
    this.calls.delete(id);
  }

  /** For calls whose failure the user can do nothing about. */
  tell<Name extends CallName>(name: Name, ...[argument]: Arguments<Name>): void {
    this.send(name, argument).catch((error: unknown) => log(`${name} failed`, error));
  }

  /** For a function that answers later, once the user has. */
  ask<Name extends "ui.select" | "ui.input">(name: Name, question: Omit<Argument<Name>, "id">): Promise<unknown> {
    const id = ++this.lastId;
    this.send(name, { ...question, id }).catch((error: unknown) => log(`${name} failed`, error));
    return new Promise((resolve) => this.questions.set(id, resolve));
  }

  get isAsking(): boolean {
    return this.questions.size > 0;
  }

  onAnswer(id: number, value: unknown): void {
    this.questions.get(id)?.(value);
    this.questions.delete(id);
  }

  /** A request never settles once Neovim is dead. */
  disconnect(): void {
    this.gone = true;
    for (const id of [...this.calls.keys()]) this.onResult({ id });
  }
}

function explained(error: string): string {
  if (/\bE36: /.test(error)) return "There is no room for another window; close one first.";
  const text = messageOf(error).replace(/ stack traceback:.*/, "");
  return `Neovim refused: ${/\bE\d+: .*/.exec(text)?.[0] ?? text.replace(/^.*\.lua:\d+: /, "")}`;
}

/** Lua would get an unset key as vim.NIL, which is true. */
function withoutUnset(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value ?? false;
  if (Array.isArray(value)) return value.map(withoutUnset);
  const set: Record<string, unknown> = {};
  for (const [key, inner] of Object.entries(value))
    if (inner !== undefined && inner !== null) set[key] = withoutUnset(inner);
  return set;
}
