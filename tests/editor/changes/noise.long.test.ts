import { expect, test } from "vitest";
import { sampleReview, smallReview, text } from "../editor.ts";
import { goOn, hasProgress, isOn, openView } from "./view.ts";

const MOVED = Array.from({ length: 12 }, (_, at) => `  total += price(item${at}) * rate${at};`);
const block = (lines) => ["export function sum() {", ...lines, "}"];
const KEPT = Array.from({ length: 30 }, (_, at) => `export const kept${at} = ${at};`);
const EDITED = MOVED.with(6, "  total -= price(item6) * rate6;");
const MOVE = {
  base: { "a.ts": text([...block(MOVED), ...KEPT]), "b.ts": text(KEPT.slice(0, 3)) },
  head: { "a.ts": text(KEPT), "b.ts": text([...KEPT.slice(0, 3), ...block(EDITED)]) },
  file: "a.ts",
  size: [100, 40],
};

test("moved code folds at both ends, with its one edit in sight beside what it was", async () => {
  const { editor } = await smallReview(MOVE);
  await openView(editor);
  await hasProgress(editor, 0, 2);
  await editor.keys("]f");
  await isOn(editor, /^a\.ts /);
  await editor.sees(
    /Moved from a\.ts:1 .*\n.*total \+= price\(item6.*before the move\n.*\+ +total -= price\(item6.*\n.*Moved from/,
  );
  expect(await editor.lines()).not.toContain(MOVED[0]);
  await editor.keys("jgm");
  await isOn(editor, /^Moved from a\.ts:1 /);
  await editor.keys("za");
  await goOn(editor, MOVED[2]);
  await editor.keys("gm");
  await editor.sees(/^ #1 {2}a\.ts[\s\S]* 4 +- +total \+= price\(item2/);
  await isOn(editor, MOVED[2]);
  await editor.keys("zc");
  await isOn(editor, /^Moved to b\.ts:4 /);
  await editor.keys("zi");
  await expect.poll(async () => (await editor.lines()).filter((line) => line === MOVED[11])).toHaveLength(2);
  await editor.keys("zi");
  await expect.poll(() => editor.lines()).not.toContain(MOVED[11]);
});

test("one press reads both ends of an edit in moved code, and what is read is one row", async () => {
  const twice = EDITED.with(3, "  total -= price(item3) * rate3;").map((line) => `    ${line}`);
  const head = { ...MOVE.head, "b.ts": text([...KEPT.slice(0, 3), ...block(twice), ...KEPT.slice(3, 4), "unread();"]) };
  const { editor } = await smallReview({ ...MOVE, base: { ...MOVE.base, "b.ts": text(KEPT.slice(0, 4)) }, head });
  await openView(editor);
  await editor.sees(/^ {18}total \+= price\(item3.*before the move\n.{10}\+ {7}total -= price\(item3/m);
  await editor.keys("]hdd");
  await hasProgress(editor, 4, 5);
  await isOn(editor, "unread();");
  await editor.sees("✓ Read  2 lines, and 2 of noise between them");
  await editor.keys("u");
  await hasProgress(editor, 2, 5);
});

test("a line with a thread is never folded, and an option turns a kind off", async () => {
  const prepare = ({ pr }) => pr.addThread({ path: "b.ts", line: 5, body: "Inside the move" });
  const { editor } = await smallReview({ ...MOVE, prepare });
  await openView(editor);
  await editor.sees(/item0.*\n.*╭.*\n.*\n.*Inside the move/);
  await editor.lua(`require("fude").setup({ changes = { fold = { moved = false } } }); require("fude").reload()`);
  await hasProgress(editor, 0, 28);
  await editor.lacks("Moved");
});

test("what folds later leaves the text under the cursor where it is, on screen and open", async () => {
  const { editor } = await smallReview({
    ...MOVE,
    size: [100, 14],
    setup: "{ changes = { fold = { moved = false } } }",
  });
  await openView(editor);
  await editor.keys("G?item9<CR>");
  await editor.sees("b.ts  2/2");
  const place = () => editor.lua("return { vim.fn.getline('.'), vim.fn.winline(), vim.fn.col('.') }");
  const before = await place();
  await editor.lua(`require("fude").setup({}); require("fude").reload()`);
  await editor.sees("2 lines left");
  await expect.poll(async () => (await editor.lines()).join("\n")).toMatch(/^a\.ts .*\nMoved to/m);
  expect(await place()).toEqual(before);
});

test("the sample's lock file is one row, its rename shows once, and ]h passes the noise in the files too", async () => {
  const { editor } = await sampleReview({ size: [120, 50] });
  await editor.command("edit src/tax/vat.ts");
  await expect.poll(() => editor.lua(`return vim.fn.bufname() .. vim.fn.maparg("]h", "n")`)).toMatch(/vat\.ts./);
  await editor.keys("]h");
  await isOn(editor, "Math.floor");
  await openView(editor);
  await isOn(editor, "Math.floor");
  await editor.sees(/`amt` → `cents`, \d+ more/);
  await editor.keys("gg[f");
  await isOn(editor, /^package-lock\.json.*Lock file/);
  await editor.sees(/Lock file · @vitest\/expect 3\.2\.3 → 3\.2\.4.*\n.*and 4 more/);
  await editor.keys("za");
  await editor.sees(/\+ .*"version"/);
});
