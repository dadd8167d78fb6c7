import { setTimeout as sleep } from "node:timers/promises";
import { createSized } from "../github/sized.ts";
import { median, OURS, quiet, Subject } from "./subject.ts";

const FILES = 1000;
/** At least. */
const ROWS_A_FILE = 40;

const rowsOf = (editor) => editor.lua(`return vim.fn.line("$")`);

/** One `d` over every file of a large PR, and an approval right behind it. */
async function measureOnce(github, run) {
  const { dir, paths } = createSized(github, { files: FILES, threads: 0, commits: 1, name: `acme/marking-${run}` });
  const editor = await Subject.open(OURS, { github, dir, file: paths[0] });
  await editor.measure("start", 0);
  await editor.press(
    ":FudeReviewChanges<CR>",
    `vim.fn.line("$") > ${FILES * ROWS_A_FILE} and require("fude").progress().total > 0`,
  );
  await quiet(github);
  for (let rows = 0; rows < (await rowsOf(editor)); await sleep(500)) rows = await rowsOf(editor);
  await editor.lua("vim.ui.select = function(items, _, choose) choose(items[2], 2) end");
  const marking = await editor.press("ggVGd", `require("fude").progress().read == require("fude").progress().total`);
  await editor.press(":FudeReviewSubmit<CR>", `vim.fn.bufname():find("^fude://composer")`);
  const approval = await editor.press("<Esc><CR>", `vim.g.said == "fude: Approved."`);
  await quiet(github);
  await editor.quit();
  return { marking, approval };
}

export async function measureMarking(github, runs) {
  const results = [];
  while (results.length < runs) results.push(await measureOnce(github, results.length));
  return { marking: median(results.map((one) => one.marking)), approval: median(results.map((one) => one.approval)) };
}
