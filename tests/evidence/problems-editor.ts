// Runs :FudeReviewProblems in a real Neovim, on a local review of what is not committed.
import { mkdtempSync, rmSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Neovim } from "../editor/neovim.ts";
import { SERVERS, withServers } from "../editor/problems/servers.ts";
import { isolatedEnv } from "../isolation.ts";

const ROOT = resolve(import.meta.dirname, "../..");
const TICK_MS = 10;
/** Go would else build its standard library for each run. */
const GOCACHE = process.env.GOCACHE ?? join(homedir(), ".cache/go-build");

/** With `warm`, that file is open, and has had its diagnostics, before the command is given. */
export async function checkInEditor(root: string, server: string, warm?: string) {
  const home = mkdtempSync(join(tmpdir(), "problems-home-"));
  const { before, env } = withServers({ [server]: SERVERS[server] });
  const editor = new Neovim({
    cwd: root,
    args: ["-n", "-u", join(ROOT, "tests/editor/init.lua"), "--cmd", `lua ${before}`],
    env: isolatedEnv(home, { FUDE_ROOT: ROOT, GOCACHE, GOPLSCACHE: join(GOCACHE, "gopls"), ...env }),
  });
  const until = async (lua: string) => {
    for (const deadline = Date.now() + 900_000; !(await editor.lua(`return ${lua}`)); await sleep(100))
      if (Date.now() > deadline)
        throw new Error(`Waited in vain for ${lua}:\n${await editor.lua("return record.messages")}`);
    return performance.now();
  };
  const hasEnded = `record.messages[#record.messages]:find("checked") ~= nil`;
  try {
    await editor.attachUi(120, 40);
    await editor.keys(`${warm ? `:edit ${warm}<CR>` : ""}:FudeReviewLocal HEAD<CR>`);
    await until(`vim.list_contains(record.events, "FudeStarted")`);
    if (warm) await until("#vim.diagnostic.get(0) > 0");
    // A timer that is late was kept waiting by the editor.
    await editor.lua(`
      local last = vim.uv.hrtime()
      record.stall = 0
      vim.uv.new_timer():start(${TICK_MS}, ${TICK_MS}, vim.schedule_wrap(function()
        record.stall, last = math.max(record.stall, (vim.uv.hrtime() - last) / 1e6 - ${TICK_MS}), vim.uv.hrtime()
      end))`);
    const start = performance.now();
    await editor.keys(":FudeReviewProblems<CR>");
    const lists = (condition: string) =>
      until(
        `vim.iter(vim.fn.getqflist()):any(function(one) return one.valid == 1 and ${condition} end) or ${hasEnded}`,
      );
    // What the open file has is no news.
    const first = await lists(`one.module ~= "${warm}"`);
    const sure = await lists(`not one.text:find("may be old")`);
    const end = await until(hasEnded);
    const [summary, stall, entries] = await editor.lua(
      "return { record.messages[#record.messages], record.stall, vim.fn.getqflist() }",
    );
    const listed = entries.flatMap(({ valid, module, lnum, text }) =>
      valid ? { path: module, line: lnum, text } : [],
    );
    return { listed, summary, stall, seconds: [first, sure, end].map((time) => (time - start) / 1000) };
  } finally {
    await editor.keys("<Esc>:qa!<CR>");
    await editor.exited;
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
}
