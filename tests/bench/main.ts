// npm run bench -- [--peer DIR] [--octo DIR] [--runs N] [--sizes usual,large,huge]
//   [--only starts|growing|rest|marking|changes|analysis|inbox|live]

import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { startGitHub } from "../github/index.ts";
import { createRefactor, createSized } from "../github/sized.ts";
import { measureAnalysis, ordinaryWork } from "./analysis.ts";
import { createLong, measureChangesView } from "./changes.ts";
import { measureHelp, measurePluginLoad, measureTriage } from "./command.ts";
import { measureInbox } from "./inbox.ts";
import { measureBusyFile, measureNavigation, measureReloads } from "./interactions.ts";
import { measureLive } from "./live.ts";
import { measureMarking } from "./marking.ts";
import { coldRun, measureStarts } from "./starts.ts";
import { OURS } from "./subject.ts";

const SIZES = {
  usual: { files: 25, threads: 40, commits: 5 },
  large: { files: 250, threads: 400, commits: 50 },
  huge: { files: 2500, threads: 4000, commits: 100 },
};
const ROWS = {
  coldMarks: ["Start to marks, no cache", "ms"],
  firstMarks: ["Start to the first file's marks, no cache", "ms"],
  warmMarks: ["Start to marks, with a cache", "ms"],
  running: ["Start to a running review, with a cache", "ms"],
  loaded: ["All data loaded, no cache", "ms"],
  freeze: ["Longest editor freeze", "ms"],
  comment: ["Comment sent to mark shown", "ms"],
  requests: ["Requests for the first comment", ""],
};
/** A guess at how GitHub slows with the size of a reply: a page of 100 threads then takes over a second. */
const MS_PER_KILOBYTE = 10;
const PEERS = {
  peer: { title: "flexphere", repository: "flexphere/fude.nvim", file: "plugin/fude.lua", marks: "fude" },
  octo: { title: "octo.nvim", repository: "octo.nvim", file: "lua/octo/init.lua", marks: "octo_review_comments" },
};
const VIEW_ROWS = {
  firstScreen: ["First screen", "ms"],
  earlyKey: ["Slowest `]f` just after opening", "ms"],
  nextChange: ["`]h`", "ms"],
  scroll: ["Scrolling half a screen", "ms"],
  freeze: ["Longest editor freeze", "ms"],
  memory: ["Host memory", "MB"],
};

const text = (initial) => ({ type: "string", default: initial });
const { values } = parseArgs({
  options: { peer: text(), octo: text(), runs: text("5"), sizes: text("usual,large,huge"), only: text() },
});
const sizes = values.sizes.split(",");
const peers = Object.entries(PEERS)
  .filter(([name]) => values[name])
  .map(([name, peer]) => ({ ...peer, name, root: resolve(process.env.INIT_CWD ?? ".", values[name]) }));
if (sizes.some((size) => !SIZES[size]) || !(values.runs >= 1))
  throw new Error("Give --sizes from usual, large and huge, and --runs of at least 1.");
for (const { name, root, file, repository } of peers)
  if (!existsSync(join(root, file))) throw new Error(`Give --${name} as a checkout of ${repository}.`);

// The neovim package silences the console.
const row = (...cells) => process.stdout.write(`| ${cells.join(" | ")} |\n`);
const shown = (value, unit = "ms") =>
  `${value.toLocaleString("en", { maximumFractionDigits: value < 10 ? 1 : 0 })} ${unit}`.trim();

const github = await startGitHub({ latency: 150 });
const worlds = Object.fromEntries(
  sizes.map((size) => {
    const world = createSized(github, SIZES[size]);
    // The middle of the list is the last place that paging from both ends reaches.
    return [size, { github, ...world, file: world.paths[world.paths.length >> 1] }];
  }),
);

/** Measures each case with every plugin, and prints a table of what was measured. */
async function compareStarts(heading, cases, oneRun) {
  const results = {};
  for (const [name, world] of cases)
    results[name] = await measureStarts([OURS, ...peers], world, Number(values.runs), oneRun);
  row(heading, "Size", "Ours", ...peers.flatMap(({ title }) => [title, "Ratio"]));
  row(...Array(3 + 2 * peers.length).fill("---"));
  for (const [key, [label, unit]] of Object.entries(ROWS)) {
    for (const [name, [ours, ...others]] of Object.entries(results).filter(([, [one]]) => key in one)) {
      const beside = (theirs) => [shown(theirs[key], unit), `${(theirs[key] / ours[key]).toFixed(1)}x`];
      row(
        label,
        name,
        shown(ours[key], unit),
        ...others.flatMap((theirs) => (key in theirs ? beside(theirs) : ["", ""])),
      );
    }
  }
  process.stdout.write("\n");
  return results;
}

const memory = [];
const isWanted = (part) => (values.only ?? part) === part;
if (isWanted("starts")) {
  const results = await compareStarts("Measure", Object.entries(worlds));
  memory.push(...sizes.map((size) => [`Host memory, ${size}`, shown(results[size][0].memory, "MB"), ""]));
}
if (isWanted("growing")) {
  github.msPerKilobyte = MS_PER_KILOBYTE;
  const cases = Object.entries(worlds).filter(([size]) => size !== "huge");
  await compareStarts("With time that grows", cases, coldRun);
  github.msPerKilobyte = 0;
}

row("Measure", "Ours", "Neovim or Node alone");
row("---", "---", "---");
for (const cells of memory) row(...cells);
if (isWanted("rest")) {
  const [smallest] = Object.values(worlds);
  row(
    `Host memory after 1, 50, 100, 150 and 200 reloads, ${sizes[0]}`,
    `${(await measureReloads(smallest)).map(Math.round).join(", ")} MB`,
    "",
  );
  for (const size of sizes) {
    const { nextFile, ownNextFile, panel, ownPanel, viewed } = await measureNavigation(worlds[size]);
    row(`Next file with the diff open, ${size}`, shown(nextFile), shown(ownNextFile));
    row(`Opening the panel, ${size}`, shown(panel), shown(ownPanel));
    row(`Toggling viewed in the panel, ${size}`, shown(viewed), "");
  }
  const { typing, ownTyping, jump } = await measureBusyFile(github);
  row("`]c` until the viewer shows, 200 threads in the file", shown(jump), "");
  row("A typed character, 200 threads in the file", shown(typing), shown(ownTyping));
  row("Loading the plugin", shown(await measurePluginLoad(smallest)), "");
  row("Triage of 1,000 fetched threads", shown(await measureTriage(github, Number(values.runs))), "");
  const { help, node } = measureHelp(github);
  row("`fude --help`", shown(help), shown(node));
}
if (isWanted("marking")) {
  const { marking, approval } = await measureMarking(github, Number(values.runs));
  row("Marking 1,000 files as read", shown(marking), "");
  row("An approval right after that", shown(approval), "");
}
if (isWanted("changes")) {
  const results = [];
  const all = {
    ...worlds,
    refactor: { github, ...createRefactor(github, { lines: 20_000 }) },
    long: createLong(github),
  };
  for (const world of Object.values(all)) results.push(await measureChangesView(world, Number(values.runs)));
  process.stdout.write("\n");
  row("The changes view", ...Object.keys(all));
  row(...Array(results.length + 1).fill("---"));
  for (const [key, [label, unit]] of Object.entries(VIEW_ROWS))
    row(label, ...results.map((one) => shown(one[key], unit)));
}
if (isWanted("analysis")) {
  process.stdout.write("\n");
  const others = values.octo ? [ordinaryWork(resolve(values.octo))] : [];
  for (const cells of measureAnalysis(github, Number(values.runs), others)) row(...cells);
}
if (isWanted("inbox")) {
  const { cached, fresh, requests } = await measureInbox(github, Number(values.runs));
  process.stdout.write("\n");
  row("The inbox, 200 PRs in 30 repositories", "Ours");
  row("---", "---");
  row("Shown from the cache", shown(cached));
  row("Fresh", shown(fresh));
  row("Requests", requests);
}
if (isWanted("live") && process.platform === "linux") {
  const { start, whole, since, all, idle, descriptors, watches } = await measureLive(github);
  process.stdout.write("\n");
  row("A local review, 25 of 100,000 files", "Median", "Slowest");
  row("---", "---", "---");
  row("`:FudeReviewChanges` to the first screen", shown(start), "");
  row("A write to the screen, whole change", shown(whole.median), shown(whole.slowest));
  row("A write to the screen, since the last round", shown(since.median), shown(since.slowest));
  row("25 writes to the screen, since the last round", shown(all.median), shown(all.slowest));
  row("CPU time in 20 idle seconds", shown(idle), "");
  row("Open descriptors, and inotify watches", `${descriptors}, ${shown(watches, "")}`, "");
}
await github.close();
process.exit();
