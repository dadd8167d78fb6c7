// The one way to Neovim's language clients. The shim reports each change and reply, so nothing here polls.

import { resolve as resolvePath } from "node:path";
import { fileURLToPath } from "node:url";
import type { Answer } from "../../../session/impact/language-servers.ts";
import type { LspMethod, LspParams } from "../../rpc/frames.ts";
import type { MessageOf } from "../../rpc/messages.ts";
import type { LspClient, LspReply, LspState } from "../../rpc/reports.ts";
import type { Shim } from "../../rpc/shim.ts";

/** How long a file may take to get a server, when none is seen starting. */
const ATTACH_MS = 1500;
const START_MS = 60_000;
/** A server pauses between the phases of its start, so it is ready only after this much quiet. */
const QUIET_MS = 500;
const INDEXING_MS = 180_000;
const SLOW_MS = 2000;
const REPLY_MS = 60_000;
/** ContentModified and ServerCancelled, which ask for another try. */
const RETRIED = [-32801, -32802];
const MAX_TRIES = 5;
export const REQUESTS_AT_ONCE = 6;
/** Loading a larger file would stall the editor. */
export const MAX_LOADED_BYTES = 1024 * 1024;
export const PULL = "textDocument/diagnostic";

/** A buffer, or the URI of a file that a copy of a server has open. */
type Subject = number | string;

const links = new Set<LspLink>();
let lastRequest = 0;

export function onLspMessage(message: MessageOf<"lsp">): void {
  for (const link of links) link.hear(message);
}

/** A column as a client counts it. `lead` is the line's text before it. */
export function characterAfter(lead: string, { encoding }: LspClient): number {
  return encoding === "utf-8" ? Buffer.byteLength(lead) : encoding === "utf-32" ? [...lead].length : lead.length;
}

/** One job's questions to the servers. `close` it afterwards. No call here keeps the editor waiting. */
export class LspLink {
  private state: LspState = { clients: [], is_starting: false, undiagnosed: [] };
  /** The requests that are out, and their replies once they have come. */
  private readonly replies = new Map<number, LspReply | undefined>();
  /** By client: when it was last seen busy, or first seen at all. */
  private readonly activeAt = new Map<number, number>();
  /** By client: why it is asked no more. */
  private readonly givenUp = new Map<number, string>();
  /** By copy of a server, then by file name: the diagnostics that it last pushed. */
  private readonly published = new Map<number, Map<string, unknown>>();
  private readonly waiters = new Set<() => void>();

  /** A server must know one of `methods` to be of use. */
  constructor(
    private readonly shim: Shim,
    private readonly methods: LspMethod[],
    private readonly signal: AbortSignal,
    private readonly onWait: (text: string) => void,
  ) {
    signal.addEventListener("abort", () => this.hear({}));
  }

  /** Notes the servers that run already, which need no time to settle. */
  async begin(): Promise<void> {
    links.add(this);
    await this.look();
    for (const { id, is_busy } of this.state.clients) if (!is_busy) this.activeAt.set(id, 0);
  }

  /** Cancels the requests that are still out. */
  close(): void {
    links.delete(this);
    for (const id of this.replies.keys()) this.shim.tell("lsp.cancel", { id });
  }

  hear({ state, reply, published }: Omit<MessageOf<"lsp">, "event">): void {
    // Servers differ in which characters of a URI they escape.
    if (published?.uri.startsWith("file:"))
      this.published.get(published.client)?.set(resolvePath(fileURLToPath(published.uri)), published.diagnostics);
    if (reply && this.replies.has(reply.id)) this.replies.set(reply.id, reply);
    for (const client of state?.clients ?? [])
      if (this.current(client)?.is_busy || !this.activeAt.has(client.id)) this.activeAt.set(client.id, Date.now());
    this.state = state ?? this.state;
    for (const wake of this.waiters) wake();
  }

  serversOf(buf: number): LspClient[] {
    const isOfUse = (client: LspClient): boolean => this.methods.some((method) => client.methods.includes(method));
    return this.state.clients.filter((client) => client.buffers.includes(buf) && isOfUse(client));
  }

  knows(client: LspClient, method: LspMethod): boolean {
    return this.current(client)?.methods.includes(method) ?? false;
  }

  isRunning(client: LspClient): boolean {
    return this.current(client) !== undefined;
  }

  publishedBy({ id }: LspClient): Map<string, unknown> {
    return this.published.get(id) ?? new Map();
  }

  /** Waits until something holds, but no longer than `ms`. */
  async until(holds: (state: LspState) => boolean, ms: number): Promise<void> {
    const deadline = Date.now() + ms;
    while (!holds(this.state) && Date.now() < deadline) await this.news(Math.min(deadline, Date.now() + QUIET_MS));
  }

  /** Waits for the servers that are starting: a file's first need not be its only one. */
  allStarted(): Promise<void> {
    return this.until(({ is_starting }) => {
      if (is_starting) this.onWait("waiting for the language server to start");
      return !is_starting;
    }, START_MS);
  }

  /** Waits for a copy of a server to start, and keeps what it publishes from now on. */
  async started(id: number): Promise<LspClient | undefined> {
    this.published.set(id, new Map());
    const find = (): LspClient | undefined => this.state.clients.find((one) => one.id === id);
    await this.look();
    await this.until(({ is_starting }) => !is_starting || find() !== undefined, START_MS);
    return find();
  }

  /** Waits until these buffers have their servers, or plainly get none. */
  async attached(bufs: number[], patienceMs = ATTACH_MS): Promise<void> {
    const since = Date.now();
    await this.look();
    for (let lastSign = since, wasComing = false; ; await this.news(lastSign + patienceMs)) {
      const waiting = bufs.filter((buf) => this.serversOf(buf).length === 0);
      const { clients, is_starting } = this.state;
      // A server may register its abilities only once it has read the project.
      const isComing =
        is_starting || clients.some((one) => one.is_busy && one.buffers.some((buf) => waiting.includes(buf)));
      if (isComing || wasComing) lastSign = Date.now();
      wasComing = isComing;
      if (waiting.length === 0 || Date.now() - lastSign >= patienceMs || Date.now() - since > START_MS) return;
      if (isComing) this.onWait("waiting for the language server to start");
    }
  }

  /** Asks at once, for an answer that may be incomplete while the server indexes. */
  async ask(client: LspClient, buf: number, method: LspMethod, params: LspParams): Promise<Answer<unknown>> {
    return answerOf(await this.send(client, buf, method, params), client);
  }

  /** Waits until a server has done what it was at, going by its answer to a slight question. Resolves to why not. */
  async caughtUp(client: LspClient, subject: Subject): Promise<string | undefined> {
    const position = { line: 0, character: 0 };
    const reply =
      (await this.idle(client)) ?? (await this.send(client, subject, "textDocument/definition", { position }));
    return typeof reply === "string" ? reply : undefined;
  }

  /** Asks a server once it is idle, and again if it turned out to be at work on its index meanwhile. */
  async askWhenIdle(
    client: LspClient,
    subject: Subject,
    method: LspMethod,
    params: LspParams,
  ): Promise<Answer<unknown>> {
    let previous: string | undefined;
    for (let tries = 1; tries <= MAX_TRIES; tries++) {
      const problem = await this.idle(client);
      if (problem) return { problem };
      const reply = await this.send(client, subject, method, params);
      if (typeof reply === "string") return { problem: reply };
      // Some report the search itself as work, so the same answer twice counts too.
      const answer = JSON.stringify(reply.result ?? null);
      const isEarly = (this.current(client)?.is_busy && answer !== previous) || RETRIED.includes(reply.code ?? 0);
      if (!isEarly) return answerOf(reply, client);
      previous = answer;
      this.activeAt.set(client.id, Date.now());
    }
    return { problem: `${client.name} is still indexing` };
  }

  /** Neovim reports a client's end by taking its buffers from it. */
  private current({ id }: LspClient): LspClient | undefined {
    return this.state.clients.find((one) => one.id === id && (one.is_copy || one.buffers.length > 0));
  }

  /** Resolves to why it never became idle. */
  async idle(client: LspClient): Promise<string | undefined> {
    const { id, name } = client;
    const limit = Date.now() + INDEXING_MS;
    while (!this.givenUp.has(id)) {
      const now = this.current(client);
      const quietAt = (this.activeAt.get(id) ?? 0) + QUIET_MS;
      if (now && !now.is_busy && Date.now() >= quietAt) return undefined;
      if (now?.is_busy) this.onWait(`waiting for ${name} to index`);
      if (!now || Date.now() >= limit) this.givenUp.set(id, now ? `${name} is still indexing` : `${name} stopped`);
      else await this.news(now.is_busy ? Date.now() + SLOW_MS : quietAt);
    }
    return this.givenUp.get(id);
  }

  /** Resolves to the reply, or to why there is none. */
  private async send(
    client: LspClient,
    subject: Subject,
    method: LspMethod,
    params: LspParams,
  ): Promise<LspReply | string> {
    const id = ++lastRequest;
    const since = Date.now();
    this.replies.set(id, undefined);
    await this.shim.call("lsp.request", { id, client: client.id, subject, method, params });
    for (; !this.replies.get(id); await this.news(Date.now() + SLOW_MS)) {
      if (!this.current(client)) return `${client.name} stopped`;
      if (Date.now() - since >= SLOW_MS) this.onWait(`waiting for ${client.name} to answer`);
      if (Date.now() - since < REPLY_MS) continue;
      this.givenUp.set(client.id, `${client.name} did not answer`);
      return `${client.name} did not answer`;
    }
    const reply = this.replies.get(id) as LspReply;
    this.replies.delete(id);
    return reply;
  }

  /** Waits for the next report. Neovim has no event for a start or a new ability, so at the deadline it looks itself. */
  private async news(deadline: number): Promise<void> {
    this.signal.throwIfAborted();
    const hasCome = await new Promise<boolean>((resolve) => {
      const end = (outcome: boolean) => (): void => {
        clearTimeout(timer);
        this.waiters.delete(wake);
        resolve(outcome);
      };
      const wake = end(true);
      const timer = setTimeout(end(false), deadline - Date.now());
      this.waiters.add(wake);
    });
    if (!hasCome) await this.look();
    this.signal.throwIfAborted();
  }

  private async look(): Promise<void> {
    this.hear({ state: await this.shim.call("lsp.watch") });
  }
}

function answerOf(reply: LspReply | string, { name }: LspClient): Answer<unknown> {
  if (typeof reply === "string") return { problem: reply };
  return reply.code === undefined
    ? { value: reply.result }
    : { problem: `${name} failed (${reply.message?.slice(0, 80)})` };
}
