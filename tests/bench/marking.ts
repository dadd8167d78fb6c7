import { createSized } from "../github/sized.ts";
import { median, OURS, quiet, Subject } from "./subject.ts";

const FILES = 1000;

/** One `d` over every file of a large PR, and an approval right behind it. */
async function measureOnce(github, run) {
  const { dir, paths } = createSized(github, { files: FILES, threads: 0, commits: 1, name: `acme/marking-${run}` });
  const editor = await Subject.open(OURS, { github, dir, file: paths[0] });
  await editor.measure("start", 0);
  await editor.press(
    ":FudeReviewChanges<CR>",
    `vim.fn.search("^${paths.at(-1)}", "nw") > 0 and (require("fude").progress() or {}).total`,
  );
  await quiet(github);
  await editor.lua("vim.ui.select = function(items, _, choose) choose(items[2], 2) end");
  const marking = await editor.press("ggVGd", `require("fude").progress().read == require("fude").progress().total`);
  await editor.press(":FudeReviewSubmit<CR>", `vim.fn.bufname():find("^fude://composer")`);
  const approval = await editor.press("<Esc><CR>", `vim.g.said == "Approved."`);
  await quiet(github);
  await editor.quit();
  return { marking, approval };
}

export async function measureMarking(github, runs) {
  const results = [];
  while (results.length < runs) results.push(await measureOnce(github, results.length));
  return { marking: median(results.map((one) => one.marking)), approval: median(results.map((one) => one.approval)) };
}
