import { expect, test } from "vitest";
import { smallReview } from "../editor.ts";

test("each side names a message that does not fit, and says to build again", async () => {
  const { editor } = await smallReview();
  await editor.lua(`require("fude.rpc.host").send("unload", { buf = "first" })`);
  await editor.says("The host got a wrong buf in unload; restart Neovim");
  await editor.lua(`require("fude.rpc.host").send("dance")`);
  await editor.says("the unknown message dance");
  const refusal = (name, argument) =>
    editor.lua(`return select(2, pcall(require("fude.rpc.calls").call, 0, ...))`, name, argument);
  expect(await refusal("ui.copy", { text: 1 })).toMatch("a wrong text in ui.copy; restart Neovim");
  const marks = [{ row: 0, opts: { priority: "high" } }];
  expect(await refusal("signs.paint", { buf: 1, tick: 1, marks })).toMatch(
    "a wrong marks.opts.priority in signs.paint",
  );
  expect(await refusal("ui.dance", {})).toMatch("the unknown call ui.dance");
});

test("a painter's error is shown once, and the other painters go on", async () => {
  const { editor } = await smallReview({
    started: false,
    prepare: ({ pr }) => pr.addThread({ path: "a.txt", line: 20, body: "?" }),
  });
  await editor.lua(`require("fude.paint.marks").paint = function() error("no brush") end`);
  await editor.start();
  await editor.says("no brush");
  await editor.keys("ix<Esc>:FudeReviewPanel<CR>");
  await editor.sees("0/1 viewed");
  expect((await editor.messages()).filter((message) => message.includes("no brush"))).toHaveLength(1);
});
