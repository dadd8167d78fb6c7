import { expect, test } from "vitest";
import { holds, sampleReview } from "../editor.ts";
import { BASE, listed, loaded, withServer } from "./impact.ts";

test.each([
  ["a project", { "tsconfig.json": '{ "compilerOptions": { "allowImportingTsExtensions": true, "noEmit": true } }' }],
  ["loose files", {}],
])("TypeScript's server finds the caller left behind in %s, none of them ever opened", async (_, config) => {
  const { editor, pr, repo } = await withServer({ base: { ...BASE, ...config } });
  await editor.command("FudeReviewImpact");
  await editor.says("2 untouched uses of 2 declarations, 1 broken. Text search for 1: name gone.");
  expect(await listed(editor)).toEqual(["old.ts:3 [total changed]", "README.md:1 [oldHelper removed, by text]"]);
  await editor.sees(/\[total changed\] Expected 2 arguments, but got 1.\n.*── oldHelper removed \(lib.ts\): 1 use/);
  expect(await loaded(editor)).toEqual(["a.txt"]);

  await editor.keys("<CR>");
  await editor.isIn("old.ts", 3);
  await editor.keys("ggO// mine<Esc>:FudeReviewImpact<CR>");
  await editor.says("2 untouched uses");
  expect((await listed(editor))[0]).toBe("old.ts:4 [total changed]");
  await editor.keys("<CR>");
  await editor.isIn("old.ts", 4);
  await editor.command("FudeReviewComment");
  await editor.choose("Comment on total (lib.ts:1)");
  await editor.isIn("fude://composer");
  await editor.keys("This still passes one.<Esc><CR>");
  await holds(pr, [`lib.ts:1 RIGHT This still passes one.\n\n${repo.webUrl}/blob/${pr.head}/old.ts#L3`]);
});

test("the sample's caller of a removed function heads the list", async () => {
  const { editor } = await sampleReview();
  await editor.command("FudeReviewImpact");
  await editor.says("untouched uses");
  expect((await listed(editor)).slice(0, 2)).toEqual(
    [2, 7].map((line) => `src/checkout/quote.ts:${line} [legacyRebate removed, by text]`),
  );
});

test("a hidden file stays loaded until the last search that uses it has ended", async () => {
  const { editor, dir } = await withServer({ started: false });
  const call = (name, holder) =>
    editor.lua(`require("fude.integrations.lsp").${name}(...)`, { name: `${dir}/lib.ts`, holder });
  await call("load", "problems");
  await call("load", "impact");
  await call("unload", "problems");
  expect(await loaded(editor)).toEqual(["a.txt", "lib.ts"]);
  await call("unload", "impact");
  expect(await loaded(editor)).toEqual(["a.txt"]);
});
