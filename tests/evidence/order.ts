// The reading order on merged PRs, beside path order: npm run measure:order -- FOLDER_OF_CLONES [SET|LANGUAGE|REPO]
// It needs gopls, lua-language-server and ty. What they and `git blame` say is kept in the folder for the next run.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { roleOfPath } from "../../src/review/order/role.ts";
import { loadDiff } from "../../src/session/changes/load-diff.ts";
import { mapChange } from "../../src/session/changes/map-change.ts";
import { git } from "../github/git/run.ts";
import { definitionsIn, isCodeIn } from "./definitions.ts";
import { isSizeable, laterFixed, mainLine, repositoriesIn } from "./merged-pulls.ts";
import { openCommit } from "./refactors.ts";

const HISTORY = 1600;
const PULLS_A_REPOSITORY = 10;
const SERVERS_READ = "*.go go.* modules.txt *.lua *.py *.toml *.ts *.tsx *.json";

const [folder, only] = process.argv.slice(2);
if (!folder) throw new Error("Give the folder that holds the clones.");

async function kept(name: string, find) {
  const path = join(folder, `${name.replace("/", "+")}.json`);
  if (!existsSync(path)) writeFileSync(path, JSON.stringify(await find()));
  return JSON.parse(readFileSync(path, "utf8"));
}

/** The latest PRs in which one file uses what another defines. */
async function pullsWithDefinitions({ root, language }, commits) {
  const copy = mkdtempSync(join(tmpdir(), "fude-order-"));
  git(copy, ["clone", "--shared", "--no-checkout", root, "."]);
  git(copy, ["sparse-checkout", "set", "--no-cone", ...SERVERS_READ.split(" ")]);
  const pulls = [];
  for (const { head, base, number } of commits.filter(isSizeable)) {
    git(copy, ["checkout", "--force", "--detach", head]);
    const { comparison } = await openCommit(root, head);
    const definitions = await definitionsIn(copy, base, comparison.files, language);
    if (definitions.length > 0 && pulls.push({ head, number, definitions }) === PULLS_A_REPOSITORY) break;
  }
  rmSync(copy, { recursive: true });
  return pulls;
}

async function ordersOf(root: string, head: string) {
  const change = await openCommit(root, head);
  const { files } = change.comparison;
  const sizes = new Map(files.map(({ path, additions, deletions }) => [path, additions + deletions]));
  const path = [...sizes.keys()];
  const reading = (await mapChange(change)).map((file) => file.path);
  return {
    sizes,
    orders: { reading, path, largest: path.toSorted((one, other) => sizes.get(other) - sizes.get(one)) },
  };
}

/** Processor time in ms, once the files have been read and diffed, which the view does anyway. */
async function timeOrder(root: string, head: string) {
  const change = await openCommit(root, head);
  await Promise.all(change.comparison.files.map((file) => loadDiff(change.contents, change.comparison, file)));
  const before = process.cpuUsage();
  await mapChange(change);
  const { user, system } = process.cpuUsage(before);
  return Math.round((user + system) / 1000);
}

/** Each definition with its users, less those that it depends on in turn. No order can serve a cycle. */
function outsideCycles(definitions) {
  const dependants = (start: string) => {
    const reached = new Set([start]);
    for (const file of reached)
      for (const { path, users } of definitions) for (const user of path === file ? users : []) reached.add(user);
    return reached;
  };
  return definitions.filter(({ path, users }) => !users.some((user) => dependants(user).has(path)));
}

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const percent = (values) => `${(100 * mean(values)).toFixed(0)}%`;
const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);
const [definitionResults, defectResults, speeds] = [[], [], []];

for (const repository of repositoriesIn(folder, only)) {
  const { name, root, tip, set, language } = repository;
  const commits = await kept(`${name}-commits`, () => mainLine(root, tip, HISTORY));
  for (const { head, number, definitions } of await kept(`${name}-definitions`, () =>
    pullsWithDefinitions(repository, commits),
  )) {
    const { orders } = await ordersOf(root, head);
    const acyclic = outsideCycles(definitions);
    for (const definition of definitions) {
      const { path, users } = definition;
      const isFirst = (order) => Number(users.every((user) => order.indexOf(path) < order.indexOf(user)));
      const isInSource = users.some((user) => roleOfPath(user) === "source");
      const result = { set, language, head, isInSource, isInCycle: !acyclic.includes(definition) };
      definitionResults.push({ ...result, reading: isFirst(orders.reading), path: isFirst(orders.path) });
      if (process.env.FUDE_MISSES && !result.isInCycle && !isFirst(orders.reading))
        console.error(
          name,
          number,
          head.slice(0, 10),
          definition.name,
          path,
          users.filter((user) => orders.reading.indexOf(user) < orders.reading.indexOf(path)).join(" "),
        );
    }
  }
  const large = commits.find(({ number, files }) => number && files >= 100 && files <= 150);
  if (large) speeds.push([`${name}#${large.number}`, large.files, await timeOrder(root, large.head)]);
  const fixed = await kept(`${name}-fixed`, () => laterFixed(root, commits));
  for (const { head } of commits.filter((commit) => isSizeable(commit) && fixed[commit.head])) {
    const { orders, sizes } = await ordersOf(root, head);
    // A fix also edits tests, prose and dependencies, but the defect was not there.
    const defective = fixed[head].filter(
      (path) => sizes.has(path) && isCodeIn(language, path) && !/test|spec/i.test(path),
    );
    const lines = (paths) => paths.reduce((sum, path) => sum + sizes.get(path), 0);
    const placeIn = (order) => ({
      files: mean(defective.map((path) => (order.indexOf(path) + 0.5) / order.length)),
      lines: mean(
        defective.map((path) => (lines(order.slice(0, order.indexOf(path))) + sizes.get(path) / 2) / lines(order)),
      ),
    });
    if (defective.length > 0) defectResults.push({ set, language, places: Object.values(orders).map(placeIn) });
  }
}

/** Each set by language, and then as a whole. */
function* groupsOf(results) {
  for (const set of new Set(results.map((one) => one.set))) {
    const own = results.filter((one) => one.set === set);
    for (const language of new Set(own.map((one) => one.language)))
      yield [set, language, own.filter((one) => one.language === language)];
    yield [set, "All", own];
  }
}

row(
  "Set",
  "Language",
  "PRs",
  "Definitions",
  "In a cycle",
  "Reading",
  "Path",
  "Used in source: reading",
  "Path",
  "With cycles: reading",
  "Path",
);
for (const [set, language, all] of groupsOf(definitionResults)) {
  const acyclic = all.filter(({ isInCycle }) => !isInCycle);
  const shares = [acyclic, acyclic.filter(({ isInSource }) => isInSource), all].flatMap((some) =>
    ["reading", "path"].map((order) => percent(some.map((one) => one[order]))),
  );
  row(set, language, new Set(all.map(({ head }) => head)).size, all.length, all.length - acyclic.length, ...shares);
}
console.log();
row(
  "Set",
  "Language",
  "PRs",
  "Files before: reading",
  "Path",
  "Largest first",
  "Lines before: reading",
  "Path",
  "Largest first",
);
for (const [set, language, all] of groupsOf(defectResults)) {
  const shares = ["files", "lines"].flatMap((unit) =>
    [0, 1, 2].map((at) => percent(all.map(({ places }) => places[at][unit]))),
  );
  row(set, language, all.length, ...shares);
}
console.log();
row("PR", "Files", "Processor time, ms");
for (const cells of speeds) row(...cells);
process.exit();
