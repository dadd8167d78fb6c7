import { setMaxListeners } from "node:events";
import type { IncomingMessage } from "node:http";

/** The part of `Response` that Octokit reads. */
export interface HttpReply {
  url: string;
  status: number;
  statusText: string;
  headers: Map<string, string>;
  /** For a download over the size limit, only the end is kept. */
  bytes: Buffer;
  isCut: boolean;
  /**
   * The parsed body. Octokit is told to use this, because its own parser looks for big integers at ten times the cost.
   */
  readonly body: unknown;
  text(): Promise<string>;
  arrayBuffer(): Promise<ArrayBuffer>;
}

export interface HttpRequest {
  method?: string;
  headers?: Record<string, string>;
  body?: string | Buffer;
  signal?: AbortSignal;
  timeoutMs?: number;
  /** Called once the request has left, unless it goes through a proxy. */
  onSent?(): void;
}

const REPLY_LIMIT_BYTES = 50 * 1024 * 1024;
const MAX_REDIRECTS = 5;

interface Incoming {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  body: NodeJS.ReadableStream;
}

/** `fetch` on node:http. Node's own takes longer to load than a cached review takes to paint, and ignores proxies. */
export async function httpFetch(url: string, request: HttpRequest): Promise<HttpReply> {
  request.signal?.throwIfAborted();
  // Not AbortSignal.any with AbortSignal.timeout: Node 20 collects that timer as garbage, and the request hangs.
  const stop = new AbortController();
  const cancel = (): void => stop.abort(request.signal?.reason);
  const timer = setTimeout(() => stop.abort(new Error("The request timed out.")), request.timeoutMs ?? 30_000);
  if (request.signal) setMaxListeners(0, request.signal);
  request.signal?.addEventListener("abort", cancel);
  try {
    return await exchange(url, { ...request, signal: stop.signal }, 0);
  } finally {
    clearTimeout(timer);
    request.signal?.removeEventListener("abort", cancel);
  }
}

async function exchange(url: string, request: HttpRequest, redirects: number): Promise<HttpReply> {
  const sent = { ...request, headers: { "accept-encoding": "gzip", ...request.headers } };
  const proxy = proxyFor(url);
  const incoming = await (proxy ? throughProxy(proxy, url, sent) : direct(url, sent));
  const headers = new Map(Object.entries(incoming.headers).map(([name, value]) => [name, String(value)]));
  const { bytes, isCut } = await readBody(incoming.body, headers.get("content-encoding") === "gzip");

  const location = headers.get("location");
  const keepsMethod = [307, 308].includes(incoming.status) || (request.method ?? "GET") === "GET";
  if (location && incoming.status > 300 && incoming.status < 400 && keepsMethod && redirects < MAX_REDIRECTS) {
    const next = new URL(location, url);
    const { authorization: _, ...anonymous } = request.headers ?? {};
    return exchange(
      next.href,
      next.origin === new URL(url).origin ? request : { ...request, headers: anonymous },
      redirects + 1,
    );
  }
  return {
    url,
    status: incoming.status,
    statusText: "",
    headers,
    bytes,
    isCut,
    get body(): unknown {
      try {
        return JSON.parse(bytes.toString());
      } catch {
        return bytes.toString();
      }
    },
    text: async () => bytes.toString(),
    arrayBuffer: async () => new Uint8Array(bytes).buffer,
  };
}

/** As for git and `gh`, a proxy with no scheme is an HTTP one. */
function proxyFor(url: string): string | undefined {
  const name = url.startsWith("https:") ? "https_proxy" : "http_proxy";
  const proxy = process.env[name] || process.env[name.toUpperCase()];
  return proxy && !proxy.includes("://") ? `http://${proxy}` : proxy;
}

async function direct(url: string, { method, headers, body, signal, onSent }: HttpRequest): Promise<Incoming> {
  const { request } = url.startsWith("https:") ? await import("node:https") : await import("node:http");
  // Node gives the body of a DELETE no length by itself, and the server would then not read it.
  const sized = body ? { ...headers, "content-length": Buffer.byteLength(body) } : headers;
  const reply = await new Promise<IncomingMessage>((resolve, reject) => {
    request(url, { method, headers: sized, signal }, resolve).on("error", reject).end(body, onSent);
  });
  return { status: reply.statusCode ?? 0, headers: reply.headers, body: reply };
}

const proxyAgents = new Map<string, import("undici").EnvHttpProxyAgent>();

async function throughProxy(
  proxy: string,
  url: string,
  { method = "GET", headers, body, signal }: HttpRequest,
): Promise<Incoming> {
  const { EnvHttpProxyAgent, request } = await import("undici");
  // This agent is the one that honours NO_PROXY.
  const dispatcher = proxyAgents.get(proxy) ?? new EnvHttpProxyAgent({ httpProxy: proxy, httpsProxy: proxy });
  proxyAgents.set(proxy, dispatcher);
  const reply = await request(url, { method, headers, body, signal, dispatcher });
  return { status: reply.statusCode, headers: reply.headers, body: reply.body };
}

async function readBody(raw: NodeJS.ReadableStream, zipped: boolean): Promise<{ bytes: Buffer; isCut: boolean }> {
  const unzip = zipped ? (await import("node:zlib")).createGunzip() : undefined;
  const body = unzip ? raw.on("error", (error: Error) => unzip.destroy(error)).pipe(unzip) : raw;
  const chunks: Buffer[] = [];
  let [size, isCut] = [0, false];
  for await (const chunk of body as AsyncIterable<Buffer>) {
    chunks.push(chunk);
    for (size += chunk.length; size > REPLY_LIMIT_BYTES; isCut = true) size -= chunks.shift()?.length ?? size;
  }
  return { bytes: Buffer.concat(chunks), isCut };
}
