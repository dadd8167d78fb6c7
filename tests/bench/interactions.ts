import { setTimeout as sleep } from "node:timers/promises";
import { median, OURS, quiet, Subject } from "./subject.ts";

const PRESSES = 21;
// A quick person's pace, which lets the last press's after-effects finish.
const PAUSE_MS = 150;

async function repeat(press) {
  const times = [];
  for (let at = 0; at < PRESSES; at++) {
    times.push(await press(at));
    await sleep(PAUSE_MS);
  }
  return median(times);
}

/** Next file with the diff open, and the panel, each beside what Neovim alone takes for the same windows. */
export async function measureNavigation({ github, dir, paths }) {
  const editor = await Subject.open(OURS, { github, dir, file: paths[0] });
  const shows = (window, path) =>
    `vim.endswith(vim.fn.bufname(vim.fn.winbufnr(${window})), "${path}") and vim.fn.getwinvar(${window}, "&diff") == 1`;
  await editor.press(":vnew | set buftype=nofile | wincmd l<CR>", "vim.fn.winnr() == 2");
  const ownNextFile = await repeat((at) => {
    const base = `call setbufline(winbufnr(1), 1, readfile("${paths[at]}")) | call setbufvar(winbufnr(1), "&ft", "typescript")`;
    return editor.press(`:diffoff! | edit ${paths[at + 1]} | ${base} | windo diffthis<CR>`, shows(2, paths[at + 1]));
  });
  await editor.press(`:diffoff! | only | silent %bwipeout! | edit ${paths[0]}<CR>`, "vim.fn.winnr('$') == 1");

  const ownPanel = await repeat(async () => {
    const time = await editor.press(
      `:topleft 40vnew | set buftype=nofile | call setline(1, repeat(["${paths[0]}"], 50))<CR>`,
      "vim.fn.line('$') == 50",
    );
    await editor.press(":bwipeout<CR>", "vim.fn.winnr('$') == 1");
    return time;
  });

  await editor.measure("start", 1);
  await quiet(github);
  await editor.press(":FudeReviewDiff<CR>", shows(1, paths[0]));
  const nextFile = await repeat((at) =>
    editor.press(":FudeReviewNextFile<CR>", `${shows(1, paths[at + 1])} and probe.marks(0) > 0`),
  );
  await editor.press(":FudeReviewDiff<CR>", "vim.fn.winnr('$') == 1");

  const openPanel = () => editor.press(":FudeReviewPanel<CR>", "vim.fn.winnr('$') == 2 and vim.fn.line('.') > 3");
  const panel = await repeat(async () => {
    const time = await openPanel();
    await editor.press("q", "vim.fn.winnr('$') == 1");
    return time;
  });
  await openPanel();
  const viewed = await repeat((at) =>
    editor.press("<Tab>", `(vim.fn.getline("."):find("✓") ~= nil) == ${at % 2 === 0}`),
  );
  await quiet(github);
  await editor.quit();
  return { nextFile, ownNextFile, panel, ownPanel, viewed };
}

/** `]c` and typing in one file with 200 threads. */
export async function measureBusyFile(github) {
  const lines = (suffix) =>
    Array.from({ length: 1000 }, (_, at) => `export const value${at} = ${at}${at % 5 === 0 ? suffix : ""};\n`).join("");
  const repo = github.createRepo("acme/busy", { "a.ts": lines("") });
  repo.commit("feature", { "a.ts": lines(" + 1") });
  const pr = repo.openPull({ head: "feature" });
  for (let at = 0; at < 200; at++)
    pr.addThread({ path: "a.ts", line: at * 5 + 1, body: `Question ${at}`, replies: [{ body: "Answer" }] });
  const editor = await Subject.open(OURS, { github, dir: repo.clone({ branch: "feature" }), file: "a.ts" });
  const type = async () => {
    await editor.press("500Go", "vim.fn.mode() == 'i'");
    const time = await repeat((at) => editor.press("x", `#vim.trim(vim.fn.getline(".")) == ${at + 1}`));
    await editor.press("<Esc>ugg", "vim.fn.line('.') == 1");
    return time;
  };
  const ownTyping = await type();
  await editor.measure("start", 200);
  await quiet(github);
  const typing = await type();
  const jump = await repeat((at) =>
    editor.press("]c", `vim.fn.bufname():find("viewer") and vim.fn.getline(2):find("Question ${at + 1}$")`),
  );
  await editor.quit();
  return { typing, ownTyping, jump };
}

/** The host's memory before, halfway through and after 200 reloads. */
export async function measureReloads({ github, dir, paths }) {
  const editor = await Subject.open(OURS, { github, dir, file: paths[0] });
  const { latency } = github;
  github.latency = 0;
  await editor.measure("start", 1);
  await editor.lua(
    `_G.reloads = 0; vim.notify = function(text) _G.reloads = _G.reloads + (text:find("Reloaded") and 1 or 0) end`,
  );
  const memory = [];
  for (let done = 1; done <= 200; done++) {
    await editor.press(":FudeReviewReload<CR>", `reloads == ${done}`);
    if ([1, 50, 100, 150, 200].includes(done)) memory.push(await editor.hostMegabytes());
  }
  github.latency = latency;
  await editor.quit();
  return memory;
}
