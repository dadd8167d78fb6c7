// Asks a language's own server which of a PR's files define what its other files use. It shares no code with the order.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { git } from "../github/git/run.ts";

const SERVERS = {
  Go: { command: ["gopls"], files: /\.go$/, id: "go" },
  Lua: { command: ["lua-language-server"], files: /\.lua$/, id: "lua" },
  Python: { command: ["ty", "server"], files: /\.py$/, id: "python" },
  TypeScript: { command: ["tsc", "--lsp", "--stdio"], files: /\.tsx?$/, id: "typescript" },
};
/** How often one word is asked about in one file. */
const ASKS_A_WORD = 3;

export const isCodeIn = (language: string, path: string): boolean => SERVERS[language].files.test(path);

function startServer([program, ...args]: string[], root: string) {
  // Nothing is downloaded for the project that is read.
  const env = { ...process.env, GOPROXY: "off", GOTOOLCHAIN: "local", GOTELEMETRY: "off" };
  const child = spawn(program, args, { cwd: root, env, stdio: ["pipe", "pipe", "ignore"] });
  const waiting = new Map();
  const send = (message) => {
    const body = JSON.stringify({ jsonrpc: "2.0", ...message });
    child.stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  };
  let unread = Buffer.alloc(0);
  child.stdout.on("data", (chunk) => {
    unread = Buffer.concat([unread, chunk]);
    for (let start = unread.indexOf("\r\n\r\n") + 4; start > 3; start = unread.indexOf("\r\n\r\n") + 4) {
      const end = start + Number(/Content-Length: (\d+)/i.exec(unread.toString("latin1", 0, start))[1]);
      if (unread.length < end) return;
      const { id, method, result } = JSON.parse(unread.toString("utf8", start, end));
      unread = unread.subarray(end);
      if (!method) waiting.get(id)(result);
      else if (id !== undefined) send({ id, result: null });
    }
  });
  const ask = (method: string, params) =>
    new Promise((resolve) => send({ id: waiting.set(waiting.size + 1, resolve).size, method, params }));
  return { ask, tell: (method: string, params) => send({ method, params }), stop: () => child.kill() };
}

/** The words on each line that git says a file gained. */
function addedWords(root: string, base: string, { path, oldPath = path }) {
  const lines = readFileSync(join(root, path), "utf8").split("\n");
  const hunks = git(root, ["diff", "-M", "-U0", base, "HEAD", "--", oldPath, path]).matchAll(
    /^@@ \S+ \+(\d+)(?:,(\d+))?/gm,
  );
  return [...hunks].flatMap(([, start, count = "1"]) =>
    lines.slice(start - 1, start - 1 + Number(count)).flatMap((text, at) =>
      [...text.matchAll(/[A-Za-z_]\w*/g)].map(({ 0: word, index }) => ({
        word,
        line: start - 1 + at,
        character: index,
      })),
    ),
  );
}

/** Each definition on an added line, with the other files whose added lines use it. `root` has the head checked out. */
export async function definitionsIn(root: string, base: string, changed, language: string) {
  const { command, files, id } = SERVERS[language];
  const present = changed.filter(({ path, status }) => files.test(path) && status !== "deleted");
  const words = new Map(present.map((file) => [file.path, addedWords(root, base, file)]));
  const uriOf = (path: string) => pathToFileURL(join(root, path)).href;
  const server = startServer(command, root);
  const rootUri = pathToFileURL(root).href;
  await server.ask("initialize", {
    processId: process.pid,
    rootUri,
    workspaceFolders: [{ uri: rootUri, name: "pr" }],
    capabilities: {},
  });
  server.tell("initialized", {});
  for (const path of words.keys()) {
    const text = readFileSync(join(root, path), "utf8");
    server.tell("textDocument/didOpen", {
      textDocument: { uri: uriOf(path), languageId: path.endsWith(".tsx") ? `${id}react` : id, version: 1, text },
    });
  }
  const found = new Map();
  for (const [user, own] of words) {
    const elsewhere = new Set([...words].flatMap(([path, all]) => (path === user ? [] : all.map(({ word }) => word))));
    const asked = new Map();
    for (const { word, ...position } of own.filter(({ word }) => elsewhere.has(word))) {
      if (asked.set(word, (asked.get(word) ?? 0) + 1).get(word) > ASKS_A_WORD) continue;
      const answer = await server.ask("textDocument/definition", { textDocument: { uri: uriOf(user) }, position });
      for (const { uri, range } of [answer ?? []].flat().filter(({ uri }) => uri.startsWith("file:"))) {
        const path = relative(root, fileURLToPath(uri));
        const isAdded = words.get(path)?.some((one) => one.word === word && one.line === range.start.line);
        if (path === user || !isAdded) continue;
        const key = `${path} ${range.start.line} ${word}`;
        found.set(key, { path, name: word, users: [...new Set([...(found.get(key)?.users ?? []), user])] });
      }
    }
  }
  server.stop();
  return [...found.values()];
}
