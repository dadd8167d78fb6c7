import { join, resolve } from "node:path";

const ROOT = resolve(import.meta.dirname, "../../..");
const script = (path, ...words) => [process.execPath, join(ROOT, path), ...words];
const TYPESCRIPT = ["typescript", "typescriptreact", "javascript"];

/** typescript-language-server pushes its diagnostics, and TypeScript's own is asked for them. */
export const SERVERS = {
  ts_ls: {
    cmd: script("node_modules/typescript-language-server/lib/cli.mjs", "--stdio"),
    filetypes: TYPESCRIPT,
    init_options: {
      disableAutomaticTypingAcquisition: true,
      tsserver: { path: join(ROOT, "node_modules/typescript5/lib/tsserver.js") },
    },
  },
  tsc: {
    cmd: script("node_modules/typescript/bin/tsc", "--lsp", "--stdio"),
    filetypes: TYPESCRIPT,
    settings: { typescript: { disableAutomaticTypeAcquisition: true } },
  },
  pyright: {
    cmd: script("node_modules/pyright/langserver.index.js", "--stdio"),
    filetypes: ["python"],
    settings: { python: { analysis: { autoSearchPaths: true } } },
  },
  gopls: { cmd: ["gopls"], filetypes: ["go"], cmd_env: { GOPROXY: "off", GOTOOLCHAIN: "local" } },
  clangd: { cmd: ["clangd"], filetypes: ["c", "cpp"] },
  scripted: { cmd: script("tests/editor/problems/scripted-server.mjs"), filetypes: ["typescript"] },
};

/** The options of an editor that has these servers. */
export function withServers(servers) {
  return {
    before: `dofile(${JSON.stringify(join(import.meta.dirname, "servers.lua"))})`,
    env: { FUDE_SERVERS: JSON.stringify(servers) },
  };
}
