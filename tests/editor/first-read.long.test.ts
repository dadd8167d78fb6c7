// A reviewer's two rounds on one PR, from the inbox to the merge, with keys alone and a real language server.
import { join } from "node:path";
import { expect, test } from "vitest";
import { goOn, hasProgress, isOn } from "./changes/view.ts";
import { git, holds, ROOT, smallReview } from "./editor.ts";

const RATES = "export function rateOf(zone: string): number {\n  return zone.length;\n}\n";
const carrier = (at: number) =>
  `import { rateOf } from "./rates.ts";\n\nexport function carrier${at}(): number {\n  return rateOf("zone ${at}") + ${at};\n}\n`;
const HEAD = {
  "README.md": "Ships by zone.\n",
  "src/a.test.ts": 'import { carrier1 } from "./carrier1.ts";\n\ncarrier1();\n',
  ...Object.fromEntries(Array.from({ length: 14 }, (_, at) => [`src/carrier${at + 1}.ts`, carrier(at + 1)])),
  "src/rates.ts": RATES,
};

test.each([
  [80, 24],
  [200, 50],
])("a first read, a force-push, a second read and a merge at %ix%i", { timeout: 120_000 }, async (...size) => {
  const { editor, repo, pr, dir } = await smallReview({
    base: { "a.txt": "Notes\n", "README.md": "Ships.\n", "tsconfig.json": "{}\n" },
    head: HEAD,
    started: false,
    size,
    before: `dofile(${JSON.stringify(join(ROOT, "tests/editor/impact/servers.lua"))})`,
    env: { FUDE_NODE: process.execPath },
    prepare({ pr, dir }) {
      Object.assign(pr, { title: "Price by zone", body: "Each carrier asks for the zone's rate." });
      pr.requestedReviewers.push("reviewer");
      git(dir, "switch", "main");
    },
  });
  const openFromInbox = async () => {
    await expect.poll(() => editor.lua("return vim.fn.getline('.')")).toContain("shop#1");
    await editor.keys("<CR>");
    await editor.isIn("fude://changes");
  };
  await editor.lua(`vim.keymap.set("n", "<Space>i", "<Plug>(FudeReviewInbox)")`);
  await editor.keys("<Space>i");
  await openFromInbox();
  await editor.sees(/Price by zone[\s\S]*Each carrier asks for the zone's rate/);

  await editor.keys("gb");
  await editor.choose("here");
  await editor.says("#1: 17 files");
  await editor.sees("Each carrier asks");
  expect(git(dir, "branch", "--show-current")).toBe("feature");
  await editor.keys("]h");
  await isOn(editor, "export function rateOf");
  await editor.keys("d");
  await isOn(editor, "import { rateOf }");
  await goOn(editor, '  return rateOf("zone 1") + 1;');
  await editor.keys("fOK");
  await editor.sees("rateOf(zone: string): number");
  await editor.keys("lc");
  await editor.write("Why add one?");
  await holds(pr, ["src/carrier1.ts:4 RIGHT Why add one?"]);
  await editor.keys("ggVGd");
  await editor.says("All read.");
  await editor.keys("S");
  await editor.choose("Request changes");
  await editor.write("One question.");
  await editor.says("Changes requested.");

  repo.commit("main", { "a.txt": "Other notes\n" });
  repo.commit("feature", { ...HEAD, "src/carrier1.ts": carrier(1).replace(" + 1", "") }, { force: true });
  await editor.keys("gT");
  await editor.sees("new commits");
  await openFromInbox();
  await hasProgress(editor, 0, 2);
  await editor.says("#1 was force-pushed; :FudeReviewCheckout catches up.");
  await editor.sees("gb check out");
  await editor.keys("]h");
  await isOn(editor, '  return rateOf("zone 1") + 1;');
  await editor.keys("d");
  await editor.says("All read.");
  await editor.keys("S");
  await editor.choose("Approve");
  await editor.write("Thanks.");
  await editor.says("Approved.");
  await editor.keys("go");
  await editor.isIn("fude://overview");
  await editor.keys("M");
  await editor.choose("erge commit");
  await editor.says("Merged #1 into main.");
  expect([pr.reviews.map(({ state }) => state), pr.viewed().length]).toEqual([["CHANGES_REQUESTED", "APPROVED"], 17]);
});
