import { expect, test } from "vitest";
import { readOptions } from "../../../src/editor/core/options.ts";
import { viewKeys } from "../../../src/editor/features/changes/keys.ts";
import { goOn, hasProgress, viewReview } from "./view.ts";

const keysWith = (given) => viewKeys(readOptions(given).options);
const actionsOf = (given, key) => keysWith(given).flatMap(({ lhs, action }) => (lhs === key ? action : []));

test("every key of the view is an option, and no two share a default", () => {
  expect(keysWith({ changes: { keymaps: false } })).toEqual([]);
  const defaults = keysWith({}).map(({ lhs }) => lhs);
  expect(defaults).toEqual([...new Set(defaults)]);
});

test("a key that files have too follows `keymaps`, until the view is given its own", () => {
  const keymaps = { next_change: "]x" };
  expect(actionsOf({ keymaps }, "]x")).toEqual(["NextChange"]);
  const both = { keymaps, changes: { keymaps: { next_change: "n" } } };
  expect([actionsOf(both, "]x"), actionsOf(both, "n")]).toEqual([[], ["NextChange"]]);
});

test("the user's choice wins over another key's default", () => {
  for (const read of ["x", "]h"]) expect(actionsOf({ changes: { keymaps: { read } } }, read)).toEqual(["Read"]);
});

test("a changed key works and is listed, and one that is off is not mapped", async () => {
  const setup = `{ changes = { keymaps = { read = "<Space>", read_file = false, help = "?" } } }`;
  const { editor } = await viewReview({ setup });
  await editor.sees(" ? keys");
  expect(await editor.lua(`return vim.fn.maparg("d") .. vim.fn.maparg("D")`)).toBe("");
  await goOn(editor, "line number 10");
  await editor.keys("<Space>");
  await hasProgress(editor, 2, 6);
  await editor.keys("?");
  await editor.sees(/<Space> +Done reading/);
});
