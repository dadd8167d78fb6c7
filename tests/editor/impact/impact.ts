import { join } from "node:path";
import { ROOT, smallReview } from "../editor.ts";

export const caller = (call) => `import { total } from "./lib.ts";\n\nexport const sum = ${call};\n`;
export const lib = (parameters, body, rest) =>
  `export /* é😀 */ function total(${parameters}) {\n  return ${body};\n}\nexport function same() {\n  return ${body};\n}\n${rest}`;
export const BASE = {
  "a.txt": "Notes\n",
  "lib.ts": lib("a: number", "1", "export function oldHelper() {}\n"),
  "old.ts": caller("total(1)"),
  "new.ts": caller("total(1)"),
  "other.ts": 'import { same } from "./lib.ts";\nconst total = same();\nexport const twice = total * 2;\n',
  "README.md": "Call oldHelper for the total.\n",
};
export const HEAD = { "lib.ts": lib("a: number, b: number", "2", ""), "new.ts": caller("total(1, 2)") };

/** With `server`, a Lua table, the language server is a scripted one. */
export function withServer({ server, ...options } = {}) {
  const before = `_G.server = ${server ?? "nil"}; dofile(${JSON.stringify(join(ROOT, "tests/editor/impact/servers.lua"))})`;
  return smallReview({ base: BASE, head: HEAD, before, env: { FUDE_NODE: process.execPath }, ...options });
}

export const listed = (editor) =>
  editor.lua(`return vim.tbl_map(function(one) return one.module .. ":" .. one.lnum .. " " .. one.text:match("%b[]") end,
    vim.tbl_filter(function(one) return one.valid == 1 end, vim.fn.getqflist()))`);
export const loaded = (editor) =>
  editor.lua(`return vim.tbl_map(function(one) return vim.fs.basename(one.name) end, vim.tbl_filter(function(one)
    return vim.bo[one.bufnr].buftype == "" and (one.loaded == 1 or one.listed == 1) end, vim.fn.getbufinfo()))`);
