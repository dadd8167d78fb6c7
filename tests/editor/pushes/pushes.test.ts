import { expect, test } from "vitest";
import { BASE, changed, git, holds, sampleReview, smallReview, text } from "../editor.ts";

/** v1 was reviewed; v2 rebases and changes line 10 again; v3 changes line 25. */
function threePushes() {
  const second = changed(BASE, 2, 20).with(9, "fixed");
  const prepare = ({ repo, pr, dir }) => {
    pr.addThread({ path: "a.txt", line: 10, body: "Wrong" });
    pr.addThread({ path: "a.txt", line: 20, body: "Also wrong" });
    pr.addReview({ author: "reviewer", state: "CHANGES_REQUESTED", body: "No" });
    repo.commit("main", { "a.txt": text(changed(BASE, 2)), "base.txt": "new\n" });
    repo.commit("feature", { "a.txt": text(second) }, { force: true });
    repo.commit("feature", { "a.txt": text(changed(second, 25)) });
    git(dir, "fetch", repo.dir, "feature");
    git(dir, "reset", "--hard", "FETCH_HEAD");
  };
  return smallReview({ prepare });
}

test("the picker lists the pushes, and a scope between two takes comments and outlives a push", async () => {
  const { editor, pr, repo } = await threePushes();
  await editor.command("FudeReviewScope");
  const { items } = await editor.choose("v2");
  expect(items.slice(-4).map((item) => item.replace(/\d{4}\S+ \S+/, "TIME").trim())).toEqual([
    "✓ v1 TIME first version, you requested changes",
    "v2 TIME force-push",
    "v3 TIME push",
    "Between two pushes…",
  ]);
  await editor.says("[v1..v2]: 1 file");
  await editor.isIn("a.txt", 10);
  await editor.command("FudeReviewComment");
  await editor.write("Better");
  await holds(pr, ["a.txt:null RIGHT Wrong", "a.txt:20 RIGHT Also wrong", "a.txt:10 RIGHT Better"]);

  await editor.command("FudeReviewScope");
  for (const label of ["Between", "v1", "v3"]) await editor.choose(label);
  await editor.says("[v1..v3]: 1 file");
  await editor.command("FudeReviewScope v2..");
  await editor.isIn("a.txt", 25);
  repo.commit("feature", { "b.txt": "more\n" });
  await editor.command("FudeReviewReload");
  await expect.poll(() => editor.lua(`return require("fude.scope").statusline()`)).toBe("Scope: v2..v4");
});

test("D on a thread shows what happened to its code, or says that nothing did", async () => {
  const { editor } = await threePushes();
  await editor.keys("20G:FudeReviewViewComment<CR>");
  await editor.sees("D since");
  await editor.keys("D");
  await editor.says("have not changed since v1");
  await editor.keys("q");
  await editor.isIn(/a\.txt$/);
  await editor.keys("10G:FudeReviewViewComment<CR>");
  await editor.sees("Wrong");
  await editor.keys("D");
  await editor.sees(/a.txt:10 since v1[\s\S]*v2[\s\S]*▌ 10 - line number 10 changed.*\n.* 10 \+ fixed/);
  await editor.keys("<CR>");
  await editor.says("[v1..v2]");
});

test("the sample's force-push shows its last commit, without the file that the rebase brought in", async () => {
  const { editor } = await sampleReview();
  await editor.command("FudeReviewScope v1..v2");
  await editor.says("[v1..v2]: 2 files.");
});
