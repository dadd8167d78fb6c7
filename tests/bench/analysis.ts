// The analysis of a change beside `git diff -M --color-moved`.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { git, gitEnv } from "../github/git/run.ts";
import { createRefactor, createSized } from "../github/sized.ts";

/** The least of several runs, each in a new process and in turns with git. Other work on the machine only adds. */
function measureRange(probe: string, { dir, from, to }, runs: number) {
  const flags = readFileSync(join(import.meta.dirname, "../../dist/host.flags"), "utf8")
    .trim()
    .split("\n");
  const results = Array.from({ length: runs }, () => {
    const start = performance.now();
    const args = ["diff", "-M", "--color-moved", "--color=always", from, to];
    execFileSync("git", args, { cwd: dir, env: gitEnv, stdio: "ignore" });
    const gitMs = performance.now() - start;
    return {
      gitMs,
      ...JSON.parse(execFileSync(process.execPath, [...flags, probe, from, to], { cwd: dir, env: gitEnv })),
    };
  });
  return Object.fromEntries(Object.keys(results[0]).map((key) => [key, Math.min(...results.map((one) => one[key]))]));
}

/** Ordinary work, little of which folds: 500 commits of octo.nvim, from a clone that has them. */
export function ordinaryWork(dir: string) {
  const [from, to] = git(dir, ["rev-parse", "d05b852a~500", "d05b852a"]).split("\n");
  return { name: "octo.nvim d05b852a~500..d05b852a", dir, from, to };
}

/** The rows of a Markdown table, header first. `others` are further ranges: `{ name, dir, from, to }`. */
export function measureAnalysis(github, runs = 5, others = []): string[][] {
  const probe = join(github.root, "analysis-probe.cjs");
  const entryPoints = [join(import.meta.dirname, "analysis-probe.ts")];
  buildSync({ entryPoints, outfile: probe, bundle: true, platform: "node", logLevel: "error" });
  const ranges = Object.entries({
    refactor: createRefactor(github, { lines: 2000, name: "acme/analysed" }),
    "refactor, ten times": createRefactor(github, { lines: 20_000, name: "acme/analysed-10" }),
    "refactor, a hundred times": createRefactor(github, { lines: 200_000, name: "acme/analysed-100" }),
    huge: createSized(github, { files: 2500, threads: 0, commits: 1, name: "acme/analysed-huge" }),
  }).map(([name, { dir }]) => ({
    name,
    dir,
    from: git(dir, ["rev-parse", "HEAD^"]),
    to: git(dir, ["rev-parse", "HEAD"]),
  }));

  const whole = (value, unit) => `${Math.round(value).toLocaleString("en")} ${unit}`.trim();
  const header = [
    "Change",
    "Lines",
    "git",
    "First analysis",
    "Ratio",
    "Second",
    "Ratio",
    "Longest hold",
    "Peak memory",
  ];
  const rows = [...ranges, ...others].map((range) => {
    const { lines, gitMs, ms, againMs, longestHold, megabytes } = measureRange(probe, range, runs);
    const times = [ms, againMs].flatMap((one) => [whole(one, "ms"), `${(one / gitMs).toFixed(1)}x`]);
    return [
      range.name,
      whole(lines, ""),
      whole(gitMs, "ms"),
      ...times,
      whole(longestHold, "ms"),
      whole(megabytes, "MB"),
    ];
  });
  return [header, header.map(() => "---"), ...rows];
}
