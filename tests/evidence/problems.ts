// The figures of doc/problems.md: npm run measure:problems -- FOLDER_OF_CLONES breaks|commits|speed [REPOSITORY]
import { cpSync, existsSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { git } from "../github/git/run.ts";
import { COMPILERS } from "./compilers.ts";
import { checkInEditor } from "./problems-editor.ts";
import { seededRandom } from "./random.ts";

/** `declared` matches up to the first parameter of a function that other files can call. */
const TYPESCRIPT = {
  server: "ts_ls",
  sources: /^src\/.*\.tsx?$/,
  declared: /^(export (?:async )?(?:function |const ))(\w+)((?: = (?:async )?)?\()/,
  parameter: "seeded: symbol, ",
};
const PYTHON = {
  server: "pyright",
  compile: COMPILERS.python,
  declared: /^(def )([a-z]\w+)(\()/,
  parameter: "seeded: bytes, ",
};
const GO = { server: "gopls", compile: COMPILERS.go, declared: /^(func )(\w+)(\()/, parameter: "seeded chan int, " };
const USED = /^(\s+return )([a-z]\w*)([(.])/;

const PROJECTS = [
  {
    name: "honojs/hono",
    at: "28a9c128",
    breaks: 40,
    commits: 15,
    ...TYPESCRIPT,
    compile: COMPILERS.typescript("tsconfig.spec.json"),
  },
  { name: "Textualize/rich", at: "42899d8a", breaks: 40, ...PYTHON, sources: /^(rich|tests)\/.*\.py$/ },
  { name: "spf13/pflag", at: "5fdac2d", breaks: 20, ...GO, sources: /^\w+\.go$/ },
  { name: "pallets/click", at: "2c8cd3ac", commits: 15, ...PYTHON, sources: /^(src|tests)\/.*\.py$/ },
];
const SEEDS_A_CHANGE = 24;

const [folder, what, only] = process.argv.slice(2);
const random = seededRandom(1);
// The client for Neovim silences the console.
const row = (...cells) => process.stdout.write(`| ${cells.join(" | ")} |\n`);
const note = (text) => process.stderr.write(`${text}\n`);
const linesOf = (root, path) => readFileSync(join(root, path), "utf8").split("\n");
const sourcesIn = (root, { sources }) =>
  git(root, ["ls-files"])
    .split("\n")
    .filter((path) => sources.test(path));

async function inClone(source: string, at: string, work) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), "problems-clone-")));
  try {
    git(root, ["clone", "--quiet", "--shared", "--no-checkout", source, "."]);
    git(root, ["checkout", "--quiet", "-B", "measured", at]);
    await work(root);
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}

/** Edits one line in each of some files, keeping all line numbers. A `far` seed changes a function that others call. */
function plant(root, project, wanted: { far: number; near: number }) {
  const seeds = [];
  const paths = sourcesIn(root, project).filter((path) => !/test/.test(path));
  for (const kind of ["far", "near"]) {
    const pattern = kind === "far" ? project.declared : USED;
    for (let count = 0; count < wanted[kind] && paths.length > 0; ) {
      const [path] = paths.splice(random.below(paths.length), 1);
      const lines = linesOf(root, path);
      const at = random.pick(lines.flatMap((line, index) => (pattern.test(line) ? index : [])));
      if (at === undefined) continue;
      const isRenamed = kind === "near" || random.chance(0.5);
      seeds.push({ kind, path, line: at + 1, name: pattern.exec(lines[at])[2] });
      lines[at] = lines[at].replace(pattern, isRenamed ? "$1$2Seeded$3" : `$1$2$3${project.parameter}`);
      writeFileSync(join(root, path), lines.join("\n"));
      count++;
    }
  }
  return seeds;
}

/** A seed counts as a break if the compiler says so, and as found if fude lists every line that the compiler does. */
async function measureBreaks(root, project) {
  const paths = sourcesIn(root, project);
  const placeOf = ({ path, line }) => `${path}:${line}`;
  const keyOf = (one) => `${placeOf(one)} ${one.code ?? one.message}`;
  const old = new Set(project.compile(root, paths).map(keyOf));
  const breaks = { far: new Map(), near: new Map() };
  const lacking = (kind) => project.breaks / 2 - breaks[kind].size;
  while (lacking("far") + lacking("near") > 0) {
    const near = Math.min(lacking("near"), SEEDS_A_CHANGE / 3);
    const seeds = plant(root, project, { far: lacking("far") > 0 ? SEEDS_A_CHANGE - near : 0, near });
    const errors = project.compile(root, paths).filter((one) => !old.has(keyOf(one)));
    const { listed, summary } = await checkInEditor(root, project.server);
    note(summary);
    const places = new Set(listed.map(placeOf));
    for (const seed of seeds) {
      const isIts = ({ path, line }) =>
        seed.kind === "near"
          ? path === seed.path && line === seed.line
          : !seeds.some((one) => one.path === path) &&
            new RegExp(`\\b${seed.name}\\b`).test(linesOf(root, path)[line - 1]);
      const sites = errors.filter(isIts).map(placeOf);
      if (sites.length === 0 || lacking(seed.kind) === 0 || breaks[seed.kind].has(placeOf(seed))) continue;
      const missed = sites.filter((site) => !places.has(site));
      breaks[seed.kind].set(placeOf(seed), missed.length === 0);
      if (missed.length > 0) note(`Missed of ${seed.name}: ${missed.join(" ")}`);
    }
    git(root, ["checkout", "--quiet", "."]);
  }
  const found = (kind) => `${[...breaks[kind].values()].filter(Boolean).length} of ${breaks[kind].size}`;
  row(project.name, project.server, found("near"), found("far"));
}

/**
 * Checks the latest commits that change 3 to 30 sources which had diagnostics. A listed line is suspect unless the
 * compiler's diagnostics there include one that the head has more often than the base, going by code and line's text.
 */
async function measureCommits(root, project) {
  const sum = { commits: 0, old: 0, listed: 0, suspect: 0, unchecked: 0 };
  for (const commit of git(root, ["rev-list", "--no-merges", "HEAD"]).split("\n")) {
    if (sum.commits === project.commits) break;
    const changed = git(root, ["diff", "--name-only", "--no-renames", `${commit}~`, commit]).split("\n");
    const sources = changed.filter((path) => project.sources.test(path));
    if (sources.length < 3 || sources.length > 30) continue;
    const compileAt = (version, paths) => {
      git(root, ["reset", "--quiet", "--hard", version]);
      const present = [...new Set(paths)].filter((path) => existsSync(join(root, path)));
      const found = present.length > 0 ? project.compile(root, present) : [];
      return found.map((one) => ({ ...one, key: `${one.code} ${linesOf(root, one.path)[one.line - 1]?.trim()}` }));
    };
    const old = compileAt(`${commit}~`, sources).length;
    if (old === 0) continue;
    git(root, ["read-tree", "--reset", "-u", commit]);
    const { listed, summary } = await checkInEditor(root, project.server);
    note(`${commit.slice(0, 8)}, ${old} old: ${summary}`);
    const paths = [...sources, ...listed.map(({ path }) => path)];
    const [head, base] = listed.length > 0 ? [compileAt(commit, paths), compileAt(`${commit}~`, paths)] : [[], []];
    const times = (all, key) => all.filter((one) => one.key === key).length;
    const isNew = ({ path, line }) =>
      head.some((one) => one.path === path && one.line === line && times(head, one.key) > times(base, one.key));
    const suspects = listed.filter((one) => !isNew(one));
    for (const { path, line, text } of suspects) note(`  Suspect: ${path}:${line} ${text}`);
    sum.commits++;
    sum.old += old;
    sum.listed += listed.length;
    sum.suspect += suspects.length;
    sum.unchecked += Number(summary.includes("not checked"));
  }
  row(project.name, project.server, ...Object.values(sum));
}

/** In a release of fude itself, with its packages installed. */
async function measureSpeed(root) {
  cpSync(resolve("node_modules"), join(root, "node_modules"), { recursive: true, verbatimSymlinks: true });
  const seeds = plant(root, TYPESCRIPT, { far: 17, near: 8 });
  for (const server of ["ts_ls", "tsc"]) {
    for (let run = 0; run < 3; run++) {
      const { seconds, stall, summary } = await checkInEditor(root, server, seeds.at(-1).path);
      row(server, ...seconds.map((one) => `${one.toFixed(1)} s`), `${stall.toFixed(0)} ms`, summary);
    }
  }
}

const HEADINGS = {
  breaks: ["Repository", "Server", "Found in changed files", "Found in untouched files"],
  commits: ["Repository", "Server", "Commits", "Old, in changed files", "Listed", "Suspect", "Not wholly checked"],
  speed: ["Server", "First results", "First known to be new", "All results", "Longest stall", "Result"],
};
if (!HEADINGS[what]) throw new Error("Give the folder that holds the clones, and breaks, commits or speed.");
row(...HEADINGS[what]);
if (what === "speed") await inClone(resolve("."), "7c0f738", measureSpeed);
for (const project of PROJECTS.filter((one) => one[what] && (!only || one.name === only))) {
  const source = join(folder, project.name.split("/")[1]);
  if (!existsSync(source)) throw new Error(`There is no clone of ${project.name} in ${folder}.`);
  await inClone(source, project.at, (root) => (what === "breaks" ? measureBreaks : measureCommits)(root, project));
}
