import { setTimeout as sleep } from "node:timers/promises";
import { graphql } from "@octokit/graphql";
import type { Octokit } from "@octokit/rest";
import * as z from "zod/mini";
import { Failure } from "../review/failure.ts";
import type { RepositoryName } from "../review/pull-request.ts";
import { toFailure } from "./errors.ts";
import { type Endpoints, endpointsFor, tokenFor } from "./hosts.ts";
import { type HttpReply, type HttpRequest, httpFetch } from "./http.ts";
import { Throttle } from "./throttle.ts";

export interface ClientOptions {
  /** Cancels every request, now and later. */
  signal?: AbortSignal;
  timeoutMs?: number;
  /** The pauses before a failed read is tried again. */
  readRetryMs?: number[];
  /** The pause between writes, once a burst of them is used up. */
  writeGapMs?: number;
}

const USER_AGENT = "fude.nvim";

/** Talks to one repository. Every failure comes out as a `Failure`, and a write is never sent twice from here. */
export class GitHub {
  readonly endpoints: Endpoints;
  private readonly throttle: Throttle;
  private token?: Promise<string>;

  constructor(
    readonly repository: RepositoryName,
    private readonly options: ClientOptions = {},
  ) {
    this.endpoints = endpointsFor(repository.host);
    this.throttle = new Throttle(options.writeGapMs);
  }

  /** `$owner` and `$name` are filled in. */
  query<T>(document: string, variables: Record<string, unknown>, schema: z.ZodMiniType<T>): Promise<T> {
    const { owner, name } = this.repository;
    const all = document.includes("$owner") ? { owner, name, ...variables } : variables;
    return this.send(document.trimStart().startsWith("mutation"), async (authorization) => {
      const headers = { authorization, "user-agent": USER_AGENT };
      const data = await graphql.defaults({ url: this.endpoints.graphql })(document, {
        ...all,
        headers,
        request: { fetch: this.fetch, parseSuccessResponseBody: false },
      });
      return this.checked(schema, data);
    });
  }

  /** `call` gets Octokit and this repository's `owner` and `repo`; its result is checked against the schema. */
  rest<T>(
    schema: z.ZodMiniType<T>,
    call: (octokit: Octokit, repository: { owner: string; repo: string }) => Promise<unknown>,
    { isWrite = false } = {},
  ): Promise<T> {
    return this.send(isWrite, async (authorization) => {
      const octokit = await this.octokit(authorization);
      return this.checked(schema, await call(octokit, { owner: this.repository.owner, repo: this.repository.name }));
    });
  }

  /** For bytes that are not JSON: a file, a log, an upload. */
  transfer(url: string, request: HttpRequest = {}): Promise<HttpReply> {
    return this.send(request.method === "POST", async (authorization) => {
      const headers = { authorization, "user-agent": USER_AGENT, ...request.headers };
      const reply = await this.fetch(url, { timeoutMs: 300_000, ...request, headers });
      if (reply.status < 300) return reply;
      const response = { headers: Object.fromEntries(reply.headers) };
      throw Object.assign(new Error(`HTTP ${reply.status} ${reply.bytes.subarray(0, 200)}`), {
        status: reply.status,
        response,
      });
    });
  }

  private readonly fetch = (url: string, request: HttpRequest): Promise<HttpReply> =>
    httpFetch(url, { timeoutMs: this.options.timeoutMs, ...request, signal: request.signal ?? this.options.signal });

  private restClient?: { authorization: string; octokit: Octokit };

  private async octokit(authorization: string): Promise<Octokit> {
    const { Octokit } = await import("@octokit/rest");
    if (this.restClient?.authorization !== authorization) {
      const silent = (): void => undefined;
      const octokit = new Octokit({
        auth: authorization.replace(/^token /, ""),
        baseUrl: this.endpoints.rest,
        userAgent: USER_AGENT,
        request: { fetch: this.fetch, parseSuccessResponseBody: false },
        log: { debug: silent, info: silent, warn: silent, error: silent },
      });
      this.restClient = { authorization, octokit };
    }
    return this.restClient.octokit;
  }

  private async send<T>(isWrite: boolean, request: (authorization: string) => Promise<T>): Promise<T> {
    const pauses = isWrite ? [] : [...(this.options.readRetryMs ?? [50, 400])];
    for (;;) {
      try {
        this.token ??= tokenFor(this.repository.host);
        const token = await this.token;
        return await this.throttle.run(isWrite, () => request(`token ${token}`));
      } catch (error) {
        this.options.signal?.throwIfAborted();
        const failure = toFailure(error, this.repository.host);
        // The user may log in again while writes wait.
        if (failure.kind === "auth") this.token = undefined;
        this.throttle.note(failure);
        const pause =
          failure.kind === "network" && failure.detail.retryAfterMs === undefined ? pauses.shift() : undefined;
        if (pause === undefined) throw failure;
        await sleep(pause);
      }
    }
  }

  private checked<T>(schema: z.ZodMiniType<T>, data: unknown): T {
    const { data: parsed, error } = z.safeParse(schema, data);
    if (!error) return parsed;
    // A captive portal answers like this, so it counts as the network and a write is read back.
    throw new Failure(
      "network",
      `${this.repository.host} sent a reply that makes no sense; check your network or proxy.`,
      { cause: error },
    );
  }
}
