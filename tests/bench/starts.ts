import { median, newHome, quiet, Subject } from "./subject.ts";

async function oneRun(plugin, { github, pr, dir, file }) {
  const where = { github, dir, file, home: newHome(github) };
  const marks = new Set(pr.threads.filter(({ path }) => path === file).map(({ line }) => line)).size;
  const cold = await Subject.open(plugin, where);
  const { marks: coldMarks, loaded, freeze } = await cold.measure("start", marks);
  await quiet(github);
  const memory = plugin.name === "ours" ? await cold.hostMegabytes() : undefined;
  await cold.quit();

  const warm = await Subject.open(plugin, where);
  const { marks: warmMarks } = await warm.measure("start", marks);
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
  return { coldMarks, warmMarks, loaded, freeze, comment, requests, memory };
}

/** The medians of each plugin, which take turns so that both meet the same machine. */
export async function measureStarts(plugins, world, runs) {
  const results = plugins.map(() => []);
  for (let run = 0; run < runs; run++)
    for (const [at, plugin] of plugins.entries()) results[at].push(await oneRun(plugin, world));
  return results.map((all) =>
    Object.fromEntries(Object.keys(all[0]).map((key) => [key, median(all.map((one) => one[key]))])),
  );
}
