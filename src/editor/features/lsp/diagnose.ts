// Gets a server's diagnostics for files on disk, from an instance of its own that has none of the user's buffers.
import { readFile } from "node:fs/promises";
import { pathToFileURL } from "node:url";
import * as z from "zod/mini";
import { inParallel } from "../../../base/in-parallel.ts";
import { fileInWorkTree } from "../../../git/work-tree.ts";
import { type Diagnostic, diagnosticsIn } from "../../../review/problems/diagnostic.ts";
import type { Answer } from "../../../session/impact/language-servers.ts";
import type { LspClient } from "../../rpc/reports.ts";
import type { Shim } from "../../rpc/shim.ts";
import { type LspLink, MAX_LOADED_BYTES, PULL, REQUESTS_AT_ONCE } from "./link.ts";

/** How long an idle server may say nothing of a file before that counts as no answer. */
const SILENCE_MS = 10_000;
/** gopls publishes the compiler's errors first, and its analysers' a second later. */
const QUIET_MS = 1200;
/** A server may hold back what it has found for a moment, to send it together. */
const GRACE_MS = 250;
const ROUSING_MS = 3000;
const MAX_ROUNDS = 20;

const fullReport = z.object({ items: z.unknown() });

export interface OpenFile {
  path: string;
  /** As LSP names its language. */
  language: string;
}

interface Opened {
  path: string;
  name: string;
  uri: string;
  text: string;
}

export async function diagnose(
  shim: Shim,
  link: LspLink,
  client: LspClient,
  root: string,
  files: OpenFile[],
): Promise<Map<string, Answer<Diagnostic[]>>> {
  const answers = new Map<string, Answer<Diagnostic[]>>();
  const open: Opened[] = [];
  const notify = (method: string, params: object) =>
    shim.call("lsp_copies.notify", { client: client.id, method: `textDocument/${method}`, params });
  for (const { path, language } of files) {
    const file = fileInWorkTree(root, path);
    if (!file || file.size > MAX_LOADED_BYTES) {
      answers.set(path, { problem: file ? "over 1 MB" : "not on disk" });
      continue;
    }
    const uri = pathToFileURL(file.name).href;
    const text = (await readFile(file.name, "utf8")).replace(/^\ufeff/, "");
    await notify("didOpen", { textDocument: { uri, languageId: language, version: 1, text } });
    open.push({ path, name: file.name, uri, text });
  }
  const failure =
    (await waitForPushes(link, client, open)) ??
    (await rouse(link, client, open, ({ uri }, version, text) =>
      notify("didChange", { textDocument: { uri, version }, contentChanges: [{ text }] }),
    ));
  await inParallel(open, REQUESTS_AT_ONCE, async ({ path, name, uri }) => {
    const pulled = !failure && link.knows(client, PULL) ? await pull(link, client, uri, root) : undefined;
    const pushed = diagnosticsIn(link.publishedBy(client).get(name), root);
    if (failure) answers.set(path, { problem: failure });
    else if (!pulled) answers.set(path, pushed ? { value: pushed } : { problem: `${client.name} did not answer` });
    // rust-analyzer gives its own when asked, and pushes the compiler's.
    else answers.set(path, pulled.value ? { value: withoutRepeats([...pulled.value, ...(pushed ?? [])]) } : pulled);
  });
  for (const { uri } of open) await notify("didClose", { textDocument: { uri } });
  return answers;
}

export async function pull(
  link: LspLink,
  client: LspClient,
  document: number | string,
  root: string,
): Promise<Answer<Diagnostic[]>> {
  const { value, problem } = await link.askWhenIdle(client, document, PULL, {});
  const diagnostics = diagnosticsIn(z.safeParse(fullReport, value).data?.items, root);
  return diagnostics ? { value: diagnostics } : { problem: problem ?? `${client.name} did not answer` };
}

/**
 * LSP has no word for "that is all", and a server may publish an empty list before it has checked the types. It is done
 * when it has spoken of every file, is idle, and has answered a question without publishing anything new meanwhile.
 * Resolves to why that never happened.
 */
async function waitForPushes(link: LspLink, client: LspClient, files: Opened[]): Promise<string | undefined> {
  const last = files.at(-1);
  const said = (): string => JSON.stringify(files.map(({ name }) => link.publishedBy(client).get(name)));
  const isWhole = (): boolean => files.every(({ name }) => link.publishedBy(client).has(name));
  // A server may register for pulling only once it has read its settings.
  const needsNoWait = (): boolean => link.knows(client, PULL) || !link.isRunning(client);
  const hasNews = async (before: string, ms: number): Promise<boolean> => {
    await link.until(() => said() !== before || needsNoWait(), ms);
    return said() !== before;
  };
  for (let round = 0; last && round < MAX_ROUNDS; round++) {
    while (await hasNews(said(), isWhole() ? QUIET_MS : SILENCE_MS));
    const before = said();
    const problem = await (link.knows(client, PULL) ? link.idle(client) : link.caughtUp(client, last.uri));
    if (problem || !(await hasNews(before, GRACE_MS))) return problem ?? (await link.idle(client));
  }
  return last && `${client.name} never settled`;
}

/**
 * Some servers, such as Lua's, publish only what has changed, and so nothing of a clean file. Such a file is given a
 * syntax error for a moment. Taking it away again is a change, and what the server says then is its answer.
 */
async function rouse(
  link: LspLink,
  client: LspClient,
  files: Opened[],
  change: (file: Opened, version: number, text: string) => Promise<unknown>,
): Promise<string | undefined> {
  const published = link.publishedBy(client);
  const silent = files.filter(({ name }) => !published.has(name));
  if (silent.length === 0 || link.knows(client, PULL)) return undefined;
  for (const file of silent) await change(file, 2, `${file.text}\n)(\n`);
  await link.until(() => silent.every(({ name }) => published.has(name)), ROUSING_MS);
  const roused = silent.filter(({ name }) => published.has(name));
  const problem = await waitForPushes(link, client, roused);
  if (problem) return problem;
  for (const file of roused) {
    published.delete(file.name);
    await change(file, 3, file.text);
  }
  const failure = await waitForPushes(link, client, roused);
  // One that wakes only now speaks of the wrong text.
  for (const file of silent) if (!roused.includes(file)) published.delete(file.name);
  return failure;
}

function withoutRepeats(diagnostics: Diagnostic[]): Diagnostic[] {
  return [...new Map(diagnostics.map((one) => [JSON.stringify(one), one])).values()];
}
