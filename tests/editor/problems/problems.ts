import { expect } from "vitest";
import { git, smallReview } from "../editor.ts";
import { SERVERS, withServers } from "./servers.ts";

const OLD_ERROR = 'export const port: number = "80";\n';
const caller = (call) => `import { total } from "./lib";\n\nexport const sum = ${call};\n`;

/** The change breaks a caller that it leaves alone and a line of its own, moves one old error and mends another. */
export const TYPESCRIPT = {
  base: {
    "a.txt": "Notes\n",
    "tsconfig.json": '{ "compilerOptions": { "strict": true, "noEmit": true, "lib": ["es5"], "types": [] } }',
    "lib.ts": `export function total(a: number) {\n  return a;\n}\n${OLD_ERROR}export const name: string = 1;\n`,
    "old.ts": `${caller("total(1)")}export const flag: boolean = 0;\n`,
    "fine.ts": caller("total"),
  },
  head: {
    "lib.ts": `// Sums.\nexport function total(a: number, b: number) {\n  return a + b.length;\n}\n${OLD_ERROR}`,
  },
};

export function reviewWith(server, options) {
  return smallReview({ size: [100, 40], ...withServers(server ? { [server]: SERVERS[server] } : {}), ...options });
}

/** Runs the command on someone else's PR for the first time. */
export async function agreeToCheck(editor) {
  await editor.command("FudeReviewProblems");
  await editor.choose("Run it");
}

export const listed = (editor) =>
  editor.lua(`return vim.tbl_map(function(one)
    return one.valid == 1 and (one.module .. ":" .. one.lnum .. " " .. one.text) or one.text end, vim.fn.getqflist())`);

export async function leavesNothing(editor, dir) {
  const copies = `return vim.tbl_filter(function(name) return vim.startswith(name, "fude:") end,
    vim.tbl_map(function(client) return client.name end, vim.lsp.get_clients()))`;
  await expect.poll(() => editor.lua(copies)).toEqual([]);
  await expect.poll(() => git(dir, "worktree", "list").split("\n")).toHaveLength(1);
  expect((await editor.messages()).filter((text) => text.includes("Client fude:"))).toEqual([]);
}
