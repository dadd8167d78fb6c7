import { execFileSync } from "node:child_process";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { git, HEAD, holds, isAlive, ROOT, smallReview, temporaryFolder, text } from "../editor.ts";

const STATE = `return {
  options = vim.tbl_map(function(name) return vim.api.nvim_get_option_value(name, {}) end,
    { "diffopt", "scrollopt", "fillchars", "winhl", "modifiable", "readonly", "diff", "wrap", "foldmethod", "foldcolumn", "foldenable", "scrollbind", "cursorbind" }),
  windows = vim.fn.winrestcmd(),
  buffers = vim.tbl_filter(function(name) return name:find("^fude:") end, vim.tbl_map(vim.api.nvim_buf_get_name, vim.api.nvim_list_bufs())),
  keys = vim.tbl_map(function(map) return map.lhs .. (map.rhs or "") end, vim.api.nvim_buf_get_keymap(0, "n")),
  marks = #vim.api.nvim_buf_get_extmarks(0, -1, 0, -1, {}),
  active = require("fude").is_active(),
  status = require("fude.scope").statusline(),
}`;

test("loading the plugin loads no module and starts no process; the host exits with the editor", async () => {
  const { editor } = await smallReview({ started: false });
  expect(
    await editor.lua(
      `return vim.tbl_filter(function(name) return name:find("^fude") end, vim.tbl_keys(package.loaded))`,
    ),
  ).toEqual([]);
  await editor.lua(`require("fude").setup({})`);
  expect(await editor.hostPid()).toBeNull();
  await editor.start();
  const pid = await editor.hostPid();
  editor.command("qa");
  await editor.exited;
  await expect.poll(() => isAlive(pid)).toBe(false);
});

test("importing the host's entry, as :UpdateRemotePlugins does, does nothing", () => {
  const script = `require(${JSON.stringify(join(ROOT, "rplugin/node/fude"))}); console.log(Object.keys(require.cache).length)`;
  expect(execFileSync("node", ["-e", script], { encoding: "utf8" })).toBe("1\n");
});

test("when the host dies, one line is said and the review, the panel and the comment being typed come back", async () => {
  const { editor, pr } = await smallReview({
    prepare: ({ pr }) => pr.addThread({ path: "a.txt", line: 20, body: "?" }),
  });
  await editor.command("FudeReviewPanel");
  await editor.sees("0/1 viewed");
  await editor.keys("<C-w>l10G:FudeReviewComment<CR>");
  await editor.type("Before");
  const said = (await editor.messages()).length;
  process.kill(await editor.hostPid(), "SIGKILL");
  await editor.says("The host died; bringing the review back.");
  await editor.write(" and after");
  await holds(pr, ["a.txt:20 RIGHT ?", "a.txt:10 RIGHT Before and after"]);
  await editor.hasMarks(["10 #1 ⏳ pending", "20 #1"]);
  await editor.sees("#1 ✎1");
  expect((await editor.messages()).slice(said)).toHaveLength(1);
});

test("a host that keeps dying is given up on, and the editor is restored", async () => {
  const { editor } = await smallReview({ started: false });
  const before = await editor.lua(STATE);
  await editor.start();
  for (const said of ["bringing", "bringing", "run :checkhealth fude"]) {
    process.kill(await editor.hostPid(), "SIGKILL");
    await editor.says(said);
  }
  expect(await editor.lua(STATE)).toEqual(before);
});

function pathWithoutGh() {
  const bin = join(temporaryFolder(), "bin");
  mkdirSync(bin);
  for (const name of ["node", "git"])
    symlinkSync(execFileSync("sh", ["-c", `command -v ${name}`], { encoding: "utf8" }).trim(), join(bin, name));
  return bin;
}

test.each([
  ["no repository", ({ dir }) => execFileSync("rm", ["-rf", join(dir, ".git")]), {}, /Not in a git repository; /],
  ["no remote", ({ dir }) => git(dir, "remote", "remove", "origin"), {}, /no remote; add one/],
  ["no PR", ({ dir }) => git(dir, "switch", "-c", "other"), {}, /No PR for branch other; create one/],
  ["no token", undefined, { GH_ENTERPRISE_TOKEN: "" }, /No token for 127.0.0.1; run `gh auth login/],
  ["a bad token", undefined, { GH_ENTERPRISE_TOKEN: "wrong" }, /refused the token; run `gh auth login/],
  [
    "no network",
    ({ github }) => Object.assign(github, { offline: true }),
    {},
    /Cannot reach 127.0.0.1; check your network/,
  ],
])("%s gives one line and changes nothing", async (_, prepare, env, message) => {
  const { editor } = await smallReview({ started: false, prepare, env: { PATH: pathWithoutGh(), ...env } });
  const before = await editor.lua(STATE);
  await editor.command("FudeReviewStart");
  expect(await editor.says(message)).not.toContain("\n");
  expect(await editor.lua(STATE)).toEqual(before);
});

test("Stop gives back options, windows and the user's own keys, in every buffer and after tab switches, twice", async () => {
  const { editor } = await smallReview({
    started: false,
    head: { "a.txt": text(HEAD), "b.txt": "new\n" },
    prepare: ({ pr }) => pr.addThread({ path: "b.txt", line: 1, body: "In b" }),
    setup: `{ diff_filler_char = "╱" }`,
  });
  const own = "nnoremap <buffer> ]c :echo 'mine'<CR>";
  await editor.lua(
    "vim.cmd(...)",
    `set diffopt=filler,internal,context:2 scrollopt=ver,hor,jump winhl=Normal:Comment\n${own}\nedit b.txt\n${own}\nvsplit\nvertical resize 55`,
  );
  const states = async () => {
    const all = [];
    for (const file of ["a.txt", "b.txt"]) all.push(await editor.lua(`vim.cmd.buffer(...); ${STATE}`, file));
    return all;
  };
  const before = await states();
  for (let round = 0; round < 2; round++) {
    await editor.start("FudeReviewToggle");
    expect(await editor.lua("return { vim.o.diffopt, vim.o.fillchars }")).toEqual([
      expect.stringContaining("algorithm:histogram,linematch:60"),
      "diff:╱",
    ]);
    await editor.command("FudeReviewPanel");
    await editor.isIn("panel");
    await editor.keys("<C-w>l:FudeReviewDiff<CR>");
    for (const file of ["a.txt", "b.txt"]) {
      await editor.command(`buffer ${file}`);
      await expect.poll(() => editor.lua("return vim.wo.diff and vim.fn.bufname(vim.fn.winbufnr(2))")).toMatch(file);
    }
    await editor.keys(":tabnew<CR>:tabclose<CR>]c");
    await editor.sees("In b");
    await editor.command("FudeReviewToggle");
    await editor.says("Review stopped.");
    expect(await states()).toEqual(before);
  }
  expect((await editor.lua("return record.events")).filter((name) => name !== "FudeUpdated")).toEqual([
    "FudeStarted",
    "FudeStopped",
    "FudeStarted",
    "FudeStopped",
  ]);
});

test("the bundled host takes host and token from gh's own login, and goes through a proxy's library when told to", async () => {
  const config = temporaryFolder();
  const prepare = ({ github }) =>
    writeFileSync(join(config, "hosts.yml"), `127.0.0.1:\n  oauth_token: ${github.token("maintainer")}\n`);
  const env = {
    GH_CONFIG_DIR: config,
    GH_HOST: "",
    GH_ENTERPRISE_TOKEN: "",
    PATH: pathWithoutGh(),
    HTTPS_PROXY: "http://127.0.0.1:9",
    NO_PROXY: "127.0.0.1",
  };
  const { github } = await smallReview({ prepare, env });
  expect(new Set(github.requests.map(({ login }) => login))).toEqual(new Set(["maintainer"]));
});

test("a key that a plugin maps mid-review is ours until Stop and theirs after; a failed Start keeps the review", async () => {
  const { editor } = await smallReview({
    prepare: ({ pr }) => pr.addThread({ path: "a.txt", line: 20, body: "Found" }),
  });
  await editor.lua(`vim.keymap.set("n", "]c", "G", { buffer = true })`);
  await editor.command("FudeReviewStart 99");
  await editor.says("has no PR #99");
  await editor.keys("]c");
  await editor.sees("Found");
  await editor.command("FudeReviewStop");
  await editor.says("stopped");
  await editor.keys("]c");
  await editor.isIn("a.txt", 30);
});

test("Stop cancels a start that hangs", async () => {
  const { editor, github } = await smallReview({ started: false });
  github.fail("hang");
  await editor.command("FudeReviewStart");
  await expect.poll(() => github.requests.length).toBe(1);
  await editor.command("FudeReviewStop");
  await editor.says("Cancelled.");
  await editor.start();
});

test("a start right behind the Stop of one that hangs is not refused", async () => {
  const { editor, github } = await smallReview({ started: false });
  github.fail("hang");
  await editor.command("FudeReviewStart");
  await expect.poll(() => github.requests.length).toBe(1);
  await editor.start(`lua require("fude").stop(); require("fude").start()`);
});

test("a merged PR, a linked worktree and a detached HEAD are found and described", async () => {
  const { editor, dir, pr } = await smallReview({ started: false });
  const linked = join(temporaryFolder(), "w");
  git(dir, "worktree", "add", "--detach", linked);
  pr.state = "MERGED";
  await editor.command(`edit ${linked}/a.txt`);
  await editor.start();
  await editor.says("#1 is merged.");
});

test(":checkhealth reports the parts, a wrong option and an unsent write; the log has the detail", async () => {
  const { editor, github } = await smallReview({ setup: "{ float = { width = 300 }, colour = 1 }" });
  await editor.says("Option float.width takes a number from 1 to 100, not 300.");
  github.fail("502", { match: ({ isWrite }) => isWrite, times: 99 });
  await editor.command("FudeReviewViewed");
  await editor.says("it will be sent later");
  const report = (
    await editor.lua("vim.cmd('silent checkhealth fude'); return vim.api.nvim_buf_get_lines(0, 0, -1, false)")
  ).join("\n");
  for (const part of [
    "Neovim 0.",
    "Node ",
    "bundle",
    "git version",
    "acme/shop on 127.0.0.1",
    "Token of reviewer, scopes:",
    "float.width",
    "Unknown option colour",
    "1 unsent write for #1",
  ]) {
    expect(report).toContain(part);
  }
  await editor.command("FudeReviewLog");
  await editor.isIn("fude.log");
  const log = (await editor.lines()).join("\n");
  expect(log).toContain("HTTP 502");
  expect(log).not.toContain(github.token("reviewer"));
});
