import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { git, numbered, openEditor, standIn, temporaryFolder, text } from "../editor.ts";
import { filesIn, goOn, hasProgress, isOn, viewReview } from "./view.ts";

const CODE = {
  base: { "a.txt": "a\n" },
  head: {
    "README.md": "Read me.\n",
    "src/api.ts": "parseAll();\n",
    "src/parse.ts": "export function parseAll() {\n  return 1;\n}\n",
    "test/api.test.ts": "check();\ncheck();\n",
  },
};
const BY_PATH = Object.keys(CODE.head);
const hasFiles = (editor, paths) => expect.poll(() => filesIn(editor)).toEqual(paths);

test("changes.order can be the paths, and diff.orderFile wins over it", async () => {
  const { editor } = await viewReview({ ...CODE, setup: `{ changes = { order = "path" } }` });
  await hasFiles(editor, BY_PATH);

  const prepare = ({ dir }) => {
    writeFileSync(`${dir}/.git/order`, "test\n*parse*\n");
    git(dir, "config", "diff.orderFile", ".git/order");
  };
  const other = await viewReview({ ...CODE, prepare });
  await hasFiles(other.editor, ["test/api.test.ts", "src/parse.ts", "README.md", "src/api.ts"]);
});

test("the filter takes roles, and the count and the map follow it", async () => {
  const { editor } = await viewReview(CODE);
  await editor.sees("7 lines left");
  await editor.command("FudeReviewFilter source");
  await editor.sees("only source · 4 lines left");
  await hasFiles(editor, ["src/parse.ts", "src/api.ts"]);
  await editor.command("FudeReviewFilter !test");
  await editor.sees("only !test · 5 lines left");
  await editor.keys("gg");
  await editor.sees("3 files  +5");
  await editor.keys("dd");
  await editor.sees("only !test · 2 lines left");
  await editor.keys("gg");
  await editor.sees("✓ src/parse.ts");
  await editor.keys("/README<CR>D");
  await editor.sees("✓ README.md");
});

test("a long description folds, its text is inert, and what arrives above the cursor does not move it", async () => {
  const prepare = ({ pr }) => {
    pr.title = "100%{1} \x1b[31mred";
    pr.body = text(["![shot](http://127.0.0.1/shot.png)", ...numbered(39, "reason")]);
  };
  const { editor, pr } = await viewReview({ ...CODE, prepare });
  await editor.sees(/#1 +100%\{1\}/);
  await editor.keys("c");
  await editor.says("This row is in no file");
  await goOn(editor, "[shot]");
  await editor.keys("gx");
  await expect.poll(() => editor.lua("return record.opened")).toEqual(["http://127.0.0.1/shot.png"]);
  await goOn(editor, "▸ 31 more lines");
  await editor.keys("<CR>");
  await editor.sees("reason number 20");
  await editor.keys("zc");
  await editor.sees("▸ 31 more lines");

  await editor.keys("/^  src.api<CR>");
  await isOn(editor, "src/api.ts");
  const height = await editor.lua("return vim.fn.winline()");
  pr.addComment({ author: "maintainer", body: "Later." });
  await editor.keys("R");
  await editor.sees("1 comment");
  await isOn(editor, "src/api.ts");
  expect(await editor.lua("return vim.fn.winline()")).toBe(height);
});

test("a commit's scope has its whole message, and the bar and the buffer's name say which it is", async () => {
  let commit = "";
  const prepare = ({ repo }) => {
    commit = repo.commit("feature", { "b.ts": "b();\n" }, { message: "Call b\n\nBecause a\nwas not enough." });
  };
  const { editor } = await viewReview({ ...CODE, prepare });
  await editor.isIn(/^fude:\/\/changes\/shop#1$/);
  await editor.command(`FudeReviewScope ${commit}`);
  await editor.says("[2/2]");
  await editor.sees(/#1 \[commit 2 of 2\][\s\S]*Call b.*\n +Because a.*\n +was not enough/);
  await editor.isIn("fude://changes/shop#1 [commit 2 of 2]", 1);
  expect(await editor.lua("return vim.fn.execute('ls!')")).not.toMatch(/changes(\/shop#1)?"/);
  await editor.keys("go");
  await editor.isIn("fude://overview");
  await editor.keys("qgc");
  await editor.isIn("fude://checks");
  await editor.keys("qgw");
  await hasFiles(editor, ["b.ts", "src/parse.ts", "src/api.ts", "test/api.test.ts", "README.md"]);
});

test("after a force-push the inbox opens what is new, and Submit asks about the head only while that is unread", async () => {
  const github = await standIn();
  const repo = github.createRepo("acme/shop", CODE.base);
  repo.commit("feature", CODE.head);
  const pr = repo.openPull({ head: "feature", requestedReviewers: ["reviewer"] });
  const home = temporaryFolder();
  const dir = repo.clone({ branch: "main" });
  const editor = await openEditor({ github, dir, home, size: [100, 40] });
  const fromInbox = async (one) => {
    await one.command("FudeReviewInbox");
    await isOn(one, "shop#1");
    await one.keys("<CR>");
  };
  await fromInbox(editor);
  await editor.sees("7 lines left");
  await editor.keys("S");
  await editor.choose("Request changes");
  await editor.write("Please parse less.");
  await editor.says("Changes requested");

  repo.commit("feature", { ...CODE.head, "src/api.ts": "parseAll(1);\n" }, { force: true });
  pr.addComment({ author: "author", body: "Done as asked." });
  pr.requestedReviewers.push("reviewer");
  await fromInbox(editor);
  await editor.sees(/#1 \[since review\][\s\S]*What is new since your review[\s\S]*Done as asked/);
  await hasFiles(editor, ["src/api.ts"]);
  await editor.keys("S");
  expect((await editor.choose()).prompt).toContain("The PR moved");
  await editor.keys("dd");
  await editor.sees("all read");
  await editor.keys("S");
  expect((await editor.choose()).prompt).toContain("Submit your review");
  await editor.keys("gw");
  await hasFiles(editor, ["src/parse.ts", "src/api.ts", "test/api.test.ts", "README.md"]);

  const later = await openEditor({ github, dir, home, size: [100, 40] });
  await fromInbox(later);
  await later.sees("What is new since your review");
});

test("the end of what is new says how much of the whole PR is left, and which key shows it", async () => {
  const { editor, repo } = await viewReview();
  await editor.keys("S");
  await editor.choose("Approve");
  await editor.write("Fine.");
  await editor.says("Approved.");
  repo.commit("feature", { "c.txt": "new\n" });
  await editor.keys("R");
  await editor.sees("c.txt");
  await editor.keys("gw");
  await hasProgress(editor, 0, 1);
  await editor.keys("ggVGd");
  await editor.says("All read here; the whole PR (gw) has 6 lines left.");
});
