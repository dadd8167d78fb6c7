import { setTimeout as sleep } from "node:timers/promises";
import { graphql } from "@octokit/graphql";
import type { Octokit } from "@octokit/rest";
import * as z from "zod/mini";
import { Failure } from "../base/failure.ts";
import type { RepositoryName } from "../review/model/pull-request.ts";
import type { Budget } from "./budget.ts";
import { Connection } from "./connection.ts";
import { isOverload, toFailure } from "./errors.ts";
import { type Endpoints, tokenFor } from "./hosts.ts";
import type { HttpReply, HttpRequest } from "./http.ts";
import { PageSizes, sized, smallerSize } from "./page-size.ts";
import { type Permission, readableData } from "./permissions.ts";

export interface ClientOptions {
  /** Cancels this client's current and future requests. Other clients of the same host are not affected. */
  signal?: AbortSignal;
  /** Overrides the token that the environment or `gh` has for the host. */
  token?: string;
  timeoutMs?: number;
  /** The pauses before a failed read is tried again. */
  readRetryMs?: number[];
  /** The pause between writes, once a burst of them is used up. */
  writeGapMs?: number;
  /** Receives messages that belong in the log but need not be shown to the user. */
  log?(message: string): void;
  onSent?: HttpRequest["onSent"];
}

const USER_AGENT = "fude.nvim";
/** A read that failed after this long has met GitHub's limit of ten seconds, and would meet it again. */
const TIME_LIMIT_MS = 9000;
const silent = (): void => undefined;
/** Octokit would print to stderr, which belongs to the command's own errors. */
const NO_LOG = { debug: silent, info: silent, warn: silent, error: silent };

/** It is large, and the first request does without it. */
export const loadRestClient = (): Promise<typeof import("@octokit/rest")> => import("@octokit/rest");

/**
 * Talks to one repository, over the connection that its host's repositories share. Every failure comes out as a
 * `Failure`, and a write is never sent twice from here.
 */
export class GitHub {
  readonly endpoints: Endpoints;
  /** Missing permissions that left gaps in a reply. The caller that reports them to the user clears the set. */
  readonly denied = new Set<Permission>();
  readonly pageSizes = new PageSizes();
  private readonly connection: Connection;
  private token?: Promise<string>;

  constructor(
    readonly repository: RepositoryName,
    private readonly options: ClientOptions = {},
  ) {
    this.connection = Connection.to(repository.host);
    this.endpoints = this.connection.endpoints;
  }

  get budget(): Budget {
    return this.connection.budget;
  }

  /**
   * `$owner`, `$name` and `$page` are filled in. Fields that the token is denied read as null, and a page may be
   * shorter than was asked for. With `canSplit`, a time-out is thrown at once, as the caller will ask for less.
   */
  async query<T>(
    document: string,
    variables: Record<string, unknown>,
    schema: z.ZodMiniType<T>,
    { isPaced = true, canSplit = false } = {},
  ): Promise<T> {
    const { owner, name } = this.repository;
    const all = document.includes("$owner") ? { owner, name, ...variables } : variables;
    const isWrite = document.trimStart().startsWith("mutation");
    let size = this.pageSizes.of(document);
    const reducePageSize = (): boolean => {
      const smaller = isWrite ? undefined : smallerSize(document, size);
      size = smaller ?? size;
      return smaller !== undefined;
    };
    const request = (authorization: string) =>
      this.execute(document, sized(document, all, size), schema, authorization);
    const result = await this.send(isWrite, request, { reducePageSize, isPaced, canSplit });
    this.pageSizes.remember(document, size);
    return result;
  }

  private async execute<T>(
    document: string,
    variables: Record<string, unknown>,
    schema: z.ZodMiniType<T>,
    authorization: string,
  ): Promise<T> {
    try {
      const data = await graphql.defaults({ url: this.endpoints.graphql })(document, {
        ...variables,
        headers: { authorization, "user-agent": USER_AGENT },
        request: { fetch: this.fetch, parseSuccessResponseBody: false, log: NO_LOG },
      });
      return this.checked(schema, data);
    } catch (error) {
      const partial = readableData(error);
      const parsed = partial && z.safeParse(schema, partial.data);
      if (!partial || !parsed?.success) throw error;
      for (const permission of partial.denied) this.denied.add(permission);
      return parsed.data;
    }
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

  /** A write over REST whose reply is of no interest. */
  async write(
    call: (octokit: Octokit, repository: { owner: string; repo: string }) => Promise<unknown>,
  ): Promise<void> {
    await this.rest(z.unknown(), call, { isWrite: true });
  }

  /** For bytes that are not JSON: a file, a log, an upload. */
  transfer(url: string, request: HttpRequest = {}): Promise<HttpReply> {
    return this.send(request.method === "POST", async (authorization) => {
      const headers = { authorization, "user-agent": USER_AGENT, ...request.headers };
      const reply = await this.fetch(url, { timeoutMs: 300_000, ...request, headers });
      if (reply.status < 300) return reply;
      const response = { headers: Object.fromEntries(reply.headers), data: reply.body };
      throw Object.assign(new Error(`HTTP ${reply.status} ${reply.bytes.subarray(0, 200)}`), {
        status: reply.status,
        response,
      });
    });
  }

  private readonly fetch = (url: string, request: HttpRequest): Promise<HttpReply> => {
    const { timeoutMs, signal, log, onSent } = this.options;
    return this.connection.fetch(url, { timeoutMs, onSent, ...request, signal: request.signal ?? signal }, log);
  };

  private restClient?: { authorization: string; octokit: Octokit };

  private async octokit(authorization: string): Promise<Octokit> {
    const { Octokit } = await loadRestClient();
    if (this.restClient?.authorization !== authorization) {
      const octokit = new Octokit({
        auth: authorization.replace(/^token /, ""),
        baseUrl: this.endpoints.rest,
        userAgent: USER_AGENT,
        request: { fetch: this.fetch, parseSuccessResponseBody: false, log: NO_LOG },
        log: NO_LOG,
      });
      this.restClient = { authorization, octokit };
    }
    return this.restClient.octokit;
  }

  /** `reducePageSize` makes the next try ask for less, and says whether it could. */
  private async send<T>(
    isWrite: boolean,
    request: (authorization: string) => Promise<T>,
    { reducePageSize = (): boolean => false, isPaced = true, canSplit = false } = {},
  ): Promise<T> {
    const pauses = isWrite ? [] : [...(this.options.readRetryMs ?? [50, 400])];
    const { signal } = this.options;
    // The pace is for GitHub's limit on new content. A write that makes none must not use up the turns of those that do.
    const writeGapMs = isPaced ? this.options.writeGapMs : 0;
    const { throttle } = this.connection;
    for (;;) {
      let token: string | undefined;
      let sentAt = Date.now();
      try {
        this.token ??= this.options.token ? Promise.resolve(this.options.token) : tokenFor(this.repository.host);
        token = await this.token;
        return await throttle.run({ isWrite, token, signal, writeGapMs }, () => {
          sentAt = Date.now();
          return request(`token ${token}`);
        });
      } catch (error) {
        signal?.throwIfAborted();
        const failure = toFailure(error, this.repository.host);
        // The user may log in again while writes wait.
        if (failure.kind === "auth") this.token = undefined;
        if (token) throttle.note(token, failure);
        if (failure.detail.retryAfterMs !== undefined) throw failure;
        const isReduced = isOverload(error) && reducePageSize();
        if (isOverload(error) && !isReduced && (canSplit || Date.now() - sentAt >= TIME_LIMIT_MS)) throw failure;
        const pause = failure.kind === "network" ? pauses.shift() : undefined;
        if (pause === undefined && !isReduced) throw failure;
        await sleep(pause ?? 0);
      }
    }
  }

  private checked<T>(schema: z.ZodMiniType<T>, data: unknown): T {
    const { data: parsed, error } = z.safeParse(schema, data);
    if (!error) return parsed;
    // A captive portal answers like this. As a network failure, a write is checked for arrival before it is retried.
    throw new Failure(
      "network",
      `${this.repository.host} sent a reply that makes no sense; check your network or proxy.`,
      { cause: error },
    );
  }
}
