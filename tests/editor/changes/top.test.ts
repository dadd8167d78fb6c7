import { expect, test } from "vitest";
import { sampleReview } from "../editor.ts";
import { filesIn, isOn, openView } from "./view.ts";

test("the view starts with what the PR is for and a map, in the order of the files and the panel", async () => {
  const { editor } = await sampleReview({ size: [140, 50] });
  await openView(editor);
  await isOn(editor, "#1 Add discount codes");
  await editor.sees(/Open +author +main ← discount-codes.*\n.*✗ 1 failed, 2 passed +test.*\n.*✗ maintainer/);
  await editor.sees("Replaces the flat rebate");
  await editor.sees("Closes #3 Support discount codes");
  await editor.sees(/5 comments since your review[\s\S]*Could the README list the codes/);
  await editor.sees(/discounts.ts +\+22 .*defines discountCents for cart.ts.*\n +\+Discount +\+findDiscount/);

  const order = await filesIn(editor);
  expect(order.slice(0, 2)).toEqual(["src/pricing/money.ts", "src/pricing/discounts.ts"]);
  expect(order.slice(-3)).toEqual(["test/invoice.test.ts", "README.md", "package-lock.json"]);
  const mapped = (await editor.lines()).flatMap((line) => /^ {2}(\S+\.\w+) +[+-]\d/.exec(line)?.[1] ?? []);
  expect(mapped.slice(0, order.length)).toEqual(order);

  // cart.ts has changed its place since the first frame, and its threads are still under their lines.
  await editor.keys("/+applyCode<CR><CR>");
  await isOn(editor, "export function applyCode");
  await editor.sees(/const codes = .*\n.*╭.*\n.*chatgpt-codex-connector/);

  await editor.resize(140, 24);
  await editor.keys("g?");
  await editor.sees(/Keys: scroll for \d+ more/);
  await editor.keys("q");
  await editor.isIn("fude://changes");

  await editor.keys("gp");
  await editor.sees(/money\.ts.*\n.*discounts\.ts.*\n.*legacy\.ts/);
});
