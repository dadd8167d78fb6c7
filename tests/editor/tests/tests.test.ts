import { expect, test } from "vitest";
import { bugFix, NODE_TEST } from "../../cli/tests/projects.ts";
import { openView } from "../changes/view.ts";
import { git, smallReview } from "../editor.ts";

test("the view marks a test that passes either way and an unnoticed change, until the head moves", async () => {
  const { editor, dir, repo } = await smallReview({ ...bugFix(), file: "lib.mjs", size: [120, 60] });
  await openView(editor);
  git(dir, "config", "fude.test", NODE_TEST);
  await editor.command("FudeReviewTests --each");
  expect((await editor.choose("Run it")).prompt).toContain("@author's code");
  await editor.sees(/Tests +1 test passes either way · 1 fails without the change · 1 change not noticed · 1 noticed/);
  await editor.sees(/is a number.*\n.*● Passes with and without the change/);
  await editor.sees(/greeting = "hi".*\n.*● No test notices/);
  await editor.sees(/lib.test.mjs\|6.*Fails without the change.*stops at zero/);

  await editor.command("cclose");
  repo.commit("feature", { "more.txt": "more\n" });
  await editor.command("FudeReviewReload");
  await editor.sees("more.txt");
  await editor.lacks(/either way|●/);
  await editor.command("FudeReviewTestResults");
  await editor.says("have not run on this head");
});
