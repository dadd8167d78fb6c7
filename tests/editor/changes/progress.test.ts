import { join } from "node:path";
import { expect, test } from "vitest";
import { numbered, smallReview, text } from "../editor.ts";
import { B_BASE, goOn, hasProgress, isOn, lookOf, TWO_FILES, viewReview } from "./view.ts";

const isViewed = (pr, paths) => expect.poll(() => pr.viewed("reviewer")).toEqual(paths);

test("reading folds a change and goes on; a file with all read is viewed; u takes it back", async () => {
  const { editor, pr } = await viewReview();
  await hasProgress(editor, 0, 6);
  await editor.keys("]hd");
  await isOn(editor, /^line number 20$/);
  await editor.sees(/4 lines left[\s\S]*✓ Read {2}2 lines/);
  await isViewed(pr, []);
  await editor.keys("d");
  await isOn(editor, /^other number 40$/);
  await isViewed(pr, ["a.txt"]);
  await editor.lacks("line number");
  await editor.keys("u");
  await isOn(editor, /^line number 20$/);
  await hasProgress(editor, 2, 6);
  await isViewed(pr, []);
  await editor.keys("ggVGd");
  await editor.says("All read.");
  await hasProgress(editor, 6, 6);
  await isViewed(pr, ["a.txt", "b.txt"]);
  await editor.keys("gg]fza");
  await goOn(editor, "line number 10 changed");
});

test("D finishes a file and goes to the next, and the end shows all files", async () => {
  const { editor, pr } = await viewReview({ size: [100, 12] });
  await editor.keys("]fD");
  await isOn(editor, /^b\.txt/);
  await editor.keys("D");
  await editor.sees(/all read[\s\S]*a\.txt.*✓ viewed\n.*b\.txt.*✓ viewed/);
  await isViewed(pr, ["a.txt", "b.txt"]);
});

test("in the files themselves, ]h and Read go across files and past what is read", async () => {
  const { editor, dir } = await smallReview(TWO_FILES);
  await editor.keys("ggOmine<Esc>]h");
  await editor.isIn("a.txt", 11);
  await editor.command("FudeReviewRead");
  await editor.isIn("a.txt", 21);
  await editor.keys("]h");
  await editor.isIn(join(dir, "b.txt"), 40);
  await editor.keys("]h");
  await editor.isIn("a.txt", 21);
  await editor.keys("gg:FudeReviewRead<CR>");
  await editor.says("There is no change on this line");
  await editor.keys("11G:FudeReviewRead!<CR>");
  await hasProgress(editor, 0, 6);
  await editor.command("%FudeReviewRead");
  await hasProgress(editor, 4, 6);
  await editor.command("FudeReviewPanel");
  await editor.sees("2 lines left of 6");
});

test("a file that was viewed in the browser is read, and an approval says what is not", async () => {
  const { editor } = await smallReview({ ...TWO_FILES, prepare: ({ pr }) => pr.setViewed("reviewer", "b.txt") });
  await hasProgress(editor, 2, 6);
  await editor.command("FudeReviewSubmit");
  await editor.choose("Approve");
  await editor.sees("4 of 6 lines unread.");
});

test("after a push the view shows the difference from what was read, and d and u work on a line that is gone", async () => {
  const lines = numbered(40);
  const { editor, repo, pr } = await viewReview({ base: { "b.txt": "b\n" }, head: { "a.txt": text(lines) } });
  await editor.keys("]fD");
  await isViewed(pr, ["a.txt"]);
  repo.commit("feature", { "a.txt": text(lines.with(9, "line number ten").toSpliced(29, 1)) });
  await editor.keys("R");
  await hasProgress(editor, 38, 41);
  await editor.sees(
    /3 to read, changed since you read it\n.*✓ Read +5 lines\n(.*\n){4} +- line number 10\n +10 \+ line number ten\n/,
  );
  await expect.poll(() => lookOf(editor, "line number 10", 12)).not.toEqual(lookOf(editor, "line number 10"));
  await goOn(editor, "line number 30");
  await editor.keys("c");
  await editor.says("Only an earlier version has this line");
  await editor.keys("d");
  await isOn(editor, /^line number 10$/);
  await editor.lacks("line number 30");
  await editor.keys("u");
  await isOn(editor, /^line number 30$/);
  await editor.keys("dd");
  await isViewed(pr, ["a.txt"]);
  // The file on disk is still the first version.
  await editor.command("edit a.txt");
  await editor.isIn(/\/a.txt$/);
  await editor.command("FudeReviewViewed");
  await editor.says("Your checkout has an older version of this file");
});

test("a file that has left the PR stays in the view until that is read", async () => {
  const { editor, repo, pr } = await viewReview();
  await editor.keys("ggVGd");
  await isViewed(pr, ["a.txt", "b.txt"]);
  repo.commit("feature", { "b.txt": text(B_BASE) });
  await editor.keys("R");
  await editor.sees(/b\.txt +no longer in the change +2 to read/);
  await goOn(editor, "other number 40 changed");
  await editor.keys("D");
  await editor.sees("all read");
});
