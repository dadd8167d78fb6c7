import { Budget } from "./budget.ts";
import { type Endpoints, endpointsFor } from "./hosts.ts";
import { type HttpReply, type HttpRequest, httpFetch } from "./http.ts";
import { Throttle } from "./throttle.ts";

/** The REST API version; GraphQL has none. Every Enterprise Server that knows the header supports this version. */
const API_VERSION = { "x-github-api-version": "2022-11-28" };

const connections = new Map<string, Connection>();

/**
 * What all repositories on one host share in this process. It holds no abort signal and no token, so it outlives any
 * one review or login. Sockets are shared too: Node's agent keeps them open for each origin.
 */
export class Connection {
  readonly throttle = new Throttle();
  readonly budget = new Budget();
  private readonly loggedDeprecations = new Set<string>();

  static to(host: string): Connection {
    const endpoints = endpointsFor(host);
    const key = JSON.stringify(endpoints);
    const connection = connections.get(key) ?? new Connection(endpoints);
    connections.set(key, connection);
    return connection;
  }

  /** Drops all connections, so that later clients start with no remembered rate limit and no recent writes. */
  static forgetAll(): void {
    connections.clear();
  }

  private constructor(readonly endpoints: Endpoints) {}

  async fetch(url: string, request: HttpRequest, log?: (message: string) => void): Promise<HttpReply> {
    const headers = url === this.endpoints.graphql ? request.headers : { ...API_VERSION, ...request.headers };
    const reply = await httpFetch(url, { ...request, headers });
    if (url === this.endpoints.graphql) this.budget.note(reply.headers);
    if (log && reply.headers.has("deprecation")) this.logDeprecation(request.method ?? "GET", reply, log);
    return reply;
  }

  private logDeprecation(method: string, { url, headers }: HttpReply, log: (message: string) => void): void {
    const [sunset, link] = [headers.get("sunset"), headers.get("link")];
    const what = `${method} ${new URL(url).pathname}`;
    if (this.loggedDeprecations.has(what)) return;
    this.loggedDeprecations.add(what);
    const more = link?.split(",").find((one) => one.includes('rel="deprecation"')) ?? "";
    log(`GitHub has deprecated ${what}${sunset ? `, until ${sunset}` : ""}. ${more}`.trim());
  }
}
