// `npm run screenshot`: draws Neovim's own screen, on the sample PR, as doc/screenshot.svg.
import { mkdtempSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Neovim } from "./editor/neovim.ts";
import { startGitHub } from "./github/index.ts";
import { createSample, SAMPLE_FIRST_FILE } from "./github/sample.ts";
import { isolatedEnv } from "./isolation.ts";

const [COLUMNS, ROWS, WIDTH, HEIGHT] = [132, 52, 8.4, 17];

const github = await startGitHub();
const env = isolatedEnv(mkdtempSync(join(github.root, "home-")), github.env());
const editor = new Neovim({
  cwd: createSample(github).dir,
  env,
  args: ["-u", resolve("scripts/demo.lua"), SAMPLE_FIRST_FILE],
});
await editor.attachUi(COLUMNS, ROWS);
for (const [keys, shown] of [
  ["", "lines left"],
  [":colorscheme habamax<CR>dd", "62 lines left"],
  ["gp", "1/11 viewed"],
  ["<C-w>lgg", "Closes #3 Support"],
]) {
  await editor.keys(keys);
  for (let tries = 0; !editor.screen().includes(shown); tries++) {
    if (tries > 200) throw new Error(`"${shown}" never showed:\n${editor.screen()}`);
    await sleep(100);
  }
}
// Syntax colours follow the text.
await sleep(1000);
await editor.lua("vim.cmd.redraw()");

const hex = (colour) => `#${colour.toString(16).padStart(6, "0")}`;
const escaped = (text) => text.replace(/[&<>]/g, (char) => `&#${char.charCodeAt(0)};`);
const shapes = editor.cells.slice(0, -1).flatMap((cells, row) => {
  const runs = [];
  for (const [col, [text, id]] of cells.entries()) {
    if (runs.at(-1)?.id === id) runs.at(-1).cells.push(text);
    else runs.push({ id, col, cells: [text] });
  }
  return runs.flatMap(({ id, col, cells }) => {
    const style = { ...editor.colours, ...editor.highlights.get(id) };
    const [ink, paper] = style.reverse ? [style.background, style.foreground] : [style.foreground, style.background];
    const [x, width] = [col * WIDTH, cells.length * WIDTH].map((size) => size.toFixed(1));
    const text = cells.join("");
    return [
      paper !== editor.colours.background &&
        `<rect x="${x}" y="${row * HEIGHT}" width="${width}" height="${HEIGHT}" fill="${hex(paper)}"/>`,
      text.trim() &&
        `<text x="${x}" y="${row * HEIGHT + 13}" textLength="${width}" fill="${hex(ink)}"${style.bold ? ' font-weight="bold"' : ""}>${escaped(text).replaceAll(" ", "\u00a0")}</text>`,
    ].filter(Boolean);
  });
});
const size = `width="${Math.ceil(COLUMNS * WIDTH)}" height="${(ROWS - 1) * HEIGHT}"`;
writeFileSync(
  "doc/screenshot.svg",
  [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="14">`,
    "<title>fude.nvim on the sample pull request</title>",
    `<rect ${size} fill="${hex(editor.colours.background)}"/>`,
    ...shapes,
    "</svg>\n",
  ].join("\n"),
);
await editor.kill();
await github.close();
