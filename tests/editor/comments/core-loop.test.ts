import { expect, test } from "vitest";
import { HEAD, holds, sampleReview, smallReview, text, threadsOf } from "../editor.ts";

test("a whole review of the sample: walk, diff, comment on a range and a deleted line, reply, resolve, approve", async () => {
  const { editor, pr } = await sampleReview();
  const before = threadsOf(pr);
  await editor.hasMarks([
    "13 #2 [resolved]",
    "26 #1 [outdated] (near: code gone)",
    "27 #1",
    "41 #1 (on old code)",
    "44 #3",
    "46 #1",
  ]);
  await editor.keys("]c");
  await editor.sees("Why is this optional?");
  await editor.keys("4]c");
  await editor.sees("Codes add up without a limit");
  await editor.keys("x");
  await editor.sees("[resolved]");
  await editor.keys("r");
  await editor.write("Agreed.");

  await editor.keys("43GVk:FudeReviewComment<CR>");
  await editor.write("A range.");
  await editor.command("FudeReviewDiff");
  await editor.sees("legacyRebate");
  await editor.keys("<C-w>h36G:FudeReviewComment<CR>");
  await editor.write("A deleted line.");
  await editor.hasMarks(["35 #1", "36 #1 ⏳ pending"]);

  await editor.command("FudeReviewSubmit");
  await editor.choose("Approve");
  await editor.sees("2 pending comments");
  await editor.write("Ship it.");
  await editor.says("Approved.");

  const answered = pr.threads.find(({ line }) => line === 44);
  expect(answered.isResolved).toBe(true);
  expect(threadsOf(pr)).toEqual([
    ...before.map((thread) => (thread.includes(":41-44") ? `${thread} / Agreed.` : thread)),
    "src/cart/cart.ts:42-43 RIGHT A range.",
    "src/cart/cart.ts:36 LEFT A deleted line.",
  ]);
  expect(pr.reviews.at(-1)).toMatchObject({ author: "reviewer", state: "APPROVED", body: "Ship it." });
  expect(pr.threads.flatMap(({ comments }) => comments).filter(({ state }) => state === "PENDING")).toEqual([]);
});

test("the viewer edits and deletes only one's own comments, and reopens", async () => {
  const prepare = ({ pr }) =>
    pr.addThread({
      path: "a.txt",
      line: 10,
      body: "Theirs",
      resolved: true,
      replies: [{ author: "reviewer", body: "a\r\nb" }],
    });
  const { editor, pr } = await smallReview({ prepare });
  await editor.keys("]c");
  await editor.sees(/│ a +│\n.*│ b +│/);
  await editor.keys("e");
  await editor.says("Only your own comments");
  await editor.keys("xGe");
  await editor.write(" edited");
  await holds(pr, ["a.txt:10 RIGHT Theirs / a\nb edited"]);
  expect(pr.threads[0].isResolved).toBe(false);
  await editor.command("FudeReviewViewComment");
  await editor.isIn("fude://viewer");
  await editor.sees("b edited");
  await editor.keys("Gd");
  await editor.choose("Cancel");
  await editor.keys("d");
  await editor.choose("Delete");
  await holds(pr, ["a.txt:10 RIGHT Theirs"]);
  await editor.keys("g?");
  await editor.sees(/x R +Resolve or reopen/);
});

test("Reply and Resolve work from the line, and a reply joins the one pending review", async () => {
  const prepare = ({ pr }) => {
    pr.addThread({ path: "a.txt", line: 10, body: "Root", replies: [{ author: "author", body: "Second" }] });
    pr.addThread({ path: "a.txt", line: 10, body: "Other" });
    pr.addThread({ path: "a.txt", line: 20, body: "From the browser", author: "reviewer", pending: true });
  };
  const { editor, pr } = await smallReview({ prepare });
  await editor.keys("10G:FudeReviewReply<CR>");
  await editor.choose("Root");
  await editor.type("Third");
  await editor.sees("Second");
  await editor.command("w");
  await editor.hasMarks(["10 #1", "10 #3 ⏳ pending", "20 #1 ⏳ pending"]);
  await editor.command("FudeReview resolve");
  await editor.choose("Other");
  await expect.poll(() => pr.threads[1].isResolved).toBe(true);
  expect(pr.reviews.filter(({ state }) => state === "PENDING")).toHaveLength(1);
  expect(threadsOf(pr)).toEqual([
    "a.txt:10 RIGHT Root / Second / Third",
    "a.txt:10 RIGHT Other",
    "a.txt:20 RIGHT From the browser",
  ]);
});

test("Suggest starts from the selected code, in a fence longer than any in it", async () => {
  const { editor, pr } = await smallReview({ head: { "a.txt": text(HEAD.with(10, "```")) } });
  await editor.command("10,11FudeReviewSuggest");
  await editor.isIn("composer", 2);
  await editor.keys("ccbetter<Esc>:wq<CR>");
  await holds(pr, ["a.txt:10-11 RIGHT ````suggestion\nbetter\n```\n````"]);
  expect(await editor.lua("return #record.questions")).toBe(0);
});
