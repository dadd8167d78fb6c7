import type { Transport } from "neovim/lib/utils/transport.js";
import { Failure, messageOf } from "../../review/failure.ts";
import { log } from "../../store/log.ts";

const CALL = "local module, name, argument = ...; return require('fude.' .. module)[name](argument)";

/** Calls functions of the Lua shim. Data goes as an argument and is never part of the code. */
export class Shim {
  private readonly questions = new Map<number, (value: unknown) => void>();
  private lastQuestion = 0;
  private readonly abandoned = new Set<() => void>();
  private gone = false;

  constructor(private readonly nvim: Transport) {}

  /** `name` is a module under lua/fude and one of its functions. Resolves to undefined once the editor has gone. */
  async call<T>(name: `${string}.${string}`, argument?: unknown): Promise<T | undefined> {
    if (this.gone) return undefined;
    return new Promise((resolve, reject) => {
      const abandon = (): void => resolve(undefined);
      this.abandoned.add(abandon);
      const settle = (cause: [number, string] | null, result: unknown): void => {
        this.abandoned.delete(abandon);
        if (cause) reject(new Failure("refused", `Neovim refused: ${reasonOf(cause[1])}`, { cause }));
        else resolve((result ?? undefined) as T);
      };
      this.nvim.request("nvim_exec_lua", [CALL, [...name.split("."), withoutUnset(argument ?? false)]], settle);
    });
  }

  /** For calls whose failure the user can do nothing about. */
  tell(name: `${string}.${string}`, argument?: unknown): void {
    this.call(name, argument).catch((error: unknown) => log(`${name} failed`, error));
  }

  /** For a function that answers later, once the user has. */
  ask<T>(name: `${string}.${string}`, question: object): Promise<T | undefined> {
    const id = ++this.lastQuestion;
    this.tell(name, { ...question, id });
    return new Promise((resolve) => this.questions.set(id, (value) => resolve(value as T)));
  }

  onAnswer(id: number, value: unknown): void {
    this.questions.get(id)?.(value);
    this.questions.delete(id);
  }

  /** A request never settles once Neovim is dead. */
  disconnect(): void {
    this.gone = true;
    for (const abandon of this.abandoned) abandon();
  }
}

function reasonOf(error: unknown): string {
  const text = messageOf(error).replace(/ stack traceback:.*/, "");
  return /\bE\d+: .*/.exec(text)?.[0] ?? text.replace(/.*\.lua:\d+: /, "");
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
