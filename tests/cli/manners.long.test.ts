import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { createProgram } from "../../src/cli/program.ts";
import { gitEnv } from "../github/git/run.ts";
import { startGitHub } from "../github/index.ts";
import { createSample } from "../github/sample.ts";
import { prepareExample } from "./examples.ts";
import { fudeAt } from "./fude.ts";

const MOST_HELP_LINES = 35;
const DOCUMENTED_FAILURES = [1, 2, 3, 4, 5, 6];

const walk = (command, path = []) => [
  { command, path, name: ["fude", ...path].join(" ") },
  ...command.commands.flatMap((child) => walk(child, [...path, child.name()])),
];
const tree = walk(createProgram());
const leaves = tree.filter(({ command }) => command.commands.length === 0);
const groups = tree.filter(({ command }) => command.commands.length > 0);

let [shared, PATH] = [];

beforeAll(async () => {
  shared = await startGitHub();
  // An example may name an agent program or a browser, which a test must never start.
  PATH = join(shared.root, "bin");
  mkdirSync(PATH);
  symlinkSync(execFileSync("sh", ["-c", "command -v git"], { encoding: "utf8" }).trim(), join(PATH, "git"));
});
afterAll(() => shared.close());

/** The first example of a short help. */
async function exampleOf({ path, name }) {
  const { code, stdout, stderr } = await fudeAt(shared).run([...path, "--help"]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(stdout.split("\n").length).toBeLessThanOrEqual(MOST_HELP_LINES);
  const example = /^Example:\n {2}(.+)$/m.exec(stdout)?.[1];
  expect(example).toMatch(new RegExp(`^${name}\\b`));
  return example;
}

/** All that a command could change: GitHub, both repositories, the work tree and its local review. */
function world(github, { repo, dir }) {
  const git = (...args) => execFileSync("git", args, { cwd: dir, env: gitEnv, encoding: "utf8" });
  const files = readdirSync(dir, { recursive: true }).filter(
    (path) => !/^\.git(\/|$)/.test(path) && statSync(join(dir, path)).isFile(),
  );
  return {
    writes: github.requests.filter(({ isWrite }) => isWrite).length + github.uploads.length,
    pushed: repo.git("for-each-ref"),
    branches: git("for-each-ref", "--format=%(HEAD) %(refname) %(objectname)", "refs/heads", "refs/stash"),
    index: git("ls-files", "--stage"),
    files: Object.fromEntries(files.map((path) => [path, readFileSync(join(dir, path), "utf8")])),
  };
}

/** It ended by itself, its flags parsed, stdout is JSON alone, and a failure is one last line. */
function expectClean({ code, stdout, stderr }) {
  expect([0, ...DOCUMENTED_FAILURES], stderr).toContain(code);
  expect(stderr).not.toMatch(/--help`|the details are in|\n\s+at /);
  for (const line of stdout.split("\n").slice(0, -1)) expect(() => JSON.parse(line), line).not.toThrow();
  expect(stdout).toMatch(code === 0 ? /\n$/ : /^$|\n$/);
  if (code !== 0) expect(stderr).toMatch(/^fude: .+\n$/m);
}

test.each(groups)("$name has a short help with an example", async (entry) => {
  const example = await exampleOf(entry);
  expect(leaves.some(({ name }) => example.startsWith(name))).toBe(true);
});

test.concurrent.for(leaves)("$name minds its manners", async (entry, { onTestFinished }) => {
  const github = await startGitHub();
  onTestFinished(() => github.close());
  const sample = createSample(github);
  const fude = fudeAt(github, { cwd: sample.dir, env: { PATH } });
  const args = await prepareExample(await exampleOf(entry), sample);
  // It is for an agent to read, so a pipe gets Markdown.
  if (entry.name === "fude local prompt") args.push("--json");
  const flags = entry.command.options.map(({ long }) => long);
  const writes = flags.includes("--dry-run");
  expect(flags).toContain("--json");
  expect(flags.includes("--body-file")).toBe(flags.includes("--body"));

  const runHarmlessly = async () => {
    const before = world(github, sample);
    const result = await fude.run(writes ? [...args, "--dry-run"] : args);
    expectClean(result);
    expect(world(github, sample), writes ? "--dry-run wrote" : "it writes, so it needs --dry-run").toEqual(before);
    return result;
  };
  let harmless = await runHarmlessly();
  const earlierStep = harmless.code !== 0 && /`fude ([^`]+)`/.exec(harmless.stderr)?.[1];
  if (earlierStep) {
    await fude.run(earlierStep.split(" "));
    harmless = await runHarmlessly();
  }
  // An example that fails shows nothing of what its command would write.
  if (!(writes || args.includes("--agent"))) expect(harmless.code, harmless.stderr).toBe(0);
  if (!writes) return;

  const real = args.filter((arg) => arg !== "--dry-run");
  const first = await fude.run(real);
  expectClean(first);
  if (first.code !== 0) return;
  const after = world(github, sample);
  expectClean(await fude.run(real));
  expect(world(github, sample), "a repeat wrote again").toEqual(after);
});
