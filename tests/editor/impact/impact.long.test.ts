import { expect, test } from "vitest";
import { git, smallReview } from "../editor.ts";
import { BASE, caller, HEAD, lib, listed, loaded, withServer } from "./impact.ts";

const NOTHING_REMOVED = { ...HEAD, "lib.ts": lib("a: number, b: number", "2", "export function oldHelper() {}\n") };

test("only a server's whole answer says that nothing is left behind, and a move is not a removal", async () => {
  const moved = {
    "lib.ts": `${BASE["lib.ts"].split("\n").slice(3).join("\n")}`,
    "sums.ts": lib("a: number", "1", "").split("export function same")[0],
  };
  const head = { ...moved, "new.ts": caller("total(1)").replace("lib", "sums") };
  const { editor, repo, dir } = await withServer({ base: { ...BASE, "other.ts": "export {};\n" }, head });
  await editor.command("FudeReviewImpact");
  await editor.says("Text search only: moved");
  expect(await listed(editor)).toEqual(["old.ts:1 [total moved, by text]", "old.ts:3 [total moved, by text]"]);
  repo.commit("feature", { "old.ts": head["new.ts"] });
  await editor.command("FudeReviewReload");
  await editor.says("Reloaded");
  await editor.command("FudeReviewImpact");
  await editor.says("Text search only: your checkout is behind");
  git(dir, "pull", "--quiet", repo.dir, "feature");
  await editor.command("FudeReviewImpact");
  await editor.says("No use of 1 declaration is left behind.");
});

test.each(["FudeReviewStart", "FudeReviewLocal"])("with no server it searches the text, after %s", async (start) => {
  const { editor } = await smallReview({ base: BASE, head: NOTHING_REMOVED, started: false });
  await editor.start(start);
  await editor.command("FudeReviewChanges");
  await editor.isIn("fude://changes");
  await editor.command("FudeReviewImpact");
  await editor.says("3 untouched uses of 1 declaration. Text search only: no language server.");
  expect((await listed(editor))[0]).toBe("old.ts:3 [total changed, by text]");
});

test("finding no changed declaration without a server is said with that caveat", async () => {
  const { editor } = await smallReview({
    base: BASE,
    head: { "lib.ts": BASE["lib.ts"].replace("return 1", "return 2") },
  });
  await editor.command("FudeReviewImpact");
  await editor.says("Found no changed declaration. No language server read 1 file (lib.ts).");
});

test("it waits for a server that is indexing, while the editor goes on", async () => {
  const { editor } = await withServer({ server: "{ is_indexing = true }", head: NOTHING_REMOVED });
  await editor.command("FudeReviewImpact");
  await editor.says("waiting for types to index");
  await editor.command("FudeReviewImpact");
  await editor.says("still running");
  await editor.keys(":edit lib.ts<CR>Atyping");
  await editor.sees("typing");
  await editor.lua("server.index('end')");
  await editor.says("1 untouched use of 1 declaration.");
  await editor.keys(" on");
  await editor.sees("typing on");
  expect([await listed(editor), await loaded(editor)]).toEqual([["old.ts:3 [total changed]"], ["a.txt", "lib.ts"]]);
});

test("a server that fails or knows nothing never reads as no callers, and a silent one can be cancelled", async () => {
  const base = { "a.txt": "Notes\n", "lib.ts": BASE["lib.ts"], "new.ts": BASE["new.ts"] };
  const { editor } = await withServer({ server: "{ error = 'Out of memory' }", base, head: NOTHING_REMOVED });
  await editor.command("FudeReviewImpact");
  await editor.says("may have missed some. Text search only: types failed (Out of memory).");
  await editor.lua("server.error, server.is_lost = nil, true");
  await editor.command("FudeReviewImpact");
  await editor.says("may have missed some. Text search only: the language server does not know the name.");
  for (const [command, message] of [
    ["FudeReviewImpact!", "Cancelled."],
    ["FudeReviewStop", "stopped"],
  ]) {
    await editor.lua("server.is_silent, server.was_asked, server.was_cancelled = true, false, false");
    await editor.command("FudeReviewImpact");
    await expect.poll(() => editor.lua("return server.was_asked")).toBe(true);
    await editor.command(command);
    await editor.says(message);
    await expect
      .poll(async () => [await loaded(editor), await editor.lua("return server.was_cancelled")])
      .toEqual([["a.txt"], true]);
  }
});
