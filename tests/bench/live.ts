// A local review of 25 changed files in a repository of 100,000, while another program writes to it.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isolatedEnv } from "../isolation.ts";
import { median, OURS, Subject } from "./subject.ts";

const FILES = 100_000;
const CHANGED = 25;
const WRITES = 20;
const IDLE_MS = 20_000;
/** Of the clock in which Linux counts CPU time. */
const TICK_MS = 10;

/** Twenty files to a folder, three folders deep. */
const pathOf = (at) =>
  `pkg${Math.floor(at / 2000)}/part${Math.floor(at / 200) % 10}/dir${Math.floor(at / 20) % 10}/file${at}.ts`;
const textOf = (at, note = "") =>
  Array.from({ length: 30 }, (_, line) => `export const value${line} = ${at * line};${line === 15 ? note : ""}\n`).join(
    "",
  );

function createRepository(folder) {
  const dir = mkdtempSync(join(folder, "large-"));
  const git = (args, input) => execFileSync("git", args, { cwd: dir, env: isolatedEnv(dir), input, stdio: "pipe" });
  git(["init", "-b", "main"]);
  const files = Array.from({ length: FILES }, (_, at) => `M 644 inline ${pathOf(at)}\ndata <<END\n${textOf(at)}END\n`);
  git(["fast-import"], `commit refs/heads/main\ncommitter Dev <dev@example.com> 0 +0000\ndata 0\n${files.join("")}`);
  git(["reset", "--hard"]);
  return { dir, refresh: () => git(["status", "--porcelain"]) };
}

/** With that of the programs that it has run. */
function cpuMs(pid) {
  const columns = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ");
  return columns.slice(11, 15).reduce((sum, ticks) => sum + ticks * TICK_MS, 0);
}

function handlesOf(pid) {
  const descriptors = readdirSync(`/proc/${pid}/fdinfo`);
  const watches = descriptors.flatMap(
    (fd) => readFileSync(`/proc/${pid}/fdinfo/${fd}`, "utf8").match(/^inotify /gm) ?? [],
  );
  return { descriptors: descriptors.length, watches: watches.length };
}

async function untilIdle(pid) {
  for (let last = -1; last !== cpuMs(pid); await sleep(3000)) last = cpuMs(pid);
}

/** Linux only, since it reads /proc. */
export async function measureLive(github) {
  const { dir, refresh } = createRepository(github.root);
  const changed = Array.from({ length: CHANGED }, (_, at) => at * (FILES / CHANGED));
  for (const at of changed) writeFileSync(join(dir, pathOf(at)), textOf(at, " // edited"));
  // Git reads again each file that is as new as the index.
  await sleep(1100);
  refresh();
  const editor = await Subject.open(OURS, { github, dir, file: pathOf(0) });
  const start = await editor.press(":FudeReviewChanges<CR>", `require("fude").progress().total > 0`);
  const pid = await editor.hostPid();
  await untilIdle(pid);

  let made = 0;
  const timeWrites = async (count) => {
    const times = [];
    while (times.length < WRITES) {
      const word = `write${++made}x`;
      const files = changed.slice(0, count).map((at) => [pathOf(at), textOf(at, ` // ${word} ${at}`)]);
      times.push(await editor.measure("write", files, word));
      // Some writes land in the check of the whole work tree that follows a pause.
      await sleep(made % 2 ? 300 : 1700);
    }
    return { median: median(times), slowest: Math.max(...times) };
  };
  const whole = await timeWrites(1);
  await editor.press("gS", `(vim.g.said or ""):find("Round 1")`);
  const [since, all] = [await timeWrites(1), await timeWrites(CHANGED)];

  await untilIdle(pid);
  const before = cpuMs(pid);
  await sleep(IDLE_MS);
  const result = { start, whole, since, all, idle: cpuMs(pid) - before, ...handlesOf(pid) };
  await editor.quit();
  return result;
}
