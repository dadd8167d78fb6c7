// The analysis's part of the benchmark, with real commits too: npm run measure:speed -- [FOLDER_OF_CLONES] [RUNS]
import { measureAnalysis, ordinaryWork } from "../bench/analysis.ts";
import { startGitHub } from "../github/index.ts";
import { refactorsIn } from "./refactors.ts";

const MIN_LINES = 1500;

const [folder, runs = "5"] = process.argv.slice(2);
const commits = [];
let octo: string | undefined;
for await (const { name, id, root, comparison } of folder ? refactorsIn(folder) : []) {
  if (name === "pwntester/octo.nvim") octo = root;
  const lines = comparison.files.reduce((sum, file) => sum + file.additions + file.deletions, 0);
  if (lines >= MIN_LINES) commits.push({ name: `${name} ${id}`, dir: root, from: comparison.from, to: comparison.to });
}
if (octo) commits.push(ordinaryWork(octo));
const github = await startGitHub();
for (const cells of measureAnalysis(github, Number(runs), commits)) console.log(`| ${cells.join(" | ")} |`);
await github.close();
process.exit();
