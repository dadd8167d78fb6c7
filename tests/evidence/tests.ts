// Runs `fude tests` on real bug fixes, each with a vacuous test added: npm run measure:tests -- FOLDER_OF_CLONES [NAME]
// Each clone is at the commit below, with what its tests need installed. doc/tests.md has the method.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { treeWith } from "../../src/git/entries.ts";
import { Git } from "../../src/git/git.ts";

const FUDE = join(import.meta.dirname, "../../bin/fude.cjs");

const NODE = {
  run: "node --test --test-reporter=tap {}",
  source: /^(?:index\.js|lib\/)/,
  tests: /\.test\.js$/,
  added: /^\+\s*(?:test|it)\(/m,
  vacuous: "require('node:test').test('is vacuous', (t) => t.assert.ok(process.pid))",
};
const REPOSITORIES = [
  { name: "fast-json-stringify", tip: "e1c9392", count: 2, ...NODE },
  { name: "find-my-way", tip: "31aa3ae", count: 5, ...NODE },
  {
    name: "hono",
    tip: "28a9c128",
    count: 7,
    run: "npx --no vitest run --project main --coverage.enabled=false --reporter=junit {}",
    source: /^src\/(?!.*\.test\.)/,
    tests: /^src\/.*\.test\.tsx?$/,
    added: NODE.added,
    vacuous: "it('is vacuous', () => expect(process.pid).toBeTruthy())",
  },
  {
    name: "click",
    tip: "2c8cd3ac",
    count: 6,
    run: "PYTHONPATH=src pytest -q --junitxml=report.xml {}",
    source: /^src\//,
    tests: /^tests\/test_.*\.py$/,
    added: /^\+def test_/m,
    vacuous: "def test_is_vacuous(): assert __name__",
  },
];

/** The newest commits whose subject starts with "fix" and names no test, and that change source and add a test. */
async function* fixesIn(git: Git, { tip, count, source, tests, added }) {
  let left = count;
  for (const line of (await git.run(["log", "--no-merges", "--format=%H %s", tip])).split("\n")) {
    const [commit, word] = line.split(" ");
    if (!/^fix/i.test(word ?? "") || /\btests?\b/i.test(line)) continue;
    const paths = (await git.run(["diff", "--name-only", "--diff-filter=d", `${commit}~`, commit])).split("\n");
    if (!paths.some((path) => source.test(path))) continue;
    for (const path of paths.filter((one) => tests.test(one))) {
      if (!added.test(await git.run(["diff", `${commit}~`, commit, "--", path]))) continue;
      yield { commit, path };
      if (--left === 0) return;
      break;
    }
  }
}

/** A commit like the fix, with one more line at the end of its test file. */
async function withLine(git: Git, { commit, path }, line: string) {
  const text = `${await git.run(["show", `${commit}:${path}`])}\n${line}\n`;
  const blob = (await git.run(["hash-object", "-w", "--stdin"], { input: text })).trim();
  const tree = await treeWith(git, commit, { [path]: `100644 ${blob}` });
  const identity = ["-c", "user.name=measure", "-c", "user.email=measure@localhost"];
  const head = (await git.run([...identity, "commit-tree", "-p", `${commit}~`, "-m", "Fix", tree])).trim();
  return { head, lastLine: text.split("\n").length - 1 };
}

const [folder, only] = process.argv.slice(2);
if (!folder) throw new Error("Give the folder that holds the clones.");
const scratch = mkdtempSync(join(tmpdir(), "fude-measure-"));
const env = { ...process.env, XDG_STATE_HOME: scratch, XDG_CACHE_HOME: scratch };
const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);

const results = [];
row(
  "Fix",
  "Fails on the base",
  "Vacuous one found",
  "Own new tests",
  "Either way",
  "Without a line",
  "Seconds",
  "Summary",
);
for (const repository of REPOSITORIES.filter(({ name }) => !only || name === only)) {
  const cwd = join(folder, repository.name);
  const git = new Git(cwd);
  for await (const fix of fixesIn(git, repository)) {
    const { head, lastLine } = await withLine(git, fix, repository.vacuous);
    const startedAt = Date.now();
    const args = [FUDE, "tests", `${head}~..${head}`, "--yes", "--run", repository.run];
    const { stdout, stderr } = spawnSync(process.execPath, args, { cwd, env, encoding: "utf8", maxBuffer: 1e8 });
    if (!stdout) throw new Error(stderr);
    const { tests, summary } = JSON.parse(stdout);
    const added = tests.flatMap(({ cases = [] }) => cases).filter((test) => test.new);
    const isVacuous = ({ name }) => /is.vacuous$/.test(name);
    const goes = (base: string) => (test) => test.head === "passes" && test.base === base;
    const own = added.filter((test) => !isVacuous(test));
    const result = {
      fails: own.some(goes("fails")),
      found: added.filter(isVacuous).some((test) => goes("passes")(test) && test.line === lastLine),
      own: own.length,
      eitherWay: own.filter(goes("passes")).length,
      unplaced: own.filter(({ line }) => !line).length,
    };
    results.push(result);
    const seconds = ((Date.now() - startedAt) / 1000).toFixed(1);
    row(`${repository.name} ${fix.commit.slice(0, 8)}`, ...Object.values(result), seconds, summary);
  }
}
row(
  `All ${results.length}`,
  ...Object.keys(results[0]).map((key) => results.reduce((sum, one) => sum + Number(one[key]), 0)),
);
rmSync(scratch, { recursive: true });
process.exit();
