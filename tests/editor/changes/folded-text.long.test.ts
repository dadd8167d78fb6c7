// Text that the view would otherwise keep from the reader: inside folds, in huge files, and in characters with no width.
import { expect, test } from "vitest";
import { smallReview, text } from "../editor.ts";
import { hasProgress, isOn, openView, viewReview } from "./view.ts";

const steps = (name) => Array.from({ length: 6 }, (_, at) => `  total += ${name}Price(item${at});`);
const declared = (name) => [`export function ${name}() {`, ...steps(name), "}"];
const KEPT = Array.from({ length: 30 }, (_, at) => `export const kept${at} = ${at};`);

test("a search finds what is inside a fold, and opens only those that match", async () => {
  const { editor } = await viewReview({
    base: { "a.ts": text([...declared("net"), ...KEPT, ...declared("gross")]), "b.ts": "old();\n", "yarn.lock": "a\n" },
    head: {
      "a.ts": text(KEPT),
      "b.ts": "grossPrice();\n",
      "c.ts": text(declared("net")),
      "d.ts": text(declared("gross")),
      "yarn.lock": "leftPad\n",
    },
    file: "a.ts",
  });
  await editor.keys("gg/netPrice(item3/e<CR>");
  await isOn(editor, "netPrice(item3");
  expect(await editor.lua("return { vim.fn.getline('.'):sub(vim.fn.col('.')), vim.v.errmsg }")).toEqual(["3);", ""]);
  expect(await editor.lines()).not.toContain(steps("gross")[0]);

  // A match in sight does not keep `n` from the others.
  await editor.keys("/grossPrice<CR>");
  await expect.poll(async () => (await editor.lines()).filter((line) => line === steps("gross")[0])).toHaveLength(2);

  await editor.command("set ignorecase");
  await editor.keys("?leftpad<CR>");
  await isOn(editor, /^leftPad$/);
  await editor.keys("/nowhere<CR>");
  await editor.sees("E486");
});

test("a huge rewrite stays folded until it is asked for, and a search shows just its match", async () => {
  const rows = (name) => text(Array.from({ length: 11_000 }, (_, at) => `${name},${at}`));
  const { editor } = await smallReview({
    base: { "a.txt": "a\n", "b.csv": rows("old") },
    head: { "a.txt": "b\n", "b.csv": rows("new") },
    size: [120, 40],
    setup: `{ changes = { order = "path" } }`,
  });
  await openView(editor);
  await editor.sees(/b\.csv.*folded for its size/);
  await editor.keys("zR");
  await editor.sees("unfolded");
  expect((await editor.lines()).length).toBeLessThan(20);
  await editor.keys("/new,777$<CR>");
  await isOn(editor, /^new,777$/);
  await editor.sees("Folded for its size");
  expect((await editor.lines()).length).toBeLessThan(30);
  await editor.keys("zM");
  await expect.poll(() => editor.lines()).not.toContain("new,777");
  await editor.keys("ggVGd");
  await hasProgress(editor, 2, 22_002);
  await editor.keys("Gd");
  await editor.says("This is folded for its size");
  await editor.keys("Gza");
  await expect.poll(() => editor.lua("return vim.fn.line('$')")).toBeGreaterThan(22_000);
});

test("an invisible character has a stand-in, and an emoji keeps its joiner", async () => {
  const { editor } = await viewReview({
    base: { "a.js": "if (isAdmin) go();\n" },
    head: { "a.js": "if (isAdmin\u{e0041}\u3164) go();\n// 👩\u200d💻\n" },
    file: "a.js",
  });
  await editor.sees("isAdmin<e0041><3164>) go();");
  await editor.sees("Has invisible characters");
  expect(await editor.lines()).toContain("// 👩\u200d💻");
});

test("statements that moved are read once, with no copy of them as they were", async () => {
  const [check, pay] = [steps("check").slice(0, 3), steps("pay")];
  const { editor } = await viewReview({
    base: { "a.ts": text(["function order() {", ...check, ...pay, "}"]) },
    head: { "a.ts": text(["function order() {", ...pay, ...check, "}"]) },
    file: "a.ts",
  });
  await editor.sees(/3 lines left[\s\S]*Moved to a\.ts:8[\s\S]*\+ +total \+= checkPrice\(item0/);
  await editor.lacks("before the move");
});
