import { expect, test } from "vitest";
import { openRepository } from "../../../src/git/repository.ts";
import { git, smallReview } from "../editor.ts";

test("what git said while the host booted is not used for a later start", async () => {
  const { editor, dir } = await smallReview({ started: false, prepare: ({ dir }) => git(dir, "switch", "main") });
  await editor.command("FudeReviewStart");
  await editor.says("No PR for branch");
  git(dir, "switch", "feature");
  await editor.start();
  await editor.says("#1: 1 file");
});

test("the shim's git opens the repository as the host's own does", async () => {
  const { editor, dir } = await smallReview({ started: false });
  await editor.lua(`require("fude.rpc.host").replier = function() return function(_, told) _G.told = told end end
    require("fude.rpc.head_start").run()`);
  await expect.poll(() => editor.lua("return _G.told and told.folder")).toBe(dir);
  const { config, ...told } = await openRepository(dir, await editor.lua("return told.outputs"));
  const { config: own, ...asked } = await openRepository(dir);
  expect([told, config.get("branch.feature.merge")]).toEqual([asked, own.get("branch.feature.merge")]);
  expect(told.remotes).toHaveLength(1);
});
