import { expect, test } from "vitest";
import { goOn, openView } from "../changes/view.ts";
import { git, holds } from "../editor.ts";
import { loaded } from "../impact/impact.ts";
import { agreeToCheck, leavesNothing, listed, reviewWith, TYPESCRIPT } from "./problems.ts";

test("new problems are listed, shown in the view and turned into comments", async () => {
  const { editor, dir, pr, repo } = await reviewWith("tsc", TYPESCRIPT);
  await openView(editor);
  await agreeToCheck(editor);
  await editor.says("2 new problems, 1 in an untouched file. 1 went away. 3 files checked by tsc.");
  expect(await listed(editor)).toEqual([
    "lib.ts:3 Property 'length' does not exist on type 'number'.",
    "old.ts:3 Expected 2 arguments, but got 1.",
  ]);
  await editor.sees(/Problems 2 new problems/);
  await editor.sees(/b\.length;\s+● Property 'length'/);
  await leavesNothing(editor, dir);
  expect([await loaded(editor), git(dir, "status", "--porcelain")]).toEqual([["a.txt"], ""]);

  await editor.keys("jP");
  await editor.choose("Comment on total (lib.ts:2)");
  await editor.isIn("fude://composer");
  await editor.keys("One more caller.<Esc><CR>");
  const link = `${repo.webUrl}/blob/${pr.head}/old.ts#L3`;
  const first = `lib.ts:2 RIGHT One more caller.\n\n${link}\n\n\`\`\`\nExpected 2 arguments, but got 1.\n\`\`\``;
  await holds(pr, [first]);

  await editor.command("cclose");
  await editor.isIn("fude://changes");
  await goOn(editor, "  return a + b.length;");
  await editor.keys("P");
  await editor.isIn("fude://composer");
  await editor.keys("<Esc><CR>");
  await holds(pr, [first, "lib.ts:3 RIGHT ```\nProperty 'length' does not exist on type 'number'.\n```"]);
});
