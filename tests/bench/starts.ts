import { median, newHome, quiet, Subject } from "./subject.ts";

/** octo.nvim loads only this many threads, so on a larger PR the file that it shows gets no marks. */
const OCTO_THREADS = 80;

const marksIn = (pr, file) => new Set(pr.threads.filter(({ path }) => path === file).map(({ line }) => line)).size;

async function octoRun(plugin, { github, pr, dir, file, paths }) {
  if (pr.threads.length > OCTO_THREADS) return {};
  github.allowsOverlap = true;
  const editor = await Subject.open(plugin, { github, dir, file });
  await editor.lua("probe.set_up_octo()");
  await quiet(github);
  const { marks } = await editor.measure("start_octo", marksIn(pr, paths[0]));
  await quiet(github);
  await editor.quit();
  github.allowsOverlap = false;
  return { coldMarks: marks };
}

/** A start with no cache, and nothing after it. */
export async function coldRun(plugin, world) {
  if (plugin.name === "octo") return octoRun(plugin, world);
  const editor = await Subject.open(plugin, world);
  const { marks: coldMarks, loaded } = await editor.measure("start", marksIn(world.pr, world.file));
  await quiet(world.github);
  await editor.quit();
  return { coldMarks, loaded };
}

async function wholeRun(plugin, world) {
  if (plugin.name === "octo") return octoRun(plugin, world);
  const { github, pr, dir, file } = world;
  const where = { github, dir, file, home: newHome(github) };
  const marks = marksIn(pr, file);
  const cold = await Subject.open(plugin, where);
  const { marks: coldMarks, loaded, freeze } = await cold.measure("start", marks);
  await quiet(github);
  const memory = plugin.name === "ours" ? await cold.hostMegabytes() : undefined;
  await cold.quit();

  const warm = await Subject.open(plugin, where);
  const { marks: warmMarks, running } = await warm.measure("start", marks);
  await quiet(github);
  await warm.lua("_G.code = vim.api.nvim_get_current_buf()");
  await warm.press("11G:FudeReviewComment<CR>", "vim.api.nvim_get_current_buf() ~= code and vim.fn.mode() == 'i'");
  await warm.press("Why?<Esc>", "vim.fn.mode() == 'n' and vim.fn.getline(1) == 'Why?'");
  const before = await quiet(github);
  const comment = await warm.press("<CR>", "probe.marks(code, 10) > 0");
  const requests = (await quiet(github)) - before;
  await warm.quit();
  for (const { comments } of pr.threads.filter((thread) => thread.comments[0].state === "PENDING"))
    pr.deleteComment(comments[0]);
  const { coldMarks: firstMarks } = await coldRun(plugin, { ...world, file: world.paths[0] });
  return { coldMarks, firstMarks, warmMarks, running, loaded, freeze, comment, requests, memory };
}

/** The medians of each plugin, which take turns so that both meet the same machine. */
export async function measureStarts(plugins, world, runs, oneRun = wholeRun) {
  const results = plugins.map(() => []);
  for (let run = 0; run < runs; run++)
    for (const [at, plugin] of plugins.entries()) results[at].push(await oneRun(plugin, world));
  return results.map((all) =>
    Object.fromEntries(Object.keys(all[0]).map((key) => [key, median(all.map((one) => one[key]))])),
  );
}
