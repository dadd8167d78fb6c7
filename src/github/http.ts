import type { IncomingMessage } from "node:http";

/** The part of `Response` that Octokit reads. */
export interface HttpReply {
  url: string;
  status: number;
  statusText: string;
  headers: Map<string, string>;
  /** A download over the limit keeps its end. */
  bytes: Buffer;
  isCut: boolean;
  text(): Promise<string>;
  arrayBuffer(): Promise<ArrayBuffer>;
}

export interface HttpRequest {
  method?: string;
  headers?: Record<string, string>;
  body?: string | Buffer;
  signal?: AbortSignal;
  timeoutMs?: number;
}

const REPLY_LIMIT_BYTES = 50 * 1024 * 1024;
const MAX_REDIRECTS = 5;

interface Incoming {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  body: NodeJS.ReadableStream;
}

/** `fetch` on node:http. Node's own takes longer to load than a cached review takes to paint, and ignores proxies. */
export async function httpFetch(url: string, request: HttpRequest, redirects = 0): Promise<HttpReply> {
  const timeout = AbortSignal.timeout(request.timeoutMs ?? 30_000);
  const signal = request.signal ? AbortSignal.any([request.signal, timeout]) : timeout;
  const sent = { ...request, signal, headers: { "accept-encoding": "gzip", ...request.headers } };
  const incoming = await (usesProxy() ? throughProxy(url, sent) : direct(url, sent));
  const headers = new Map(Object.entries(incoming.headers).map(([name, value]) => [name, String(value)]));
  const { bytes, isCut } = await readBody(incoming.body, headers.get("content-encoding") === "gzip");

  const location = headers.get("location");
  const keepsMethod = [307, 308].includes(incoming.status) || (request.method ?? "GET") === "GET";
  if (location && incoming.status > 300 && incoming.status < 400 && keepsMethod && redirects < MAX_REDIRECTS) {
    const next = new URL(location, url);
    const { authorization: _, ...anonymous } = request.headers ?? {};
    return httpFetch(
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
    text: async () => bytes.toString(),
    arrayBuffer: async () => new Uint8Array(bytes).buffer,
  };
}

function usesProxy(): boolean {
  return ["HTTPS_PROXY", "https_proxy", "HTTP_PROXY", "http_proxy"].some((name) => process.env[name]);
}

async function direct(url: string, { method, headers, body, signal }: HttpRequest): Promise<Incoming> {
  const { request } = url.startsWith("https:") ? await import("node:https") : await import("node:http");
  const reply = await new Promise<IncomingMessage>((resolve, reject) => {
    request(url, { method, headers, signal }, resolve).on("error", reject).end(body);
  });
  return { status: reply.statusCode ?? 0, headers: reply.headers, body: reply };
}

let proxyAgent: import("undici").EnvHttpProxyAgent | undefined;

async function throughProxy(url: string, { method = "GET", headers, body, signal }: HttpRequest): Promise<Incoming> {
  const { EnvHttpProxyAgent, request } = await import("undici");
  proxyAgent ??= new EnvHttpProxyAgent();
  const reply = await request(url, { method, headers, body, signal, dispatcher: proxyAgent });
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
