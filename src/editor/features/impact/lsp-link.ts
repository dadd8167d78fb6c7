import { setTimeout as sleep } from "node:timers/promises";
import type { Answer } from "../../../session/impact/language-servers.ts";
import type { LspParams } from "../../rpc/frames.ts";
import type { LspClient, LspReply } from "../../rpc/reports.ts";
import type { Shim } from "../../rpc/shim.ts";

const POLL_MS = 30;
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
let lastRequest = 0;

/** Neovim's language clients, watched through the shim. No call here keeps the editor waiting. */
export class LspLink {
  private clients: LspClient[] = [];
  private isStarting = false;
  private readonly replies = new Map<number, LspReply>();
  /** By client: when it was last seen busy, or first seen at all. */
  private readonly activeAt = new Map<number, number>();
  /** By client: why it is asked no more. */
  private readonly givenUp = new Map<number, string>();
  private polling?: Promise<void>;

  constructor(
    private readonly shim: Shim,
    private readonly signal: AbortSignal,
    private readonly onWait: (text: string) => void,
  ) {}

  /** Notes the servers that run already, which need no time to settle. */
  async begin(): Promise<void> {
    await this.poll();
    for (const { id, is_busy } of this.clients) if (!is_busy) this.activeAt.set(id, 0);
  }

  serverOf(buf: number): LspClient | undefined {
    return this.clients.find(({ buffers, finds_references }) => finds_references && buffers.includes(buf));
  }

  /** Waits until these buffers have their servers, or plainly get none. */
  async attached(bufs: number[]): Promise<void> {
    const since = Date.now();
    for (let lastSign = since; ; await this.tick()) {
      await this.poll();
      const waiting = bufs.filter((buf) => !this.serverOf(buf));
      // A server may register its abilities only once it has read the project.
      const isComing =
        this.isStarting || this.clients.some((one) => one.is_busy && one.buffers.some((buf) => waiting.includes(buf)));
      if (isComing) lastSign = Date.now();
      if (waiting.length === 0 || Date.now() - lastSign > ATTACH_MS || Date.now() - since > START_MS) return;
      if (isComing) this.onWait("waiting for the language server to start");
    }
  }

  /** Asks once the server is idle, and again if it turned out to be at work on its index meanwhile. */
  async request(buf: number, method: string, params: (encoding: string) => LspParams): Promise<Answer<unknown>> {
    const client = this.serverOf(buf);
    if (!client) return { problem: "the language server stopped" };
    let previous: string | undefined;
    for (let tries = 1; ; tries++) {
      const problem = await this.idle(client);
      if (problem) return { problem };
      const id = ++lastRequest;
      await this.shim.call("impact.request", { id, client: client.id, buf, method, params: params(client.encoding) });
      const reply = await this.replyTo(id, client);
      if (typeof reply === "string") return { problem: reply };
      // Some report the search itself as work, so the same answer twice counts too.
      const answer = JSON.stringify(reply.result ?? null);
      const isEarly = (this.current(client)?.is_busy && answer !== previous) || RETRIED.includes(reply.code ?? 0);
      previous = answer;
      if (!isEarly)
        return reply.code === undefined
          ? { value: reply.result }
          : { problem: `${client.name} failed (${reply.message?.slice(0, 80)})` };
      if (tries === MAX_TRIES) return { problem: `${client.name} is still indexing` };
      this.activeAt.set(client.id, Date.now());
    }
  }

  private current({ id }: LspClient): LspClient | undefined {
    return this.clients.find((one) => one.id === id);
  }

  private async idle(client: LspClient): Promise<string | undefined> {
    const { id, name } = client;
    for (const since = Date.now(); !this.givenUp.has(id); await this.tick()) {
      const now = this.current(client);
      if (!now) this.givenUp.set(id, `${name} stopped`);
      else if (now.is_busy) this.activeAt.set(id, Date.now());
      else if (Date.now() - (this.activeAt.get(id) ?? 0) >= QUIET_MS) return undefined;
      if (Date.now() - since > INDEXING_MS) this.givenUp.set(id, `${name} is still indexing`);
      if (now?.is_busy) this.onWait(`waiting for ${name} to index`);
    }
    return this.givenUp.get(id);
  }

  private async replyTo(id: number, client: LspClient): Promise<LspReply | string> {
    for (const since = Date.now(); ; ) {
      await this.tick();
      const reply = this.replies.get(id);
      if (this.replies.delete(id) && reply) return reply;
      if (!this.current(client)) return `${client.name} stopped`;
      if (Date.now() - since > SLOW_MS) this.onWait(`waiting for ${client.name} to answer`);
      if (Date.now() - since > REPLY_MS) {
        this.givenUp.set(client.id, `${client.name} did not answer`);
        return `${client.name} did not answer`;
      }
    }
  }

  /** One pause and one report, shared by all that wait. */
  private tick(): Promise<void> {
    this.polling ??= sleep(POLL_MS, undefined, { signal: this.signal })
      .then(() => this.poll())
      .finally(() => {
        this.polling = undefined;
      });
    return this.polling;
  }

  private async poll(): Promise<void> {
    const state = await this.shim.call("impact.poll");
    this.signal.throwIfAborted();
    this.clients = state?.clients ?? [];
    this.isStarting = state?.is_starting ?? false;
    for (const reply of state?.replies ?? []) this.replies.set(reply.id, reply);
    for (const { id } of this.clients) if (!this.activeAt.has(id)) this.activeAt.set(id, Date.now());
  }
}
