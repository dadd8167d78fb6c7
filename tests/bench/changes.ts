import { setTimeout as sleep } from "node:timers/promises";
import { median, newHome, OURS, quiet, Subject } from "./subject.ts";

const PRESSES = 21;
const PAUSE_MS = 100;
const SHOWS_CODE = `vim.fn.bufname():find("^fude://changes") and vim.fn.line("$") >= 40`;
const IS_ANALYSED = `require("fude").progress().total > 0`;

/** 20,000 changed lines in four files, none of them noise. */
export function createLong(github) {
  const paths = ["a.ts", "b.ts", "c.ts", "d.ts"];
  const line = (path, at, revision) => {
    const call = revision && at % 2 === 0 ? `check${at}(options.${path[0]}${at}, "new")` : `read${at}(${at})`;
    return at % 20 === 0 ? `}\n\nexport function step${at}(options) {\n  ${call};\n` : `  total += ${call};\n`;
  };
  const files = (revision) =>
    Object.fromEntries(
      paths.map((path) => [
        path,
        `{\n${Array.from({ length: 5000 }, (_, at) => line(path, at, revision)).join("")}}\n`,
      ]),
    );
  const repo = github.createRepo("acme/long", files(false));
  repo.commit("feature", files(true));
  repo.openPull({ head: "feature" }).diff();
  return { github, dir: repo.clone({ branch: "feature" }), paths };
}

/** One editor: opens the view as soon as the review has loaded, walks files while the analysis runs, and then reads. */
async function measureOnce({ github, dir, paths }, home) {
  const editor = await Subject.open(OURS, { github, dir, file: paths[0], home });
  await editor.measure("start", 0);
  await editor.lua("probe.watch_freezes()");
  const firstScreen = await editor.press(":FudeReviewChanges<CR>", SHOWS_CODE);
  const step = async (keys) => editor.press(keys, `vim.fn.line(".") ~= ${await editor.lua("return vim.fn.line('.')")}`);
  const early = [];
  // From the top of the view, the first `]f` goes to a file that has none before it.
  do early.push(await step(early.length === 0 ? "2]f" : early.length % 2 ? "[f" : "]f"));
  while (!(await sleep(PAUSE_MS, await editor.lua(`return ${IS_ANALYSED}`))));
  await quiet(github);
  await editor.press("zRgg", `vim.fn.line("$") > ${paths.length * 40} and vim.fn.line(".") == 1`);
  const repeat = async (keys) => {
    const times = [];
    while (times.length < PRESSES) times.push(await sleep(PAUSE_MS, await step(keys)));
    return times;
  };
  const scroll = median(await repeat("<C-d>"));
  await editor.press("gg", `vim.fn.line(".") == 1`);
  const nextChange = median(await repeat("]h"));
  const result = { firstScreen, earlyKey: Math.max(...early), scroll, nextChange };
  const rest = { freeze: await editor.lua("return probe.longest_freeze"), memory: await editor.hostMegabytes() };
  await editor.quit();
  return { ...result, ...rest };
}

export async function measureChangesView(world, runs) {
  const [home, results] = [newHome(world.github), []];
  while (results.length < runs) results.push(await measureOnce(world, home));
  return Object.fromEntries(Object.keys(results[0]).map((key) => [key, median(results.map((one) => one[key]))]));
}
